"""Centuries of earthquakes with a known rate, seen by a network that grows slowly and by area."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

import quakesift

_SMALLEST = 2.45


class Century(NamedTuple):
    """`rate` is the long-term yearly number of events listed as M 5 or more."""

    catalog: pd.DataFrame
    b: float
    rate: float


def century(seed, clustered=False, rate=None):
    rng = np.random.default_rng(seed)
    b = rng.uniform(0.85, 1.1)
    rate = rate or rng.uniform(1.0, 3.0)
    yearly = rate * 10 ** (b * (4.95 - _SMALLEST))
    every = _etas(seed, b, yearly) if clustered else _poisson(rng, b, yearly)
    if clustered:
        rate *= len(every) / (100 * yearly)  # What all of the century's 100,000 events say.
    age = 1 - (every["time"].dt.year + every["time"].dt.dayofyear / 366 - 1920).to_numpy() / 100
    along = np.radians(rng.uniform(0, 360))
    place = every["longitude"] * math.cos(along) + every["latitude"] * math.sin(along)
    remote = np.clip((place - place.mean()) / (3.5 * place.std()) + 0.5, 0, 1)
    half_seen = rng.uniform(2.5, 3.1) + rng.uniform(2.0, 3.0) * age ** rng.uniform(0.7, 1.6)
    half_seen = half_seen + rng.uniform(0.3, 1.0) * remote
    seen = rng.random(len(every)) < ndtr((every["magnitude"] - half_seen) / rng.uniform(0.15, 0.3))
    catalog = every[seen].assign(magnitude=lambda table: table["magnitude"].round(1))
    return Century(catalog.reset_index(drop=True), b, rate)


def _poisson(rng, b, yearly):
    count = rng.poisson(100 * yearly)
    days = np.sort(rng.uniform(0, 36525, count))
    return pd.DataFrame(
        {
            "time": pd.Timestamp("1920-01-01", tz="UTC") + pd.to_timedelta(days, "D"),
            "latitude": rng.uniform(38, 46, count),
            "longitude": rng.uniform(8, 18, count),
            "magnitude": _SMALLEST + rng.exponential(1 / (b * math.log(10)), count),
        }
    )


def _etas(seed, b, yearly):
    world = {"mc": _SMALLEST, "b": b, "max_magnitude": 8.0, "region_km": 900.0, "alpha": 1.8}
    world |= {"duration_days": 36525, "events": round(100 * yearly), "branching_ratio": 0.55}
    every = quakesift.simulate(seed=seed, posterior=False, **world)
    every["time"] += pd.Timestamp("1920-01-01", tz="UTC") - pd.Timestamp("2000-01-01", tz="UTC")
    return every[["time", "latitude", "longitude", "magnitude"]]
