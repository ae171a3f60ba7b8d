"""The JSON file of an ETAS fit."""

import json
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import format_time, unformat_time
from quakesift.catalog.geometry import to_latlon, to_xyz
from quakesift.catalog.region import Region
from quakesift.errors import InputError, require
from quakesift.etas.model.background import BackgroundMap
from quakesift.etas.model.full_form import FullForm
from quakesift.etas.model.smoothing import Gaussians
from quakesift.etas.model.triggering import GutenbergRichter, Triggering

if TYPE_CHECKING:
    from quakesift.etas.fitted import EtasFit

FORMAT = "quakesift-etas-fit"
# The classic form is version 1, which every release reads. Version 2 adds `full`.
FORMAT_VERSION = 2


def to_json(fit: "EtasFit") -> str:
    """One key a line, with the long lists last."""
    latitude, longitude = to_latlon(fit.background.kernels.xyz)
    document = {
        "format": FORMAT,
        "format_version": 1 if fit.full is None else FORMAT_VERSION,
        "parameters": fit.parameters,
        "standard_errors": {name: _finite(v) for name, v in fit.standard_errors.items()},
        "log_likelihood": fit.log_likelihood,
        "converged": fit.converged,
        "n_target": fit.n_target,
        "expected_background": fit.expected_background,
        "branching_ratio": fit.branching_ratio,
        "branching_ratio_in_period": fit.branching_ratio_in_period,
        "residual_p_value": _finite(fit.residual_p_value),
        "on_bound": fit.on_bound,
        "approximation_error": _finite(fit.approximation_error),
        "warnings": fit.warnings,
        "m0": fit.triggering.m0,
        "magnitudes": vars(fit.magnitudes),
        "start": format_time(fit.start_us, "us"),
        "end": format_time(fit.end_us, "us"),
        "settings": fit.settings,
        "region": fit.background.region.vertices,
        "transformed_times": fit.transformed_times.round(6).tolist(),
        "rows": fit.p_background.index.tolist(),
        "p_background": fit.p_background.round(8).tolist(),
        "background": {
            "latitude": latitude.round(7).tolist(),
            "longitude": longitude.round(7).tolist(),
            "width_km": fit.background.kernels.width_km.tolist(),
            "per_day": fit.background.per_day.tolist(),
        },
    }
    if fit.cautions:
        document["cautions"] = fit.cautions
    if fit.full is not None:
        document["full"] = fit.full.to_document() | {
            "K": fit.triggering.K,
            "uniform_per_day": fit.background.uniform_per_day,
            "across": np.asarray(fit.background.kernels.across).round(7).tolist(),
        }
    lines = [f'  "{key}": {json.dumps(value)}' for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def load(kind: type["EtasFit"], path: str | os.PathLike[str]) -> "EtasFit":
    try:
        document = json.loads(Path(path).read_text(encoding="utf-8-sig"))
        require(document["format"] == FORMAT, "it holds something else")
        require(document["format_version"] <= FORMAT_VERSION, "it needs a newer quakesift")
        return _from_document(kind, document)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"Cannot read {path} as an ETAS fit: {cause}.") from None


def _from_document(kind: type["EtasFit"], document: dict[str, Any]) -> "EtasFit":
    parameters = dict(document["parameters"])
    kernels = {name: np.array(column, float) for name, column in document["background"].items()}
    start_us, end_us = (unformat_time(document[name]) for name in ("start", "end"))
    mu, full = parameters.pop("mu"), document.get("full")
    if full is None:
        model, across = Triggering.from_productivity(m0=document["m0"], **parameters), None
    else:
        del parameters["A"]
        model = Triggering(K=full["K"], m0=document["m0"], **parameters)
        across = np.array(full["across"], float).reshape(len(kernels["per_day"]), 3)
    require(len({len(column) for column in kernels.values()}) == 1, "its map is damaged")
    return kind(
        mu=mu,
        triggering=model,
        standard_errors={
            name: math.nan if value is None else value
            for name, value in document["standard_errors"].items()
        },
        log_likelihood=document["log_likelihood"],
        converged=document["converged"],
        on_bound=tuple(document["on_bound"]),
        approximation_error=document["approximation_error"],
        expected_background=document["expected_background"],
        magnitudes=GutenbergRichter(**document["magnitudes"]),
        start_us=start_us,
        end_us=end_us,
        background=BackgroundMap(
            Region(tuple(map(tuple, document["region"]))),
            Gaussians(
                to_xyz(kernels["latitude"], kernels["longitude"]), kernels["width_km"], across
            ),
            kernels["per_day"],
            0.0 if full is None else float(full["uniform_per_day"]),
        ),
        transformed_times=np.array(document["transformed_times"], float),
        p_background=pd.Series(document["p_background"], document["rows"], name="p_background"),
        settings=document["settings"],
        full=None if full is None else FullForm.from_document(full),
        cautions=tuple(document.get("cautions", ())),
    )


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
