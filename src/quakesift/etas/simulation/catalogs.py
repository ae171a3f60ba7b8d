"""Labelled synthetic catalogs of a world.

A simulated catalog has, beside the usual columns, `true_background`, `true_parent` (a row, or -1),
`generation` and `true_p_background`: μ/λ under the generating model. No method can beat that
probability, thresholded at 0.5, in expectation; its accuracy is the catalog's ceiling.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import KM_PER_DEGREE
from quakesift.catalog.region import Region
from quakesift.catalog.sample import sample_path
from quakesift.errors import require
from quakesift.etas.model.background import (
    SYNTHETIC_MAPS,
    BackgroundMap,
    adaptive_kernels,
)
from quakesift.etas.model.triggering import GutenbergRichter, Triggering
from quakesift.etas.simulation.branching import Branching, Explosion, Family
from quakesift.etas.simulation.forcing import Forcing
from quakesift.etas.simulation.network import Coverage, record
from quakesift.etas.simulation.process import History, as_table, simulate_process
from quakesift.etas.simulation.world import World
from quakesift.io.frame import as_catalog, row_status

_START_US = 946_684_800_000_000  # 2000-01-01
_GLOBE_KM = 20_000
_ATTEMPTS = 200
_NETWORK = ("blind_time_days", "location_error_km", "coordinate_step_deg", "magnitude_step")


def ceiling(catalog: pd.DataFrame) -> float:
    """The accuracy of the true posterior on a simulated catalog, from 0 to 1."""
    return float(((catalog["true_p_background"] >= 0.5) == catalog["true_background"]).mean())


def simulate_world(
    world: World, seed: int | Sequence[int], *, posterior: bool = True
) -> pd.DataFrame:
    """One catalog. Explosive draws are drawn again.

    `attrs` holds the drawn `parameters`, the number of draws `refused`, and the `ceiling`.
    The posterior visits all pairs, so turn it off for catalogs of many hundred thousand events.
    """
    reason = ""
    for refused, stream in enumerate(np.random.SeedSequence(seed).spawn(_ATTEMPTS)):
        rng = np.random.default_rng(stream)
        values = world.draw(rng)
        try:
            catalog = _simulate_values(values, world.max_events, rng, posterior)
        except Explosion as error:
            reason = str(error)
            continue
        catalog = record(catalog, rng, **{name: values[name] for name in _NETWORK})
        catalog.attrs = {"parameters": values, "refused": refused}
        if posterior and len(catalog):
            catalog.attrs["ceiling"] = ceiling(catalog)
        return catalog
    raise Explosion(f"All {_ATTEMPTS} draws from these ranges were refused. {reason}")


def _simulate_values(
    values: dict[str, Any], max_events: int, rng: np.random.Generator, posterior: bool
) -> pd.DataFrame:
    """Simulate one draw, and complete `values` with what follows from it."""
    days, step = values["duration_days"], values["magnitude_step"]
    if step:
        values["mc"] = round(values["mc"] / step) * step
    # Starting half a step low fills the lowest bin of rounded magnitudes.
    magnitudes = GutenbergRichter(values["b"], values["mc"] - step / 2, values["max_magnitude"])
    shape = {name: values[name] for name in ("alpha", "c", "p", "D", "q", "gamma")}
    if values["A"] is None:
        model = Triggering(K=1.0, m0=values["mc"], **shape)
        model = replace(
            model, K=values["branching_ratio"] / model.branching_ratio(magnitudes, days)
        )
    elif values["p"] <= 1:
        raise Explosion("With p of 1 or less, a given A spreads over an endless time.")
    else:
        model = Triggering.from_productivity(values["A"], m0=values["mc"], **shape)
        values["branching_ratio"] = model.branching_ratio(magnitudes, days)
    if values["branching_ratio"] >= 1:
        raise Explosion(
            f"A branching ratio of {values['branching_ratio']:.2f} is explosive. "
            "Lower A, alpha or branching_ratio, or raise b."
        )
    if values["rate_per_day"] is None:
        # Part of every sequence falls beyond the end and the edges.
        values["rate_per_day"] = values["events"] * (1 - 0.9 * values["branching_ratio"]) / days
    background = _background(values, rng)
    inside = len(background.draw(5000 / background.total_per_day, rng)) / 5000
    background = background.scaled(values["rate_per_day"] / background.total_per_day / inside)
    recorded = _square(values["region_km"] * (1 + 2 * values["margin"]))
    process = Branching(
        model,
        magnitudes,
        recorded if values["background"] in SYNTHETIC_MAPS else background.region,
        values["elongation"],
        rng.uniform(0, np.pi),
        max_events,
    )
    period = _START_US, _START_US + round(days * MICROSECONDS_PER_DAY)
    other = rng.spawn(1)[0]
    history = _history(values, background, other)
    crust = background.scaled(1 - values["slab_share"])
    catalog = simulate_process(process, crust, *period, rng, history, posterior)
    if values["slab_share"]:
        slab = background.scaled(values["slab_share"])
        quiet = replace(process, triggering=replace(model, K=model.K * other.uniform(0.02, 0.3)))
        deep = simulate_process(quiet, slab, *period, other, history, posterior)
        catalog = _merge(*_with_depths(catalog, deep, other))
    if count := round(values["historical_events"]):
        catalog = _merge(_historical(count, background, magnitudes, posterior, other), catalog)
    return catalog


def _history(
    values: dict[str, Any], background: BackgroundMap, rng: np.random.Generator
) -> History:
    north_km = background.draw(500 / background.total_per_day, rng)[:, 2]
    forcing = Forcing(
        values["rate_drift"],
        values["rate_rise"],
        rng.uniform(0.3, 0.8),
        rng.uniform(0.01, 0.15),
        float(np.quantile(north_km, rng.uniform(0.3, 0.8))) if rng.random() < 0.5 else -np.inf,
    )
    outage = rng.uniform(0.05, 0.95) * (1 - values["outage_share"])
    coverage = Coverage(
        values["mc"],
        values["early_mc_excess"],
        round(values["network_steps"]),
        rng.uniform(0.5, 0.85),
        values["network_lag"],
        (outage, outage + values["outage_share"]),
        values["felt_share"],
        values["duration_days"],
    )
    blind = values["early_mc_excess"] or values["outage_share"]
    return History(forcing, values["swarm_share"], coverage if blind else None)


def _with_depths(
    crust: pd.DataFrame, slab: pd.DataFrame, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The slab dips northwards. A quarter of the crust's depths are fixed, as agencies do."""
    shallow = np.where(rng.random(len(crust)) < 0.25, 10.0, rng.uniform(0, 30, len(crust)))
    dip = slab["latitude"].rank(pct=True) * rng.uniform(50, 400)
    return crust.assign(depth=shallow), slab.assign(depth=90 + dip + rng.normal(0, 6, len(slab)))


