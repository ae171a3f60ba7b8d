"""Sampled pairs under the full form, and the sums from which its parts are estimated.

A source's productivity and ellipse are learned from its aftershocks. Each pair is judged without
its own target, so that an event cannot draw a source towards itself.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.draws import EventDraws
from quakesift.catalog.events import Events
from quakesift.catalog.geometry import east_north
from quakesift.etas.fit.pairs import (
    ALPHA,
    DELAY,
    EXCESS,
    GAMMA,
    INVERSE_C,
    INVERSE_SIGMA,
    LOG_PEAK,
    LOG_WEIGHT,
    SQUARED_KM,
    P,
    Q,
    SampledPairs,
)
from quakesift.etas.model.corrections import (
    DELAYS,
    KINDS,
    LAYERS,
    RINGS,
    KernelCorrections,
    delay_place,
    ellipse,
    ring_of,
)
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import exp32, f32, log32
from quakesift.numerics.jit import inline, kernel, over_rows, together
from quakesift.numerics.work import work_array

# A lucky weak source stands for many others. It may claim only so much of that for itself.
_MOST_LOG_WEIGHT = f32(np.log(10))
# Sampling sets layers this far apart, since they hardly trigger each other.
_LAYER_GAP_KM = 40.0
_BLOCK, _LANES = 16384, 256
# The columns of the second table of pairs: the target's offset from its source in km, the log of
# the weight that makes up for sampling, and the probability that the source triggered the target.
_EAST, _NORTH, _LOG_SAMPLING, _SHARE = range(4)
# The rows of the kernels' work array. The first three are DELAY, SQUARED_KM and EXCESS.
_W_EAST, _W_NORTH, _W_LOG_SAMPLING, _W_SHARE = range(3, 7)
# Then come the source's moments, as `ellipse` takes them, and its usual number of aftershocks.
_COUNT, _WEIGHT, _SUM_X, _SUM_Y, _SUM_XX, _SUM_XY, _SUM_YY, _USUAL = range(7, 15)
_NEW_SQUARED_KM, _NEW_LOG_WEIGHT, _CELL, _RATE, _WORK_ROWS = range(15, 20)


class ExpectedOffspring(NamedTuple):
    """Expected aftershocks.

    `moments` are by source, as `ellipse` takes them. `cells` are those of the table, for each half
    of the targets. `layers` is by pair of layers. `trend` sums ρ, ρ·cos 2φ and ρ·sin 2φ.
    """

    moments: Floats
    cells: Floats
    layers: Floats
    trend: Floats


class AnisotropicPairs(SampledPairs):
    """`reshape` rewrites each pair's distance and weight, so that `sums` needs no change."""

    def __init__(
        self,
        events: Events,
        targets: Ints,
        guide: Triggering,
        size: int,
        seed: int,
        layer: Ints,
        kind: Ints,
        draws: EventDraws,
    ) -> None:
        self.source = np.zeros((len(targets), size), np.int32)
        super().__init__(
            events, targets, guide, size, seed, layer * _LAYER_GAP_KM, self.source, draws
        )
        self._half = (draws.uniform("half")[targets] < 0.5).astype(np.int8)
        self._layers = layer.astype(np.int8), layer[targets]
        self._kind = kind.astype(np.int8)
        self._pairs = np.zeros((len(targets), 4, size), f32)
        self._pairs[:, _LOG_SAMPLING] = self._table[:, LOG_WEIGHT]
        frames = np.hstack([events.xyz, *east_north(events.xyz)])
        over_rows(_offsets, len(targets), _BLOCK, targets, self.source, frames, self._pairs)

    def offspring(self, model: Triggering, total: Floats) -> ExpectedOffspring:
        """Share each target out among its sources, given the `total` rate at it."""
        tables = self._table, self._pairs
        over_rows(_share, len(total), _BLOCK, *tables, self._values(model), total)
        arguments = *tables, self.source, self._kind, *self._layers, self._half, self._values(model)
        moments = np.zeros((len(self._kind), 8), f32)

        def count(first: int, last: int) -> tuple[Floats, ...]:
            sums = np.zeros((2, KINDS, DELAYS * RINGS)), np.zeros((LAYERS, LAYERS)), np.zeros(3)
            _count(first, last, *arguments, np.empty(self.source.shape[1], np.int32), *sums)
            return sums

        _, blocks = together(
            lambda: _gather(*tables, self.source.ravel(), self._values(model), moments),
            lambda: over_rows(count, len(total), _BLOCK),
        )
        cells, layers, trend = (reduce(np.add, each) for each in zip(*blocks, strict=True))
        return ExpectedOffspring(moments, cells.reshape(2, KINDS, DELAYS, RINGS), layers, trend)

    def reshape(
        self, model: Triggering, corrections: KernelCorrections, moments: Floats, expected: Floats
    ) -> Floats:
        """Returns each target's triggered rate from now on.

        `expected` is how many of `moments`' aftershocks each source would usually have.
        """
        return self.rate_under(model, corrections, moments, expected, keep=True)

    def rate_under(
        self,
        model: Triggering,
        corrections: KernelCorrections,
        moments: Floats,
        expected: Floats,
        keep: bool = False,
    ) -> Floats:
        moments[:, _USUAL - _COUNT], rate = expected, np.zeros(len(self._table))
        priors = corrections.productivity_prior or 0.0, corrections.rupture_prior or 0.0
        over_rows(
            _reshape,
            len(self._table),
            _BLOCK,
            *(self._table, self._pairs, self.source.ravel(), self._kind, *self._layers),
            *(self._values(model), moments, tuple(map(f32, (*corrections.usual_ellipse, *priors)))),
            *(
                corrections.table.astype(f32).ravel(),
                np.log(corrections.table).astype(f32).ravel(),
                corrections.coupling.astype(f32),
            ),
            *(np.log(corrections.coupling + 1e-12).astype(f32), keep, rate),
        )
        return rate

    def strongest(self, model: Triggering) -> tuple[Ints, Floats, Floats]:
        """Each target's likeliest source (-1 if none), its rate, and its r²/σ."""
        slot, rate, spread = np.empty(len(self._table), np.int64), *np.empty((2, len(self._table)))
        arguments = self._table, self._pairs, self._values(model), slot, rate, spread

        def find(first: int, last: int) -> None:
            _strongest(first, last, *arguments, np.empty(self.source.shape[1], f32))

        over_rows(find, len(slot), _BLOCK)
        return np.where(slot < 0, -1, self.source[np.arange(len(slot)), slot]), rate, spread


