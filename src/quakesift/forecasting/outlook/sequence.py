"""A mainshock and the earthquakes around it, on the mainshock's own scales of time and size."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import arc_km
from quakesift.catalog.windows import kagan
from quakesift.completeness.magnitudes import small_sample_mc
from quakesift.forecasting.core.cluster import STRONG_TENTHS, to_tenths
from quakesift.numerics.arrays import Bools, Floats, Ints

HISTORY_YEARS = 20
_YEAR_US = round(DAYS_PER_YEAR * MICROSECONDS_PER_DAY)
_REACH_KM = 250.0
_CLOSE_KM = 75.0
_ENOUGH_FOR_MC = 40
MC_SAMPLE = 300


class Mc(NamedTuple):
    """In tenths. It is not `certain` when it rests on a few events, or on distant ones."""

    tenths: int
    certain: bool


def latest_sizes(tenths: Ints) -> Ints:
    """The magnitudes that Mc is judged by. A spike at 0 stands for none, and is left out."""
    is_zero = tenths == 0
    latest = tenths[-MC_SAMPLE:]
    if (latest == 0).sum() > 3 * (latest == 1).sum() and not is_zero.all():
        return tenths[~is_zero][-MC_SAMPLE:]
    return latest


def reach_km(radius_km: float) -> float:
    """How far from a mainshock events are looked at."""
    return max(_REACH_KM, 2 * radius_km)


@dataclass(frozen=True, eq=False)
class Sequence:
    """`near` holds the events within reach, in time order, and `near[origin]` is the mainshock.

    `given_mc` is the completeness in tenths, if the user knows it.
    """

    catalog: Events
    position: int
    near: Events
    distance_km: Floats
    origin: int
    given_mc: int | None = None

    @classmethod
    def around(
        cls, catalog: Events, position: int, mc: float | None = None, among: Ints | None = None
    ) -> "Sequence":
        """`among` saves a search: ascending positions that include all the events within reach."""
        first = np.searchsorted(
            catalog.time_us, catalog.time_us[position] - HISTORY_YEARS * _YEAR_US
        )
        among = np.arange(first, len(catalog)) if among is None else among[among >= first]
        distance_km = arc_km(np.linalg.norm(catalog.xyz[among] - catalog.xyz[position], axis=1))
        within = distance_km <= reach_km(float(kagan(catalog.magnitude[position])[0]))
        origin = int(np.searchsorted(among[within], position))
        given = None if mc is None else int(to_tenths(mc))
        return cls(
            catalog, position, catalog.take(among[within]), distance_km[within], origin, given
        )

    @cached_property
    def mm_tenths(self) -> int:
        return int(to_tenths(self.near.magnitude[self.origin]))

    @property
    def start_us(self) -> int:
        return int(self.near.time_us[self.origin])

    @property
    def depth_km(self) -> float:
        return float(self.near.depth[self.origin])

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """Each event's own radius in km and duration in days."""
        return kagan(self.near.magnitude)

    @property
    def radius_km(self) -> float:
        return float(self.windows[0][self.origin])

    @property
    def window_days(self) -> float:
        return float(self.windows[1][self.origin])

    @cached_property
    def days(self) -> Floats:
        return (self.near.time_us - self.start_us) / MICROSECONDS_PER_DAY

    @cached_property
    def size(self) -> Ints:
        """Magnitude less the mainshock's, in tenths."""
        return to_tenths(self.near.magnitude) - self.mm_tenths

    @cached_property
    def radii(self) -> Floats:
        """Distance from the mainshock, in units of its radius."""
        return self.distance_km / self.radius_km

    @cached_property
    def is_later(self) -> Bools:
        return np.arange(len(self.near)) > self.origin

    @cached_property
    def is_earlier(self) -> Bools:
        return np.arange(len(self.near)) < self.origin

    @cached_property
    def host(self) -> int | None:
        """The position in `near` of the largest earlier event whose window holds the mainshock."""
        radius_km, duration_days = self.windows
        hosts = np.flatnonzero(
            self.is_earlier & (self.distance_km <= radius_km) & (-self.days <= duration_days)
        )
        return int(hosts[np.argmax(self.size[hosts])]) if len(hosts) else None

    @cached_property
    def history_years(self) -> float:
        """How long the catalog runs before the mainshock, less the years in which it is empty."""
        edges_us = self.start_us - _YEAR_US * np.arange(HISTORY_YEARS, -1, -1)
        first = np.searchsorted(self.catalog.time_us, edges_us)
        covered_us = np.diff(np.maximum(edges_us, self.catalog.time_us[first[0]]))
        return float(covered_us[np.diff(first) > 0].sum() / _YEAR_US)

    @cached_property
    def _mc_before(self) -> Mc | None:
        if self.given_mc is not None:
            return Mc(self.given_mc, True)
        close = self.is_earlier & (self.distance_km <= max(_CLOSE_KM, self.radius_km))
        for chosen in (close, self.is_earlier):
            if len(tenths := latest_sizes(self.size[chosen] + self.mm_tenths)) >= _ENOUGH_FOR_MC:
                return Mc(small_sample_mc(tenths), True)
        return None

    def mc(self, age_days: float) -> Mc:
        """From earlier events nearby, or else from the catalog's latest at that age."""
        if self._mc_before is not None:
            return self._mc_before
        now_us = self.start_us + round(age_days * MICROSECONDS_PER_DAY)
        stop = int(np.searchsorted(self.catalog.time_us, now_us, "right"))
        latest = self.catalog.magnitude[max(0, stop - MC_SAMPLE) : stop]
        return Mc(small_sample_mc(latest_sizes(to_tenths(latest))), False)

    def next_days(self, age_days: Floats) -> Floats:
        """When the next event of each of `SIZES` came, on the last axis; inf if none did."""
        inside, found = self.is_later & (self.radii <= 1), []
        for least in (-STRONG_TENTHS, 1):
            days = np.r_[self.days[inside & (self.size >= least)], np.inf]
            found.append(days[np.searchsorted(days, age_days, "right")])
        return np.stack(found, axis=-1)
