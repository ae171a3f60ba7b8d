"""Small made-up earthquake sequences for the NESTORE tests."""

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import KM_PER_DEGREE
from quakesift.forecasting.core.identification import as_cluster
from quakesift.io.frame import as_catalog

ORIGIN = pd.Timestamp("2000-01-01T12:00:10Z")


def sequence(*events, latitude=35.0, longitude=-117.0, start_days=0.0):
    """A catalog from (hours, magnitude) or (hours, magnitude, km north) tuples."""
    hours, magnitude, north_km = np.array([(*event, 0.0)[:3] for event in events]).T
    microseconds = np.round((hours + 24 * start_days) * 3.6e9).astype(np.int64)
    return pd.DataFrame(
        {
            "time": ORIGIN + pd.to_timedelta(microseconds, unit="us"),
            "latitude": latitude + north_km / KM_PER_DEGREE,
            "longitude": longitude,
            "depth": 5.0,
            "magnitude": magnitude,
        }
    )


def events_of(catalog):
    return Events.from_frame(as_catalog(catalog))


def cluster_of(*events, **where):
    return as_cluster(events_of(sequence(*events, **where)), np.arange(len(events)), "kagan")


def many_sequences(count=30, seed=0):
    """One M 5.5 every 400 days, alternately A and B. The A are about four times as productive."""
    rng = np.random.default_rng(seed)
    parts = []
    for number in range(count):
        is_a = number % 2 == 0
        size = rng.poisson(8 if is_a else 2)
        hours, magnitude = 10 ** rng.uniform(-1.5, 1.5, size), rng.uniform(3.5, 4.2, size).round(1)
        events = [(0, 5.5), *zip(hours, magnitude, rng.normal(0, 2, size), strict=True)]
        events.append((rng.uniform(30, 400), 5.2 if is_a else 2.0))
        longitude = -117.0 if number % 3 else -116.0
        parts.append(sequence(*events, start_days=400 * number, longitude=longitude))
    parts.append(sequence((0, 1.0), start_days=400 * count))
    return pd.concat(parts, ignore_index=True).sort_values("time", ignore_index=True)


def history(smallest=2.0, count=400, years=10, seed=0):
    """Events under M 4.4 in the years before `ORIGIN`, 30 to 70 km from it, cut at `smallest`."""
    rng = np.random.default_rng(seed)
    magnitude = np.minimum(
        smallest - 0.05 + rng.exponential(0.434, count), max(4.3, smallest + 0.8)
    )
    hours, north_km = -rng.uniform(48, years * 8766, count), rng.uniform(30, 70, count)
    return list(zip(hours, magnitude.round(1), north_km, strict=True))


def busy_region(count, seed=0):
    """One M 5.5 every 60 days, at twelve sites. Only the productive ones bring a strong event."""
    rng = np.random.default_rng(seed)
    parts = [sequence(*history(3.0))]
    for number in range(count):
        productive = rng.random() < 0.4
        size = rng.poisson(25 if productive else 4)
        magnitude = np.minimum(2.95 + rng.exponential(0.434, size), 4.4).round(1)
        events = [(0, 5.5), *zip(10 ** rng.uniform(-1.5, 2, size), magnitude, strict=True)]
        if productive and rng.random() < 0.8:
            events.append((10 ** rng.uniform(0.5, 3), 5.0))
        parts.append(sequence(*events, start_days=60 * number, longitude=-119.5 + number % 12 / 3))
    parts.append(sequence((0, 3.0, 50), start_days=60 * count + 400))
    return pd.concat(parts, ignore_index=True).sort_values("time", ignore_index=True)
