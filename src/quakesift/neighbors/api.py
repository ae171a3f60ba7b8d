"""The neighbour search on tables."""

from numbers import Integral
from typing import Any

import numpy as np

from quakesift.catalog.events import Events
from quakesift.errors import require
from quakesift.io.frame import REQUIRED, as_catalog
from quakesift.neighbors.proximity import Links, Proximity, find_links


def nearest_neighbors(
    catalog: Any,
    k: int = 1,
    *,
    b: float | None = 1.0,
    fractal_dimension: float | None = 1.6,
    min_distance_km: float | None = None,
    use_depth: bool = False,
    among: Any = None,
) -> Links:
    """The exact k nearest earlier neighbours of each row by η = Δt · r^df · 10^(−b·m).

    Δt is in years and strictly positive, r is the great-circle distance in km, and m is the
    earlier event's magnitude (Zaliapin et al. 2008). `b` or `fractal_dimension` of None is
    estimated; `min_distance_km` defaults to the resolution of the coordinates. With `among`,
    neighbours are sought in that other catalog. Rows are counted by position, and those that
    lack a time, place or magnitude neither have neighbours nor are one.

    >>> links = nearest_neighbors(catalog, k=10)
    >>> links.index, links.log_eta
    """
    require(isinstance(k, Integral) and k >= 1, f"k must be a whole number from 1 up, not {k!r}.")
    proximity = Proximity(b, fractal_dimension, min_distance_km, use_depth)
    events, rows = _complete_events(catalog)
    others = None if among is None else _complete_events(among)[0]
    sources = events if others is None else others
    links = find_links(events, proximity.resolve(sources), int(k), others)
    shape = (rows, int(k))
    by_row = Links(np.full(shape, -1), np.full(shape, np.inf), np.full(shape, np.inf))
    by_row.index[events.row] = np.append(sources.row, -1)[links.index]
    by_row.log_eta[events.row], by_row.log_t[events.row] = links.log_eta, links.log_t
    return by_row


def _complete_events(catalog: Any) -> tuple[Events, int]:
    frame = as_catalog(catalog)
    complete = np.logical_and.reduce([frame[name].notna().to_numpy() for name in REQUIRED])
    return Events.from_frame(frame, complete), len(frame)
