"""The periods of one network's history, and the magnitude from which each is complete.

Magnitudes decide: a rate that rises while they stay the same is a real change. The one exception
is a span that is all but empty, such as an outage or the centuries around a lone early event.
"""

import math
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least, magnitude_step
from quakesift.completeness.magnitudes import estimate_mc
from quakesift.completeness.steps import magnitude_steps, rate_steps
from quakesift.numerics.arrays import Bools, Floats, Ints

NEVER = 10.0  # The completeness of a period that misses even the largest earthquakes.
_USUAL_B = 1.0
_B_LIMITS = 0.5, 1.05
# Complete magnitudes may seem this much larger than the b-value says, and this much rarer.
_SIZE_TOLERANCE, _RATE_TOLERANCE = 1.12, 0.5
_CLEARLY_WORSE = 0.35


class Periods(NamedTuple):
    """Period k runs from `edges[k]` to `edges[k + 1]`, in days. A `silent` one is all but empty."""

    edges: Floats
    mc: Floats
    silent: Bools
    b: float = _USUAL_B

    def at(self, days: Floats) -> Ints:
        return np.searchsorted(self.edges[1:-1], days, "right")


def find_periods(
    days: Floats, magnitude: Floats, isolated: Bools, draw: Floats, end_days: float
) -> Periods:
    """Only `isolated` events are judged, since sequences hide their own small events."""
    own_days, sizes = days[isolated], magnitude[isolated]
    ends = np.array([0.0, end_days])
    if len(sizes) < MIN_EVENTS or end_days <= 0:
        return Periods(ends, np.array([magnitude.min()]), np.zeros(1, bool))
    rate_edges = rate_steps(own_days, np.ones(len(sizes)), ends, end_days * 1e-5, draw[isolated])
    silences = _silences(days, own_days, rate_edges)
    changes = magnitude_steps(own_days, sizes, draw[isolated])
    outside = np.searchsorted(silences, changes, "right") % 2 == 0
    edges = np.unique(np.clip(np.r_[ends, silences, changes[outside]], 0, end_days))
    rough = _judge(own_days, sizes, edges, silences, float(magnitude.min()))
    # Where the magnitudes already show a poor record, its rate tells how that grew.
    poor = rough.mc > rough.mc.min() + 2 * _CLEARLY_WORSE
    inside = rate_edges[poor[rough.at(rate_edges)]]
    years_off = np.abs(inside[:, None] - edges).min(axis=1) / DAYS_PER_YEAR
    edges = np.union1d(edges, inside[years_off > 5])
    return _judge(own_days, sizes, edges, silences, float(magnitude.min()))


def _judge(days: Floats, sizes: Floats, edges: Floats, silences: Floats, lowest: float) -> Periods:
    silent = np.searchsorted(silences, edges[:-1], "right") % 2 == 1
    parts = np.split(sizes, np.searchsorted(days, edges[1:-1]))
    best = int(np.argmax([len(part) for part in parts]))
    b = _upper_b(parts[best])
    mc = np.array([_complete_from(part, b, lowest) for part in parts])
    mc[[len(part) == 0 for part in parts]] = mc[best]
    per_day = at_least(parts[best], mc[best]).sum() / np.diff(edges)[best] * 10 ** (b * mc[best])
    poor = mc > mc[best] + _CLEARLY_WORSE
    # A record that was still poor later on is not believed for its magnitudes alone.
    poor[:best] = np.logical_or.accumulate(poor[:best][::-1])[::-1]
    for k in np.flatnonzero(silent | poor):
        mc[k] = _frequent_from(parts[k], mc[k], per_day * np.diff(edges)[k], b)
    return Periods(edges, mc, silent, b)


def _silences(days: Floats, isolated_days: Floats, edges: Floats) -> Floats:
    """The start and end of each span that holds next to nothing of what its neighbours promise."""
    length = np.diff(edges)
    rate = np.histogram(isolated_days, edges)[0] / length
    count = np.histogram(days, edges)[0]
    padded = np.r_[np.inf, rate, np.inf]
    share = (count + 1) / np.maximum(np.minimum(padded[:-2], padded[2:]) * length, 1e-9)
    # Early years may have been really quieter, so there it takes more.
    inner = np.arange(len(rate)) > 0
    silent = share < np.where(inner, 0.06, np.where(count < MIN_EVENTS, 0.02, 0.002))
    silent &= len(rate) > 1
    return np.column_stack([edges[:-1], edges[1:]])[silent].ravel()


def _upper_b(magnitude: Floats) -> float:
    """A low estimate of b from the largest fifth, which even a poor network sees."""
    count = max(len(magnitude) // 5, 100)
    upper = magnitude[magnitude >= np.sort(magnitude)[-min(count, len(magnitude))]]
    excess = upper.mean() - upper.min() + magnitude_step(upper) / 2
    b = (1 - 2 * len(upper) ** -0.5) / (math.log(10) * max(excess, 1e-3))
    return float(np.clip(b, *_B_LIMITS))


def _complete_from(magnitude: Floats, b: float, lowest: float) -> float:
    """Maximum curvature, raised until the magnitudes above are no larger than b allows."""
    if not len(magnitude):
        return lowest
    ordered = np.sort(magnitude)
    mc = float(ordered[0])
    if len(ordered) >= MIN_EVENTS:
        # A few strays from a neighbouring period must not hide a sharp cut.
        mc = estimate_mc(ordered[len(ordered) // 100 :])
    mc = lowest if mc - lowest < 0.05 else max(round(mc, 1), lowest)
    step = min(magnitude_step(ordered), 0.25)
    while len(above := ordered[at_least(ordered, mc)]):
        excess = (above.mean() - mc + step / 2) * b * math.log(10)
        if excess <= _SIZE_TOLERANCE + 1.5 / math.sqrt(len(above)):
            break
        mc = round(mc + 0.1, 1)
    return mc


def _frequent_from(magnitude: Floats, mc: float, expected_from_zero: float, b: float) -> float:
    """Raise `mc` until the events above it are about as many as the best period promises."""
    while mc < NEVER:
        count = int(at_least(magnitude, mc).sum())
        promised = expected_from_zero * 10 ** (-b * mc)
        if count + 1.5 * math.sqrt(count) + 1 >= _RATE_TOLERANCE * promised:
            break
        mc = round(mc + 0.1, 1)
    return mc
