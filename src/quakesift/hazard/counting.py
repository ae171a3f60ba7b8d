"""Rates without any law: each complete event counts over the years that would have shown it."""

from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import TOLERANCE, at_least
from quakesift.completeness.coverage import Coverage
from quakesift.numerics.arrays import Floats, Ints


class Counted(NamedTuple):
    """From each magnitude up. `rate` is NaN where some zone has never been complete."""

    rate: Floats
    error: Floats
    events: Ints


def counted_rates(events: Events, coverage: Coverage, magnitude: Floats) -> Counted:
    events = events.take(coverage.holds(events))
    zone, years = coverage.zones.of(events), np.zeros(len(events))
    for number, table in enumerate(coverage.tables):
        for level, span in zip(table, coverage.spans(table), strict=True):
            years += span * ((zone == number) & at_least(events.magnitude, level.mc))
    order = np.argsort(events.magnitude)
    first = np.searchsorted(events.magnitude[order], magnitude - TOLERANCE)
    rate, variance = (np.r_[np.cumsum(years[order][::-1] ** -k)[::-1], 0][first] for k in (1, 2))
    everywhere = max(min(level.mc for level in table) for table in coverage.tables)
    known = at_least(magnitude, everywhere)
    return Counted(np.where(known, rate, np.nan), np.sqrt(variance), len(events) - first)
