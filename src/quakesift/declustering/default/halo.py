"""The halo of a large earthquake: the weeks in which it also quickens the faults around it.

Aftershock kernels do not know where the faults are, so what a rupture sets off on distant ones
looks like background. A surplus over the usual rate there is handed back to the earthquake.
"""

from dataclasses import replace

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.catalog.windows import rupture_length_km
from quakesift.declustering.outcome import Outcome
from quakesift.etas.fit.map_em import MapEmFit
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import kernel, over_rows

_RINGS = (2.0, 4.0)  # In rupture lengths.
_DAYS = np.array([10.0, 100.0])
_MOST_SOURCES = 200
_LEAST_EXCESS = 1.3  # Over the median magnitude.
_FIRST_RANK = 25  # The largest have halos of their own size.
_PRIOR_EVENTS = 0.5
# Half of the direct aftershocks lie within so many rupture lengths, if well located.
_USUAL_LENGTHS, _FEWEST_AFTERSHOCKS = 0.3, 20


def without_halos(events: Events, fit: MapEmFit, parent_share: Floats, outcome: Outcome) -> Outcome:
    """`parent_share` is the likeliest parent's part in each event's triggered rate."""
    state, p_background, parent = fit.state, outcome.p_background, outcome.parent
    assert parent is not None
    layer, level = state.correction_em.layer, state.exposure.background_factor[state.exposure.step]
    share = parent_share * (1 - state.p_background)
    length_km = _lengths_km(events, parent)
    days, large = events.days, _sources(events, layer, length_km)
    if days[-1] < 3 * DAYS_PER_YEAR or not len(large):
        return outcome
    squared_km = length_km[large] ** 2
    found, other = np.zeros((len(large), 2, 2)), np.zeros((len(large), 2))
    places = days, events.xyz, layer
    over_rows(_count, len(large), 8, large, squared_km, *places, p_background, found, other)
    after = np.diff(np.minimum(np.r_[0, _DAYS], days[-1] - days[large, None]))
    near = np.minimum(days[-1] - days[large], DAYS_PER_YEAR)
    per_day = level[large] / np.maximum(days[-1] - level[large] * near, days[-1] / 2)
    usual = np.einsum("i,ir,id->ird", per_day, other, after)
    surplus = np.empty_like(usual)
    for rank in (slice(_FIRST_RANK), slice(_FIRST_RANK, None)):
        counts = (each[rank].sum(axis=0) + _PRIOR_EVENTS for each in (found, usual))
        surplus[rank] = next(counts) / next(counts)
    ratio, cause = np.ones(len(events)), np.full(len(events), -1)
    _assign(large, squared_km, *places, surplus, ratio, cause)
    parent = np.where(p_background * (1 - 1 / ratio) > share, cause, parent)
    return replace(outcome, p_background=p_background / ratio, parent=parent)


def _lengths_km(events: Events, parent: Ints) -> Floats:
    """Rupture lengths, all stretched where the aftershocks show that the magnitudes run low."""
    length_km = rupture_length_km(events.magnitude)
    largest = np.argsort(-events.magnitude, kind="stable")[:_FIRST_RANK]
    prompt = np.flatnonzero(np.isin(parent, largest))
    prompt = prompt[events.days[prompt] - events.days[parent[prompt]] <= _DAYS[0]]
    km = np.linalg.norm(events.xyz[prompt] - events.xyz[parent[prompt]], axis=1)
    if len(km) < _FEWEST_AFTERSHOCKS:
        return length_km
    usual = float(np.median(km / length_km[parent[prompt]]))
    return length_km * usual / _USUAL_LENGTHS if usual > _RINGS[1] else length_km


def _sources(events: Events, layer: Ints, length_km: Floats) -> Ints:
    """The largest events, largest first, without those inside the halo of a larger one."""
    large = np.argsort(-events.magnitude, kind="stable")[:_MOST_SOURCES]
    large = large[events.magnitude[large] >= np.median(events.magnitude) + _LEAST_EXCESS]
    km = np.linalg.norm(events.xyz[large, None] - events.xyz[large], axis=2)
    within = km < _RINGS[0] * length_km[large]
    within &= np.abs(events.days[large, None] - events.days[large]) < _DAYS[1]
    return large[~np.tril(within & (layer[large, None] == layer[large]), -1).any(axis=1)]


@kernel()
def _ring(i: int, j: int, squared_km: float, xyz: Floats, layer: Ints) -> int:
    dx, dy, dz = xyz[j, 0] - xyz[i, 0], xyz[j, 1] - xyz[i, 1], xyz[j, 2] - xyz[i, 2]
    lengths = (dx * dx + dy * dy + dz * dz) / squared_km
    return -1 if lengths > _RINGS[1] ** 2 or layer[i] != layer[j] else int(lengths > _RINGS[0] ** 2)


@kernel()
def _count(
    first: int,
    last: int,
    large: Ints,
    squared_km: Floats,
    days: Floats,
    xyz: Floats,
    layer: Ints,
    p_background: Floats,
    found: Floats,
    other: Floats,
) -> None:
    """Sum the probabilities by ring: after each source by delay, and outside its following year."""
    for k in range(first, last):
        for j in range(len(days)):
            ring, delay = _ring(large[k], j, squared_km[k], xyz, layer), days[j] - days[large[k]]
            if ring >= 0 and 0 < delay <= _DAYS[1]:
                found[k, ring, int(delay > _DAYS[0])] += p_background[j]
            elif ring >= 0 and not 0 <= delay <= DAYS_PER_YEAR:
                other[k, ring] += p_background[j]


@kernel()
def _assign(
    large: Ints,
    squared_km: Floats,
    days: Floats,
    xyz: Floats,
    layer: Ints,
    surplus: Floats,
    ratio: Floats,
    cause: Ints,
) -> None:
    for k, i in enumerate(large):
        for j in range(i + 1, len(days)):
            delay = days[j] - days[i]
            if delay > _DAYS[1]:
                break
            ring = _ring(i, j, squared_km[k], xyz, layer)
            if ring >= 0 and delay > 0 and surplus[k, ring, int(delay > _DAYS[0])] > ratio[j]:
                ratio[j], cause[j] = surplus[k, ring, int(delay > _DAYS[0])], i
