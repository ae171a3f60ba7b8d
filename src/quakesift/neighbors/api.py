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
    """Find each event's exact k nearest earlier neighbours by η = Δt · r^df · 10^(−b·m).

    Δt is in years and strictly positive, r is the great-circle distance in km, and m is the
    earlier event's magnitude. So events at the same time are not each other's neighbours. Of two
    with equal η, the later comes first. Rows that lack a time, place or magnitude neither have
    neighbours nor are one.

    Parameters
    ----------
    catalog : pandas.DataFrame or path
        Earthquakes with `time` (UTC), `latitude`, `longitude` and `magnitude`, in any order.
    k : int
        How many neighbours to find.
    b, fractal_dimension : float or None
        The b and df of η. None estimates the value from the catalog.
    min_distance_km : float, optional
        The least r, since repeated epicentres would make η zero. By default it is half the step
        to which the coordinates are rounded, and at least 0.01 km.
    use_depth : bool
        Whether r is measured between hypocentres.
    among : pandas.DataFrame, optional
        Another catalog in which to seek the neighbours. `index` then holds positions in that one.

    Returns
    -------
    Links
        `index`, `log_eta`, `log_t` and `log_r`, each of shape (rows, k), by row position and with
        the nearest first. They are -1 and inf where there is no such neighbour.

    References
    ----------
    Zaliapin, Gabrielov, Keilis-Borok & Wong (2008), Clustering analysis of seismicity and
    aftershock identification, Phys. Rev. Lett. 101, 018501.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path())
    >>> links = quakesift.nearest_neighbors(catalog, k=2)
    >>> links.index[:2].tolist()
    [[-1, -1], [0, -1]]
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
