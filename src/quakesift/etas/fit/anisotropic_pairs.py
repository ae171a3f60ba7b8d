"""Sampled pairs under the full form, and the sums from which its parts are estimated.

A source's productivity and ellipse are learned from its aftershocks. Each pair is judged without
its own target, so that an event cannot draw a source towards itself.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import east_north
from quakesift.etas.fit.pairs import SampledPairs
from quakesift.etas.model.corrections import (
    DELAYS,
    KINDS,
    LAYERS,
    RINGS,
    Shape,
    delay_place,
    ellipse,
    ring_of,
)
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import exp32, f32, log32
from quakesift.numerics.jit import inline, kernel, over_rows, together

# A lucky weak source stands for many others. It may claim only so much of that for itself.
_MOST_BOOST = f32(np.log(10))
# Sampling sets layers this far apart, since they hardly trigger each other.
_LAYER_GAP_KM = 40.0
_BLOCK, _LANES = 16384, 256


class Claims(NamedTuple):
    """Expected aftershocks.

    `moments` are by source, as `ellipse` takes them. `cells` are those of the table, for each half
    of the targets. `layers` is by pair of layers. `trend` sums ρ, ρ·cos 2φ and ρ·sin 2φ.
    """

    moments: Floats
    cells: Floats
    layers: Floats
    trend: Floats


class ShapedPairs(SampledPairs):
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
    ) -> None:
        self.source = np.zeros((len(targets), size), np.int32)
        super().__init__(events, targets, guide, size, seed, layer * _LAYER_GAP_KM, self.source)
        self._layers = layer.astype(np.int8), layer[targets]
        self._kind = kind.astype(np.int8)
        # Offsets east and north, the log of the sampling weight, and the share of the target.
        self._pairs = np.zeros((len(targets), 4, size), f32)
        self._pairs[:, 2] = self._table[:, 3]
        frames = np.hstack([events.xyz, *east_north(events.xyz)])
        over_rows(_offsets, len(targets), _BLOCK, targets, self.source, frames, self._pairs)

    def claims(self, model: Triggering, total: Floats) -> Claims:
        """Share each target out among its sources, given the `total` rate at it."""
        tables = self._table, self._pairs
        over_rows(_share, len(total), _BLOCK, *tables, self._values(model), total)
        arguments = *tables, self.source, self._kind, *self._layers, self._values(model)
        moments = np.zeros((len(self._kind), 8), f32)
        _, blocks = together(
            lambda: _gather(*tables, self.source, self._values(model), moments),
            lambda: over_rows(_count, len(total), _BLOCK, *arguments),
        )
        cells, layers, trend = (reduce(np.add, each) for each in zip(*blocks, strict=True))
        return Claims(moments, cells, layers, trend)

    def reshape(self, model: Triggering, shape: Shape, moments: Floats, expected: Floats) -> Floats:
        """Returns each target's triggered rate from now on.

        `expected` is how many of `moments`' aftershocks each source would usually have.
        """
        return self.rate_under(model, shape, moments, expected, keep=True)

    def rate_under(
        self, model: Triggering, shape: Shape, moments: Floats, expected: Floats, keep: bool = False
    ) -> Floats:
        moments[:, 7], rate = expected, np.zeros(len(self._table))
        priors = shape.productivity_prior or 0.0, shape.rupture_prior or 0.0
        over_rows(
            _reshape,
            len(self._table),
            _BLOCK,
            *(self._table, self._pairs, self.source, self._kind, *self._layers),
            *(self._values(model), moments, tuple(map(f32, (*shape.usual_ellipse, *priors)))),
            *(shape.table.astype(f32), np.log(shape.table).astype(f32), shape.coupling.astype(f32)),
            *(np.log(shape.coupling + 1e-12).astype(f32), keep, rate),
        )
        return rate

    def strongest(self, model: Triggering) -> tuple[Ints, Floats, Floats]:
        """Each target's likeliest source (-1 if none), its rate, and its r²/σ."""
        slot, rate, spread = np.empty(len(self._table), np.int64), *np.empty((2, len(self._table)))
        tables = self._table, self._pairs
        over_rows(_strongest, len(slot), _BLOCK, *tables, self._values(model), slot, rate, spread)
        return np.where(slot < 0, -1, self.source[np.arange(len(slot)), slot]), rate, spread


@inline
def _spread(table: Floats, row: int, i: int, values: tuple) -> float:
    return table[row, 1, i] * values[1] * exp32(-values[3] * table[row, 2, i])


@inline
def _log_rate(table: Floats, row: int, i: int, values: tuple) -> float:
    return (
        values[0]
        + (values[2] - values[3]) * table[row, 2, i]
        + table[row, 3, i]
        - values[5] * log32(f32(1) + table[row, 0, i] * values[4])
        - values[6] * log32(f32(1) + _spread(table, row, i, values))
    )


@inline
def _own(share: Any, log_weight: Any, spread: Any, x: Any, y: Any, q: Any) -> tuple:
    """What one pair adds to its source's moments."""
    share *= exp32(min(_MOST_BOOST - log_weight, f32(0)))
    w = share * q / (f32(1) + spread)
    return share, w, w * x, w * y, w * x * x, w * x * y, w * y * y


@inline
def _load(table: Floats, pairs: Floats, row: int, first: int, count: int, work: Floats) -> None:
    """Copy `count` pairs into rows 0 to 6 of `work`, starting at slot `first` of a row."""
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
            pairs[row, 0, slot], pairs[row, 1, slot] = x * stretch, y * stretch


