"""The test of a map on real earthquakes: learn it from early years, and score it on later ones.

An event's gain is ln(its cell's share of the rate / that cell's share of the area), in nats.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from quakesift.catalog.events import Events, format_time, to_times
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least
from quakesift.completeness.usable import usable_events
from quakesift.declustering.run import run_method
from quakesift.errors import require
from quakesift.evaluation.paired import Difference
from quakesift.evaluation.scoring import NamedMethod
from quakesift.hazard.grid import CellsLike, Grid, read_cells
from quakesift.hazard.smoothing import Smoothing, grid_around, shallow_shares
from quakesift.io.frame import parse_time
from quakesift.numerics.arrays import Bools, Floats, Ints

ADAPTIVE = Smoothing(kernel="adaptive")
_LEARNING_SHARE = 0.7
_TARGETS = 1000
_LEAST_SHARE = 1e-12  # A rival's empty cell costs much, but not everything.


class Trial(NamedTuple):
    """The `early` rows of a catalog, and the later `targets` in the cells of `grid`.

    `sequence` numbers the targets' Gardner-Knopoff clusters, whose largest are `is_mainshock`.
    No method under test has a say in them.
    """

    early: pd.DataFrame
    grid: Grid
    targets: Events
    sequence: Ints
    is_mainshock: Bools
    split_us: int
    from_magnitude: float

    def gains(self, rates: Floats) -> Floats:
        """Each target's gain under a map, which has a rate for each cell in any unit."""
        cell = self.grid.cell_of(self.targets.latitude, self.targets.longitude)
        area = self.grid.area_km2
        return np.log(np.maximum(rates[cell] / rates.sum(), _LEAST_SHARE) * area.sum() / area[cell])


@dataclass(frozen=True, eq=False)
class MapGains:
    """`gains` has a column for each map, and like `events` a row for each later earthquake."""

    events: pd.DataFrame
    gains: pd.DataFrame
    split: str
    from_magnitude: float

    def difference(self, first: str, second: str | None = None) -> Difference:
        """The mean gain of `first`, less that of `second` if given, with a 95% interval."""
        values = self.gains[first] - (0.0 if second is None else self.gains[second])
        return clustered_mean(values.to_numpy(), self.events["sequence"].to_numpy())


def map_gains(
    catalog: Any,
    methods: Mapping[str, NamedMethod],
    split: Any = None,
    *,
    smoothing: Smoothing = ADAPTIVE,
    seed: int = 0,
    **choices: Any,
) -> MapGains:
    """Score each method's map of the years before `split` on the same later earthquakes.

    Parameters
    ----------
    catalog : DataFrame
        A whole, raw catalog. The methods see only its rows before `split`.
    methods : mapping of str to NamedMethod
        The keys name the columns of the result.
    split : date, optional
        By default, 70% of the larger earthquakes come before it.
    smoothing : Smoothing
        By default the adaptive kernel on each method's mainshocks.
    seed : int
    **choices
        `end`, `from_magnitude`, `cells`, `cell_size` and `max_depth_km`, as in `make_trial`.

    Returns
    -------
    MapGains

    References
    ----------
    Helmstetter, Kagan & Jackson (2007) score smoothed seismicity in this way.

    Examples
    --------
    >>> from quakesift import read_catalog, sample_path
    >>> methods = {name: NamedMethod(name) for name in ("gardner-knopoff", "reasenberg")}
    >>> scored = map_gains(read_catalog(sample_path()), methods, "1995-01-01", end="2005-01-01")
    >>> bool((scored.gains.mean() > 1).all())
    True
    >>> lead = scored.difference("reasenberg", "gardner-knopoff")
    >>> lead.low < lead.mean < lead.high
    True
    """
    trial = make_trial(catalog, split, **choices)
    maps = {
        name: shallow_shares(decluster_early(trial, method, seed), trial.grid, smoothing)
        for name, method in methods.items()
    }
    return score_maps(trial, maps)


def score_maps(trial: Trial, maps: Mapping[str, Floats]) -> MapGains:
    targets = trial.targets
    events = pd.DataFrame(
        {
            "time": to_times(targets.time_us),
            "latitude": targets.latitude,
            "longitude": targets.longitude,
            "magnitude": targets.magnitude,
            "sequence": trial.sequence,
            "is_mainshock": trial.is_mainshock,
        }
    )
    gains = pd.DataFrame({name: trial.gains(rates) for name, rates in maps.items()})
    return MapGains(events, gains, format_time(trial.split_us, "s"), trial.from_magnitude)


