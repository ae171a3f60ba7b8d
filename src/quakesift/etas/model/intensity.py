"""The rate that a model gives at any time and place, from earlier events alone.

One sweep in time visits all pairs. After each event, its sources learn from it: a source's gamma
distribution of productivity is updated, and its ellipse takes one step of EM.
"""

from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import east_north
from quakesift.etas.model.corrections import (
    DELAY_EDGES,
    DELAYS,
    RINGS,
    KernelCorrections,
    delay_place,
    ellipse,
    kind_of,
    layer_of,
    ring_of,
)
from quakesift.etas.model.triggering import Triggering, omori_integral
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.numerics.fastmath import exp32, f32, log32
from quakesift.numerics.jit import inline, kernel
from quakesift.progress import progress

_LEAST_SHARE = 1e-4  # A source learns nothing from less.
_ROWS_AT_ONCE = 1024
# The rows of the sources' table.
_X, _Y, _Z, _EAST_X, _EAST_Y, _NORTH_X, _NORTH_Y, _NORTH_Z = range(8)
CENTRE_E, CENTRE_N, _A, _B, _C, ROOT, RATE, PAST, PRODUCTIVITY, SPENT, SIGMA = range(8, 19)


class Intensity(NamedTuple):
    """Per day and km²; per day over the whole plane; and that summed from a fixed early time."""

    rate: Floats
    total_rate: Floats
    so_far: Floats


def delay_edges(bins: int) -> Floats:
    """The edges of a table that splits each bin of delay into equal parts."""
    place = np.linspace(0, DELAYS, bins + 1)
    return np.where(place < 1, place, 10 ** ((place - 1) / 2)) * DELAY_EDGES[1]


class Sweep:
    """The sources' table and the kernel's, as a sweep takes them. Arguments are `triggered`'s."""

    def __init__(
        self,
        model: Triggering,
        corrections: KernelCorrections,
        events: Events,
        seen: tuple[Floats, Floats],
        ellipses: Floats | None = None,
    ) -> None:
        self.layer = layer = layer_of(events.depth) * corrections.has_layers
        usual = model.initial_rate(events.magnitude) * corrections.coupling.sum(axis=1)[layer]
        sigma, (a, b, c) = model.sigma_km2(events.magnitude), corrections.usual_ellipse
        (east, north), self.centre, zero = east_north(events.xyz), events.xyz.mean(0), 0 * usual
        past = usual * seen[0] / (corrections.productivity_prior or np.inf)
        self.sources = np.vstack(
            [
                *((events.xyz - self.centre).T, east.T[:2], north.T, zero, zero),
                *(c / sigma, -b / sigma, a / sigma, 1 / sigma),
                *(usual * seen[1], past, zero + 1, zero, sigma),
            ]
        ).astype(f32, order="C")
        if ellipses is not None:
            self.sources[CENTRE_E : ROOT + 1] = ellipses
        bins, in_time = corrections.table.shape[1], corrections.in_time
        edges = omori_integral(delay_edges(bins), model.c, model.p)
        offset = np.cumsum(in_time * np.diff(edges), axis=1) - in_time * edges[1:]
        self.kind = kind_of(events.magnitude - model.m0, layer, corrections.contexts.of(events))
        priors = corrections.productivity_prior or 0, corrections.rupture_prior or 0
        values = np.array([model.c, model.p, model.q, bins / DELAYS, *priors, a, b, c])
        self.learns = any(priors)
        self.state: tuple = (
            *(events.days, (self.kind * bins).astype(np.uint32)),
            *(self.sources, np.zeros((len(events), 7), f32)),
            *(np.ravel(each).astype(f32) for each in (corrections.table, in_time, offset, values)),
        )


def triggered(
    model: Triggering,
    corrections: KernelCorrections,
    events: Events,
    background: Floats,
    seen: tuple[Floats, Floats],
    time_us: Ints,
    xyz: Floats,
    ellipses: Floats | None = None,
) -> Intensity:
    """At the given times and places, in any order.

    `background` is the rate at each event. `seen` is the factor on each event's aftershocks at
    its own time, and at the times asked for. `ellipses`, in the rows that `ellipse` gives, are
    for a simulation, which knows them.
    """
    if not len(events) or not len(time_us):
        return Intensity(*np.zeros((3, len(time_us))))
    sweep = Sweep(model, corrections, events, seen, ellipses)
    # Events are visited if there is something to learn. At equal times, questions come first.
    taught = int(np.searchsorted(events.time_us, time_us.max())) if sweep.learns else 0
    times = np.r_[time_us, events.time_us[:taught]]
    order = np.argsort(times, kind="stable")
    rows = (
        (times[order] - events.time_us[0]) / MICROSECONDS_PER_DAY,
        (np.r_[xyz, events.xyz[:taught]][order] - sweep.centre).astype(f32),
        np.searchsorted(events.time_us, times[order]),
        np.r_[np.zeros(len(time_us)), background[:taught]][order],
        order >= len(time_us),
    )
    out = np.empty((len(times), 3))
    arguments: tuple = (*rows, *sweep.state, out)
    for first in progress(range(0, len(times), _ROWS_AT_ONCE), "Summing rates"):
        last = min(first + _ROWS_AT_ONCE, len(times))
        sweep_rows(first, last, *arguments)
    return Intensity(*out[np.argsort(order)[: len(time_us)]].T)


