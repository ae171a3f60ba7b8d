"""The true probability that each simulated event is background, which sets the ceiling."""

from typing import Any

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.catalog.geometry import east_north
from quakesift.etas.simulation.branching import Branching, Family
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.numerics.fastmath import exp32, f32, log32
from quakesift.numerics.jit import inline, kernel, over_rows


def triggered_rate(process: Branching, time_us: Ints, xyz: Floats, magnitude: Floats) -> Floats:
    """The rate per day and km² that all earlier events cause at each event, in time order."""
    rate = np.empty(len(xyz))
    over_rows(_sum_rates, len(rate), 512, *_sources(process, time_us, xyz, magnitude), rate)
    return rate


def without_recorded_ancestor(
    process: Branching, family: Family, seen: Bools, background: Floats, total: Floats
) -> Floats:
    """The chance that each event is background, or descends from missed events alone."""
    chance = background / total
    sources = _sources(process, family.time_us, family.xyz, family.magnitude)
    _inherit(seen, total, chance, *sources)
    return np.minimum(chance, 1)


def _sources(process: Branching, time_us: Ints, xyz: Floats, magnitude: Floats) -> tuple:
    model, stretch = process.triggering, process.elongation
    log_peak, inverse_sigma = model.source_terms(magnitude)
    east, north = east_north(xyz)
    across = east * np.cos(process.strike) - north * np.sin(process.strike)
    across *= np.sqrt((stretch - 1 / stretch) * inverse_sigma)[:, None]
    columns = np.vstack([(xyz - xyz.mean(0)).T, across.T, inverse_sigma / stretch, log_peak])
    scaled_time = (time_us - time_us[0]) / (MICROSECONDS_PER_DAY * model.c)
    earlier = np.searchsorted(time_us, time_us)
    return scaled_time, earlier, columns.astype(f32, order="C"), f32(model.p), f32(model.q)


@inline
def _rate_at(j: int, time: Floats, earlier: Ints, columns: Floats, p: Any, q: Any) -> Any:
    x, y, z, ax, ay, az = columns[0], columns[1], columns[2], columns[3], columns[4], columns[5]
    sharpness, log_peak = columns[6], columns[7]
    total = f32(0)
    for i in range(earlier[j]):
        dx, dy, dz = x[i] - x[j], y[i] - y[j], z[i] - z[j]
        sideways = ax[i] * dx + ay[i] * dy + az[i] * dz
        spread = f32(1) + (dx * dx + dy * dy + dz * dz) * sharpness[i] + sideways * sideways
        total += exp32(log_peak[i] - p * log32(f32(1 + time[j] - time[i])) - q * log32(spread))
    return total


@kernel(vector=True)
def _sum_rates(
    first: int,
    last: int,
    time: Floats,
    earlier: Ints,
    columns: Floats,
    p: float,
    q: float,
    rate: Floats,
) -> None:
    for j in range(first, last):
        rate[j] = _rate_at(j, time, earlier, columns, p, q)


@kernel(vector=True)
def _inherit(
    seen: Bools,
    total: Floats,
    chance: Floats,
    time: Floats,
    earlier: Ints,
    columns: Floats,
    p: float,
    q: float,
) -> None:
    """In time order, weight each missed source by its own chance, and silence the others."""
    for j in range(len(time)):
        chance[j] += _rate_at(j, time, earlier, columns, p, q) / total[j]
        columns[7, j] += -1000.0 if seen[j] else np.log(chance[j] + 1e-300)
