"""From a declustered catalog to each cell's share of the rate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.region import Region
from quakesift.completeness.zones import CRUST_KM
from quakesift.declustering.diagnostics import event_sets
from quakesift.hazard.grid import Grid
from quakesift.hazard.kernels import power_law_in_cells
from quakesift.neighbors.spatial import nearest_points
from quakesift.numerics.arrays import Floats

_SIZES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
_FEWEST_ACROSS, _MOST_CELLS = 25, 300_000


@dataclass(frozen=True)
class Smoothing:
    """The adaptive kernel is as wide as the distance to the `neighbors`-th other mainshock."""

    kernel: str = "adaptive"
    neighbors: int = 2
    min_width_km: float = 0.5


def grid_around(events: Events, cell_size: float | None = None) -> Grid:
    """Cells over the epicentres: of 0.1°, unless those would be too few or too many."""
    box = Region.around(events.latitude, events.longitude)
    west, east, south, north = box.bounds
    if cell_size is None:
        fine = [size for size in _SIZES if max(east - west, north - south) >= _FEWEST_ACROSS * size]
        few = [size for size in _SIZES if (east - west) * (north - south) <= _MOST_CELLS * size**2]
        cell_size = max(min(max(fine, default=_SIZES[0]), 0.1), few[0])
    return Grid.covering(box, cell_size)


def shallow_shares(result: pd.DataFrame, grid: Grid, smoothing: Smoothing) -> Floats:
    events, sets = event_sets(result)
    events = events.take(sets["mainshocks"] & ~(events.depth > CRUST_KM))
    km = nearest_points(events.xyz, smoothing.neighbors + 1)[0][:, -1]
    width = np.clip(km, smoothing.min_width_km, 1000.0)
    rates = power_law_in_cells(grid, events.latitude, events.longitude, 1.0, width)
    return rates / rates.sum()