@inline
def _offset(s: Floats, i: int, x: Any, y: Any, z: Any) -> tuple:
    """East and north of source i, as long as the chord."""
    dx, dy, dz = x - s[_X, i], y - s[_Y, i], z - s[_Z, i]
    east = dx * s[_EAST_X, i] + dy * s[_EAST_Y, i] + f32(1e-9)
    north = dx * s[_NORTH_X, i] + dy * s[_NORTH_Y, i] + dz * s[_NORTH_Z, i]
    stretch = np.sqrt((dx * dx + dy * dy + dz * dz) / (east * east + north * north + f32(1e-30)))
    return east * stretch, north * stretch


@inline
def _spread(s: Floats, i: int, east: Any, north: Any) -> Any:
    x, y = east - s[CENTRE_E, i], north - s[CENTRE_N, i]
    return max(s[_A, i] * x * x + f32(2) * s[_B, i] * x * y + s[_C, i] * y * y, f32(0))


@kernel(vector=True, allocates=True)
def sweep_rows(
    first: int,
    last: int,
    row_days: Floats,
    row_xyz: Floats,
    earlier: Ints,
    background: Floats,
    is_event: Bools,
    days: Floats,
    first_cell: Ints,
    s: Floats,
    moments: Floats,
    table: Floats,
    in_time: Floats,
    offset: Floats,
    values: Floats,
    out: Floats,
) -> None:
    c, p, q, finer, productivity, rupture = values[:6]
    one, usual = f32(1), (values[6], values[7], values[8])
    rate, spent = np.empty(len(days), np.float32), np.empty(len(days), np.float32)
    omori, decay = np.empty(len(days), np.float32), np.empty(len(days), np.float32)
    cell, ring = np.empty(len(days), np.uint32), np.empty(len(days), np.uint32)
    for row in range(first, last):
        x, y, z, count, now = row_xyz[row, 0], row_xyz[row, 1], row_xyz[row, 2], earlier[row], 0.0
        now += row_days[row]
        for i in range(count):
            delay = f32(now - days[i])
            span = log32(one + delay / c)
            decay[i], power = exp32(-p * span), (one - p) * span
            series = one + power * (f32(1 / 2) + power * (f32(1 / 6) + power * f32(1 / 24)))
            exact = (decay[i] * (one + delay / c) - one) / (power + f32(1e-30))
            omori[i] = c * span * (series if abs(power) < f32(0.1) else exact)
            cell[i] = first_cell[i] + np.uint32(np.int32(delay_place(delay) * finer))
        for i in range(count):
            east, north = _offset(s, i, x, y, z)
            span = log32(one + _spread(s, i, east, north))
            rate[i], ring[i] = s[ROOT, i] * exp32(-q * span), ring_of((q - one) * span)
        for i in range(count):
            rate[i] *= table[cell[i] * np.uint32(RINGS) + ring[i]] * decay[i]
            omori[i] = max(offset[cell[i]] + in_time[cell[i]] * omori[i], f32(0))
            decay[i] *= in_time[cell[i]]
        here = everywhere = so_far = 0.0
        for i in range(count):
            # A gamma prior's mean falls as 1 / (1 + expected), whose integral is a logarithm.
            expected = s[PAST, i] * omori[i]
            series = one - expected * (f32(1 / 2) - expected * f32(1 / 3))
            damping = series if expected < f32(0.02) else log32(one + expected) / expected
            spent[i] = s[RATE, i] * omori[i] * damping
            strength = s[RATE, i] * s[PRODUCTIVITY, i] / (one + expected)
            rate[i] *= strength * (q - one) * f32(1 / np.pi)
            here, everywhere = here + rate[i], everywhere + strength * decay[i]
            so_far += s[PRODUCTIVITY, i] * spent[i] - s[SPENT, i]
        out[row, 0], out[row, 1], out[row, 2] = here, everywhere, so_far
        if not is_event[row]:
            continue
        total = f32(here + background[row] + 1e-30)
        least = total * f32(_LEAST_SHARE)
        for i in range(count):
            if rate[i] < least:
                continue
            share = rate[i] / total
            if productivity > 0:
                s[PRODUCTIVITY, i] += share / productivity
                s[SPENT, i] += share / productivity * spent[i]
            if rupture > 0:
                e, n = _offset(s, i, x, y, z)
                w = share * q / (one + _spread(s, i, e, n))
                m = moments[i]
                for k, term in enumerate((share, w, w * e, w * n, w * e * e, w * e * n, w * n * n)):
                    m[k] += term
                known = m[0], m[1], m[2], m[3], m[4], m[5], m[6]
                for k, term in enumerate(ellipse(known, s[SIGMA, i], usual, rupture, q)):
                    s[CENTRE_E + k, i] = term
