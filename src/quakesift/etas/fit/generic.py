"""The aftershocks of large earthquakes in a sparse record.

Old records list a great earthquake, and leave out the small ones that followed. A fit to them finds
that large events hardly trigger, and then takes the next large shock for background. Such a record
cannot test the productivity, so there its largest events also trigger as earthquakes do worldwide:
at the generic rate of Reasenberg & Jones (Page et al. 2016), and over their rupture.
"""

from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR
from quakesift.catalog.magnitudes import at_least
from quakesift.catalog.windows import rupture_length_km
from quakesift.completeness.estimate import Completeness
from quakesift.numerics.arrays import Floats, Ints

# Events larger than the source come at 10^a·(t + c)^−p a day, in shallow continental crust.
_A, _C_DAYS, _P = -2.42, 0.018, 0.98
# That law is fitted to about a year. Later it fades as the square of the delay.
_FITTED_DAYS, _LAST_DAYS = DAYS_PER_YEAR, 10 * DAYS_PER_YEAR
# Of a Gaussian, in rupture lengths. Three quarters of the aftershocks then lie within one.
_WIDTH = 0.6
_SOURCES = 200
_MC_ERROR = 0.5


class Generic(NamedTuple):
    """For each event: its odds of being such an aftershock against being background.

    `source` gives most of them, with `source_odds`. `spread` is its squared distance in widths.
    """

    odds: Floats
    source: Ints
    source_odds: Floats
    spread: Floats


def generic_aftershocks(
    completeness: Completeness, layer: Ints, steady_rate: Floats, p_background: Floats
) -> Generic:
    """`steady_rate` is the background per day and km², as a mean over the whole period."""
    events, b, mc = completeness.events, completeness.whole.b, completeness.usual_mc
    found = Generic(np.zeros(len(events)), np.full(len(events), -1), *np.zeros((2, len(events))))
    untested = 1 - 10 ** (-b * np.maximum(mc - np.median(mc) - _MC_ERROR, 0))
    large = np.argsort(-events.magnitude, kind="stable")[:_SOURCES]
    large = large[(untested[large] > 0) & (layer[large] == 0)]
    if not len(large):
        return found
    from_zero = steady_rate * _rate_from_zero(completeness, p_background)[completeness.zone]
    for i in large:
        first, last = np.searchsorted(events.days, events.days[i] + [0, _LAST_DAYS], "right")
        rows = first + np.flatnonzero(layer[first:last] == 0)
        delay, size = events.days[rows] - events.days[i], events.magnitude[i]
        width_km = _WIDTH * rupture_length_km(size)
        spread = ((events.xyz[rows] - events.xyz[i]) ** 2).sum(axis=1) / width_km**2
        in_time = (delay + _C_DAYS) ** -_P * np.minimum(_FITTED_DAYS / delay, 1) ** 2
        in_space = np.exp(-spread / 2) / (2 * np.pi * width_km**2)
        odds = untested[i] * 10 ** (_A + b * size) * in_time * in_space / from_zero[rows]
        found.odds[rows] += odds
        stronger = odds > found.source_odds[rows]
        rows = rows[stronger]
        found.source[rows], found.source_odds[rows] = i, odds[stronger]
        found.spread[rows] = spread[stronger]
    return found


def _rate_from_zero(completeness: Completeness, p_background: Floats) -> Floats:
    """By zone: what turns the mean recorded background into the true one from magnitude 0.

    It is taken from the period that holds the most complete background events.
    """
    events, b, factors = completeness.events, completeness.whole.b, []
    complete = p_background * at_least(events.magnitude - completeness.usual_mc, 0.0)
    for number, periods in enumerate(completeness.periods):
        own = completeness.zone == number
        period, days = periods.at(events.days[own]), np.diff(periods.edges)
        best = np.argmax(counts := np.bincount(period, complete[own], len(days)))
        mc = np.median(completeness.usual_mc[own][period == best]) if counts[best] else 0.0
        per_day = max(counts[best], 1) / days[best] * 10 ** (b * mc)
        factors.append(per_day * events.days[-1] / max(p_background[own].sum(), 1))
    return np.array(factors)
