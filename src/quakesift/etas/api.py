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
    """Fit the space-time ETAS model with a kernel background (Zhuang et al. 2002).

    Events before `start` or outside `region` trigger but are not scored. `region` is
    (W, E, S, N), a list of (longitude, latitude) vertices, or a CSV or GeoJSON file.
    With `form="full"` the model is the one that the default declustering method stands on.

    >>> fit = fit_etas(catalog, mc=3.5, start="1985-01-01", bandwidth_neighbors=5)
    >>> fit.parameters["p"], fit.standard_errors["p"]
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
    """The log-likelihood an event of the years from `start` to `end`, which the fit has not seen.

    Each event is forecast from the earlier ones of `catalog` alone.

    >>> result = score(fit, catalog, "2014-01-01", "2020-01-01")
    >>> result.temporal, result.spatial, result.gain_interval, result.events["rate"]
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
    """A labelled ETAS catalog, from a fit, a saved fit, or parameters and their ranges.

    `true_background`, `true_parent` and `generation` tell each event's origin. With `posterior`,
    which visits all pairs, `true_p_background` is its probability under the generating model,
    and `attrs["ceiling"]` the accuracy that no method can beat in expectation.

    >>> catalog = simulate(events=5000, p=[1.05, 1.2], background="faults", seed=1)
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
