"""Fitting, scoring and simulating ETAS on tables."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from quakesift.catalog.region import RegionLike, as_region
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.table import shortfall
from quakesift.completeness.usable import usable_events
from quakesift.errors import require, warn
from quakesift.etas.fit.classic import fit_classic
from quakesift.etas.fit.full import fit_full
from quakesift.etas.fit.request import FitSettings, Request
from quakesift.etas.fitted import EtasFit
from quakesift.etas.scoring import Score, score_events
from quakesift.etas.simulation.catalogs import ceiling, simulate_world
from quakesift.etas.simulation.world import World
from quakesift.io.frame import parse_time
from quakesift.settings import build_settings, check_seed


def fit_etas(
    catalog: Any,
    mc: float | str | None = "auto",
    *,
    start: Any = None,
    end: Any = None,
    region: RegionLike | None = None,
    **settings: Any,
) -> EtasFit:
    """Fit the space-time ETAS model with a kernel map of the background.

    Parameters
    ----------
    catalog : pandas.DataFrame or path
        Earthquakes with `time` (UTC), `latitude`, `longitude` and `magnitude`, in any order.
    mc : float, "auto" or "none"
        The lowest magnitude to use. With "auto" it is estimated.
    start, end : date or str, optional
        The period to fit. Earlier events trigger, but are not scored.
    region : sequence or path, optional
        (W, E, S, N), a list of (longitude, latitude) vertices, or a CSV or GeoJSON file. Events
        outside it trigger, but are not scored. By default it is the events' bounding box.
    **settings
        ``form`` is "classic", with eight parameters, or "full". The full form has the parts of the
        default declustering method, but leaves the Omori tail untapered, so it finds less
        background. The manual lists the other :doc:`settings </reference/settings>`.

    Returns
    -------
    EtasFit
        The `parameters` in days and km, their `standard_errors`, and each event's `p_background`.

    References
    ----------
    Zhuang, Ogata & Vere-Jones (2002), Stochastic declustering of space-time earthquake
    occurrences, J. Am. Stat. Assoc. 97, 369–380.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path())
    >>> fit = quakesift.fit_etas(catalog, mc=4.5, start="1985-01-01")
    >>> 1 < fit.parameters["p"] < 1.3
    True
    """
    chosen = build_settings(FitSettings, settings)
    start_us = None if start is None else parse_time(start, "start")
    end_us = None if end is None else parse_time(end, "end")
    target = None if region is None else as_region(region)
    usable = usable_events(catalog, mc)
    request = Request.of(Completeness(usable.events), usable.mc, start_us, end_us, target)
    if chosen.form == "full":
        fit = fit_full(request, chosen)
    else:
        fit = fit_classic(request, chosen).fit
        cautions = shortfall(
            Completeness(fit.history(request.events)), request.m0, request.start_us
        )
        fit = replace(fit, cautions=tuple(cautions))
    for message in fit.warnings:
        warn(message)
    return fit


def score(fit: EtasFit | str | os.PathLike[str], catalog: Any, start: Any, end: Any) -> Score:
    """Score an ETAS fit by the log-likelihood of years that it has not seen.

    Only events from the fit's Mc up and in its region are used. All pairs of events are visited,
    so the time grows with the square of their number.

    Parameters
    ----------
    fit : EtasFit or path
        A fit that ends no later than `start`.
    catalog : pandas.DataFrame or path
        The period's earthquakes and the earlier ones. Each is forecast from earlier ones alone.
    start, end : date or str
        The period to score.

    Returns
    -------
    Score
        The mean `temporal` and `spatial` scores, their `gain` over a uniform Poisson process with
        its `gain_interval`, and a table of the `events`.

    References
    ----------
    Stockman, Lawson & Werner, EarthquakeNPP, arXiv:2410.08226.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path())
    >>> fit = quakesift.fit_etas(catalog, mc=4.5, end="2010-01-01")
    >>> quakesift.score(fit, catalog, "2010-01-01", "2020-01-01").gain > 0
    True
    """
    loaded = fit if isinstance(fit, EtasFit) else EtasFit.load(fit)
    period = parse_time(start, "start"), parse_time(end, "end")
    result = score_events(loaded, usable_events(catalog, None).events, *period)
    for message in result.warnings:
        warn(message)
    return result


def simulate(
    source: EtasFit | str | os.PathLike[str] | Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    posterior: bool = True,
    **ranges: Any,
) -> pd.DataFrame:
    """Simulate an ETAS catalog in which each event's origin is known.

    The catalog starts without a history. A draw from ranges that is explosive, or would pass
    `max_events`, is drawn again. After 200 such refusals the ranges are rejected.

    Parameters
    ----------
    source : EtasFit, path or mapping, optional
        A fit, a saved fit, or parameters and their ranges.
    seed : int
        Seeds every random draw.
    posterior : bool
        Whether to compute each event's true probability. That visits all pairs of events, so turn
        it off for many hundred thousand.
    **ranges
        The keys of :doc:`an experiment's etas group </reference/configuration>`, such as `events`.
        Each is a number, ``[low, high]`` or ``[low, high, "log"]``.

    Returns
    -------
    pandas.DataFrame
        A catalog with `true_background`, `true_parent` (a row, or -1) and `generation`.
        ``attrs["parameters"]`` has the values that were used, and ``attrs["refused"]`` counts the
        refused draws from ranges. With `posterior` the catalog also has `true_p_background`, and
        ``attrs["ceiling"]`` is the accuracy that no method can beat in expectation.

    References
    ----------
    Ogata (1998), Space-time point-process models for earthquake occurrences, Ann. Inst. Stat.
    Math. 50, 379–402.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.simulate(events=1000, p=[1.05, 1.2], seed=1)
    >>> catalog.attrs["ceiling"] > 0.9
    True
    """
    check_seed(seed)
    if source is None or isinstance(source, Mapping):
        world = build_settings(World, {**(source or {}), **ranges})
        return simulate_world(world, seed, posterior=posterior)
    require(not ranges, f"A fit has its own parameters, so {', '.join(ranges)} cannot be set.")
    fit = source if isinstance(source, EtasFit) else EtasFit.load(source)
    catalog = fit.simulate(seed, posterior=posterior)
    catalog.attrs = {"parameters": fit.parameters}
    if posterior and len(catalog):
        catalog.attrs["ceiling"] = ceiling(catalog)
    return catalog
