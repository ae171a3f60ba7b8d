"""What the learned map knows of each past earthquake: numbers that need no unit of the catalog."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from quakesift.catalog.epicentres import resolution_km
from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.coverage import Coverage
from quakesift.completeness.recurrence import fit_recurrence
from quakesift.errors import InputError
from quakesift.neighbors.spatial import nearest_points
from quakesift.numerics.arrays import Bools, Floats, Ints

TRAITS = (
    "cluster_size",
    "mainshock",
    "magnitude",
    "age",
    "years_recorded",
    "zone_shortfall",
    "local_magnitude",
    "local_age",
    "local_clusters",
    "near_km",
    "far_km",
    "mainshock_km",
)
_MOST_EVENTS = 60_000
_NEAR, _FAR, _MAINSHOCKS = 2, 20, 5
_BALANCE_EVENTS = 100
_KM_LIMITS = 0.3, 500.0


class Declustered(NamedTuple):
    """Events with their clusters, and the completeness of the catalog that they are from."""

    events: Events
    cluster: Ints
    is_mainshock: Bools
    coverage: Coverage

    def counted(self, count: str) -> Events:
        """`count` is mainshocks or all."""
        return self.events if count == "all" else self.events.take(self.is_mainshock)

    def take(self, which: Bools) -> "Declustered":
        return self._replace(
            events=self.events.take(which),
            cluster=self.cluster[which],
            is_mainshock=self.is_mainshock[which],
        )


def describe_events(past: Declustered) -> tuple[Events, Floats]:
    """The events that carry a kernel, and a column for each of `TRAITS`.

    Of a very large catalog only the larger events are taken. Counts, ages and distances are given
    as natural logarithms.
    """
    magnitude = past.events.magnitude
    past = past.take(at_least(magnitude, np.sort(magnitude)[-_MOST_EVENTS:][0]))
    events, cluster = past.events, np.unique(past.cluster, return_inverse=True)[1]
    km, index = nearest_points(events.xyz, min(_FAR + 1, len(events)))
    size = np.clip(events.magnitude - np.median(events.magnitude), -1, 3)
    years = (events.days[-1] - events.days) / DAYS_PER_YEAR
    age = np.log(years + 1)
    nearby = np.sort(cluster[index], axis=1)
    least_km = max(resolution_km(events.latitude), _KM_LIMITS[0])
    spacing = km[:, min(_NEAR, km.shape[1] - 1)], km[:, -1], _to_mainshocks(past)
    columns = (
        np.log(np.bincount(cluster)[cluster]),
        past.is_mainshock,
        size,
        age - np.median(age),
        _years_recorded(events.magnitude, years),
        zone_shortfall(past),
        size[index].mean(axis=1) - size.mean(),
        age[index].mean(axis=1) - age.mean(),
        np.log(((np.diff(nearby, axis=1) > 0).sum(axis=1) + 1) / index.shape[1]),
        *(np.log(np.minimum(np.hypot(each, least_km), _KM_LIMITS[1])) for each in spacing),
    )
    return events, np.column_stack(columns)


def zone_shortfall(past: Declustered) -> Floats:
    """For each event, ln(its zone's share of the rate / its share of the mainshocks)."""
    zone = past.coverage.zones.of(past.events)
    with suppress(InputError):  # Too few events are complete to tell.
        rates = fit_recurrence(past.counted("mainshocks"), past.coverage).zone_rates
        counts = np.bincount(zone[past.is_mainshock], minlength=len(rates))
        ratio = rates / rates.sum() * counts.sum() / np.maximum(counts, 1)
        return np.log(np.where(rates > 0, ratio, 1.0))[zone]
    return np.zeros(len(zone))


def zone_balance(past: Declustered, events: Events, weight: Floats) -> Floats:
    """A factor for each of `events` that draws its zone's share of `weight` to that of the rate.

    A zone with many complete mainshocks ends at its own rate, and one with few keeps its weight.
    """
    zone = past.coverage.zones.of(events)
    with suppress(InputError):
        law = fit_recurrence(past.counted("mainshocks"), past.coverage)
        mapped = np.bincount(zone, weight, len(law.zone_rates)) / weight.sum()
        ratio = law.zone_rates / law.zone_rates.sum() / np.maximum(mapped, 1e-300)
        trust = law.zone_counts / (law.zone_counts + _BALANCE_EVENTS)
        return (ratio**trust)[zone]
    return np.ones(len(zone))


def _years_recorded(magnitude: Floats, years: Floats) -> Floats:
    """Small events come from the last years alone. Their mean age tells how few those are."""
    size = np.round(4 * (magnitude - magnitude.min())).astype(np.int64)
    span = np.log((np.bincount(size, years) + 10 * years.mean() + 1e-9) / (np.bincount(size) + 10))
    span = np.maximum.accumulate(np.where(np.bincount(size) > 10, span, span.min()))[size]
    return span - np.median(span)


def _to_mainshocks(past: Declustered) -> Floats:
    """The distance from each event to its fifth nearest mainshock."""
    xyz, count = past.events.xyz, int(past.is_mainshock.sum())
    if count < 2:
        return np.full(len(xyz), _KM_LIMITS[1])
    return KDTree(xyz[past.is_mainshock]).query(xyz, [min(_MAINSHOCKS, count)])[0][:, 0]
