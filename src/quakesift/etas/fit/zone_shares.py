"""How each source's aftershocks divide between the zones of the network.

A zone that records little would otherwise shelter its sources: they could claim any number of
events in a well recorded zone next door, and be expected to have none.
"""

from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import KM_PER_DEGREE
from quakesift.completeness.zones import Zones
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import over_rows

# The kernel is summed over rings with these shares of it, at so many bearings each.
_RING_SHARES = np.array([0.3, 0.25, 0.2, 0.13, 0.07, 0.035, 0.015])
_BEARINGS = 6
_BLOCK = 2048


class ZoneShares(NamedTuple):
    """Source i has the entries from `first[i]` to `first[i + 1]`, whose shares sum to 1."""

    first: Ints
    zone: Ints
    share: Floats

    @classmethod
    def at_home(cls, zone: Ints) -> "ZoneShares":
        return cls(np.arange(len(zone) + 1), zone, np.ones(len(zone)))


def zone_shares(events: Events, zone: Ints, zones: Zones, model: Triggering) -> ZoneShares:
    """Under the round kernel of `model`, and at each source's own depth."""
    beyond = 1 - np.cumsum(_RING_SHARES) + _RING_SHARES / 2
    radius = np.sqrt(np.expm1(np.minimum(-np.log(beyond) / (model.q - 1), 50)))[:, None]
    turn = (np.arange(_BEARINGS) + 0.618 * np.arange(len(radius))[:, None]) / _BEARINGS
    offset, weight = (radius * np.exp(2j * np.pi * turn)).ravel(), _RING_SHARES.repeat(_BEARINGS)
    places = zones.places(events)
    degrees = np.sqrt(model.sigma_km2(events.magnitude)) / KM_PER_DEGREE
    steps = np.array([degrees, degrees / np.cos(np.radians(np.clip(places[0], -85, 85)))])
    low, high = (ends[zone].T for ends in zones.bounds())
    room = np.minimum(places[:2] - low[:2], high[:2] - places[:2])
    is_near = (room < steps * radius.max()).any(axis=0)
    near, home = np.flatnonzero(is_near), np.flatnonzero(~is_near)

    def shared(rows: Ints) -> tuple:
        points = np.repeat(places[:, rows, None], len(offset), axis=2)
        points[:2] += steps[:, rows, None] * np.array([offset.real, offset.imag])[:, None]
        cell = zones.at(points) + zones.number * np.arange(len(rows))[:, None]
        share: np.ndarray = np.bincount(cell.ravel(), np.tile(weight / _BEARINGS, len(rows)))
        found = np.flatnonzero(share)
        return rows[found // zones.number], found % zones.number, share[found]

    entries = [(home, zone[home], np.ones(len(home)))]
    entries += over_rows(lambda first, last: shared(near[first:last]), len(near), _BLOCK)
    source, zone, share = map(np.concatenate, zip(*entries, strict=True))
    order = np.argsort(source, kind="stable")
    first = np.searchsorted(source[order], np.arange(len(events) + 1))
    return ZoneShares(first, zone[order], share[order])
