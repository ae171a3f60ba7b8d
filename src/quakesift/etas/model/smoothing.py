"""Sums of many Gaussian kernels on the sphere."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from quakesift.neighbors.tree import Tree, build_tree
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import exp32, f32
from quakesift.numerics.jit import kernel, over_rows

_TILE = 32


@dataclass(frozen=True, eq=False)
class Gaussians:
    """Kernels at `xyz` with standard deviation `width_km`.

    A kernel is narrowed in one direction by `across`, a tangent vector in 1/km: its exponent is
    −(r²/width² + (across · r)²) / 2.
    """

    xyz: Floats
    width_km: Floats
    across: Floats | None = None

    @property
    def mean_km(self) -> Floats:
        """The width of a round kernel of the same area."""
        if self.across is None:
            return self.width_km
        return self.width_km / (1 + self.width_km**2 * (self.across**2).sum(axis=1)) ** 0.25


class Apart(NamedTuple):
    point_days: Floats
    kernel_days: Floats
    days: float


class Smoother:
    """Evaluates sums of Gaussians at a fixed set of points, a tile of nearby points at a time."""

    def __init__(self, xyz: Floats) -> None:
        self._xyz = np.array(xyz, order="C")
        self._tiles = build_tree(xyz, _TILE)

    def density(
        self,
        kernels: Gaussians,
        weight: Floats,
        reach: float = 5.0,
        apart: Apart | None = None,
        tree: Tree | None = None,
    ) -> Floats:
        """Σ weight · kernel per km², each kernel cut off beyond `reach` standard deviations.

        With `apart`, a kernel counts only for points that are far enough from it in time.
        `tree` is the kernels' own, to save building it again.
        """
        total = np.zeros(len(self._xyz))
        if len(weight) and len(total):
            tree = tree or kernel_tree(kernels.xyz)
            across = np.zeros_like(kernels.xyz) if kernels.across is None else kernels.across
            variance = kernels.width_km**2
            peak = weight * np.sqrt(1 + variance * (across**2).sum(1)) / (2 * np.pi * variance)
            apart = apart or Apart(np.zeros(len(total)), np.zeros(len(weight)), -1.0)
            table = np.column_stack(
                [
                    kernels.xyz,
                    across * 0.5**0.5,
                    0.5 / variance,
                    peak,
                    apart.kernel_days,
                    reach**2 * variance,
                ]
            )[tree.order]
            arguments = (self._xyz, tuple(self._tiles), tuple(tree), table, _reach(tree, table))
            times: tuple[Floats, Any] = apart.point_days, f32(apart.days)

            def add(first: int, last: int) -> None:
                work = np.empty((9, len(table) + 16), f32), np.empty(64, np.int64)
                _sum_tiles(first, last, *arguments, *times, *work, total)

            over_rows(add, len(self._tiles.start) - 1, 128)
        return total


def kernel_tree(xyz: Floats) -> Tree:
    return build_tree(xyz, _TILE)


def _reach(tree: Tree, table: Floats) -> Floats:
    """The largest squared cut-off distance under each node."""
    levels = [np.maximum.reduceat(table[:, 9], tree.start[:-1])]
    while len(levels[0]) > 1:
        levels.insert(0, np.maximum(levels[0][::2], levels[0][1::2]))
    return np.concatenate([[0.0], *levels])


@kernel(vector=True)
def _sum_tiles(
    first: int,
    last: int,
    xyz: Floats,
    tiles: tuple,
    tree: tuple,
    table: Floats,
    reach: Floats,
    point_days: Floats,
    apart_days: float,
    near: Floats,
    stack: Ints,
    total: Floats,
) -> None:
    tile_order, tile_start, tile_box = tiles
    _, start, box = tree
    leaves = len(start) - 1
    xs, ys, zs, ax, ay, az = near[0], near[1], near[2], near[3], near[4], near[5]
    sharpness, peak, days = near[6], near[7], near[8]
    for tile in range(first, last):
        at = len(tile_start) - 1 + tile
        x0, y0, z0 = tile_box[at, 0], tile_box[at, 1], tile_box[at, 2]
        count, top, stack[0] = 0, 1, 1
        while top:
            top -= 1
            node, gap = stack[top], 0.0
            for axis in range(3):
                low, high = tile_box[at, axis], tile_box[at, 3 + axis]
                gap += max(box[node, axis] - high, low - box[node, 3 + axis], 0.0) ** 2
            if gap > reach[node]:
                continue
            if node < leaves:
                stack[top], stack[top + 1] = 2 * node, 2 * node + 1
                top += 2
                continue
            for row in range(start[node - leaves], start[node - leaves + 1]):
                gap = 0.0
                for axis in range(3):
                    low, high = tile_box[at, axis], tile_box[at, 3 + axis]
                    gap += max(table[row, axis] - high, low - table[row, axis], 0.0) ** 2
                if gap <= table[row, 9]:
                    # Offsets from the tile's corner keep their precision in float32.
                    xs[count], ys[count] = table[row, 0] - x0, table[row, 1] - y0
                    zs[count] = table[row, 2] - z0
                    for column in range(3, 9):
                        near[column, count] = table[row, column]
                    count += 1
        while count % 16:  # Empty kernels fill the last vector.
            for column in range(9):
                near[column, count] = 0
            count += 1
        for place in range(tile_start[tile], tile_start[tile + 1]):
            point = tile_order[place]
            x, y, z = f32(xyz[point, 0] - x0), f32(xyz[point, 1] - y0), f32(xyz[point, 2] - z0)
            value, day = f32(0), f32(point_days[point])
            for i in range(count):
                dx, dy, dz = xs[i] - x, ys[i] - y, zs[i] - z
                sideways = ax[i] * dx + ay[i] * dy + az[i] * dz
                power = (dx * dx + dy * dy + dz * dz) * sharpness[i] + sideways * sideways
                term = peak[i] * exp32(-min(power, f32(40)))
                value += term if abs(days[i] - day) > apart_days else f32(0)
            total[point] = value
