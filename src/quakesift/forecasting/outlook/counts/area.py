"""Where in the mainshock's circle its aftershocks will lie.

A kernel (r² + d²)^−1.5 sits on the mainshock, on each aftershock so far, and on each event of the
year before. The aftershocks' kernels narrow as their number grows. The constants maximise the
likelihood of the next week's epicentres, for ComCat's mainshocks before 2015.
"""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from quakesift.catalog.geometry import KM_PER_DEGREE, chord_km, to_xyz
from quakesift.completeness.recovery import TELESEISMIC_MC
from quakesift.errors import require
from quakesift.forecasting.outlook.features import YOUNGEST_DAYS
from quakesift.forecasting.outlook.measurements import DEEPEST_LEVEL
from quakesift.forecasting.outlook.sequence import Sequence
from quakesift.hazard.grid import Grid
from quakesift.numerics.arrays import Floats

# Widths in radii of the circle, and the power of the count by which the second one shrinks.
_MAINSHOCK_WIDTH, _EVENT_WIDTH, _SHRINKING = 0.32, 0.29, 0.45
_TELESEISMIC_ERROR_KM, _LOCAL_ERROR_KM = 7.3, 1.4
_EARLIER_WEIGHT, _EARLIER_DAYS = 1.25, 365.0
_MOST_KERNELS, _POINTS_IN_RADIUS, _POINTS_AT_ONCE = 100, 40, 20_000
_CELL_SIZES = np.outer(10.0 ** np.arange(-4, 2), [1, 2, 5]).ravel()
_CELLS_IN_RADIUS = 8


def circle_grid(sequence: Sequence, cell_size: float | None) -> Grid:
    """The cells that the circle reaches. By default at least eight span its radius."""
    if cell_size is None:
        fine = sequence.radius_km >= _CELL_SIZES * KM_PER_DEGREE * _CELLS_IN_RADIUS
        cell_size = float(f"{_CELL_SIZES[max(fine.sum() - 1, 0)]:.1g}")
    require(
        1e-4 <= cell_size <= 90,
        f"The cell size must be from 0.0001 to 90 degrees, not {cell_size:g}.",
    )
    latitude, longitude = _points(sequence, 0.0, 0.0, cell_size, cell_size)
    places = np.unique(np.floor(np.column_stack([longitude, latitude]) / cell_size), axis=0)
    centres = (places + 0.5) * cell_size
    table = {
        "longitude": (centres[:, 0] + 180) % 360 - 180,
        "latitude": centres[:, 1].clip(-90, 90),
    }
    return Grid.of_cells(pd.DataFrame(table).round(9).drop_duplicates(), cell_size)


def shares_in(grid: Grid, sequence: Sequence, age_days: float) -> Floats:
    """Each cell's share of the circle's aftershocks. A cell beyond the circle has none."""
    sizes = grid.width_degrees, grid.height_degrees
    latitude, longitude = _points(sequence, grid.west, grid.south, *sizes)
    weight = density(sequence, age_days, to_xyz(latitude, longitude)) * np.cos(np.radians(latitude))
    return (
        np.bincount(grid.cell_of(latitude, longitude) + 1, weight, len(grid) + 1)[1:] / weight.sum()
    )


def density(sequence: Sequence, age_days: float, xyz: Floats) -> Floats:
    """At these points, up to a factor."""
    mc, days = sequence.mc(age_days).tenths, sequence.days
    level = max(mc - sequence.mm_tenths, DEEPEST_LEVEL)
    others = (sequence.is_earlier | sequence.is_later) & (sequence.size >= level)
    others &= (sequence.radii <= 2) & (days <= age_days) & (days > -_EARLIER_DAYS)
    rows = np.r_[sequence.origin, np.flatnonzero(others)[-_MOST_KERNELS:]]
    age = max(age_days, YOUNGEST_DAYS)
    weight = np.where(
        days[rows] < 0, _EARLIER_WEIGHT * np.sqrt(age / (age + np.abs(days[rows]))), 1
    )
    radii = np.full(len(rows), _EVENT_WIDTH / (1 + (days[rows] > 0).sum()) ** _SHRINKING)
    radii[0] = _MAINSHOCK_WIDTH
    error_km = _TELESEISMIC_ERROR_KM if mc >= 10 * TELESEISMIC_MC else _LOCAL_ERROR_KM
    width_km, centres = np.hypot(radii * sequence.radius_km, error_km), sequence.near.xyz[rows]
    blocks = np.array_split(xyz, 1 + len(xyz) // _POINTS_AT_ONCE)
    return np.concatenate(
        [
            (cdist(block, centres, "sqeuclidean") + width_km**2) ** -1.5 @ (weight * width_km)
            for block in blocks
        ]
    )


def _points(
    sequence: Sequence, west: float, south: float, width: float, height: float
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes that fill the circle, with as many in each whole cell."""
    near, origin, reach = sequence.near, sequence.origin, sequence.radius_km / KM_PER_DEGREE
    latitude, longitude = near.latitude[origin], near.longitude[origin]
    sideways = min(reach / np.cos(np.radians(min(abs(latitude) + reach, 89.99))), 180)
    require(
        4 * reach * sideways < 4e6 * width * height,
        "The cells are too small for the mainshock's circle. Give a larger --cell-size.",
    )

    def steps(centre: float, half: float, edge: float, size: float) -> Floats:
        step = size / np.ceil(size * _POINTS_IN_RADIUS / half)
        first, last = np.floor((centre + np.array([-half, half]) - edge) / step)
        return edge + step * (np.arange(first, last + 1) + 0.5)

    x, y = np.meshgrid(
        steps(longitude, sideways, west, width), steps(latitude, reach, south, height)
    )
    inside = np.linalg.norm(to_xyz(y, x) - near.xyz[origin], axis=-1) <= chord_km(
        sequence.radius_km
    )
    inside &= np.abs(y) < 90
    return y[inside], x[inside]