@inline
def _spread(table: Floats, row: int, i: int, values: tuple) -> float:
    return (
        table[row, SQUARED_KM, i]
        * values[INVERSE_SIGMA]
        * exp32(-values[GAMMA] * table[row, EXCESS, i])
    )


@inline
def _log_rate(table: Floats, row: int, i: int, values: tuple) -> float:
    return (
        values[LOG_PEAK]
        + (values[ALPHA] - values[GAMMA]) * table[row, EXCESS, i]
        + table[row, LOG_WEIGHT, i]
        - values[P] * log32(f32(1) + table[row, DELAY, i] * values[INVERSE_C])
        - values[Q] * log32(f32(1) + _spread(table, row, i, values))
    )


@inline
def _own(share: Any, log_weight: Any, spread: Any, x: Any, y: Any, q: Any) -> tuple:
    """What one pair adds to its source's moments."""
    share *= exp32(min(_MOST_LOG_WEIGHT - log_weight, f32(0)))
    w = share * q / (f32(1) + spread)
    return share, w, w * x, w * y, w * x * x, w * x * y, w * y * y


@inline
def _load(table: Floats, pairs: Floats, row: int, first: int, count: int, work: Floats) -> None:
    """Copy `count` pairs into the first seven rows of `work`, starting at slot `first` of a row."""
    done = 0
    while done < count:
        run = min(table.shape[2] - first, count - done)
        for column in range(7):
            origin = table[row, column, first:] if column < 3 else pairs[row, column - 3, first:]
            goal = work[column, done:]
            for i in range(run):
                goal[i] = origin[i]
        done, row, first = done + run, row + 1, 0


