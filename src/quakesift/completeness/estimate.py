"""One look at a catalog before any model is fitted: its isolated events and its completeness."""

from functools import cached_property

import numpy as np

from quakesift.catalog.draws import EventDraws
from quakesift.catalog.epicentres import resolution_km
from quakesift.catalog.events import Events
from quakesift.completeness.isolation import Isolation, Nearest, find_isolation, find_nearest
from quakesift.completeness.periods import Periods, find_periods
from quakesift.completeness.short_term import short_term_incompleteness
from quakesift.completeness.zones import Zones, find_zones
from quakesift.numerics.arrays import Bools, Floats, Ints

_MOST_GIVEN_STEPS = 60
_UNSTEADY = 0.12


class Completeness:
    """Everything is computed when first asked for, so make one and hand it on.

    Arrays follow the events. `given_mc`, the user's own Mc at each event, replaces the estimate.
    """

    def __init__(
        self, events: Events, given_mc: Floats | None = None, burst_filter: bool = True
    ) -> None:
        self._burst_filter = burst_filter
        self.events, self.given_mc = events, given_mc

    @cached_property
    def nearest(self) -> Nearest:
        return find_nearest(self.events, resolution_km(self.events.latitude))

    @cached_property
    def isolation(self) -> Isolation:
        return find_isolation(self.events, self.nearest.log_eta, self._burst_filter)

    @cached_property
    def isolated(self) -> Bools:
        return self.isolation.margin >= 0

    @property
    def rough_p_background(self) -> Floats:
        """Where a fit starts from."""
        odds = 10 ** np.clip(1.5 * self.isolation.margin, -3, 1.3)
        return odds / (1 + odds)

    @cached_property
    def step_draw(self) -> Floats:
        """The random number by which each event may become the start of a period."""
        return EventDraws(self.events, 0).uniform("steps")

    @cached_property
    def zones(self) -> Zones:
        return find_zones(self.events.take(self.isolated))

    @cached_property
    def zone(self) -> Ints:
        return self.zones.of(self.events)

    @cached_property
    def whole(self) -> Periods:
        """The periods of the catalog taken as one zone."""
        return self._periods(np.arange(len(self.events)))

    @cached_property
    def periods(self) -> list[Periods]:
        """One for each zone."""
        if self.zones.number == 1:
            return [self.whole]
        return [self._periods(np.flatnonzero(self.zone == k)) for k in range(self.zones.number)]

    @cached_property
    def usual_mc(self) -> Floats:
        """The completeness at each event's place and time, between large earthquakes."""
        if self.given_mc is not None:
            return self.given_mc
        mc = np.empty(len(self.events))
        for number, periods in enumerate(self.periods):
            rows = self.zone == number
            mc[rows] = periods.mc[periods.at(self.events.days[rows])]
        return mc

    @cached_property
    def local_mc(self) -> Floats:
        if self.given_mc is not None:
            return self.given_mc
        return short_term_incompleteness(self.events, self.usual_mc, self.whole.b)

    @cached_property
    def is_steady(self) -> bool:
        """Whether one background rate over the whole span is a fair description."""
        days = self.events.days[self.isolated]
        share = np.arange(1, len(days) + 1) / len(days)
        straying = np.abs(share - days / max(self.events.days[-1], 1e-9)).max()
        return bool(straying < _UNSTEADY + len(days) ** -0.5 and not self.whole.silent.any())

    def _periods(self, rows: Ints) -> Periods:
        events = self.events
        days = events.days[rows]
        found = find_periods(
            days, events.magnitude[rows], self.isolated[rows], self.step_draw[rows], events.days[-1]
        )
        if self.given_mc is None:
            return found
        given = self.given_mc[rows]
        changes = days[1:][np.diff(given) != 0]
        edges = found.edges
        if len(changes) <= _MOST_GIVEN_STEPS:
            quiet = np.r_[edges[:-1][found.silent], edges[1:][found.silent]]
            edges = np.r_[0, np.setdiff1d(np.r_[changes, quiet], edges[[0, -1]]), edges[-1]]
        old = found.at(edges[:-1])
        parts = np.split(given, np.searchsorted(days, edges[1:-1]))
        mc = [part.max() if len(part) else found.mc[k] for part, k in zip(parts, old, strict=True)]
        return Periods(edges, np.array(mc), found.silent[old], found.b)