@kernel(vector=True)
def _share(
    first: int, last: int, table: Floats, pairs: Floats, values: tuple, total: Floats
) -> None:
    for row in range(first, last):
        log_total = f32(np.log(total[row]))
        for i in range(table.shape[2]):
            log_share = _log_rate(table, row, i, values) - log_total
            pairs[row, 3, i] = exp32(min(log_share, f32(0))) if log_share > f32(-16) else f32(0)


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
    values: tuple,
) -> tuple[Floats, Floats, Floats]:
    cells, layers = np.zeros((2, KINDS, DELAYS * RINGS)), np.zeros((LAYERS, LAYERS))
    cell, trend = np.empty(table.shape[2], np.int32), np.zeros(3)
    for row in range(first, last):
        count = cosine = sine = f32(0)
        for i in range(len(cell)):
            z = (values[6] - f32(1)) * log32(f32(1) + _spread(table, row, i, values))
            cell[i] = np.int32(delay_place(table[row, 0, i])) * RINGS + ring_of(z)
            x, y, share = pairs[row, 0, i], pairs[row, 1, i], pairs[row, 3, i]
            weight = share / (x * x + y * y + f32(1e-12))
            count, cosine = count + share, cosine + weight * (x * x - y * y)
            sine += weight * f32(2) * x * y
        trend[0], trend[1], trend[2] = trend[0] + count, trend[1] + cosine, trend[2] + sine
        for i in range(len(cell)):
            cells[(len(table) - row) % 2, kind[source[row, i]], cell[i]] += pairs[row, 3, i]
            layers[layer[source[row, i]], own_layer[row]] += pairs[row, 3, i]
    return cells.reshape(2, KINDS, DELAYS, RINGS), layers, trend


@kernel(vector=True)
def _gather(table: Floats, pairs: Floats, source: Ints, values: tuple, moments: Floats) -> None:
    w, sources, size = np.empty((14, _LANES), np.float32), source.ravel(), source.shape[1]
    for start in range(0, len(sources), _LANES):
        count = min(_LANES, len(sources) - start)
        _load(table, pairs, start // size, start % size, count, w)
        for i in range(count):
            spread = w[1, i] * values[1] * exp32(-values[3] * w[2, i])
            own = _own(w[6, i], w[5, i], spread, w[3, i], w[4, i], values[6])
            w[7, i], w[8, i], w[9, i], w[10, i], w[11, i], w[12, i], w[13, i] = own
        for i in range(count):
            if w[7, i] > 0:
                at = np.uint32(sources[start + i])
                for column in range(7):
                    moments[at, column] += w[7 + column, i]


@kernel(vector=True)
def _reshape(
    first: int,
    last: int,
    table: Floats,
    pairs: Floats,
    source: Ints,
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
    w, sources, size = np.empty((19, _LANES), np.float32), source.ravel(), source.shape[1]
    usual, productivity, rupture, q = priors[:3], priors[3], priors[4], values[6]
    factors, log_factors, learns = factors.ravel(), log_factors.ravel(), f32(rupture > 0)
    for start in range(first * size, last * size, _LANES):
        count, row, slot = min(_LANES, last * size - start), start // size, start % size
        _load(table, pairs, row, slot, count, w)
        for i in range(count):
            at = np.uint32(sources[start + i])
            for column in range(8):
                w[7 + column, i] = moments[at, column]
        for i in range(count):
            sigma = exp32(values[3] * w[2, i]) / values[1]
            own = _own(w[6, i], w[5, i], w[1, i] / sigma, w[3, i], w[4, i], q)
            others = max(w[7, i] - own[0], f32(0))
            known = (
                learns * others,
                learns * max(w[8, i] - own[1], f32(0)),
                learns * (w[9, i] - own[2]),
                learns * (w[10, i] - own[3]),
                learns * (w[11, i] - own[4]),
                learns * (w[12, i] - own[5]),
                learns * (w[13, i] - own[6]),
            )
            east, north, a, b, c, root = ellipse(known, sigma, usual, max(rupture, f32(1)), q)
            x, y = w[3, i] - east, w[4, i] - north
            spread = max(a * x * x + f32(2) * b * x * y + c * y * y, f32(0))
            boost = (productivity + others) / (productivity + w[14, i])
            w[15, i] = spread * sigma
            w[16, i] = w[5, i] + log32(root * sigma * (boost if productivity > 0 else f32(1)))
            span = log32(f32(1) + spread)
            w[17, i] = np.floor(delay_place(w[0, i])) * f32(RINGS) + f32(
                ring_of((q - f32(1)) * span)
            )
            log_rate = values[0] + (values[2] - values[3]) * w[2, i] + w[16, i] - q * span
            w[18, i] = exp32(log_rate - values[5] * log32(f32(1) + w[0, i] * values[4]))
        for i in range(count):
            at = np.uint32(sources[start + i])
            cell = np.uint32(kind[at]) * np.uint32(DELAYS * RINGS) + np.uint32(w[17, i])
            layers = np.uint8(layer[at]), np.uint8(own_layer[row])
            rate[row] += w[18, i] * factors[cell] * coupling[layers]
            if keep:
                table[row, 1, slot] = w[15, i]
                table[row, 3, slot] = w[16, i] + log_factors[cell] + log_coupling[layers]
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
) -> None:
    log_rate = np.empty(table.shape[2], np.float32)
    for row in range(first, last):
        for i in range(len(log_rate)):
            log_rate[i] = _log_rate(table, row, i, values) - pairs[row, 2, i]
        best, slot[row] = -np.inf, -1
        for i in range(len(log_rate)):
            if pairs[row, 2, i] > -1 and log_rate[i] > best:
                best, slot[row] = log_rate[i], i
        rate[row], spread[row] = np.exp(best), _spread(table, row, max(slot[row], 0), values)
