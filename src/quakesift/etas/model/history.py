"""What the events so far have shown of each one's productivity and aftershock zone.

This is the learning of `intensity`, made quick enough for a forecast. A rough rate picks out the
sources that could have triggered an event, and only those are weighed exactly.
"""

from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.events import Events
from quakesift.etas.model.corrections import KernelCorrections
from quakesift.etas.model.intensity import (
    CENTRE_E,
    PAST,
    PRODUCTIVITY,
    RATE,
    ROOT,
    SIGMA,
    Sweep,
    sweep_rows,
)
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import f32
from quakesift.numerics.jit import kernel
from quakesift.progress import progress

_LEAST_ROUGH_SHARE = 3e-4
_EVENTS_AT_ONCE = 2048


class Sources(NamedTuple):
    """Known events, with what has been learned of each.

    Just after an event, its direct aftershocks would usually come at `rate` a day. Its own factor
    on that has a gamma distribution with the mean `shown` / (1 + `past` · Omori's integral so far).
    Its zone has a `centre` in km, and `root` is the Cholesky factor of its scatter matrix.
    """

    events: Events
    layer: Ints
    kind: Ints
    rate: Floats
    shown: Floats
    past: Floats
    centre: Floats
    root: Floats


class History:
    """Learns from the events in time order, as far as `sources` is asked to go.

    The arguments are those of `intensity.triggered`.
    """

    def __init__(
        self,
        model: Triggering,
        corrections: KernelCorrections,
        events: Events,
        background: Floats,
        seen: tuple[Floats, Floats],
    ) -> None:
        self.events, self._background, self._taught = events, background, 0
        self._sweep = Sweep(model, corrections, events, seen)
        self._earlier = np.searchsorted(events.time_us, events.time_us)
        # The rough rate has p = 1 and q = 1.5, which need no logarithm.
        table = self._sweep.sources
        self._rough = (table[RATE] * model.c * np.sqrt(table[SIGMA]) / (2 * np.pi)).astype(f32)

    def sources(self, count: int) -> Sources:
        """The first `count` events, knowing only each other. `count` must never fall."""
        if count < self._taught:
            raise ValueError("A history cannot forget the events that it has learned from.")
        sweep = self._sweep
        starts = range(self._taught, count if sweep.learns else 0, _EVENTS_AT_ONCE)
        for first in progress(starts, "Reading the history" if len(starts) > 1 else ""):
            rows = first, min(first + _EVENTS_AT_ONCE, count)
            _learn(*rows, self._earlier, self._background, self._rough, *sweep.state)
        self._taught = count
        table = sweep.sources[:, :count].astype(float)
        east, north, a, b, c, _ = table[CENTRE_E : ROOT + 1]
        root = np.zeros((count, 2, 2))
        root[:, 0, 0], root[:, 1, 1] = np.sqrt(c / (a * c - b * b)), c**-0.5
        root[:, 1, 0] = -b / c * root[:, 0, 0]
        return Sources(
            self.events.take(np.arange(count)),
            sweep.layer[:count],
            sweep.kind[:count],
            table[RATE],
            table[PRODUCTIVITY],
            table[PAST],
            np.column_stack([east, north]),
            root,
        )


@kernel(vector=True, allocates=True)
def _learn(
    first: int,
    last: int,
    earlier: Ints,
    background: Floats,
    rough: Floats,
    days: Floats,
    first_cell: Ints,
    s: Floats,
    moments: Floats,
    table: Floats,
    in_time: Floats,
    offset: Floats,
    values: Floats,
) -> None:
    guess, chosen = np.empty(last, np.float32), np.empty(last + 1, np.uint32)
    xs, ys, zs, sigma, shown = s[0], s[1], s[2], s[SIGMA], s[PRODUCTIVITY]
    here, out, is_event = np.empty((1, 3), np.float32), np.empty((1, 3)), np.ones(1, np.bool_)
    for j in range(first, last):
        total, x, y, z, now, c = f32(background[j]), xs[j], ys[j], zs[j], days[j], values[0]
        for i in range(earlier[j]):
            squared = (xs[i] - x) ** 2 + (ys[i] - y) ** 2 + (zs[i] - z) ** 2 + sigma[i]
            rate = rough[i] / ((f32(now - days[i]) + c) * squared * np.sqrt(squared))
            total += rate
            guess[i] = rate * shown[i]  # A source of many aftershocks may reach much further.
        least, count = total * f32(_LEAST_ROUGH_SHARE), 0
        for i in range(earlier[j]):
            chosen[count] = i
            count += guess[i] > least
        own, own_moments = np.empty((len(s), count), np.float32), np.empty((count, 7), np.float32)
        for row in range(len(s)):
            for k in range(count):
                own[row, k] = s[row, chosen[k]]
        own_days, own_cell = np.empty(count), np.empty(count, np.uint32)
        for k in range(count):
            own_days[k], own_cell[k] = days[chosen[k]], first_cell[chosen[k]]
            for column in range(7):
                own_moments[k, column] = moments[chosen[k], column]
        here[0, 0], here[0, 1], here[0, 2] = x, y, z
        asked: Any = days[j : j + 1], here, np.full(1, count), background[j : j + 1], is_event
        known: Any = own_days, own_cell, own, own_moments, table, in_time, offset, values, out
        sweep_rows(0, 1, *asked, *known)
        for row in range(CENTRE_E, PRODUCTIVITY + 1):
            for k in range(count):
                s[row, chosen[k]] = own[row, k]
        for k in range(count):
            for column in range(7):
                moments[chosen[k], column] = own_moments[k, column]
