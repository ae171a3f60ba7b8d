"""The nine features at the ten horizons (Gentili & Di Giovambattista 2022, eqs. 3 to 10)."""

import numpy as np

from quakesift.catalog.geometry import arc_km, to_xyz
from quakesift.forecasting.core.cluster import FEATURE_TENTHS, HORIZONS_DAYS, HORIZONS_US, Cluster
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.numerics.arrays import Floats, Ints

FEATURES = {
    "S": "summed source area, relative to the mainshock's",
    "Z": "mean source length over mean distance between events",
    "SLCum": "deviation of S from its trend, growing windows",
    "QLCum": "deviation of Q from its trend, growing windows",
    "SLCum2": "deviation of S from its trend, sliding windows",
    "QLCum2": "deviation of Q from its trend, sliding windows",
    "Q": "summed energy, relative to the mainshock's",
    "Vm": "summed change of magnitude from event to event",
    "N2": "number of events with M ≥ Mm − 2",
}
NAMES = tuple(FEATURES)

_START_US = 60_000_000
_HOUR_US = 3_600_000_000
_BLOCK_HOURS = 6
_BLOCKS = (4 * np.array(HORIZONS_DAYS) - 1).astype(int)
_ZERO_DISTANCE_KM = 0.1

# Equal sums taken in a different order must be equal values, or a threshold could part them.
DECIMALS = 9


def compute_features(
    cluster: Cluster, settings: NestoreSettings, *, training: bool = False
) -> Floats:
    """Shape (horizons, features); NaN where a feature is not defined yet.

    `training` matters only in compatibility mode, where the toolbox counts N2 in two ways.
    """
    toolbox, mm = settings.compatibility, cluster.mm_tenths
    in_time = (cluster.delay_us >= _START_US) & (cluster.delay_us <= HORIZONS_US[-1])
    exact = in_time & (cluster.tenths >= mm - FEATURE_TENTHS)
    # The toolbox compares in binary, where 4.4 - 2 is more than 2.4.
    used = exact & (cluster.tenths / 10 >= mm / 10 - 2) if toolbox else exact
    delay_us, tenths = cluster.delay_us[used], cluster.tenths[used]
    latitude, longitude = cluster.events.latitude[used], cluster.events.longitude[used]
    if toolbox:
        latitude, longitude = latitude.round(2), longitude.round(2)

    count = np.searchsorted(delay_us, HORIZONS_US, side="right")
    area, energy = 10.0 ** ((tenths - mm) / 10), 10.0 ** (1.5 * (tenths - mm) / 10)
    scale = 10 ** (mm / 20) if toolbox or settings.scaled_energy else 1.0
    values = {
        "S": _running(area)[count],
        "Z": _concentration(tenths, to_xyz(latitude, longitude), count),
        "SLCum": _growing_deviation(delay_us, area, toolbox),
        "QLCum": _growing_deviation(delay_us, energy, toolbox) * scale,
        "SLCum2": _sliding_deviation(delay_us, area, 1.0),
        "QLCum2": _sliding_deviation(delay_us, energy, 59 / 60 if toolbox else 1.0) * scale,
        "Q": _running(energy)[count],
        "Vm": _running(np.abs(np.diff(tenths, prepend=tenths[:1])))[count] / 10,
        "N2": np.searchsorted(cluster.delay_us[used if training else exact], HORIZONS_US, "right"),
    }
    if toolbox:
        values |= {name: values[name].round(3) for name in ("S", "Z", "Q")}
    else:
        values["Vm"][0] = np.nan
    return np.column_stack([values[name] for name in NAMES]).round(DECIMALS)


def _running(terms: Floats | Ints) -> Floats:
    """Element n is the sum of the first n terms."""
    return np.r_[0.0, np.cumsum(terms)]


def _concentration(tenths: Ints, xyz: Floats, count: Ints) -> Floats:
    to_earlier_km = np.array(
        [arc_km(np.linalg.norm(xyz[:k] - xyz[k], axis=1)).sum() for k in range(len(xyz))]
    )
    n = np.maximum(count, 2)
    mean_length_km = _running(10 ** (0.069 * tenths - 3.22))[count] / n
    mean_distance_km = _running(to_earlier_km)[count] / (n * (n - 1) / 2)
    mean_distance_km[mean_distance_km == 0] = _ZERO_DISTANCE_KM
    return np.where(count >= 2, mean_length_km / mean_distance_km, 0.0)


def _sum_until(delay_us: Ints, terms: Floats, hours: Floats | Ints) -> Floats:
    """The sum of the terms up to each time, in hours after the 60 s mark."""
    return _running(terms)[np.searchsorted(delay_us, _START_US + hours * _HOUR_US, side="right")]


def _growing_deviation(delay_us: Ints, terms: Floats, skip_second: bool) -> Floats:
    k = np.arange(1, _BLOCKS[-1] + 1)
    total = _sum_until(delay_us, terms, _BLOCK_HOURS * k)
    steps = np.r_[total[0], np.abs(total[1:] - total[:-1] * k[1:] / k[:-1])]
    if skip_second:
        steps[1] = 0.0
    return np.where(_BLOCKS >= 1, _running(steps)[_BLOCKS], np.nan)


def _sliding_deviation(delay_us: Ints, terms: Floats, head_hours: float) -> Floats:
    ends = _BLOCK_HOURS * np.arange(1, _BLOCKS[-1] + 1)
    total = _sum_until(delay_us, terms, ends)
    head = _sum_until(delay_us, terms, ends[:-1] + head_hours) - total[:-1]
    steps = np.r_[total[0], np.abs(np.diff(total) - head * _BLOCK_HOURS / head_hours)]
    return np.where(_BLOCKS >= 2, _running(steps)[_BLOCKS], np.nan)