@kernel()
def _offsets(
    first: int, last: int, targets: Ints, source: Ints, frames: Floats, pairs: Floats
) -> None:
    """In the source's tangent plane, and as long as the chord."""
    for row in range(first, last):
        for slot in range(source.shape[1]):
            i, x, y, squared = source[row, slot], 1e-9, 0.0, 0.0
            for axis in range(3):
                step = frames[targets[row], axis] - frames[i, axis]
                x, y = x + step * frames[i, 3 + axis], y + step * frames[i, 6 + axis]
                squared += step * step
            stretch = np.sqrt(squared / (x * x + y * y))
            pairs[row, _EAST, slot], pairs[row, _NORTH, slot] = x * stretch, y * stretch


@kernel(vector=True)
def _share(
    first: int, last: int, table: Floats, pairs: Floats, values: tuple, total: Floats
) -> None:
    for row in range(first, last):
        log_total = f32(np.log(total[row]))
        for i in range(table.shape[2]):
            log_share = _log_rate(table, row, i, values) - log_total
            pairs[row, _SHARE, i] = (
                exp32(min(log_share, f32(0))) if log_share > f32(-16) else f32(0)
            )


@kernel(vector=True)
def _count(
    first: int,
    last: int,
    table: Floats,
    pairs: Floats,
    source: Ints,
    kind: Ints,
    layer: Ints,
    own_layer: Ints,
    half: Ints,
    values: tuple,
    cell: Ints,
    cells: Floats,
    layers: Floats,
    trend: Floats,
) -> None:
    for row in range(first, last):
        count = cosine = sine = f32(0)
        for i in range(len(cell)):
            z = (values[Q] - f32(1)) * log32(f32(1) + _spread(table, row, i, values))
            cell[i] = np.int32(delay_place(table[row, DELAY, i])) * RINGS + ring_of(z)
            x, y, share = pairs[row, _EAST, i], pairs[row, _NORTH, i], pairs[row, _SHARE, i]
            weight = share / (x * x + y * y + f32(1e-12))
            count, cosine = count + share, cosine + weight * (x * x - y * y)
            sine += weight * f32(2) * x * y
        trend[0], trend[1], trend[2] = trend[0] + count, trend[1] + cosine, trend[2] + sine
        for i in range(len(cell)):
            cells[half[row], kind[source[row, i]], cell[i]] += pairs[row, _SHARE, i]
            layers[layer[source[row, i]], own_layer[row]] += pairs[row, _SHARE, i]


