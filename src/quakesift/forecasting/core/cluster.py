"""One cluster: an o-mainshock and the events that followed it inside its window."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.numerics.arrays import Bools, Ints

HORIZONS_DAYS = (0.25, 0.5, 0.75, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0)
HORIZONS_US = (np.array(HORIZONS_DAYS) * MICROSECONDS_PER_DAY).astype(np.int64)

# How far below Mm, in tenths, an event is strong, and how far below it still feeds the features.
STRONG_TENTHS = 10
FEATURE_TENTHS = 20

MIN_EVENTS_FOR_MC = 80


def to_tenths(magnitude: ArrayLike) -> Ints:
    """Magnitudes as whole tenths, halves upward; the margin keeps 4.35 a half in binary."""
    return np.floor(np.asarray(magnitude, dtype=float) * 10 + 0.5001).astype(np.int64)


def horizon_label(days: float) -> str:
    return f"{days * 24:g} h" if days < 1 else f"{days:g} d"


def maximum_curvature(tenths: Ints) -> int | None:
    """Mc in tenths: the fullest bin (the highest on ties) plus 0.2. None with too few events."""
    if len(tenths) < MIN_EVENTS_FOR_MC:
        return None
    bins, counts = np.unique(tenths, return_counts=True)
    return int(bins[counts == counts.max()][-1]) + 2


@dataclass(frozen=True, eq=False)
class Cluster:
    """`events` starts with the o-mainshock, whose window is `radius_km` and `duration_days`."""

    events: Events
    radius_km: float
    duration_days: float

    @property
    def start_us(self) -> int:
        return int(self.events.time_us[0])

    @property
    def end_us(self) -> int:
        return self.start_us + round(self.duration_days * MICROSECONDS_PER_DAY)

    @cached_property
    def delay_us(self) -> Ints:
        return self.events.time_us - self.start_us

    @cached_property
    def tenths(self) -> Ints:
        return to_tenths(self.events.magnitude)

    @property
    def mm_tenths(self) -> int:
        return int(self.tenths[0])

    @property
    def dm_tenths(self) -> int | None:
        """Mm minus the largest later magnitude; None without later events."""
        return self.mm_tenths - int(self.tenths[1:].max()) if len(self.events) > 1 else None

    @cached_property
    def first_strong(self) -> int | None:
        """The position in `events` of the first later event with M ≥ Mm − 1."""
        strong = np.flatnonzero(self.tenths[1:] >= self.mm_tenths - STRONG_TENTHS)
        return int(strong[0]) + 1 if len(strong) else None

    @property
    def is_a(self) -> bool:
        return self.first_strong is not None

    @cached_property
    def is_open(self) -> Bools:
        """At each horizon, whether there is still something to forecast."""
        closes_us = self.end_us - self.start_us
        if self.first_strong is not None:
            closes_us = int(self.delay_us[self.first_strong])
        return closes_us > HORIZONS_US
