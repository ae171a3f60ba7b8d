"""Fitting a `KernelRule` to the earthquakes that came after each of several catalogs.

The mean gain is maximised by its gradient. Summing every kernel over every cell at each step would
take hours, so each later earthquake's cell keeps a weighted sample of the past ones that reach it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import displace, to_latlon, to_xyz
from quakesift.hazard.grid import Grid
from quakesift.hazard.learned import KernelRule
from quakesift.hazard.traits import TRAITS
from quakesift.numerics.arrays import Floats, Ints

_DRAWS, _MOST_CELLS = 96, 400
_LOG_WIDTHS = np.arange(-2.0, 8.0)
_RINGS_KM = np.geomspace(3, 3000, 9)
_BLUR_KM2 = 1.0  # Stands for the part of the cell around each drawn point.
_GOLDEN = np.array([0.7548776662, 0.5698402910])  # Steps that fill a square evenly.


class Lesson(NamedTuple):
    """One catalog, and the cells of its later earthquakes.

    Each cell has a row of `source` events, with the squared distance from each to a point in the
    cell, and a `factor` that undoes the sampling. `later` has, for each kind of count, every cell's
    share of the later events. For the part of a kernel that falls in the grid, `steps` has how the
    share of a circle that is inside changes with its radius, around each event's `place`.
    """

    traits: Floats
    source: Ints
    squared_km: Floats
    factor: Floats
    later: dict[str, Floats]
    place: Ints
    steps: Floats
    area_km2: float


def make_lesson(
    events: Events, traits: Floats, grid: Grid, cell: Ints, weights: dict[str, Floats], seed: int
) -> Lesson:
    """`cell` is that of each later earthquake, which counts by its `weights`."""
    rng = np.random.default_rng(seed)
    cells, which = np.unique(cell, return_inverse=True)
    later = {name: np.bincount(which, weight) for name, weight in weights.items()}
    chance = np.minimum(_MOST_CELLS * later["all"] / later["all"].sum(), 1)
    kept = rng.random(len(cells)) < (chance if len(cells) > _MOST_CELLS else 1)
    later = {k: (v / (chance if len(cells) > _MOST_CELLS else 1))[kept] for k, v in later.items()}
    cells = cells[kept]

    size, magnitude, far = (
        traits[:, TRAITS.index(name)] for name in ("cluster_size", "magnitude", "far_km")
    )
    width2 = np.exp(2 * far) / 4 + grid.area_km2.mean() / 2
    height = np.exp(0.5 * (magnitude - size)) * np.sqrt(width2)
    source, factor = np.empty((len(cells), _DRAWS), np.int32), np.empty((len(cells), _DRAWS))
    for k, centre in enumerate(to_xyz(grid.latitude[cells], grid.longitude[cells])):
        spread = 2 * (centre @ centre - events.xyz @ centre) + width2
        reach = height / (spread * np.sqrt(spread))
        total = np.cumsum(reach)
        source[k] = np.searchsorted(total, (np.arange(_DRAWS) + rng.random()) / _DRAWS * total[-1])
        factor[k] = total[-1] / (_DRAWS * reach[source[k]])
    offsets = (rng.random((len(cells), 1, 2)) + np.arange(_DRAWS)[:, None] * _GOLDEN) % 1 - 0.5
    points = to_xyz(
        grid.latitude[cells, None] + offsets[..., 0] * grid.height_degrees,
        grid.longitude[cells, None] + offsets[..., 1] * grid.width_degrees,
    )
    squared_km = ((points - events.xyz[source]) ** 2).sum(axis=-1)
    north = np.floor((events.latitude - grid.south) / grid.height_degrees)
    east = np.floor((events.longitude - grid.west) % 360 / grid.width_degrees)
    _, first, place = np.unique(north + 1j * east, return_index=True, return_inverse=True)
    return Lesson(
        np.column_stack([traits, np.ones(len(traits))]),
        source,
        squared_km,
        factor,
        {name: each / each.sum() for name, each in later.items()},
        place,
        _inside_steps(events.xyz[first], grid),
        float(grid.area_km2.sum()),
    )


def _inside_steps(xyz: Floats, grid: Grid) -> Floats:
    radius = np.r_[0, _RINGS_KM * np.sqrt(_RINGS_KM[1] / _RINGS_KM[0])][:, None]
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    circles = displace(xyz[:, None, None], radius * np.cos(angle), radius * np.sin(angle))
    return np.diff((grid.cell_of(*to_latlon(circles)) >= 0).mean(axis=-1), axis=1, prepend=0)


def mean_gain(vector: Floats, lesson: Lesson, count: str) -> tuple[float, Floats]:
    """The gain of `KernelRule.from_vector(vector)`, and its gradient."""
    rule, x = KernelRule.from_vector(vector), lesson.traits
    q, floor, later = rule.exponent, rule.floor, lesson.later[count]
    weight = np.exp(rule.weights @ x.T)
    width2 = np.exp(2 * rule.widths @ x.T)

    pair2 = width2[:, lesson.source] + _BLUR_KM2
    ratio = lesson.squared_km / pair2
    log_fall = np.log1p(ratio)
    pairs = (
        lesson.factor * weight[:, lesson.source] * (q - 1) / np.pi / pair2 * np.exp(-q * log_fall)
    )

    inside, inside_by_width, inside_by_exponent = _inside(lesson, np.log(width2) / 2, q)
    kept = (weight * inside).sum()
    scale = lesson.area_km2 / kept

    smooth = pairs.sum(axis=(0, 2)) * scale
    density = (1 - floor) * smooth + floor
    pull = pairs * (later * (1 - floor) * scale / density)[:, None]
    total = float(pull.sum())
    widening = (2 * q * ratio / (1 + ratio) - 2) * (1 - _BLUR_KM2 / pair2)
    by_weight, by_width = (
        np.array([np.bincount(lesson.source.ravel(), each.ravel(), len(x)) for each in part])
        for part in (pull, pull * widening)
    )
    share = total * weight / kept
    by_weight -= share * inside
    by_width -= share * inside_by_width
    by_exponent = total - (q - 1) * (pull * log_fall).sum() - (share * inside_by_exponent).sum()
    by_floor = later @ ((1 - smooth) / density) * floor * (1 - floor)
    gradient = np.r_[(by_weight @ x).ravel(), (by_width @ x).ravel(), by_exponent, by_floor]
    return float(later @ np.log(density)), gradient


def _inside(lesson: Lesson, log_width: Floats, q: float) -> tuple[Floats, Floats, Floats]:
    """The part of each kernel in the grid, and its slopes with ln width and with ln(q − 1)."""
    log_fall = np.log1p((_RINGS_KM[:, None] / np.exp(_LOG_WIDTHS)) ** 2)
    beyond = np.exp((1 - q) * log_fall)
    table = lesson.steps[:, :1] + lesson.steps[:, 1:] @ beyond
    by_exponent = lesson.steps[:, 1:] @ ((1 - q) * log_fall * beyond)
    position = np.clip(log_width - _LOG_WIDTHS[0], 0, len(_LOG_WIDTHS) - 1.001)
    entry, part = lesson.place * len(_LOG_WIDTHS) + position.astype(np.int64), position % 1
    (low, high), (first, last) = ((t.take(entry), t.take(entry + 1)) for t in (table, by_exponent))
    return low + part * (high - low), (high - low) * (position > 0), first + part * (last - first)


def starting_vector() -> Floats:
    """Adaptive kernels of two widths, on clusters that count once, corrected for completeness."""
    weights, widths = np.zeros((2, 2, len(TRAITS) + 1))
    weights[:, TRAITS.index("cluster_size")] = -0.75
    weights[:, TRAITS.index("zone_shortfall")] = 1
    widths[0, TRAITS.index("near_km")] = widths[1, TRAITS.index("far_km")] = 1
    widths[:, -1] = -0.5
    return np.r_[weights.ravel(), widths.ravel(), np.log(0.6), -5.0]


def fit_rule(lessons: Sequence[Lesson], count: str, penalty: float, steps: int) -> Floats:
    """The vector of the best mean gain, less `penalty` times its squared change from the start."""
    start = starting_vector()
    # Traits are centred and scaled for the search, which then takes far fewer steps.
    sample = np.concatenate([each.traits[:: len(each.traits) // 500 + 1] for each in lessons])[
        :, :-1
    ]
    mean, spread = sample.mean(axis=0), np.maximum(sample.std(axis=0), 0.3)
    block = np.eye(len(TRAITS) + 1)
    block[:-1, :-1], block[-1, :-1] = np.diag(1 / spread), -mean / spread
    basis = np.eye(len(start))
    basis[:-2, :-2] = np.kron(np.eye(4), block)
    basis[-1, -1] = 5.0

    def loss(change: Floats) -> tuple[float, Floats]:
        gains, gradients = zip(
            *(mean_gain(start + basis @ change, each, count) for each in lessons), strict=True
        )
        value = penalty * change @ change - np.mean(gains)
        return float(value), 2 * penalty * change - np.mean(gradients, axis=0) @ basis

    limits = [(-2.0, 2.0)] * (len(start) - 2) + [(-1.0, 0.9), (-1.0, 1.0)]
    options = {"maxiter": steps, "ftol": 2e-5}
    found = minimize(loss, 0 * start, jac=True, method="L-BFGS-B", bounds=limits, options=options)
    return start + basis @ found.x