@kernel(vector=True)
def _gather(table: Floats, pairs: Floats, sources: Ints, values: tuple, moments: Floats) -> None:
    w, size = work_array(_USUAL, _LANES), table.shape[2]
    for start in range(0, len(sources), _LANES):
        count = min(_LANES, len(sources) - start)
        _load(table, pairs, start // size, start % size, count, w)
        for i in range(count):
            spread = w[SQUARED_KM, i] * values[INVERSE_SIGMA] * exp32(-values[GAMMA] * w[EXCESS, i])
            own = _own(
                w[_W_SHARE, i],
                w[_W_LOG_SAMPLING, i],
                spread,
                w[_W_EAST, i],
                w[_W_NORTH, i],
                values[Q],
            )
            w[_COUNT, i], w[_WEIGHT, i], w[_SUM_X, i], w[_SUM_Y, i] = own[:4]
            w[_SUM_XX, i], w[_SUM_XY, i], w[_SUM_YY, i] = own[4:]
        for i in range(count):
            if w[_COUNT, i] > 0:
                at = np.uint32(sources[start + i])
                for column in range(7):
                    moments[at, column] += w[_COUNT + column, i]


@kernel(vector=True)
def _reshape(
    first: int,
    last: int,
    table: Floats,
    pairs: Floats,
    sources: Ints,
    kind: Ints,
    layer: Ints,
    own_layer: Ints,
    values: tuple,
    moments: Floats,
    priors: tuple,
    factors: Floats,
    log_factors: Floats,
    coupling: Floats,
    log_coupling: Floats,
    keep: bool,
    rate: Floats,
) -> None:
    """All arithmetic is within one array of fixed shape, which is what lets it vectorise."""
    w, size = work_array(_WORK_ROWS, _LANES), table.shape[2]
    usual, productivity, rupture, q = priors[:3], priors[3], priors[4], values[Q]
    learns = f32(rupture > 0)
    for start in range(first * size, last * size, _LANES):
        count, row, slot = min(_LANES, last * size - start), start // size, start % size
        _load(table, pairs, row, slot, count, w)
        for i in range(count):
            at = np.uint32(sources[start + i])
            for column in range(8):
                w[_COUNT + column, i] = moments[at, column]
        for i in range(count):
            sigma = exp32(values[GAMMA] * w[EXCESS, i]) / values[INVERSE_SIGMA]
            own = _own(
                w[_W_SHARE, i],
                w[_W_LOG_SAMPLING, i],
                w[SQUARED_KM, i] / sigma,
                w[_W_EAST, i],
                w[_W_NORTH, i],
                q,
            )
            others = max(w[_COUNT, i] - own[0], f32(0))
            known = (
                learns * others,
                learns * max(w[_WEIGHT, i] - own[1], f32(0)),
                learns * (w[_SUM_X, i] - own[2]),
                learns * (w[_SUM_Y, i] - own[3]),
                learns * (w[_SUM_XX, i] - own[4]),
                learns * (w[_SUM_XY, i] - own[5]),
                learns * (w[_SUM_YY, i] - own[6]),
            )
            east, north, a, b, c, root = ellipse(known, sigma, usual, max(rupture, f32(1)), q)
            x, y = w[_W_EAST, i] - east, w[_W_NORTH, i] - north
            spread = max(a * x * x + f32(2) * b * x * y + c * y * y, f32(0))
            factor = (productivity + others) / (productivity + w[_USUAL, i])
            w[_NEW_SQUARED_KM, i] = spread * sigma
            w[_NEW_LOG_WEIGHT, i] = w[_W_LOG_SAMPLING, i] + log32(
                root * sigma * (factor if productivity > 0 else f32(1))
            )
            span = log32(f32(1) + spread)
            w[_CELL, i] = np.floor(delay_place(w[DELAY, i])) * f32(RINGS) + f32(
                ring_of((q - f32(1)) * span)
            )
            log_rate = (
                values[LOG_PEAK]
                + (values[ALPHA] - values[GAMMA]) * w[EXCESS, i]
                + w[_NEW_LOG_WEIGHT, i]
                - q * span
            )
            w[_RATE, i] = exp32(
                log_rate - values[P] * log32(f32(1) + w[DELAY, i] * values[INVERSE_C])
            )
        for i in range(count):
            at = np.uint32(sources[start + i])
            cell = np.uint32(kind[at]) * np.uint32(DELAYS * RINGS) + np.uint32(w[_CELL, i])
            layers = np.uint8(layer[at]), np.uint8(own_layer[row])
            rate[row] += w[_RATE, i] * factors[cell] * coupling[layers]
            if keep:
                table[row, SQUARED_KM, slot] = w[_NEW_SQUARED_KM, i]
                table[row, LOG_WEIGHT, slot] = (
                    w[_NEW_LOG_WEIGHT, i] + log_factors[cell] + log_coupling[layers]
                )
            row, slot = (row, slot + 1) if slot + 1 < size else (row + 1, 0)


@kernel(vector=True)
def _strongest(
    first: int,
    last: int,
    table: Floats,
    pairs: Floats,
    values: tuple,
    slot: Ints,
    rate: Floats,
    spread: Floats,
    log_rate: Floats,
) -> None:
    for row in range(first, last):
        for i in range(len(log_rate)):
            log_rate[i] = _log_rate(table, row, i, values) - pairs[row, _LOG_SAMPLING, i]
        best, slot[row] = -np.inf, -1
        for i in range(len(log_rate)):
            if pairs[row, _LOG_SAMPLING, i] > -1 and log_rate[i] > best:
                best, slot[row] = log_rate[i], i
        rate[row], spread[row] = np.exp(best), _spread(table, row, max(slot[row], 0), values)
