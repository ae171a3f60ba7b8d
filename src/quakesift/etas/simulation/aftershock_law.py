"""The delay and distance of a direct aftershock, as sums and quantiles of the kernel's table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quakesift.etas.model.corrections import (
    DELAY_EDGES,
    DELAYS,
    RING_EDGES,
    RING_MASS,
    KernelCorrections,
)
from quakesift.etas.model.triggering import Triggering, omori_integral
from quakesift.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class AftershockLaw:
    """A source of initial rate k has k · `so_far(kind, t)` direct aftershocks within t days."""

    model: Triggering
    corrections: KernelCorrections

    @cached_property
    def _omori(self) -> Floats:
        return omori_integral(DELAY_EDGES, self.model.c, self.model.p)

    @cached_property
    def _in_time(self) -> Floats:
        return np.maximum(self.corrections.in_time, 1e-30)

    @cached_property
    def _before_bin(self) -> Floats:
        by_bin = self._in_time * np.diff(self._omori)
        return np.cumsum(by_bin, axis=1) - by_bin

    @cached_property
    def _up_to_ring(self) -> Floats:
        passed = np.cumsum(np.maximum(self.corrections.table, 1e-30) * RING_MASS, axis=2)
        return np.pad(passed / passed[:, :, -1:], ((0, 0), (0, 0), (1, 0))).reshape(
            -1, len(RING_EDGES)
        )

    def so_far(self, kind: Ints, delay_days: Floats) -> Floats:
        step = _bin_of(delay_days)
        within = omori_integral(delay_days, self.model.c, self.model.p) - self._omori[step]
        return self._before_bin[kind, step] + self._in_time[kind, step] * within

    def delay_days(self, kind: Ints, so_far: Floats) -> Floats:
        """The reverse of `so_far`."""
        step, c, p = _last_below(self._before_bin, kind, so_far), self.model.c, self.model.p
        within = (so_far - self._before_bin[kind, step]) / self._in_time[kind, step]
        level = np.minimum(self._omori[step] + within, self._omori[step + 1]) / c
        return c * np.expm1(level if p == 1 else np.log1p((1 - p) * level) / (1 - p))

    def scaled_distance(self, kind: Ints, delay_days: Floats, quantile: Floats) -> Floats:
        """In units of the zone's size, the distance within which that share of them lies."""
        cell = kind * DELAYS + _bin_of(delay_days)
        ring = _last_below(self._up_to_ring[:, :-1], cell, quantile)
        inner, outer = self._up_to_ring[cell, ring], self._up_to_ring[cell, ring + 1]
        part = np.minimum((quantile - inner) / np.maximum(outer - inner, 1e-300), 1 - 1e-12)
        z = -np.log(np.exp(-RING_EDGES)[ring] - part * RING_MASS[ring])
        return np.sqrt(np.expm1(np.clip(z / (self.model.q - 1), 0, 200)))

    def offset_km(
        self, kind: Ints, delay_days: Floats, root: Floats, quantile: Floats, turn: Floats
    ) -> Floats:
        """East and north of a zone's centre, in rows. `turn` is the bearing, from 0 to 1."""
        distance, angle = self.scaled_distance(kind, delay_days, quantile), 2 * np.pi * turn
        x, y = distance * np.cos(angle), distance * np.sin(angle)
        return root[:, :, 0] * x[:, None] + root[:, :, 1] * y[:, None]


def _bin_of(delay_days: Floats) -> Ints:
    return np.searchsorted(DELAY_EDGES[1:-1], delay_days, "right")


def _last_below(table: Floats, row: Ints, value: Floats) -> Ints:
    """In each value's row of a table that rises from 0, the last column not above it."""
    column, width, flat = np.zeros(len(row), np.int64), table.shape[1], table.ravel()
    for power in reversed(range((width - 1).bit_length())):
        tried = np.minimum(column + 2**power, width - 1)
        column = np.where(flat[row * width + tried] <= value, tried, column)
    return column
