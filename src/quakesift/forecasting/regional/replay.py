"""Replaying past days, each forecast from only the events before it, and scoring them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, to_times
from quakesift.catalog.geometry import to_latlon
from quakesift.catalog.magnitudes import TOLERANCE, at_least
from quakesift.forecasting.regional.forecaster import Forecaster
from quakesift.forecasting.regional.scoring import Binned, binary_likelihood, consistency
from quakesift.hazard.grid import Grid
from quakesift.io.writing.grids import csep_magnitude_edges
from quakesift.numerics.arrays import Floats, Ints
from quakesift.progress import progress

_RESAMPLES = 2000
# Fewer than for one forecast, since noise in the faintest cells hardly moves a score.
_POINTS = 60_000


@dataclass(frozen=True, eq=False)
class Targets:
    """The events that are scored: those in the cells, from the lowest edge of magnitude up."""

    grid: Grid
    edges: Floats
    time_us: Ints
    binned: Binned

    @classmethod
    def of(cls, events: Events, grid: Grid, from_magnitude: float) -> "Targets":
        cell = grid.cell_of(events.latitude, events.longitude)
        kept = (cell >= 0) & at_least(events.magnitude, from_magnitude)
        edges = csep_magnitude_edges(from_magnitude)
        binned = Binned(cell[kept], _size(edges, events.magnitude[kept]))
        return cls(grid, edges, events.time_us[kept], binned)

    def on(self, day_us: int) -> Binned:
        rows = slice(*np.searchsorted(self.time_us, [day_us, day_us + MICROSECONDS_PER_DAY]))
        return Binned(self.binned.cell[rows], self.binned.size[rows])

    def steady_scores(self, days_us: Ints, per_day: Floats, shares: Floats) -> Floats:
        """Each day's likelihood under a map that never changes."""
        return np.array([binary_likelihood(per_day, shares, self.on(day)) for day in days_us])


def _size(edges: Floats, magnitude: Floats) -> Ints:
    return np.searchsorted(edges[1:-1], magnitude + TOLERANCE)


def replay(
    forecaster: Forecaster, targets: Targets, days_us: Ints, tested_us: Collection[int] = ()
) -> pd.DataFrame:
    """A row for each day, in time order. Days in `tested_us` are also simulated and tested."""
    rows, tested = [], set(tested_us)
    for day_us in progress(sorted(days_us.tolist()), "Replaying"):
        ahead = forecaster.after(day_us - 1)
        mean, observed = forecaster.mean(ahead, _POINTS), targets.on(day_us)
        from_edge = np.append(forecaster.expected(mean, targets.edges[:-1]), 0)
        row = {
            "expected": mean.by_cell.sum(),
            "observed": len(observed.cell),
            "active_bins": len(observed.active().cell),
            "loglik": binary_likelihood(mean.by_cell, -np.diff(from_edge) / from_edge[0], observed),
        }
        if day_us in tested:
            events, count = forecaster.simulate(ahead, mean), forecaster.count_catalogs(mean)
            cell = targets.grid.cell_of(*to_latlon(events.xyz))
            binned = Binned(cell, _size(targets.edges, events.magnitude))
            row |= consistency(events.catalog, binned, count, observed)
            sizes = np.bincount(events.catalog, minlength=count)
            row["low"], row["high"] = np.quantile(sizes, [0.025, 0.975], method="inverted_cdf")
        rows.append(row)
    dates = to_times(np.sort(days_us)).strftime("%Y-%m-%d")
    return pd.DataFrame(rows).assign(date=dates).set_index("date").reset_index()


def gain(
    days_us: Ints, lead: Floats, active_bins: Ints, block_days: int, seed: int
) -> tuple[float, float, float]:
    """The lead in likelihood for each bin with an event, and its 95% interval.

    Sequences make neighbouring days alike, so whole blocks of days are resampled.
    """
    block = np.unique(
        (days_us - days_us.min()) // (block_days * MICROSECONDS_PER_DAY), return_inverse=True
    )[1]
    leads, bins = np.bincount(block, lead), np.bincount(block, active_bins)
    if not bins.sum():
        return np.nan, np.nan, np.nan
    draws = np.random.default_rng(seed).integers(len(bins), size=(_RESAMPLES, len(bins)))
    draws = draws[bins[draws].sum(axis=1) > 0]
    low, high = np.quantile(leads[draws].sum(axis=1) / bins[draws].sum(axis=1), [0.025, 0.975])
    mean = float(leads.sum() / bins.sum())
    return (mean, float(low), float(high)) if len(bins) > 1 else (mean, np.nan, np.nan)
