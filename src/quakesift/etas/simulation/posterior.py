"""The true probability that each simulated event is background, which sets the ceiling."""

import numpy as np

from quakesift.arrays import Floats, Ints
from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.catalog.geometry import east_north
from quakesift.etas.simulation.branching import Branching
from quakesift.fastmath import exp32, f32, log32
from quakesift.jit import kernel, over_rows


def triggered_rate(process: Branching, time_us: Ints, xyz: Floats, magnitude: Floats) -> Floats:
    """The rate per day and km² that all earlier events cause at each event, in time order."""
    model, stretch = process.triggering, process.elongation
    log_peak, inverse_sigma = model.source_terms(magnitude)
    east, north = east_north(xyz)
    across = east * np.cos(process.strike) - north * np.sin(process.strike)
    across *= np.sqrt((stretch - 1 / stretch) * inverse_sigma)[:, None]
    columns = np.vstack([(xyz - xyz.mean(0)).T, across.T, inverse_sigma / stretch, log_peak])
    scaled_time = (time_us - time_us[0]) / (MICROSECONDS_PER_DAY * model.c)
    rate = np.empty(len(xyz))
    arguments = scaled_time, np.searchsorted(time_us, time_us), columns.astype(f32, order="C")
    over_rows(_sum_rates, len(rate), 512, *arguments, f32(model.p), f32(model.q), rate)
    return rate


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
    x, y, z, ax, ay, az = columns[0], columns[1], columns[2], columns[3], columns[4], columns[5]
    sharpness, log_peak = columns[6], columns[7]
    for j in range(first, last):
        total = f32(0)
        for i in range(earlier[j]):
            dx, dy, dz = x[i] - x[j], y[i] - y[j], z[i] - z[j]
            sideways = ax[i] * dx + ay[i] * dy + az[i] * dz
            spread = f32(1) + (dx * dx + dy * dy + dz * dz) * sharpness[i] + sideways * sideways
            total += exp32(log_peak[i] - p * log32(f32(1 + time[j] - time[i])) - q * log32(spread))
        rate[j] = total
