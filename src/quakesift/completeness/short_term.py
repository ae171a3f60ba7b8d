"""The hours after a large earthquake, in which the network misses small ones.

After magnitude M, it is complete from M − G − 0.75·log10(t in days) (Helmstetter et al. 2006).
G, which is 4.5 in California, is estimated from the catalog.
"""

import math

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.windows import rupture_length_km
from quakesift.completeness.recovery import CALIFORNIA_GAP, RECOVERY_PER_DECADE
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import kernel

_GAPS = np.arange(7.5, 3.45, -0.25)
_LEAST_EXCESS = 2.0
_LONGEST_DAYS = 30.0


def short_term_incompleteness(events: Events, mc: Floats, b: float) -> Floats:
    """`mc` at each event, raised as little as makes the magnitudes above it look complete."""
    large = np.flatnonzero(events.magnitude >= mc + _LEAST_EXCESS)
    size = events.magnitude[large]
    days = np.minimum(10 ** ((size - _GAPS[-1] - mc[large]) / RECOVERY_PER_DECADE), _LONGEST_DAYS)
    last = np.searchsorted(events.days, events.days[large] + days)
    reach_km = np.maximum(3 * rupture_length_km(size), 50.0)
    level = np.full(len(events), -np.inf)
    _raise_levels(events.days, events.xyz, large, last, size, reach_km**2, level)
    # Always the same events are judged: those that even the mildest known loss would touch.
    rows = np.flatnonzero(level - CALIFORNIA_GAP > mc)
    for gap in _GAPS:
        excess = events.magnitude[rows] - np.maximum(mc[rows], level[rows] - gap)
        excess = excess[excess > -1e-6] * b * math.log(10)
        if len(excess) < 10 or excess.mean() <= 1.15 + 2 / math.sqrt(len(excess)):
            break
    if gap == _GAPS[0]:
        return mc
    return np.maximum(mc, np.round(level - gap, 1))


@kernel()
def _raise_levels(
    days: Floats,
    xyz: Floats,
    large: Ints,
    last: Ints,
    size: Floats,
    squared_km: Floats,
    level: Floats,
) -> None:
    for k, i in enumerate(large):
        for j in range(i + 1, last[k]):
            dx, dy, dz = xyz[j, 0] - xyz[i, 0], xyz[j, 1] - xyz[i, 1], xyz[j, 2] - xyz[i, 2]
            if days[j] > days[i] and dx * dx + dy * dy + dz * dz < squared_km[k]:
                delay = max(days[j] - days[i], 1e-4)
                level[j] = max(level[j], size[k] - RECOVERY_PER_DECADE * math.log10(delay))
