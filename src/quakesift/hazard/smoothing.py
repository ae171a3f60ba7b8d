"""From a declustered catalog to each cell's share of the rate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.region import Patches, Region
from quakesift.completeness.coverage import Coverage
from quakesift.completeness.zones import CRUST_KM
from quakesift.declustering.diagnostics import completeness_of, event_sets
from quakesift.errors import require, unknown
from quakesift.hazard.grid import Grid
from quakesift.hazard.kernels import gaussian_in_cells, merge_kernels, power_law_in_cells
from quakesift.hazard.learned import WIDTH_LIMITS_KM, load_rule
from quakesift.hazard.traits import Declustered, describe_events, zone_balance, zone_shortfall
from quakesift.neighbors.spatial import nearest_points
from quakesift.numerics.arrays import Floats

KERNELS = ("learned", "adaptive", "fixed")
_SIZES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
_FEWEST_ACROSS, _MOST_CELLS = 25, 300_000


@dataclass(frozen=True)
class Smoothing:
    """How past earthquakes are spread over the map.

    Parameters
    ----------
    kernel
        `learned` gives every event a weight and widths by rules that were fitted to later
        earthquakes. `adaptive` (Helmstetter et al. 2007) and `fixed` (Frankel 1995) are the usual
        kernels, on the complete mainshocks.
    map_rules
        A file of your own rules for the learned map, from `experiment=map_tuning`.
    neighbors
        The adaptive kernel is d/(r² + d²)^1.5. Its width d is the distance that reaches this many
        other mainshocks.
    min_width_km
        The least width of the adaptive kernel.
    width_km
        The width of the fixed kernel, which is exp(−r²/width²).
    floor
        The share of the rate that is spread evenly. If unset, it is the learned map's own share,
        and 0 for the usual kernels.
    correct
        Whether the usual kernels allow for zones that differ in their completeness. With `false`
        they spread all mainshocks alike.
    """

    kernel: str = "learned"
    map_rules: str | None = None
    neighbors: int = 2
    min_width_km: float = 0.5
    width_km: float = 50.0
    floor: float | None = None
    correct: bool = True

    def __post_init__(self) -> None:
        if self.kernel not in KERNELS:
            raise unknown("kernel", self.kernel, KERNELS)
        require(1 <= self.neighbors <= 1000, "neighbors must be from 1 to 1000.")
        for name in ("min_width_km", "width_km"):
            require(0.01 <= getattr(self, name) <= 1000, f"{name} must be from 0.01 to 1000.")
        require(self.floor is None or 0 <= self.floor <= 1, "floor must be from 0 to 1.")
        if self.map_rules is not None:
            require(self.kernel == "learned", "map_rules are for kernel=learned alone.")
            load_rule("all", self.map_rules)


def declustered(result: pd.DataFrame) -> Declustered:
    """The used events of a result of `decluster`."""
    events, sets = event_sets(result)
    cluster = result["cluster_id"].iloc[events.row].to_numpy(np.int64)
    coverage = Coverage.from_json(completeness_of(result, events))
    return Declustered(events, cluster, sets["mainshocks"], coverage)


def grid_around(events: Events, cell_size: float | None = None) -> Grid:
    return grid_over(Region.around(events.latitude, events.longitude), cell_size)


def grid_over(area: Region | Patches, cell_size: float | None = None) -> Grid:
    """By default the cells are of 0.1°, unless those would be too few or too many."""
    west, east, south, north = area.bounds
    if cell_size is None:
        fine = [size for size in _SIZES if max(east - west, north - south) >= _FEWEST_ACROSS * size]
        few = [size for size in _SIZES if (east - west) * (north - south) <= _MOST_CELLS * size**2]
        cell_size = max(min(max(fine, default=_SIZES[0]), 0.1), few[0])
    return Grid.covering(area, cell_size)


def shallow_shares(
    result: pd.DataFrame, grid: Grid, smoothing: Smoothing, count: str = "all"
) -> Floats:
    """Each cell's share of the earthquakes above 70 km, from a result of `decluster`."""
    past = declustered(result)
    past = past.take(~(past.events.depth > CRUST_KM))
    require(past.is_mainshock.any(), f"No mainshock lies above {CRUST_KM:g} km.")
    return smooth(past, grid, smoothing, count)[0]


def smooth(past: Declustered, grid: Grid, smoothing: Smoothing, count: str) -> tuple[Floats, float]:
    """Each cell's share of the grid's rate, and the grid's share of the whole catalog's."""
    floor = smoothing.floor or 0.0
    if smoothing.kernel == "learned":
        rule = load_rule(count, smoothing.map_rules)
        events, traits = describe_events(past)
        weights, widths = rule.kernels(traits)
        weights *= zone_balance(past, events, weights.sum(axis=0))
        lat, lon = (np.tile(each, len(weights)) for each in (events.latitude, events.longitude))
        merged = merge_kernels(grid, lat, lon, weights.ravel(), widths.ravel())
        rates, weight = power_law_in_cells(grid, *merged, rule.exponent), weights.sum(axis=0)
        floor = rule.floor if smoothing.floor is None else floor
    else:
        events, weight, rates = _usual(past, grid, smoothing)
    even = grid.area_km2 / grid.area_km2.sum()
    if not rates.sum() > 0:
        return even, 0.0
    inside = grid.cell_of(events.latitude, events.longitude) >= 0
    # Kernels leak out of any grid, so the events themselves decide if the cells hold enough.
    trust = 1.0 if inside.all() else inside.sum() / (inside.sum() + 10)
    share = (trust * weight[inside].sum() + (1 - trust) * rates.sum()) / weight.sum()
    return (1 - floor) * rates / rates.sum() + floor * even, min(float(share), 1.0)


def _usual(past: Declustered, grid: Grid, smoothing: Smoothing) -> tuple[Events, Floats, Floats]:
    complete = past.is_mainshock & past.coverage.holds(past.events)
    choices = complete & smoothing.correct, past.is_mainshock, np.ones(len(complete), bool)
    past = past.take(next(each for each in choices if each.any()))
    events = past.events
    weight = np.exp(zone_shortfall(past)) if smoothing.correct else np.ones(len(events))
    points = grid, events.latitude, events.longitude, weight
    if smoothing.kernel == "fixed":
        return events, weight, gaussian_in_cells(*points, smoothing.width_km)
    km = nearest_points(events.xyz, min(smoothing.neighbors + 1, len(events)))[0][:, -1]
    width = np.clip(km, smoothing.min_width_km, WIDTH_LIMITS_KM[1])
    return events, weight, power_law_in_cells(*points, width)
