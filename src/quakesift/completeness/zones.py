"""Areas whose histories of recording differ, as when a network grows region by region."""

from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import longitude_span, wrap_longitude
from quakesift.completeness.steps import magnitude_classes
from quakesift.numerics.arrays import Floats, Ints

CRUST_KM = 70.0  # Where intermediate depths begin, by convention.
_MOST_ZONES = 24
_FEWEST_EVENTS = 120
_EVIDENCE, _EVIDENCE_PER_EVENT = 35.0, 0.02
_TIMES = (0.02, 0.06, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9)
_SIZES = (0.15, 0.4, 0.7, 0.9)
_CUTS = np.linspace(0.05, 0.95, 19)


class Zones(NamedTuple):
    """Each of `splits` is a zone, an axis and a value: what lies beyond becomes the next zone.

    The axes are latitude, longitude within 180° of `meridian`, and depth.
    """

    meridian: float = 0.0
    splits: tuple[tuple[int, int, float], ...] = ()

    @property
    def number(self) -> int:
        return len(self.splits) + 1

    def places(self, events: Events) -> Floats:
        """The events' coordinates, with a row for each axis."""
        longitude = wrap_longitude(events.longitude, self.meridian)
        return np.array([events.latitude, longitude, np.nan_to_num(events.depth)])

    def at(self, places: Floats) -> Ints:
        zone = np.zeros(places.shape[1:], np.int64)
        for new, (old, axis, value) in enumerate(self.splits, 1):
            zone[(zone == old) & (places[axis] > value)] = new
        return zone

    def of(self, events: Events) -> Ints:
        return self.at(self.places(events))

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper ends, by zone and axis."""
        low, high = np.full((self.number, 3), -np.inf), np.full((self.number, 3), np.inf)
        for new, (old, axis, value) in enumerate(self.splits, 1):
            low[new], high[new] = low[old], high[old]
            low[new, axis] = high[old, axis] = value
        return low, high


def find_zones(isolated: Events) -> Zones:
    """Split, best first, while the two sides clearly differ in their times or magnitudes.

    Deep events are always set apart first, if they are enough.
    """
    meridian = sum(longitude_span(isolated.longitude)) / 2
    places = Zones(meridian).places(isolated)
    members = [np.arange(len(isolated))]
    offers = [_best_split(places, isolated.magnitude, members[0])]
    splits = []
    while len(members) < _MOST_ZONES and max(offers)[0] > 0:
        zone = offers.index(max(offers))
        _, axis, value = offers[zone]
        splits.append((zone, axis, value))
        beyond = places[axis, members[zone]] > value
        members.append(members[zone][beyond])
        members[zone] = members[zone][~beyond]
        offers[zone] = _best_split(places, isolated.magnitude, members[zone])
        offers.append(_best_split(places, isolated.magnitude, members[-1]))
    return Zones(meridian, tuple(splits))


def _best_split(places: Floats, magnitude: Floats, rows: Ints) -> tuple[float, int, float]:
    """The evidence to spare, the axis and the value."""
    best = (0.0, 0, 0.0)
    if len(rows) < 2 * _FEWEST_EVENTS:
        return best
    period = np.searchsorted(_TIMES, np.arange(len(rows)) / len(rows))
    size = magnitude_classes(magnitude[rows], _SIZES)
    deep = int((places[2, rows] > CRUST_KM).sum())
    if min(deep, len(rows) - deep) >= _FEWEST_EVENTS:
        return np.inf, 2, CRUST_KM
    for axis, place in enumerate(places[:2, rows]):
        values = np.quantile(place, _CUTS) + 1e-7
        slab = np.searchsorted(values, place)
        evidence = np.full(len(values), -_EVIDENCE - _EVIDENCE_PER_EVENT * len(rows))
        for kind in (period, size):
            width = kind.max() + 1
            table = np.bincount(slab * width + kind, minlength=(len(values) + 1) * width)
            below = table.reshape(-1, width).cumsum(axis=0)
            evidence += _fit(below[:-1]) + _fit(below[-1] - below[:-1]) - _fit(below[-1:])
        count = below[:-1].sum(axis=1)
        evidence[np.minimum(count, len(rows) - count) < _FEWEST_EVENTS] = 0
        best = max(best, (float(evidence.max()), axis, float(values[evidence.argmax()])))
    return best


def _fit(counts: Ints) -> Floats:
    """The multinomial log-likelihood of each row."""
    share = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return (counts * np.log(np.maximum(share, 1e-300))).sum(axis=1)
