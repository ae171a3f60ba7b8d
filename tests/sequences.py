"""Small made-up earthquake sequences for the NESTORE tests."""

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.frame import as_catalog
from quakesift.catalog.geometry import KM_PER_DEGREE
from quakesift.nestore.identification import as_cluster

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