def rival_rates(path: str, grid: Grid) -> Floats:
    """The `annual_rate` of someone else's CSV grid, in the order of our cells."""
    table = read_cells(path)
    require("annual_rate" in table, f"The rival grid {path} needs a column annual_rate.")
    values = pd.to_numeric(table["annual_rate"], errors="coerce").to_numpy(float)
    require(
        (values >= 0).all() and np.isfinite(values).all(),
        f"Every annual_rate in {path} must be a number from 0 up.",
    )
    theirs = Grid.of_cells(table)
    cell = theirs.cell_of(grid.latitude, grid.longitude)
    require(
        (cell >= 0).all() and values[cell].any(),
        f"The rival grid {path} has no rate for some of the cells. Give it as cells too, so that "
        "all maps are scored where it has one.",
    )
    return values[cell] / theirs.area_km2[cell] * grid.area_km2


def decluster_early(trial: Trial, method: NamedMethod, seed: int = 0) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        return method.decluster(trial.early, seed=seed)


def make_trial(
    catalog: Any,
    split: Any = None,
    *,
    end: Any = None,
    from_magnitude: float | None = None,
    cells: "CellsLike | None" = None,
    cell_size: float | None = None,
    max_depth_km: float = 70.0,
) -> Trial:
    """Cut a catalog in two.

    The targets are the earthquakes from `split` to `end`, down to `max_depth_km`, of
    `from_magnitude` or more: by default about the 1,000 largest, and at most a quarter of all.
    Without `cells`, the grid covers the early epicentres.
    """
    usable = usable_events(catalog, "none")
    events = usable.events
    if end is not None:
        events = events.take(events.time_us < parse_time(end, "end"))
    require(len(events) >= 2 * MIN_EVENTS, f"Too few earthquakes to test a map: {len(events)}.")
    if split is None:
        larger = events.time_us[events.magnitude >= np.median(events.magnitude)]
        split_us = int(larger[int(_LEARNING_SHARE * len(larger))])
    else:
        split_us = parse_time(split, "split")
    day, is_early = format_time(split_us).split("T")[0], events.time_us < split_us
    require(
        is_early.sum() >= MIN_EVENTS,
        f"Only {is_early.sum()} earthquakes come before {day}. Give a later split.",
    )
    early = events.take(is_early)
    grid = grid_around(early, cell_size) if cells is None else Grid.of_cells(cells, cell_size)
    inside = grid.cell_of(events.latitude, events.longitude) >= 0
    later = events.take(~is_early & inside & ~(events.depth > max_depth_km))
    require(len(later), f"No earthquake in the cells comes after {day}. Give an earlier split.")
    if from_magnitude is None:
        from_magnitude = float(np.sort(later.magnitude)[::-1][min(_TARGETS, len(later) // 4)])
    targets = later.take(at_least(later.magnitude, from_magnitude))
    require(
        len(targets),
        f"No earthquake in the cells reaches M {from_magnitude:g} after {day}. "
        "Give a lower from_magnitude.",
    )
    with warnings.catch_warnings(action="ignore"):
        windows = run_method(usable.catalog.iloc[targets.row], "gardner-knopoff")
    return Trial(
        usable.catalog.iloc[np.sort(early.row)].reset_index(drop=True),
        grid,
        targets,
        windows["cluster_id"].to_numpy(np.int64),
        windows["is_mainshock"].to_numpy(bool),
        split_us,
        from_magnitude,
    )


def clustered_mean(values: Floats, group: Ints) -> Difference:
    """The mean, with a 95% interval from leaving out one group at a time.

    A few large sequences leave few degrees of freedom, however many small ones there are.
    The result's `catalogs` counts the groups.
    """
    index = np.unique(group, return_inverse=True)[1]
    size, total, mean = np.bincount(index), np.bincount(index, values), float(values.mean())
    if len(size) < 2:
        return Difference(mean, None, None, len(size))
    without = (total.sum() - total) / (len(values) - size)
    variance = (len(size) - 1) / len(size) * ((without - mean) ** 2).sum()
    freedom = np.clip(len(values) ** 2 / (size**2).sum() - 1, 1, None)
    reach = float(stdtrit(freedom, 0.975) * np.sqrt(variance))
    return Difference(mean, mean - reach, mean + reach, len(size))
