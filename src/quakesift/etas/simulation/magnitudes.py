"""The magnitudes that a catalog will list, also while a large earthquake hides the small ones.

A fit describes the events that were recorded. Soon after a large earthquake those are larger than
usual, since the small ones are missed. Their law then starts from M − G − 0.75·log10(t in days)
(Helmstetter et al. 2006), where the gap G comes from the catalog's earlier sequences.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.magnitudes import MIN_EVENTS, TOLERANCE, magnitude_step
from quakesift.catalog.windows import rupture_length_km
from quakesift.completeness.recovery import CALIFORNIA_GAP, RECOVERY_PER_DECADE
from quakesift.etas.model.triggering import GutenbergRichter
from quakesift.numerics.arrays import Floats, Ints

_LN10 = math.log(10)
_GAPS = np.arange(3.5, 8.0, 0.05)
# A law that is shifted as a whole needs a wider gap than one that is complete from its start.
_USUAL_GAP, _GAP_SD = CALIFORNIA_GAP + 0.5, 0.4
_HIDING_EXCESS, _HIDING_DAYS, _SOONEST_DAYS = 2.0, 10.0, 1e-3
_FEWEST_FOR_B = 400
_B_DRIFT = 0.03  # How much more b may differ by nature each time that the period is halved.


class Hiding(NamedTuple):
    """For each event, the magnitude and time of the large one that hides most around it."""

    magnitude: Floats
    time_us: Ints

    @classmethod
    def around(cls, events: Events, lowest: float, at_us: int | None = None) -> "Hiding":
        """At each event's own time, or else at `at_us`. The magnitude is −inf if none does."""
        found = cls(np.full(len(events), -np.inf), events.time_us.copy())
        span_us = round(_HIDING_DAYS * MICROSECONDS_PER_DAY)
        large = events.magnitude >= lowest + _HIDING_EXCESS
        if at_us is not None:
            large &= events.time_us > at_us - span_us
        when = events.time_us if at_us is None else np.full(len(events), at_us)
        for i in np.flatnonzero(large):
            start_us, size = events.time_us[i], events.magnitude[i]
            ends = (start_us + 1 if at_us is None else start_us - span_us), start_us + span_us
            rows = np.arange(*np.searchsorted(events.time_us, ends))
            reach_km = max(3 * float(rupture_length_km(size)), 50.0)
            rows = rows[np.linalg.norm(events.xyz[rows] - events.xyz[i], axis=1) < reach_km]
            own = _level(size, when[rows] - start_us)
            rows = rows[own > found.level(rows, when[rows])]
            found.magnitude[rows], found.time_us[rows] = size, start_us
        return found

    def level(self, rows: Ints, time_us: Ints) -> Floats:
        """Less the gap, this is where the recorded magnitudes start."""
        return _level(self.magnitude[rows], time_us - self.time_us[rows])


def _level(magnitude: Floats | float, delay_us: Ints) -> Floats:
    delay_days = np.maximum(delay_us / MICROSECONDS_PER_DAY, _SOONEST_DAYS)
    return magnitude - RECOVERY_PER_DECADE * np.log10(delay_days)


@dataclass(frozen=True)
class ListedMagnitudes:
    """Gutenberg and Richter's law from `lowest` to `highest`, listed to the nearest `step`."""

    b: float
    b_error: float
    lowest: float
    highest: float
    step: float
    gap: float

    @classmethod
    def of(
        cls, fitted: GutenbergRichter, count: int, events: Events, m0: float, highest: float
    ) -> "ListedMagnitudes":
        """`fitted` came from `count` events. Its b stands unless the latest `events` refute it,
        as they do where the early years of a catalog lack its smaller events.
        """
        b, error = fitted.b, fitted.b / math.sqrt(count)
        if len(events) < MIN_EVENTS:
            return cls(b, error, fitted.lowest, highest, 0.0, _USUAL_GAP)
        step = magnitude_step(events.magnitude)
        lowest = float(_start_of(m0, step))
        level = Hiding.around(events, lowest).level(np.arange(len(events)), events.time_us)
        excess = events.magnitude - lowest
        b, error = _latest_b(excess[level - _USUAL_GAP <= lowest], step, b, error)
        near = level - _GAPS[0] > lowest
        shift = np.maximum(level[near] - _GAPS[:, None] - lowest, 0)
        misfit = (((excess[near] - shift) * b * _LN10 - 1) ** 2).sum(axis=1)
        gap = _GAPS[np.argmin(misfit + ((_GAPS - _USUAL_GAP) / _GAP_SD) ** 2)]
        return cls(b, error, lowest, highest, step, float(gap))

    def floor(self, level: Floats) -> Floats:
        """Where the law starts at a `Hiding.level`, to a twentieth of a unit."""
        lift = np.clip(level - self.gap - self.lowest, 0, max(self.highest - self.lowest - 1, 0))
        return self.lowest + np.round(20 * lift) / 20

    def share(self, listed: Floats | float, floor: Floats | float, b: Floats | float) -> Floats:
        """Of the events from `floor` up, the share that is listed at `listed` or more."""
        start = np.clip(_start_of(listed, self.step), floor, self.highest)
        beta = np.multiply(b, _LN10)
        beyond = np.expm1(-beta * (self.highest - start)) / np.expm1(-beta * (self.highest - floor))
        return np.exp(-beta * (start - floor)) * beyond

    def quantile(self, chance: Floats, floor: Floats | float, b: Floats | float) -> Floats:
        beta = np.multiply(b, _LN10)
        return floor - np.log1p(np.expm1(-beta * np.subtract(self.highest, floor)) * chance) / beta

    def as_listed(self, magnitude: Floats) -> Floats:
        return (np.round(magnitude / self.step) * self.step).round(6) if self.step else magnitude


def _start_of(listed: Floats | float, step: float) -> Floats | float:
    """The least true magnitude that is listed at `listed` or more."""
    return (np.ceil((np.asarray(listed) - TOLERANCE) / step) - 0.5) * step if step else listed


def _latest_b(excess: Floats, step: float, b: float, error: float) -> tuple[float, float]:
    """Halve the period for as long as its later half has another b, beyond doubt."""
    if not len(excess) or excess.mean() <= step / 2 + TOLERANCE:
        return b, error
    count, drift = len(excess), _B_DRIFT
    while count >= _FEWEST_FOR_B:
        mean = max(float(excess[-count:].mean()) - step / 2, TOLERANCE)
        own = (math.log1p(step / mean) / step if step else 1 / mean) / _LN10
        if abs(own - b) > b * (drift + 3 / math.sqrt(count)):
            b, error = own, own / math.sqrt(count)
        count, drift = count // 2, drift + _B_DRIFT
    return b, error