def _historical(
    count: int,
    background: BackgroundMap,
    magnitudes: GutenbergRichter,
    posterior: bool,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Large earthquakes of up to five centuries before, whose aftershocks nobody recorded."""
    xyz = rng.permutation(background.draw((500 + 20 * count) / background.total_per_day, rng))
    days = rng.uniform(0.05, 1, count) * rng.uniform(50, 500) * DAYS_PER_YEAR
    large = replace(magnitudes, lowest=max(magnitudes.lowest, magnitudes.highest - 2))
    time_us = _START_US - (np.sort(days)[::-1] * MICROSECONDS_PER_DAY).astype(np.int64)
    catalog = as_table(Family.seeds(time_us, xyz[:count], large.draw(count, rng)))
    return catalog.assign(true_p_background=1.0) if posterior else catalog


def _merge(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Two independent catalogs as one, in time order."""
    parent = second["true_parent"]
    both = pd.concat(
        [first, second.assign(true_parent=parent.mask(parent >= 0, parent + len(first)))]
    )
    order = np.argsort(both["time"].to_numpy("datetime64[us]"), kind="stable")
    both = both.iloc[order].reset_index(drop=True)
    return both.assign(true_parent=np.append(np.argsort(order), -1)[both["true_parent"]])


def _square(side_km: float) -> Region:
    if side_km >= _GLOBE_KM:
        return Region.box(-180, 180, -90, 90)
    half = side_km / KM_PER_DEGREE / 2
    return Region.box(-half, half, -half, half)


def _background(values: dict[str, Any], rng: np.random.Generator) -> BackgroundMap:
    if values["background"] in SYNTHETIC_MAPS:
        return SYNTHETIC_MAPS[values["background"]](_square(values["region_km"]), rng)
    catalog = as_catalog(
        sample_path() if values["background"] == "sample" else values["background"]
    )
    events = Events.from_frame(catalog, row_status(catalog) == "used")
    require(len(events) > 10, f"{values['background']} has too few earthquakes to smooth.")
    kernels = adaptive_kernels(events.xyz, neighbors=10, min_width_km=5.0)
    return BackgroundMap(
        Region.around(events.latitude, events.longitude), kernels, np.ones(len(events))
    )
