"""The public `decluster` and `forecast`, where a registered model's address meets the library."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from quakesift.forecasting.nestore.model import ForecastModel
    from quakesift.forecasting.nestore.result import Forecast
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
    """Tell background earthquakes from triggered ones.

    Parameters
    ----------
    catalog : pandas.DataFrame or path
        Earthquakes with `time` (UTC), `latitude`, `longitude` and `magnitude`, in any order.
    method : str, optional
        "learned" (the default), "sml", "etas", "nn-threshold", "nn-thinning", "gardner-knopoff",
        "reasenberg" or a plug-in's name.
    model : str or path, optional
        A trained model to use instead of a method: its file, or ``models:/NAME@ALIAS``.
    mc : float, "auto" or "none", optional
        The lowest magnitude to use. Left out, it is "none" for the default and the window methods,
        which then label every earthquake, and "auto" for the rest.
    select : "threshold" or "sample"
        How probabilities become labels. The threshold of 0.5 is the most accurate event by event.
        A random draw keeps the rate right.
    seed : int
        Seeds every random draw.
    completeness : str, path or rows, optional
        Replaces the estimated completeness: a column's name, or rows or a file of year and Mc.
    trust : iterable of str
        Types that a scikit-learn model may hold beyond the usual ones.
    **settings
        The method's own settings, such as ``omori_taper_years`` for the default.

    Returns
    -------
    pandas.DataFrame
        The catalog, row for row, with `status`, `p_background`, `is_background`, `cluster_id`,
        `parent` (a row position), `is_mainshock` and `mc_local`. ``attrs["declustering"]`` holds
        the summary, the settings and the parts of ETAS that were taken up.

    Raises
    ------
    InputError
        If the catalog or a setting cannot be used.

    References
    ----------
    Zhuang, Ogata & Vere-Jones (2002), Stochastic declustering of space-time earthquake
    occurrences, J. Am. Stat. Assoc. 97, 369–380.

    Aden-Antoniów, Frank & Seydoux (2022), An adaptable random forest model for the
    declustering of earthquake catalogs, J. Geophys. Res. Solid Earth 127.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path())
    >>> result = quakesift.decluster(catalog, method="gardner-knopoff")
    >>> int(result["is_mainshock"].sum())
    2295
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
) -> Forecast:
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
