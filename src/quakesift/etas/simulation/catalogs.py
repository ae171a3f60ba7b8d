"""Labelled synthetic catalogs.

A simulated catalog has, beside the usual columns, `true_background`, `true_parent` (a row, or -1),
`generation` and `true_p_background`: μ/λ under the generating model. No method can beat that
probability, thresholded at 0.5, in expectation; its accuracy is the catalog's ceiling.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from quakesift.arrays import Floats, Ints
from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, to_times
from quakesift.catalog.frame import as_catalog, row_status
from quakesift.catalog.geometry import KM_PER_DEGREE, to_latlon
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
from quakesift.etas.simulation.network import record
from quakesift.etas.simulation.posterior import triggered_rate
from quakesift.etas.simulation.world import World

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
    end_us = _START_US + round(days * MICROSECONDS_PER_DAY)
    return simulate_process(
        process, background, _START_US, end_us, rng, values["rate_drift"], posterior
    )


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


def simulate_process(
    process: Branching,
    background: BackgroundMap,
    start_us: int,
    end_us: int,
    rng: np.random.Generator,
    rate_drift: float = 0.0,
    posterior: bool = True,
) -> pd.DataFrame:
    """Background events between two times with all their descendants, in time order."""
    days = (end_us - start_us) / MICROSECONDS_PER_DAY
    if background.total_per_day * days > process.max_events:
        raise Explosion(f"The background alone would pass max_events, {process.max_events:,}.")
    cycles, phase = rng.uniform(0.3, 2.0), rng.uniform(0, 2 * np.pi)

    def relative_rate(time_us: Any) -> Floats:
        angle = phase + 2 * np.pi * cycles * (time_us - start_us) / (end_us - start_us)
        return np.exp(rate_drift * np.sin(angle))

    xyz = background.draw(days * math.exp(rate_drift), rng)
    time_us: Ints = rng.integers(start_us, end_us, len(xyz))
    kept = rng.random(len(xyz)) * math.exp(rate_drift) < relative_rate(time_us)
    seeds = Family.seeds(time_us[kept], xyz[kept], process.magnitudes.draw(int(kept.sum()), rng))
    family = process.grow(seeds, start_us, end_us, rng)

    time_us, xyz, magnitude, parent, generation = family.in_time_order()
    latitude, longitude = to_latlon(xyz)
    catalog = pd.DataFrame(
        {
            "time": to_times(time_us),
            "latitude": latitude,
            "longitude": longitude,
            "magnitude": magnitude,
            "true_background": parent < 0,
            "true_parent": parent,
            "generation": generation,
        }
    )
    if posterior:
        mu = background.density(xyz) * relative_rate(time_us)
        mu *= background.region.contains(latitude, longitude)
        triggered = triggered_rate(process, time_us, xyz, magnitude) if len(mu) else mu
        catalog["true_p_background"] = mu / np.maximum(mu + triggered, 1e-300)
    return catalog
