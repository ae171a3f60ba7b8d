"""Epicentres that a catalog repeats."""

from dataclasses import replace

import numpy as np

from quakesift.catalog.draws import EventDraws
from quakesift.catalog.epicentres import resolution_km
from quakesift.catalog.events import Events
from quakesift.catalog.geometry import displace, to_latlon
from quakesift.neighbors.spatial import nearest_points

_ASKED = 5000  # So many epicentres are enough to tell the usual gap.


def spread_repeats(events: Events, draws: EventDraws | None = None) -> Events:
    """Move events that share an epicentre apart, by a fixed draw as wide as the catalog's grain.

    Rounded or fixed locations put events at zero distance, where a fitted spatial kernel would
    collapse. The grain is the resolution, or half the usual gap between distinct epicentres.
    """
    places = events.latitude + 1j * events.longitude
    _, first, site, count = np.unique(places, True, True, True)
    repeated = count[site] > 1
    if not repeated.any():
        return events
    sites = events.xyz[np.sort(first)]
    if draws is None:
        asked = np.arange(0, len(sites), 1 + len(sites) // _ASKED)
        uniform = np.random.default_rng(0).random((2, len(events)))
    else:
        asked = np.flatnonzero(draws.uniform("grain")[np.sort(first)] * len(sites) < _ASKED)
        uniform = np.array([draws.uniform("repeats", axis) for axis in range(2)])
    gaps = nearest_points(sites, min(2, len(sites)), asked)[0][:, -1]
    grain_km = max(resolution_km(events.latitude), float(np.median(gaps)) / 2)
    offsets = grain_km * (2 * uniform[:, repeated] - 1)
    latitude, longitude = events.latitude.copy(), events.longitude.copy()
    latitude[repeated], longitude[repeated] = to_latlon(displace(events.xyz[repeated], *offsets))
    return replace(events, latitude=latitude, longitude=longitude)
