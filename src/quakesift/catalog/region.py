"""A box or polygon in longitude and latitude, which may be concave or cross 180°."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike

from quakesift.catalog.geometry import longitude_span, wrap_longitude
from quakesift.catalog.polygons import geojson_shape
from quakesift.errors import InputError, require
from quakesift.numerics.arrays import Bools, Floats


@dataclass(frozen=True)
class Region:
    """One ring of (longitude, latitude) vertices: anticlockwise, closed, longitudes unwrapped.

    Edges are straight in longitude and latitude, and points on them are inside.
    """

    vertices: tuple[tuple[float, float], ...]

    @classmethod
    def box(cls, west: float, east: float, south: float, north: float) -> "Region":
        """A box whose east is less than its west crosses 180°."""
        east = east + 360 if east < west else east
        require(
            -90 <= south < north <= 90 and 0 < east - west <= 360 and abs(west) <= 360,
            f"The region {west:g},{east:g},{south:g},{north:g} is no box. Give W,E,S,N in degrees.",
        )
        return cls(((west, south), (east, south), (east, north), (west, north), (west, south)))

    @classmethod
    def polygon(cls, longitude: ArrayLike, latitude: ArrayLike) -> "Region":
        """An edge longer than 180° goes the short way round, unless it spans the whole globe."""
        lon, lat = np.array(longitude, dtype=float), np.array(latitude, dtype=float)
        require(len(lon) >= 3, "A polygon needs at least three vertices.")
        require(
            np.all(np.abs(lat) <= 90) and np.all(np.abs(lon) <= 540),
            "A polygon vertex is not a longitude and a latitude. Longitude comes first.",
        )
        if not np.any(np.abs(np.diff(lon)) == 360):
            lon = np.unwrap(lon, period=360)
        return cls.of_shape(shapely.Polygon(np.column_stack([lon, lat])))

    @classmethod
    def of_shape(cls, shape: shapely.Polygon) -> "Region":
        require(shape.is_valid, f"The polygon is not valid: {shapely.is_valid_reason(shape)}.")
        ring = shape.exterior if shape.exterior.is_ccw else shape.exterior.reverse()
        return cls(tuple(ring.coords))

    @classmethod
    def around(cls, latitude: Floats, longitude: Floats) -> "Region":
        """The smallest box that holds the points, widened by 1% on each side."""
        west, east = longitude_span(longitude)
        south, north = float(latitude.min()), float(latitude.max())
        pad_x, pad_y = max(0.01 * (east - west), 0.01), max(0.01 * (north - south), 0.01)
        west, east = (west - pad_x, east + pad_x) if east - west < 350 else (-180.0, 180.0)
        return cls.box(west, east, max(south - pad_y, -90.0), min(north + pad_y, 90.0))

    @cached_property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(self.vertices)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, east, south, north. East may pass 180."""
        west, south, east, north = self.shape.bounds
        return west, east, south, north

    def contains(self, latitude: ArrayLike, longitude: ArrayLike) -> Bools:
        west, east, south, north = self.bounds
        lon, lat = wrap_longitude(longitude, (west + east) / 2), np.asarray(latitude, dtype=float)
        if self.shape.equals(self.shape.envelope):
            return (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
        return shapely.intersects_xy(self.shape, lon, lat)


@dataclass(frozen=True)
class Patches:
    """Separate polygons, or one with holes. They can select events, but bound no model."""

    shape: shapely.Polygon | shapely.MultiPolygon

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        west, south, east, north = self.shape.bounds
        return west, east, south, north

    def contains(self, latitude: ArrayLike, longitude: ArrayLike) -> Bools:
        lon, lat = wrap_longitude(longitude), np.asarray(latitude, dtype=float)
        turns = [shapely.intersects_xy(self.shape, lon + turn, lat) for turn in (0, 360, -360)]
        return np.logical_or.reduce(turns)


RegionLike: TypeAlias = (
    Region | str | os.PathLike[str] | Sequence[float] | Sequence[Sequence[float]]
)


def as_region(value: RegionLike) -> Region:
    """From "W,E,S,N", four numbers, (longitude, latitude) pairs, or a CSV or GeoJSON file."""
    area = as_area(value)
    if isinstance(area, Patches):
        raise InputError(
            f"The region {value} has separate parts or holes. A model needs one polygon without "
            "holes: give the outline of the whole, or one part at a time."
        )
    return area


def as_area(value: RegionLike) -> Region | Patches:
    """As `as_region`, but a GeoJSON file may have several parts and holes."""
    if isinstance(value, Region):
        return value
    if isinstance(value, str | os.PathLike):
        if Path(value).is_file():
            return _read_polygon(Path(value))
        try:
            return as_region([float(part) for part in str(value).split(",", 3)])
        except InputError:
            raise
        except ValueError:
            raise InputError(f"The region {str(value)!r} is neither W,E,S,N nor a file.") from None
    numbers = np.asarray(value, dtype=float)
    if numbers.shape == (4,):
        return Region.box(*numbers.tolist())
    require(
        numbers.ndim == 2 and numbers.shape[1] == 2,
        "A region is four numbers, W,E,S,N, or a list of (longitude, latitude) vertices.",
    )
    return Region.polygon(numbers[:, 0], numbers[:, 1])


def _read_polygon(path: Path) -> Region | Patches:
    try:
        text = path.read_text(encoding="utf-8-sig").strip()
        if text.startswith("{"):
            shape = geojson_shape(json.loads(text))
            is_simple = shape.geom_type == "Polygon" and not shape.interiors
            return Region.of_shape(shape) if is_simple else Patches(shape)
        ring = _table_ring(text)
        return Region.polygon([point[0] for point in ring], [point[1] for point in ring])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(
            f"{path} is not a polygon ({error}). Give GeoJSON, or CSV with longitude and latitude."
        ) from None


def _table_ring(text: str) -> list[list[float]]:
    lines = [line.strip().replace('"', "") for line in text.splitlines()]
    rows = [re.split(r"[,;\s]+", line) for line in lines if line and not line.startswith("#")]
    names = [name.lower()[:3] for name in rows[0]]
    if "lat" in names and "lon" in names:
        columns, rows = (names.index("lon"), names.index("lat")), rows[1:]
    else:
        columns, names = (0, 1), ["lon", "lat"]
    require(
        all(len(row) == len(names) for row in rows),
        f"each row must have {len(names)} values, with decimal points.",
    )
    return [[float(row[column]) for column in columns] for row in rows]
