"""Cells of one size in longitude and latitude, in the order in which the user gave them."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from quakesift.catalog.geometry import EARTH_RADIUS_KM, longitude_span, wrap_longitude
from quakesift.catalog.region import Patches, Region
from quakesift.errors import InputError, require
from quakesift.numerics.arrays import Floats, Ints

CellsLike: TypeAlias = "Grid | pd.DataFrame | str | os.PathLike[str]"

_MOST_CELLS = 30_000_000  # In the box around the cells. The globe at 0.05° has 26 million.
_SAME_DEGREES = 2e-5  # Single precision is this coarse near 180°.
_OFF_CENTRE = 0.02  # Of a cell: centres may have been rounded when they were written.
_ON_EDGE = 1e-6  # Of a cell.
_NAMES = {"longitude": ("longitude", "lon", "long"), "latitude": ("latitude", "lat")}


@dataclass(frozen=True, eq=False)
class Grid:
    """Cell k is centred on `longitude[k]`, `latitude[k]`, and holds its west and south edges.

    It lies `column[k]` cells east of the meridian `west` and `row[k]` cells north of `south`.
    The cells need not fill a box. Make a grid with `of_cells` or `covering`.
    """

    longitude: Floats
    latitude: Floats
    width_degrees: float
    height_degrees: float
    west: float
    south: float
    column: Ints
    row: Ints

    @classmethod
    def of_cells(cls, cells: CellsLike, cell_size: float | None = None) -> "Grid":
        """The grid of the cell centres in a table or a CSV file.

        Parameters
        ----------
        cells : DataFrame, path or Grid
            The columns `longitude` and `latitude` hold the centres. Others are ignored.
        cell_size : float, optional
            In degrees. Without it, the size is the least spacing of the centres.

        Returns
        -------
        Grid

        Examples
        --------
        >>> cells = pd.DataFrame({"longitude": [-179.5, 179.5], "latitude": [0.5, 0.5]})
        >>> Grid.of_cells(cells).cell_of([0.2, 0.2, 3.0], [179.1, 180.0, 179.1]).tolist()
        [1, 0, -1]
        """
        if isinstance(cells, Grid):
            return cells
        table = read_cells(cells)
        try:
            return cls._of_centres(
                table["longitude"].to_numpy(), table["latitude"].to_numpy(), cell_size
            )
        except InputError as error:
            raise InputError(f"{_called(cells)}: {error}") from None

    @classmethod
    def covering(cls, area: Region | Patches, cell_size: float) -> "Grid":
        """The cells of `cell_size` degrees over a box, or those centred in any other area.

        Their edges are multiples of the size. They run north first and then east, as CSEP's do.

        Examples
        --------
        >>> grid = Grid.covering(Region.box(10, 12, 40, 41), 0.5)
        >>> len(grid), grid.longitude[:3].tolist(), grid.latitude[:3].tolist()
        (8, [10.25, 10.25, 10.75], [40.25, 40.75, 40.25])
        """
        _check_size(cell_size)
        west, east, south, north = (edge / cell_size for edge in area.bounds)
        first, last = np.floor(west + _ON_EDGE), np.ceil(east - _ON_EDGE)
        columns = max(min(last - first, np.floor(360 / cell_size + _ON_EDGE)), 1)
        to_pole = np.floor(90 / cell_size + _ON_EDGE)
        lowest = np.clip(np.floor(south + _ON_EDGE), -to_pole, to_pole - 1)
        rows = max(min(np.ceil(north - _ON_EDGE), to_pole) - lowest, 1)
        _check_count(columns * rows)
        column, row = np.divmod(np.arange(int(columns * rows)), int(rows))
        longitude = np.round(wrap_longitude((first + column + 0.5) * cell_size), 9)
        latitude = np.round((lowest + row + 0.5) * cell_size, 9)
        if not area.shape.equals(area.shape.envelope):
            inside = area.contains(latitude, longitude)
            require(
                inside.any(),
                f"No cell of {cell_size:g}° has its centre in the region. Give a smaller size.",
            )
            longitude, latitude, column, row = (
                each[inside] for each in (longitude, latitude, column, row)
            )
        corner = float(first * cell_size), float(lowest * cell_size)
        return cls(longitude, latitude, cell_size, cell_size, *corner, column, row)

    @classmethod
    def _of_centres(cls, longitude: Floats, latitude: Floats, size: float | None) -> "Grid":
        west, east = longitude_span(longitude)
        if east - west + 1.5 * (_spacing((longitude - west + _SAME_DEGREES) % 360) or 0) > 360:
            west = float(wrap_longitude(longitude).min())  # A whole circle starts at 180°.
        eastward = (longitude - west + _SAME_DEGREES) % 360 - _SAME_DEGREES
        northward = latitude - latitude.min()
        if size is not None:
            _check_size(size)
        width, height = size or _spacing(eastward), size or _spacing(northward)
        width, height = width or height, height or width
        if width is None or height is None:
            raise InputError("one centre does not tell the size of a cell. Give --cell-size too.")
        column, row = _steps(eastward, width, "longitude"), _steps(northward, height, "latitude")
        _check_count((column.max() + 1.0) * (row.max() + 1.0))
        repeated = pd.Index(column * (row.max() + 1) + row).duplicated()
        require(
            not repeated.any(),
            f"row {repeated.argmax() + 1} repeats an earlier cell. List each cell once.",
        )
        require(
            len(longitude) < 3 or size or _have_neighbours(column, row),
            "the centres do not form a grid, since few of them have a neighbour. Give evenly "
            "spaced centres, or give --cell-size too if the cells do lie apart.",
        )
        corner = west - width / 2, float(latitude.min()) - height / 2
        return cls(longitude, latitude, width, height, *corner, column, row)

    def __len__(self) -> int:
        return len(self.longitude)

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of the box around the cells."""
        return int(self.row.max()) + 1, int(self.column.max()) + 1

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, east, south and north of that box. East may pass 180."""
        rows, columns = self.shape
        east = self.west + columns * self.width_degrees
        return self.west, east, self.south, self.south + rows * self.height_degrees

    @cached_property
    def area_km2(self) -> Floats:
        edges = self.south + self.height_degrees * np.arange(self.shape[0] + 1)
        bands = np.diff(np.sin(np.radians(np.clip(edges, -90, 90))))
        return (EARTH_RADIUS_KM**2 * np.radians(self.width_degrees) * bands)[self.row]

    def cell_of(self, latitude: ArrayLike, longitude: ArrayLike) -> Ints:
        """The position of the cell that holds each point, or -1 where none does."""
        eastward = np.asarray(longitude, float) - self.west + _ON_EDGE * self.width_degrees
        northward = np.minimum(latitude, 90 - 2 * _ON_EDGE * self.height_degrees) - self.south
        column = np.floor(eastward % 360 / self.width_degrees)
        row = np.floor(northward / self.height_degrees + _ON_EDGE)
        inside = (row >= 0) & (row < self.shape[0]) & (column < self.shape[1])
        cell = np.full(inside.shape, -1)
        cell[inside] = self._positions[row[inside].astype(int), column[inside].astype(int)]
        return cell

    def table(self, **columns: ArrayLike) -> pd.DataFrame:
        """`longitude`, `latitude` and the given columns, with a row for each cell."""
        return pd.DataFrame({"longitude": self.longitude, "latitude": self.latitude, **columns})

    def raster(self, values: Floats) -> Floats:
        """The cells' values by row and column, with NaN where the box has no cell."""
        image = np.full(self.shape, np.nan)
        image[self.row, self.column] = values
        return image

    @cached_property
    def _positions(self) -> Ints:
        positions = np.full(self.shape, -1, np.int32)
        positions[self.row, self.column] = np.arange(len(self))
        return positions


