"""Small catalogs for tests, and slow, obvious twins of the geometry."""

from functools import cache

import numpy as np
import pandas as pd

import quakesift
from quakesift.catalog.events import Events

START = pd.Timestamp("2000-01-01", tz="UTC")


def make_catalog(days, latitude=0.0, longitude=0.0, magnitude=3.0, **columns):
    time = START + pd.to_timedelta(np.round(np.asarray(days, float) * 86_400e6).astype(int), "us")
    return pd.DataFrame(
        {"time": time, "latitude": latitude, "longitude": longitude, "magnitude": magnitude}
        | columns
    )


@cache
def _simulated(seed, settings):
    return quakesift.simulate(seed=seed, **dict(settings))


def simulated(seed=0, **settings):
    return _simulated(seed, tuple({"events": 1500, **settings}.items())).copy()


def simulated_events(seed=0, **settings):
    return Events.from_frame(simulated(seed, **settings))


def haversine_km(lat1, lon1, lat2, lon2):
    lat1, lon1, lat2, lon2 = map(np.radians, (lat1, lon1, lat2, lon2))
    h = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * 6371 * np.arcsin(np.sqrt(np.minimum(h, 1)))


def all_pair_rates(events, model):
    """rates[j, i]: the ETAS rate that event i causes at event j, from the paper's formulas."""
    delay = events.days[:, None] - events.days
    squared = ((events.xyz[:, None] - events.xyz) ** 2).sum(axis=2)
    excess = events.magnitude - model.m0
    sigma = model.D**2 * np.exp(model.gamma * excess)
    in_time = (model.p - 1) / model.c * (1 + np.abs(delay) / model.c) ** -model.p
    in_space = (model.q - 1) / (np.pi * sigma) * (1 + squared / sigma) ** -model.q
    return model.A * np.exp(model.alpha * excess) * in_time * in_space * (delay > 0)
