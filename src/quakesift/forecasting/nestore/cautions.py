"""Reasons to doubt a forecast. Each check returns its message, or None."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import arc_km
from quakesift.catalog.windows import WINDOWS
from quakesift.forecasting.core.cluster import (
    FEATURE_TENTHS,
    Cluster,
    maximum_curvature,
    to_tenths,
)
from quakesift.forecasting.core.mainshock import describe_event

if TYPE_CHECKING:
    from quakesift.forecasting.nestore.model import ForecastModel

_NEARBY_KM = 100.0
_RECENT_DAYS = 5 * DAYS_PER_YEAR


def cautions(seen: Events, mainshock: int, cluster: Cluster, model: ForecastModel) -> list[str]:
    """`seen` holds the catalog's events up to the moment of the forecast."""
    to_mainshock_km = arc_km(np.linalg.norm(seen.xyz[:mainshock] - seen.xyz[mainshock], axis=1))
    days_before = (cluster.start_us - seen.time_us[:mainshock]) / MICROSECONDS_PER_DAY
    earlier = seen.magnitude[:mainshock]
    nearby = earlier[(to_mainshock_km <= _NEARBY_KM) & (days_before <= _RECENT_DAYS)]
    radius_km, duration_days = WINDOWS[model.settings.window](earlier)
    openers = np.flatnonzero(
        (earlier >= model.settings.min_magnitude)
        & (to_mainshock_km <= radius_km)
        & (days_before <= duration_days)
    )
    opener = int(openers[np.argmax(earlier[openers])]) if len(openers) else None
    found = [
        _wrong_region(cluster, model),
        _incomplete(seen, cluster, maximum_curvature(to_tenths(nearby)), model),
        _too_small(cluster, model),
        _not_first(seen, opener),
    ]
    return [message for message in found if message]


def _wrong_region(cluster: Cluster, model: ForecastModel) -> str | None:
    advice = "Train a model on the region's own catalog with experiment=nestore_jackknife."
    if model.region is None:
        return f"The model was trained on simulated earthquakes, not on this region. {advice}"
    if model.region.contains(cluster.events.latitude[0], cluster.events.longitude[0]):
        return None
    return (
        f"The mainshock is outside the region of the model ({model.description}), and what a "
        f"model learns in one region may not hold in another. {advice}"
    )


def _incomplete(
    seen: Events, cluster: Cluster, nearby_mc: int | None, model: ForecastModel
) -> str | None:
    """Judge by the sequence, or else by earlier events nearby, or else by the model's default."""
    own = cluster.tenths[1 : cluster.first_strong]
    estimates = (
        (maximum_curvature(own), "the sequence so far shows"),
        (nearby_mc, f"earlier events within {_NEARBY_KM:g} km show"),
        (int(to_tenths(model.settings.default_mc)), "with too few events to tell, it is taken at"),
    )
    mc, evidence = next((mc, evidence) for mc, evidence in estimates if mc is not None)
    needed, smallest = cluster.mm_tenths - FEATURE_TENTHS, int(to_tenths(seen.magnitude.min()))
    if smallest > needed:
        evidence = f"its smallest event is M {smallest / 10:g}"
    elif mc > needed:
        evidence = f"{evidence} Mc {mc / 10:g}"
    else:
        return None
    return (
        f"The catalog may not be complete to Mm − 2 = M {needed / 10:g}: {evidence}. "
        "Missing events make the probability too low."
    )


def _too_small(cluster: Cluster, model: ForecastModel) -> str | None:
    magnitude, least = cluster.events.magnitude[0], model.settings.min_magnitude
    if magnitude >= least:
        return None
    return f"The mainshock is M {magnitude:g}, and the model is for M {least:g} or more."


def _not_first(seen: Events, opener: int | None) -> str | None:
    if opener is None:
        return None
    return (
        f"The mainshock is in the window of an earlier event ({describe_event(seen, opener)}). "
        "The model was trained on the first strong event of each sequence."
    )
