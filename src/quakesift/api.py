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
    from quakesift.hazard.rates import Rates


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
        It is never changed. An ObsPy or SeismoStats catalog works too.
    method : str, optional
        "learned" (the default), "sml", "etas", "nn-threshold", "nn-thinning", "gardner-knopoff",
        "reasenberg" or a plug-in's name.
    model : str or path, optional
        A trained model to use instead of a method: its file, or an address such as
        ``models:/NAME@ALIAS``. Only an address loads MLflow.
    mc : float, "auto" or "none", optional
        The lowest magnitude to use. Left out, it is "none" for the default and the window methods,
        which then label every earthquake, and "auto" for the rest.
    select : "threshold" or "sample"
        How probabilities become labels. The threshold of 0.5 is the most accurate event by event.
        A random draw keeps the rate right.
    seed : int
        Seeds every random draw.
    completeness : str, path, rows or False, optional
        Replaces the estimated completeness. Give rows of year and Mc, such as
        ``{1981: 4.0, 1990: 3.5}``, a file of them, or the name of a column with each event's Mc.
        False leaves `mc_local` empty, and skips the completeness table and the check against other
        methods. The labels are the same, and a window method is several times faster.
    trust : iterable of str
        Types that a scikit-learn model may hold beyond the usual ones. A trusted type's code
        runs on loading, so name only what you know.
    **settings
        The method's :doc:`settings </reference/settings>`, such as ``window="uhrhammer"``.

    Returns
    -------
    pandas.DataFrame
        The catalog with its own index and order, and the new columns `status`, `p_background`,
        `is_background`, `cluster_id`, `parent`, `is_mainshock` and `mc_local`. `parent` is a
        row's position, for ``iloc``.

        ``attrs["declustering"]`` holds the summary as JSON values. Among them are
        `expected_background`, `completeness`, `settings` and `warnings`. With the default method,
        ``["details"]["background_interval"]`` is an interval for the number of background events.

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

    The column `log_alpha` of "nn-thinning" gives any number of realisations without another
    search. These are for ``alpha0=0.5``:

    >>> import numpy as np
    >>> thinned = quakesift.decluster(catalog, "nn-thinning", reshuffles=5)
    >>> p_keep = np.minimum(1, 10 ** (thinned["log_alpha"].fillna(0).to_numpy() + 0.5))
    >>> is_kept = np.random.default_rng(0).random((100, len(p_keep))) < p_keep
    >>> is_kept.shape
    (100, 7894)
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
    from_magnitude: float | None = None,
    cells: Any = None,
    cell_size: float | None = None,
) -> SequenceForecast:
    """Forecast the aftershocks of a mainshock: how many, where, and whether a strong one.

    It is a research forecast, not an official warning. For a whole region, see `EtasFit.forecast`.

    Parameters
    ----------
    catalog : DataFrame or path
        The best catalog has all magnitudes within 250 km, from 20 years before. One that holds
        only the sequence serves nearly as well for the next day and week.
    mainshock : str or time
        Its ID, or its UTC time to the second or minute.
    model : str or path, optional
        "global" (the default), "reasenberg-jones" (the USGS's method), "california" (NESTORE),
        a JSON file or ``models:/NAME@ALIAS``.
    as_of : time, optional
        The UTC time at which the forecast starts. Later events are ignored. By default it is the
        catalog's last event, so give it also when a current catalog ends in a quiet spell.
    mc : float, optional
        The magnitude of completeness. By default it is estimated from earlier events nearby, or
        else from the catalog's latest.
    from_magnitude : float, optional
        The least magnitude on the map, which is 5 by default.
    cells : DataFrame or path, optional
        The `longitude` and `latitude` of the map's cell centres. By default they fill the circle
        round the mainshock to which the forecast applies.
    cell_size : float, optional
        The size of the cells in degrees. By default at least eight span the circle's radius.

    Returns
    -------
    Outlook or SequenceForecast
        `counts` has the number of aftershocks by period and magnitude, with its 95% range, and
        `grid` the next week's in each cell. `outlook` has the probability of an event within one
        unit of the mainshock, and of a larger one. `horizons` has P(A), the first of those over
        the whole sequence. A NESTORE model, such as "california", gives only `horizons`.

    Notes
    -----
    Plain MLflow loads a registered model too. Its ``predict(catalog, params={"mainshock": ...})``
    returns the horizons. The other parameters are `as_of`, `mc` and `table`, which may be
    "outlook", "counts" or "grid". All are given as text.

    References
    ----------
    Reasenberg & Jones (1989); Page et al. (2016); Gentili & Di Giovambattista (2022).

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path())
    >>> result = quakesift.forecast(catalog, "2019-07-04T17:33:49", as_of="2019-07-05")
    >>> result.counts.query("days == 7")["min_magnitude"].tolist()
    [4.0, 5.0, 6.0, 7.0]
    >>> result.outlook["period"].unique().tolist()
    ['day', 'week', 'month', 'window']
    """
    from quakesift.forecasting.loading import load_model
    from quakesift.forecasting.run import run_model

    if model is None or isinstance(model, str | os.PathLike):
        model = load_model(forecast_source(model), None if model is None else str(model))
    return run_model(catalog, mainshock, model, as_of, mc, from_magnitude, cells, cell_size)


