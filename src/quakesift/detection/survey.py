"""One look at a catalog before any model is fitted: its isolated events and its completeness."""

from functools import cached_property
from weakref import WeakKeyDictionary, proxy

import numpy as np

from quakesift.arrays import Bools, Floats, Ints
from quakesift.catalog.epicentres import resolution_km
from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least
from quakesift.detection.blinding import after_large_events
from quakesift.detection.periods import Periods, find_periods
from quakesift.detection.zones import Zones, find_zones
from quakesift.neighbors.mixture import Mixture, fit_mixture
from quakesift.neighbors.proximity import Links, Metric, find_links

_MOST_GIVEN_STEPS = 60
_UNSTEADY = 0.12
_MAINSHOCKS, _BURST_SHARE = 5, 0.06


class Survey:
    """Everything is computed when first asked for. Arrays follow the events.

    Where the events carry the user's own completeness, it replaces the estimate.
    """

    def __init__(self, events: Events) -> None:
        self._events = events

    @cached_property
    def links(self) -> Links:
        return find_links(self._events, Metric(1.0, 1.6, resolution_km(self._events.latitude)))

    @cached_property
    def mixture(self) -> Mixture | None:
        log_eta = self.links.log_eta[:, 0]
        linked = log_eta[np.isfinite(log_eta)]
        if len(linked) < MIN_EVENTS or not np.ptp(linked):
            return None
        # Lone historical events must not become a mode of their own.
        return fit_mixture(np.minimum(linked, np.quantile(linked, 0.97)))

    @cached_property
    def _threshold(self) -> float:
        if self.mixture is None:
            return -np.inf
        log_eta = self.links.log_eta[:, 0]
        highest = float(np.quantile(log_eta, 0.97, method="lower"))
        return min(_without_bursts(self._events, log_eta, self.mixture.threshold), highest, 99.0)

    @cached_property
    def isolated(self) -> Bools:
        """Beyond the threshold of η: a rough background that needs no model."""
        return self.links.log_eta[:, 0] >= self._threshold

    @property
    def rough_p_background(self) -> Floats:
        """Where a fit starts from."""
        odds = 10 ** np.clip(1.5 * (self.links.log_eta[:, 0] - self._threshold), -3, 1.3)
        return odds / (1 + odds)

    @cached_property
    def zones(self) -> Zones:
        return find_zones(self._events.take(self.isolated))

    @cached_property
    def zone(self) -> Ints:
        return self.zones.of(self._events)

    @cached_property
    def whole(self) -> Periods:
        """The periods of the catalog taken as one zone."""
        return self._periods(np.arange(len(self._events)))

    @cached_property
    def periods(self) -> list[Periods]:
        """One for each zone."""
        if self.zones.number == 1:
            return [self.whole]
        return [self._periods(np.flatnonzero(self.zone == k)) for k in range(self.zones.number)]

    @cached_property
    def usual_mc(self) -> Floats:
        """The completeness at each event's place and time, between large earthquakes."""
        if self._events.given_mc is not None:
            return self._events.given_mc
        mc = np.empty(len(self._events))
        for number, periods in enumerate(self.periods):
            rows = self.zone == number
            mc[rows] = periods.mc[periods.at(self._events.days[rows])]
        return mc

    @cached_property
    def local_mc(self) -> Floats:
        if self._events.given_mc is not None:
            return self._events.given_mc
        return after_large_events(self._events, self.usual_mc, self.whole.b)

    @cached_property
    def is_steady(self) -> bool:
        """Whether one background rate over the whole span is a fair description."""
        days = self._events.days[self.isolated]
        share = np.arange(1, len(days) + 1) / len(days)
        straying = np.abs(share - days / max(self._events.days[-1], 1e-9)).max()
        return bool(straying < _UNSTEADY + len(days) ** -0.5 and not self.whole.silent.any())

    def complete(self) -> Bools:
        return at_least(self._events.magnitude - self.local_mc, 0.0)

    def _periods(self, rows: Ints) -> Periods:
        events = self._events
        days = events.days[rows]
        found = find_periods(days, events.magnitude[rows], self.isolated[rows], events.days[-1])
        if events.given_mc is None:
            return found
        given = events.given_mc[rows]
        changes = days[1:][np.diff(given) != 0]
        edges = found.edges
        if len(changes) <= _MOST_GIVEN_STEPS:
            quiet = np.r_[edges[:-1][found.silent], edges[1:][found.silent]]
            edges = np.r_[0, np.setdiff1d(np.r_[changes, quiet], edges[[0, -1]]), edges[-1]]
        old = found.at(edges[:-1])
        parts = np.split(given, np.searchsorted(days, edges[1:-1]))
        mc = [part.max() if len(part) else found.mc[k] for part, k in zip(parts, old, strict=True)]
        return Periods(edges, np.array(mc), found.silent[old], found.b)


def _without_bursts(events: Events, log_eta: Floats, threshold: float) -> float:
    """Raise the threshold until it leaves little of the largest sequences.

    Where one sequence is most of the catalog, both Gaussians describe its aftershocks.
    """
    order = np.argsort(-log_eta, kind="stable")[: max(int((log_eta >= threshold).sum()), 1)]
    days, count = events.days[order], np.arange(1, len(order) + 1)
    window = min(DAYS_PER_YEAR, float(np.ptp(np.quantile(events.days, [0.02, 0.98]))) / 12)
    surplus, mainshocks = np.zeros(len(order)), list[float]()
    for day in events.days[np.argsort(-events.magnitude, kind="stable")[:_MAINSHOCKS]]:
        if all(abs(day - other) > window for other in mainshocks):
            mainshocks.append(day)
            place = np.floor((days - day) / window)
            # The network may have begun with the sequence, so a later time may give the usual.
            usual = np.maximum(np.cumsum(place == -1), np.cumsum(place == 5))
            surplus += np.cumsum(place == 0) - usual
    calm = np.flatnonzero(surplus <= _BURST_SHARE * count + 2 * np.sqrt(count))
    return threshold if calm[-1] == len(order) - 1 else float(log_eta[order[calm[-1]]])


_SURVEYS: WeakKeyDictionary[Events, Survey] = WeakKeyDictionary()


def survey(events: Events) -> Survey:
    """The method, the result and the checks all ask, so it is kept as long as the events are."""
    if events not in _SURVEYS:
        _SURVEYS[events] = Survey(proxy(events))
    return _SURVEYS[events]