def read_cells(cells: pd.DataFrame | str | os.PathLike[str]) -> pd.DataFrame:
    """The table, with its `longitude` and `latitude` named so and checked."""
    table = cells if isinstance(cells, pd.DataFrame) else _read_csv(cells)
    by_name = {str(name).strip().lower(): name for name in table.columns}
    for name, spellings in _NAMES.items():
        found = [by_name[each] for each in spellings if each in by_name]
        require(
            found and len(table),
            f"{_called(cells)} must have a header with longitude and latitude, and below it a "
            "row for the centre of each cell.",
        )
        values = pd.to_numeric(table[found[0]], errors="coerce").to_numpy(float, na_value=np.nan)
        bad = ~(np.abs(values) <= (90 if name == "latitude" else 360))
        require(
            not bad.any(),
            f"{_called(cells)}: row {bad.argmax() + 1} has the {name} "
            f"{str(table[found[0]].iloc[bad.argmax()])[:40]!r}. Give each centre in degrees.",
        )
        table = table.assign(**{name: values})
    return table


def _read_csv(path: str | os.PathLike[str]) -> pd.DataFrame:
    require(
        isinstance(path, str | os.PathLike),
        "Give the cells as a CSV file or a DataFrame, with the columns longitude and latitude.",
    )
    require(Path(path).expanduser().is_file(), f"The file of cells {path} does not exist.")
    try:
        return pd.read_csv(Path(path).expanduser(), comment="#", encoding_errors="replace")
    except (OSError, ValueError, EOFError) as error:
        raise InputError(
            f"Cannot read the cells in {path} ({str(error).strip()}). Give a CSV file with the "
            "columns longitude and latitude."
        ) from None


def _called(cells: object) -> str:
    return "The table of cells" if isinstance(cells, pd.DataFrame) else str(cells)


def _spacing(degrees: Floats) -> float | None:
    """The least gap, refined over the whole span so that rounded centres do not add up."""
    gaps = np.diff(np.unique(degrees))
    gaps = gaps[gaps > _SAME_DEGREES]
    if not len(gaps):
        return None
    least = gaps[gaps < 1.5 * gaps.min()].mean()
    spacing = float(gaps.sum() / np.round(gaps / least).sum())
    return round(spacing, 4) if abs(spacing - round(spacing, 4)) < 2e-6 else spacing


def _steps(offset_degrees: Floats, size: float, axis: str) -> Ints:
    steps = np.round(offset_degrees / size)
    off = np.abs(offset_degrees / size - steps) > _OFF_CENTRE
    require(
        not off.any(),
        f"the centres do not form a grid, since the {axis} in row {off.argmax() + 1} is not a "
        f"whole number of steps of {size:.4g}° from the others. Give evenly spaced centres.",
    )
    return steps.astype(np.int64)


def _have_neighbours(column: Ints, row: Ints) -> bool:
    """Scattered points with two decimals also lie on a grid, but hardly any of them touch."""
    filled = np.zeros((row.max() + 3, column.max() + 3), bool)
    filled[row + 1, column + 1] = True
    sides = (filled[row + north, column + east] for north, east in ((0, 1), (2, 1), (1, 0), (1, 2)))
    return bool(np.logical_or.reduce(list(sides)).mean() >= 0.5)


def _check_size(cell_size: float) -> None:
    require(
        1e-4 <= cell_size <= 90,
        f"The cell size must be from 0.0001 to 90 degrees, not {cell_size:g}. 0.1 is usual.",
    )


def _check_count(count: float) -> None:
    require(
        count <= _MOST_CELLS,
        f"A grid of {count:,.0f} cells is too large; the most is {_MOST_CELLS:,}. Give evenly "
        "spaced cells of a larger size, or a smaller region.",
    )
