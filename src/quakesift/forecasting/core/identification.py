"""Finding the clusters of a catalog, and choosing those fit for training and scoring."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, to_times
from quakesift.catalog.geometry import arc_km
from quakesift.catalog.region import Region
from quakesift.catalog.windows import WINDOWS
from quakesift.errors import require
from quakesift.forecasting.core.cluster import (
    FEATURE_TENTHS,
    HORIZONS_US,
    Cluster,
    maximum_curvature,
    to_tenths,
)
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.numerics.arrays import Ints

_TOOLBOX_MAX_DEPTH_KM = 30.0
_TOOLBOX_AFTERSHOCK_TENTHS = 30


@dataclass(frozen=True, eq=False)
class Identified:
    """Every cluster of a catalog in time order. `table` has a row for each, with its `status`."""

    events: Events
    settings: NestoreSettings
    clusters: list[Cluster]
    table: pd.DataFrame

    @property
    def usable_rows(self) -> Ints:
        """The selected clusters that are still open at the first horizon."""
        return np.flatnonzero((self.table["status"] == "selected") & self.table["open_at_6h"])

    @property
    def usable(self) -> list[Cluster]:
        return [self.clusters[row] for row in self.usable_rows]

    @property
    def caution(self) -> str | None:
        """A warning, if the catalog's cut costs it clusters."""
        smallest, least = to_tenths([self.events.magnitude.min(), self.settings.min_magnitude])
        lost = (self.table["status"] == "incomplete").sum()
        if not lost or smallest < least - FEATURE_TENTHS:
            return None
        return (
            f"The catalog is cut at M {smallest / 10:g}, and {lost} clusters are dropped as not "
            "complete to Mm − 2. Smaller events let a cluster show its own completeness: "
            "use the catalog with all magnitudes if there is one."
        )


def window_size(magnitude: float, window: str) -> tuple[float, float]:
    """The radius in km and the duration in days."""
    radius_km, duration_days = WINDOWS[window](np.array([magnitude]))
    return float(radius_km[0]), float(duration_days[0])


def in_window(events: Events, centre: int, window: str) -> Ints:
    """The positions of the events that follow event `centre` inside its window."""
    radius_km, duration_days = window_size(events.magnitude[centre], window)
    end_us = events.time_us[centre] + round(duration_days * MICROSECONDS_PER_DAY)
    stop = np.searchsorted(events.time_us, end_us, side="right")
    chord_km = np.linalg.norm(events.xyz[centre + 1 : stop] - events.xyz[centre], axis=1)
    return centre + 1 + np.flatnonzero(arc_km(chord_km) <= radius_km)


def as_cluster(events: Events, members: Ints, window: str) -> Cluster:
    return Cluster(events.take(members), *window_size(events.magnitude[members[0]], window))


def find_members(events: Events, settings: NestoreSettings) -> list[Ints]:
    """The positions of each cluster's events, its opener first."""
    free = np.ones(len(events), dtype=bool)
    found = []
    for opener in np.flatnonzero(events.magnitude >= settings.min_magnitude):
        if not free[opener]:
            continue
        members, centre, largest = np.array([opener]), -1, int(opener)
        while largest != centre:
            centre = largest
            inside = in_window(events, centre, settings.window)
            members = np.union1d(members, inside[free[inside]])
            largest = int(members[np.argmax(events.magnitude[members])])
        free[members] = False
        found.append(members)
    return found


def identify(
    events: Events, settings: NestoreSettings, regions: Sequence[Region] = ()
) -> Identified:
    """Find the clusters among all events; an o-mainshock must be in one of any `regions`."""
    require(len(events), "The catalog has no usable earthquakes.")
    if settings.compatibility:
        events = replace(
            events, latitude=events.latitude.round(2), longitude=events.longitude.round(2)
        )
    clusters = []
    for members in find_members(events, settings):
        largest = int(np.argmax(events.magnitude[members]))
        wait_us = events.time_us[members[largest]] - events.time_us[members[0]]
        first = largest if settings.substitute_mainshock and wait_us <= HORIZONS_US[0] else 0
        clusters.append(as_cluster(events, members[first:], settings.window))
    require(
        clusters,
        f"No event reaches M {settings.min_magnitude:g}, so the catalog has no cluster. "
        f"Its largest is M {events.magnitude.max():g}.",
    )
    clusters.sort(key=lambda cluster: cluster.start_us)

    smallest = int(to_tenths(events.magnitude.min()))
    # No cluster is complete below the catalog's smallest event, whatever the region's default.
    default_mc = max(int(to_tenths(settings.default_mc)), smallest)
    rows = [
        _describe(cluster, settings, regions, default_mc, int(events.time_us[-1]))
        for cluster in clusters
    ]
    table = pd.DataFrame(rows)
    table.insert(0, "time", to_times(np.array([cluster.start_us for cluster in clusters])))
    return Identified(events, settings, clusters, table.reset_index(names="cluster"))


def _describe(
    cluster: Cluster,
    settings: NestoreSettings,
    regions: Sequence[Region],
    default_mc: int,
    catalog_end_us: int,
) -> dict[str, object]:
    events, dm, strong = cluster.events, cluster.dm_tenths, cluster.first_strong
    own_mc = maximum_curvature(cluster.tenths[1:])
    mc = default_mc if own_mc is None else own_mc
    low, high = to_tenths([settings.ambiguous_dm_from, settings.ambiguous_dm_to])
    inside = [region.contains(events.latitude[0], events.longitude[0]) for region in regions]
    reasons = {
        "outside_region": len(inside) > 0 and not any(inside),
        "incomplete": cluster.mm_tenths - mc < FEATURE_TENTHS,
        "ambiguous_dm": dm is not None and low <= dm <= high,
        "unfinished": not cluster.is_a and cluster.end_us > catalog_end_us,
        "too_deep": settings.compatibility and events.depth[0] >= _TOOLBOX_MAX_DEPTH_KM,
        "no_aftershock": settings.compatibility and (dm is None or dm > _TOOLBOX_AFTERSHOCK_TENTHS),
    }
    return {
        "latitude": events.latitude[0],
        "longitude": events.longitude[0],
        "depth": events.depth[0],
        "mm": cluster.mm_tenths / 10,
        "dm": np.nan if dm is None else dm / 10,
        "class": "A" if cluster.is_a else "B",
        "mc": mc / 10,
        "mc_source": "default" if own_mc is None else "cluster",
        "later_events": len(events) - 1,
        "strong_after_days": np.nan if strong is None else events.days[strong],
        "open_at_6h": bool(cluster.is_open[0]),
        "status": next((reason for reason, holds in reasons.items() if holds), "selected"),
    }
