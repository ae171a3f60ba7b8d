"""The proximity η = Δt · r^df · 10^(−b·m) between events (Zaliapin et al. 2008)."""

from dataclasses import dataclass

import numpy as np

from quakesift.catalog.epicentres import fractal_dimension, resolution_km
from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY, Events
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.magnitudes import b_value, estimate_mc
from quakesift.errors import require
from quakesift.neighbors.search import Points, points, search
from quakesift.numerics.arrays import Floats, Ints

LOG_MICROSECONDS_PER_YEAR = float(np.log10(MICROSECONDS_PER_DAY * DAYS_PER_YEAR))


@dataclass(frozen=True)
class Proximity:
    """How the proximity η = Δt · r^df · 10^(−b·m) of two events is measured.

    Δt is in years, r is in km, and m is the earlier event's magnitude. `resolve` estimates from the
    catalog whatever is None.

    Parameters
    ----------
    b
        The weight of magnitude in η. If unset, it is the catalog's b-value.
    fractal_dimension
        The power of distance in η. If unset, it is estimated from the epicentres, and is at least
        1.
    min_distance_km
        The least distance, since catalogs repeat epicentres and η would be zero. If unset, it is
        half the step to which coordinates are rounded, and at least 0.01 km.
    use_depth
        Whether to measure between hypocentres, in place of epicentres.
    """

    b: float | None = None
    fractal_dimension: float | None = None
    min_distance_km: float | None = None
    use_depth: bool = False

    def __post_init__(self) -> None:
        require(self.b is None or 0 <= self.b <= 5, f"b must be from 0 to 5, not {self.b}.")
        require(
            self.fractal_dimension is None or 0 < self.fractal_dimension <= 4,
            f"fractal_dimension must be above 0 and at most 4, not {self.fractal_dimension}.",
        )
        require(
            self.min_distance_km is None or 1e-12 <= self.min_distance_km < np.inf,
            f"min_distance_km must be positive (at least 1e-12), not {self.min_distance_km}.",
        )

    def resolve(self, events: Events) -> "Metric":
        dimension = self.fractal_dimension
        if dimension is None:
            # Below 1 the estimate reflects a few tight sequences, not the faults that hold them.
            dimension = max(fractal_dimension(events.latitude, events.longitude), 1.0)
        b = self.b
        if b is None:
            complete = at_least(events.magnitude, estimate_mc(events.magnitude))
            b = min(b_value(events.magnitude[complete]).b, 5.0)
        return Metric(
            b,
            dimension,
            self.min_distance_km or resolution_km(events.latitude),
            self.use_depth,
        )


@dataclass(frozen=True)
class Metric:
    """A `Proximity` with every value settled."""

    b: float
    fractal_dimension: float
    min_distance_km: float
    use_depth: bool = False

    def points(self, events: Events, origin_us: int) -> Points:
        if self.use_depth:
            missing = int(np.isnan(events.depth).sum())
            require(
                not missing,
                f"use_depth needs a depth for every event, and {missing:,} have none. "
                "Remove them, or leave use_depth off.",
            )
        depth = events.depth if self.use_depth else None
        return points(events.time_us - origin_us, events.xyz, depth)

    def log_weight(self, magnitude: Floats) -> Floats:
        return -self.b * magnitude - LOG_MICROSECONDS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Links:
    """The k nearest earlier neighbours of each of n events, nearest first.

    All arrays have the shape (n, k). Where there is no such neighbour, `index` is -1 and the
    logarithms are inf.

    Attributes
    ----------
    index : ndarray
        Each neighbour's position.
    log_eta : ndarray
        log10 of the proximity η.
    log_t, log_r : ndarray
        log10 of the rescaled time and distance, which sum to `log_eta`.
    """

    index: Ints
    log_eta: Floats
    log_t: Floats

    @property
    def log_r(self) -> Floats:
        return self.log_eta - np.where(self.index >= 0, self.log_t, 0)


def find_links(events: Events, metric: Metric, k: int = 1, among: Events | None = None) -> Links:
    """The neighbours of `events` among themselves, or among other events, by time rank."""
    sources = events if among is None else among
    origin_us = int(events.time_us[len(events) // 2]) if len(events) else 0
    queries = metric.points(events, origin_us)
    index, log_eta = search(
        queries if among is None else metric.points(among, origin_us),
        metric.log_weight(sources.magnitude),
        queries,
        k,
        metric.fractal_dimension,
        metric.min_distance_km,
    )
    log_t = np.full(index.shape, np.inf)
    if len(sources):
        delay_us = events.time_us[:, None] - sources.time_us[index]
        np.log10(delay_us, out=log_t, where=index >= 0)
        log_t -= (metric.b / 2 * sources.magnitude + LOG_MICROSECONDS_PER_YEAR)[index]
    return Links(index, log_eta, log_t)
