"""From a fit and a catalog to the expected number in each cell, and to simulated catalogs.

The map is the model's own mean, not a tally of the simulations, so it is smooth and nowhere zero.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import KM_PER_DEGREE, to_latlon
from quakesift.catalog.magnitudes import at_least
from quakesift.errors import require
from quakesift.etas.fitted import EtasFit
from quakesift.etas.model.corrections import LAYERS, KernelCorrections
from quakesift.etas.model.history import History
from quakesift.etas.simulation.aftershock_law import AftershockLaw
from quakesift.etas.simulation.cascade import Cascade
from quakesift.etas.simulation.continuation import Continuation, Simulated
from quakesift.etas.simulation.magnitudes import ListedMagnitudes
from quakesift.forecasting.regional.mesh import Mesh
from quakesift.hazard.grid import Grid
from quakesift.numerics.arrays import Floats
from quakesift.progress import progress
from quakesift.settings import check_seed

_POINTS = 400_000
_BLUR = 1 / 6  # Of a point's distance from its source.
_EVEN_SHARE = 1e-3  # Of the background, spread by area so that no cell is zero.
# Multiples of these fill a cube evenly: the powers of 1/φ, where φ⁵ = φ + 1 (Roberts 2018).
_STRIDES = 1.1673039782614187 ** -np.arange(1.0, 5.0)
_USUAL_BOUND, _BOUND_MARGIN = 8.0, 0.5
_CATALOGS, _FEWEST_CATALOGS, _MOST_EVENTS, _BATCH_EVENTS = 10_000, 200, 8_000_000, 300_000


@dataclass(frozen=True)
class ForecastSettings:
    """What a regional forecast counts, and how it simulates.

    Parameters
    ----------
    days
        The length of the period, which may be a fraction.
    from_magnitude
        The least magnitude that is counted, as the catalog lists it.
    max_magnitude
        The largest magnitude that can come, which if unset is 8, or half a unit above the largest
        known if that is more.
    spread
        The relative error of the rate that is allowed for in the ranges.
    n_catalogs
        The number of simulated catalogs, which if unset is 10,000, or fewer if they would hold more
        than 8 million events.
    seed
        The seed of the simulations.
    """

    days: float = 1.0
    from_magnitude: float = 5.0
    max_magnitude: float | None = None
    spread: float = 0.35
    n_catalogs: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_seed(self.seed)
        require(
            1e-6 <= self.days <= 36525, f"days must be above 0 and 36525 at most, not {self.days}."
        )
        require(
            -5 <= self.from_magnitude <= 10,
            f"from_magnitude must be from -5 to 10, not {self.from_magnitude}.",
        )
        require(
            self.max_magnitude is None or self.from_magnitude < self.max_magnitude <= 10.5,
            f"The largest magnitude must be above {self.from_magnitude:g}, the least that is "
            f"counted, and 10.5 at most, not {self.max_magnitude}.",
        )
        require(0 <= self.spread <= 2, f"spread must be from 0 to 2, not {self.spread}.")
        require(
            self.n_catalogs is None or 1 <= self.n_catalogs <= 1_000_000,
            f"The number of catalogs must be from 1 to 1,000,000, not {self.n_catalogs}.",
        )


class Mean(NamedTuple):
    """`by_cell` counts from `from_magnitude`, and `simulated` is all events of one catalog.

    In the cells, `by_floor` events have magnitudes that start from each of `floors`.
    """

    by_cell: Floats
    floors: Floats
    by_floor: Floats
    simulated: float


class Forecaster:
    """Forecasts from one fit at times that never go back. `events` are `fit.history`'s.

    Only those up to `known_us` settle the law of magnitudes.
    """

    def __init__(
        self, fit: EtasFit, events: Events, grid: Grid, settings: ForecastSettings, known_us: int
    ) -> None:
        self.fit, self.grid, self.settings, self._mesh = fit, grid, settings, Mesh(grid)
        model, full = fit.triggering, fit.full
        corrections = KernelCorrections.plain() if full is None else full.corrections
        seen = (np.ones(len(events)),) * 2 if full is None else full.seen_at(events)
        background = np.empty(0) if full is None else fit.background.density(events.xyz)
        self.history = History(model, corrections, events, background, seen)
        self._law = AftershockLaw(model, corrections)
        self._layer_shares = np.eye(LAYERS)[0] if full is None else full.layer_shares

        known = events.take(events.time_us <= known_us)
        largest = known.magnitude.max(initial=fit.magnitudes.highest)
        bound = settings.max_magnitude or max(_USUAL_BOUND, round(largest + _BOUND_MARGIN, 1))
        require(
            bound > settings.from_magnitude,
            f"The forecast bounds magnitudes at {bound:g}, so it has none of M "
            f"{settings.from_magnitude:g}. Lower --from-magnitude, or raise --largest.",
        )
        self.magnitudes = ListedMagnitudes.of(fit.magnitudes, fit.n_target, known, model.m0, bound)
        later = corrections if full is None else full.average_corrections
        triggered = max(fit.n_target - fit.expected_background, 10)
        self.cascade = Cascade(
            AftershockLaw(fit.latest_triggering, later),
            self.magnitudes,
            fit.magnitudes.highest,
            triggered**-0.5,
            settings.days,
        )
        self._spread = float(np.hypot(settings.spread, max(fit.expected_background, 4) ** -0.5))

    def after(self, as_of_us: int) -> Continuation:
        count = int(np.searchsorted(self.history.events.time_us, as_of_us, "right"))
        common = self.fit.background, self._layer_shares, as_of_us, self._spread
        return Continuation(self._law, self.cascade, self.history.sources(count), *common)

    @cached_property
    def background(self) -> Floats:
        """Background events of any size in each cell over the period, with the even floor."""
        return self._steady[0][self._mesh.cells] + self._floor

    @cached_property
    def _floor(self) -> Floats:
        area, total = self.grid.area_km2, self._steady[0][self._mesh.cells].sum()
        return _EVEN_SHARE * max(total, 1e-12) * area / area.sum()

    def share(self, magnitude: ArrayLike, floors: Floats) -> Floats:
        """By magnitude and floor, the share of events that is listed at that magnitude or more."""
        listed = np.asarray(magnitude, float).reshape(-1, 1, 1)
        return self.magnitudes.share(listed, floors[:, None], self.cascade.b).mean(axis=2)

    def expected(self, mean: Mean, magnitude: ArrayLike) -> Floats:
        """In all the cells, from each magnitude up."""
        least, *totals = (
            self.share(np.r_[self.settings.from_magnitude, magnitude], mean.floors) @ mean.by_floor
        )
        return mean.by_cell.sum() * np.array(totals) / least

    def mean(self, ahead: Continuation, points: int = _POINTS) -> Mean:
        """The background, the direct aftershocks of known events, and the descendants of both.

        The direct aftershocks are summed over `points` evenly chosen ones.
        """
        mesh, (background, following, inside, by_level) = self._mesh, self._steady
        source, weight, quantiles = _even_sample(ahead.expected, points)
        direct = ahead.direct(source, quantiles[:3])
        layer = ahead.layers_below(ahead.sources.layer[source], quantiles[3])
        later = weight * self.cascade.descendants(
            layer, self.settings.days - direct.days, direct.floor
        )
        place, level = mesh.place(direct.xyz), mesh.level_of(direct.distance_km * _BLUR)
        floors, floor = np.unique(np.r_[self.magnitudes.lowest, direct.floor], return_inverse=True)
        shares = self.share(self.settings.from_magnitude, floors)[0]

        # Blurs of less than a quarter of a cell are left out, since the points know their place.
        sharp = level < mesh.level_of(mesh.grid.height_degrees * np.array(KM_PER_DEGREE / 4))
        counted, parents = weight * shares[floor[1:]], following * background
        total = shares[0] * background + mesh.image(place[sharp], counted[sharp])
        parents = parents + mesh.image(place[sharp], later[sharp])
        level = np.minimum(level, len(by_level) - 1)
        # The descendants of a far point stay within its blur.
        counted += later * shares[0] * np.append(inside, False)[place]
        parents *= inside
        for k, share in enumerate(by_level):
            rows = np.flatnonzero((level == k) & ~sharp)
            image = shares[0] * share * parents + mesh.image(place[rows], counted[rows])
            total += mesh.blurred(image, k)

        in_cells = np.append(np.bincount(mesh.cells, minlength=len(mesh.box)), 0)[place]
        by_floor = np.bincount(floor[1:], weight * in_cells, len(floors)).astype(float)
        by_floor[0] += (1 + following) * background[mesh.cells].sum() + later @ in_cells + 1e-300
        steady = (1 + following) * self.fit.background.total_per_day * self.settings.days
        return Mean(
            total[mesh.cells] + shares[0] * self._floor,
            floors,
            by_floor,
            steady + (weight + later).sum(),
        )

    @cached_property
    def _steady(self) -> tuple[Floats, float, np.ndarray, Floats]:
        """The background's image, the descendants of each of its events, where events trigger,
        and the share of descendants at each level of blur.
        """
        mesh, cascade, days = self._mesh, self.cascade, self.settings.days
        layer, step = np.divmod(np.arange(LAYERS * 100), 100)
        lowest = np.full(len(layer), self.magnitudes.lowest)
        following = cascade.descendants(layer, days * (step + 0.5) / 100, lowest)
        levels = mesh.level_of(cascade.distances_km / 2**0.5)
        background = mesh.background(self.fit.background) * days
        return (
            background,
            float(np.average(following, weights=self._layer_shares[layer])),
            mesh.inside(self.fit.background.region) | (background > 0),
            np.bincount(levels, minlength=len(mesh.widths_km))[: len(mesh.widths_km)] / len(levels),
        )

    def count_catalogs(self, mean: Mean) -> int:
        affordable = int(_MOST_EVENTS / (mean.simulated + 1))
        require(
            5 * affordable >= (self.settings.n_catalogs or _FEWEST_CATALOGS),
            f"Each simulated catalog would hold about {mean.simulated:,.0f} events, which is too "
            "many. Forecast fewer days, simulate fewer catalogs, or fit from a higher --mc.",
        )
        return self.settings.n_catalogs or int(np.clip(affordable, _FEWEST_CATALOGS, _CATALOGS))

    def simulate(self, ahead: Continuation, mean: Mean) -> Simulated:
        """The events in the cells from `from_magnitude` up, as listed, by catalog and time."""
        count, parts = self.count_catalogs(mean), []
        rng = np.random.default_rng([self.settings.seed, ahead.start_us % 2**63])
        at_once = max(int(_BATCH_EVENTS / (mean.simulated + 1)), 1)
        for first in progress(range(0, count, at_once), "Simulating"):
            events = ahead.simulate(first, min(first + at_once, count), rng)
            events = events._replace(magnitude=self.magnitudes.as_listed(events.magnitude))
            events = events.take(at_least(events.magnitude, self.settings.from_magnitude))
            parts.append(events.take(self.grid.cell_of(*to_latlon(events.xyz)) >= 0))
        events = Simulated.joined(parts)
        return events.take(np.lexsort([events.days, events.catalog]))


def _even_sample(expected: Floats, count: int) -> tuple[np.ndarray, Floats, Floats]:
    """Sources, weights and four rows of quantiles that stand for the direct aftershocks.

    Weak sources and long distances get more than their share of the points, at a lower weight.
    """
    if not expected.sum() > 0:
        return np.empty(0, np.int64), np.empty(0), np.empty((4, 0))
    points = np.sqrt(expected) * (count / np.sqrt(expected).sum())
    source = np.searchsorted(np.cumsum(points)[:-1], np.arange(count) + 0.5)
    quantiles = (_STRIDES[:, None] * np.arange(count) + 0.5) % 1
    weight = expected[source] / points[source] * 2 * quantiles[1]
    quantiles[1] = 1 - quantiles[1] ** 2
    return source, weight * (expected.sum() / weight.sum()), quantiles
