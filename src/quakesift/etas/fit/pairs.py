"""The triggered rate at each event, with the sums that its gradient needs.

`AllPairs` is exact. `SampledPairs` keeps the strongest sources of each event and an unbiased
sample of the rest, so that its cost grows with the number of events and not with its square.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import numpy as np

from quakesift.catalog.draws import EventDraws
from quakesift.catalog.events import Events
from quakesift.etas.model.triggering import Triggering
from quakesift.neighbors.search import Points, points, search, source_tree
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import exp32, f32, log32
from quakesift.numerics.jit import in_threads, inline, kernel, over_rows

# Targets share a random draw only within one of these groups, so their errors mostly cancel.
_DRAWS = 8
# The columns of the table of pairs. EXCESS is the source's magnitude above m0.
DELAY, SQUARED_KM, EXCESS, LOG_WEIGHT = range(4)
# The places in the tuple of parameters that the kernels take. The first two are those at m0.
LOG_PEAK, INVERSE_SIGMA, ALPHA, GAMMA, INVERSE_C, P, Q = range(7)


class Pairs(Protocol):
    def sums(self, model: Triggering) -> Floats:
        """Σ ξ·(1, m, u, ln(1 + t/c), v, ln(1 + r²/σ), m·v) over each target's sources, (n, 7).

        ξ is the pair's rate, m the source's magnitude above m0, u = t/(c + t), v = r²/(σ + r²).
        """


class AllPairs:
    def __init__(self, events: Events, targets: Ints) -> None:
        self._events, self._targets = events, targets
        self._earlier = np.searchsorted(events.time_us, events.time_us)
        self._xyz = (events.xyz - events.xyz.mean(0)).T

    def sums(self, model: Triggering) -> Floats:
        magnitude = self._events.magnitude
        columns = np.vstack([self._xyz, magnitude - model.m0, *model.source_terms(magnitude)])
        out = np.empty((len(self._targets), 7))
        sources = self._events.days / model.c, columns.astype(f32, order="C")
        targets = self._targets, self._earlier
        over_rows(_sum_all, len(out), 256, *targets, *sources, f32(model.p), f32(model.q), out)
        return out


class SampledPairs:
    """A priority sample (Duffield et al. 2007) of `size` sources for each target.

    Each source's power-law approximation to `guide` is divided by a uniform random number. That
    only changes its weight in η, so the exact neighbour search finds the highest priorities.
    Weighting each by one over its chance of being kept makes the sums unbiased for any model.

    The search counts `apart_km` as a fourth coordinate. `source` receives each pair's source.
    With `draws` the random numbers are the events' own, and `seed` only numbers the sample.
    """

    def __init__(
        self,
        events: Events,
        targets: Ints,
        guide: Triggering,
        size: int,
        seed: int = 0,
        apart_km: Floats | None = None,
        source: Ints | None = None,
        draws: EventDraws | None = None,
    ) -> None:
        sources = points(events.days, events.xyz, apart_km)
        tree = source_tree(sources)
        log_weight, dimension, floor_km = power_law(guide, events.magnitude)
        self._table = np.zeros((len(targets), 4, size), f32)
        excess = events.magnitude - guide.m0
        uniform: Callable[[int], Floats]
        if draws is None:
            group = np.arange(len(targets)) % _DRAWS
            uniform = np.random.default_rng(seed).random((_DRAWS, len(events))).__getitem__
        else:
            group = (draws.uniform("group", seed)[targets] * _DRAWS).astype(np.int8)
            uniform = partial(draws.uniform, f"sources {seed}")

        def sample(draw: int) -> None:
            rows = np.flatnonzero(group == draw)
            own, log_u = targets[rows], np.log10(1 - uniform(draw))
            queries = Points(sources.time[own], sources.position[own])
            found = search(
                sources, log_weight + log_u, queries, size + 1, dimension, floor_km, tree=tree
            )
            over_rows(
                _fill, len(rows), 4096, rows, own, *found, log_u, *sources, excess, self._table
            )
            if source is not None:
                source[rows] = np.maximum(found[0][:, :size], 0)

        in_threads(sample, range(_DRAWS), "Sampling pairs")

    def sums(self, model: Triggering) -> Floats:
        out = np.empty((len(self._table), 7))
        over_rows(_sum_sampled, len(out), 16384, self._table, self._values(model), out)
        return out

    @staticmethod
    def _values(model: Triggering) -> tuple:
        """A tuple, since loops do not vectorise around an array that their output might overlap."""
        log_peak, inverse_sigma = model.source_terms(np.array(model.m0))
        values = log_peak, inverse_sigma, model.alpha, model.gamma, 1 / model.c, model.p, model.q
        return tuple(np.array(values, f32))


def power_law(model: Triggering, magnitude: Floats) -> tuple[Floats, float, float]:
    """log10 w, df and the distance floor that make 1/η fall off like the model's rate."""
    q = min(model.q, 2.0)
    slope = np.clip(model.alpha + model.gamma * (q - 1), 0.5, 4.0) / max(model.p, 1.0)
    floor_km = model.D * np.sqrt(2 / max(model.q, 2.0))
    return -slope * (magnitude - model.m0) / np.log(10), max(2 * q / max(model.p, 1.0), 2), floor_km