def rates(
    catalog: Any,
    method: str | None = None,
    *,
    model: str | os.PathLike[str] | None = None,
    count: str = "mainshocks",
    from_magnitude: float = 5.0,
    completeness: Any = None,
    cells: pd.DataFrame | str | os.PathLike[str] | None = None,
    cell_size: float | None = None,
    seed: int = 0,
    trust: Iterable[str] = (),
    **settings: Any,
) -> Rates:
    """Estimate how often earthquakes of each size come, and where.

    Parameters
    ----------
    catalog : DataFrame or path
        A catalog, which need not be trimmed. Its incomplete years and magnitudes are found and
        allowed for.
    method, model, seed, trust
        How it is declustered, as in `decluster`.
    count : {"mainshocks", "all"}
        Whether to count the largest event of each cluster, or every earthquake. With "all", the
        intervals allow for clustering.
    from_magnitude : float
        The rates are of events that the catalog would list with this magnitude or more.
    completeness : rows, path or str, optional
        Your own table of year and magnitude, which is used as it is, or a column with each Mc.
    cells : DataFrame or path, optional
        The `longitude` and `latitude` of cell centres. The rates are then those in these cells.
    cell_size : float, optional
        The size of the cells in degrees. It is 0.1, unless the region is very small or very large.
    **settings
        The :doc:`settings </reference/settings>` of the map, such as ``kernel="adaptive"``, and
        those of the declustering method.

    Returns
    -------
    Rates
        It has `b`, `b_interval`, `annual_rate`, `annual_rate_interval` (both 90%), `completeness`,
        the tables `by_magnitude` and `grid`, and `write` for a .csv, .dat or .xml file.

    References
    ----------
    Weichert (1980), Bull. Seismol. Soc. Am. 70, 1337–1346.

    Helmstetter, Kagan & Jackson (2007), Seismol. Res. Lett. 78, 78–86.

    Examples
    --------
    >>> import quakesift
    >>> found = quakesift.rates(quakesift.sample_path(), "gardner-knopoff", count="all")
    >>> round(found.b, 1), found.completeness
    (1.0, [{'year': 1981, 'magnitude': 3.5}])
    >>> list(found.grid)
    ['longitude', 'latitude', 'annual_rate']
    """
    from quakesift.hazard.run import estimate_rates
    from quakesift.learn.model import Model

    return estimate_rates(
        catalog,
        method,
        None if model is None else Model.load(model_file(model), trust, str(model)),
        count=count,
        from_magnitude=from_magnitude,
        completeness=completeness,
        cells=cells,
        cell_size=cell_size,
        seed=seed,
        settings=settings,
    )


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
