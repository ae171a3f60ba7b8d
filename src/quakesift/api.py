"""The public `decluster` and `forecast`, where a registered model's address meets the library."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from quakesift.forecasting.core.result import SequenceForecast
    from quakesift.forecasting.nestore.model import ForecastModel
    from quakesift.forecasting.outlook.model import OutlookModel


def decluster(
    catalog: Any,
    method: str | None = None,
    *,
    model: str | os.PathLike[str] | None = None,
    mc: float | str | None = None,
    select: str = "threshold",
    seed: int = 0,
    completeness: Any = None,
    trust: Iterable[str] = (),
    **settings: Any,
) -> pd.DataFrame:
    """Tell background events from triggered ones.

    `method` is learned (the default), sml, etas, nn-threshold, nn-thinning, gardner-knopoff or
    reasenberg, and `settings` are that method's. `model` is a model file or models:/NAME@ALIAS.
    `mc` is a magnitude, "auto" or "none"; left out, it is "none" for learned and the window
    methods, and "auto" for the rest. `select` is "threshold", the most accurate event by event, or
    "sample", a draw that keeps the rate right. `completeness` replaces the estimated one: a
    column's name, or rows or a file of year and magnitude. `trust` names the types that a
    scikit-learn model may hold beyond the usual ones.

    Returns the catalog, row for row, with `status`, `p_background`, `is_background`,
    `cluster_id`, `parent` (a row position), `is_mainshock` and `mc_local`.

    >>> result = decluster(catalog, method="gardner-knopoff", window="gruenthal")
    >>> mainshocks = result[result["is_mainshock"]]
    """
    # Imported here, so that a forecast does not wait for the declustering kernels.
    from quakesift.declustering.run import run_method
    from quakesift.learn.model import Model

    loaded = None if model is None else Model.load(model_file(model), trust, str(model))
    return run_method(catalog, method, loaded, mc, select, seed, settings, completeness)


def forecast(
    catalog: Any,
    mainshock: Any,
    *,
    model: OutlookModel | ForecastModel | str | os.PathLike[str] | None = None,
    as_of: Any = None,
    mc: float | None = None,
) -> SequenceForecast:
    """The probability that an event within one unit of `mainshock`, or a larger one, is to come.

    `mainshock` is an ID or a UTC time. `model` is "global" (the default), "reasenberg-jones",
    "california" (Gentili & Di Giovambattista 2022), a JSON file or models:/NAME@ALIAS. Events after
    `as_of`, by default the catalog's last, are ignored. `mc` replaces the estimated completeness.
    It is a research forecast, not a warning.

    >>> result = forecast(catalog, "2019-07-04T17:33:49", as_of="2019-07-05")
    >>> result.outlook  # size, period, probability, usual; not from a NESTORE model
    >>> result.horizons  # days, p_a, verdict, status
    """
    from quakesift.forecasting.loading import load_model
    from quakesift.forecasting.run import run_model

    if model is None or isinstance(model, str | os.PathLike):
        model = load_model(forecast_source(model), None if model is None else str(model))
    return run_model(catalog, mainshock, model, as_of, mc)


def forecast_source(model: str | os.PathLike[str] | None) -> str | Path:
    """A packaged forecast model's name, or else the file behind a path or an address."""
    from quakesift.forecasting.loading import DEFAULT, is_name

    return DEFAULT if model is None else str(model) if is_name(model) else model_file(model)


def model_file(model: str | os.PathLike[str]) -> Path:
    """The file behind a path or an MLflow address. Only an address loads MLflow."""
    if not re.match(r"(models|runs):/", str(model)):
        return Path(model)
    from quakesift.platform.models.registry import fetch_model

    return fetch_model(str(model))