@inline
def _add(totals: Any, log_peak: Any, m: Any, delay: Any, spread: Any, p: Any, q: Any) -> Any:
    """Add one pair, given its delay over c and its squared distance over σ."""
    log_time, log_space = log32(f32(1) + delay), log32(f32(1) + spread)
    rate = exp32(log_peak - p * log_time - q * log_space)
    outer = rate * spread / (f32(1) + spread)
    return (
        totals[0] + rate,
        totals[1] + rate * m,
        totals[2] + rate * delay / (f32(1) + delay),
        totals[3] + rate * log_time,
        totals[4] + outer,
        totals[5] + rate * log_space,
        totals[6] + outer * m,
    )


@kernel(vector=True)
def _sum_all(
    first: int,
    last: int,
    targets: Ints,
    earlier: Ints,
    time: Floats,
    columns: Floats,
    p: float,
    q: float,
    out: Floats,
) -> None:
    x, y, z, m = columns[0], columns[1], columns[2], columns[3]
    log_peak, inverse_sigma = columns[4], columns[5]
    for row in range(first, last):
        j = targets[row]
        totals = (f32(0), f32(0), f32(0), f32(0), f32(0), f32(0), f32(0))
        for i in range(earlier[j]):
            dx, dy, dz = x[i] - x[j], y[i] - y[j], z[i] - z[j]
            spread = (dx * dx + dy * dy + dz * dz) * inverse_sigma[i]
            totals = _add(totals, log_peak[i], m[i], f32(time[j] - time[i]), spread, p, q)
        for column in range(7):
            out[row, column] = totals[column]


@kernel(vector=True)
def _sum_sampled(first: int, last: int, table: Floats, values: tuple, out: Floats) -> None:
    log_peak, inverse_sigma = values[LOG_PEAK], values[INVERSE_SIGMA]
    alpha, gamma = values[ALPHA], values[GAMMA]
    inverse_c, p, q = values[INVERSE_C], values[P], values[Q]
    for row in range(first, last):
        totals = (f32(0), f32(0), f32(0), f32(0), f32(0), f32(0), f32(0))
        for i in range(table.shape[2]):
            m = table[row, EXCESS, i]
            spread = table[row, SQUARED_KM, i] * inverse_sigma * exp32(-gamma * m)
            weighted = log_peak + (alpha - gamma) * m + table[row, LOG_WEIGHT, i]
            totals = _add(totals, weighted, m, table[row, DELAY, i] * inverse_c, spread, p, q)
        for column in range(7):
            out[row, column] = totals[column]


@kernel()
def _fill(
    first: int,
    last: int,
    rows: Ints,
    own: Ints,
    index: Ints,
    key: Floats,
    log_u: Floats,
    days: Floats,
    position: Floats,
    excess: Floats,
    table: Floats,
) -> None:
    """Write each pair's delay, squared distance, source magnitude and log weight."""
    size = table.shape[2]
    for place in range(first, last):
        row, j = rows[place], own[place]
        for slot in range(size):
            i = index[place, slot]
            if i < 0:
                table[row, LOG_WEIGHT, slot] = -1000.0
                continue
            table[row, DELAY, slot] = days[j] - days[i]
            for axis in range(3):
                table[row, SQUARED_KM, slot] += (position[j, axis] - position[i, axis]) ** 2
            table[row, EXCESS, slot] = excess[i]
            log_chance = min(0.0, log_u[i] + key[place, size] - key[place, slot])
            table[row, LOG_WEIGHT, slot] = -log_chance * np.log(10.0)
