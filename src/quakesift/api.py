"""The public `decluster` and `forecast`, where a registered model's address meets the library."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from quakesift.declustering.run import run_method
from quakesift.learn.model import Model

if TYPE_CHECKING:
    from quakesift.nestore.model import ForecastModel
    from quakesift.nestore.result import Forecast


def decluster(
    catalog: Any,
    method: str | None = None,
    *,
    model: str | os.PathLike[str] | None = None,
    mc: float | str | None = None,
    select: str = "threshold",
    seed: int = 0,
    **settings: Any,
) -> pd.DataFrame:
    """Tell background events from triggered ones.

    `method` is learned (the default), sml, etas, nn-threshold, nn-thinning, gardner-knopoff or
    reasenberg, and `settings` are that method's. `model` is a model file or models:/NAME@ALIAS.
    `mc` is a magnitude, "auto" or "none"; left out, it is "none" for the window methods and
    "auto" for the rest. `select` is "threshold", the most accurate event by event, or "sample",
    a draw that keeps the rate right.

    Returns the catalog, row for row, with `status`, `p_background`, `is_background`,
    `cluster_id`, `parent` (a row position) and `is_mainshock`.

    >>> result = decluster(catalog, method="gardner-knopoff", window="gruenthal")
    >>> mainshocks = result[result["is_mainshock"]]
    """
    loaded = None if model is None else Model.load(model_file(model))
    return run_method(catalog, method, loaded, mc, select, seed, settings)


def forecast(
    catalog: Any,
    mainshock: Any,
    *,
    model: ForecastModel | str | os.PathLike[str] | None = None,
    as_of: Any = None,
) -> Forecast:
    """The probability that an event within one magnitude unit of `mainshock` is still to come.

    `mainshock` is an ID or a UTC time. `model` is a JSON file or models:/NAME@ALIAS; the default
    is the rNESTORE model of Gentili & Di Giovambattista (2022) for California. Events after
    `as_of`, by default the catalog's last, are ignored. It is a research forecast, not a warning.

    >>> result = forecast(catalog, "2019-07-04T17:33:49")
    >>> result.horizons  # days, p_a, verdict, status
    """
    from quakesift.nestore.forecasting import run_forecast
    from quakesift.nestore.model import PUBLISHED_PATH, ForecastModel

    if not isinstance(model, ForecastModel):
        path = PUBLISHED_PATH if model is None else model_file(model)
        model = ForecastModel.load(path, str(model or path))
    return run_forecast(catalog, mainshock, model, as_of)


def model_file(model: str | os.PathLike[str]) -> Path:
    """The file behind a path or an MLflow address. Only an address loads MLflow."""
    if not re.match(r"(models|runs):/", str(model)):
        return Path(model)
    from quakesift.platform.models.registry import fetch_model

    return fetch_model(str(model))
