"""The point layers of a GIS: shapefiles and GeoPackages."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from quakesift.errors import require
from quakesift.io.reading import table
from quakesift.io.reading.meaning.projections import unproject
from quakesift.io.reading.roles import find_roles, missing_roles
from quakesift.io.reading.source import check_size
from quakesift.io.reading.table import Options, Table
from quakesift.io.reading.unpacking import unpacked
from quakesift.io.values.quantities import to_numbers
from quakesift.io.values.remarks import Remarks, plural, show

SHAPES = b"\0\0\x27\x0a"
SHAPEFILE_PARTS = ("shp", "dbf", "prj", "cpg")


def parts_beside(path: Path) -> dict[str, bytes]:
    """The other files of the shapefile whose .shp is `path`."""
    parts = {}
    for kind in SHAPEFILE_PARTS[1:]:
        for part in filter(Path.is_file, map(path.with_suffix, (f".{kind}", f".{kind.upper()}"))):
            check_size(part.stat().st_size)
            parts[kind] = part.read_bytes()
    return parts


def read_shapefile(parts: Mapping[str, bytes], options: Options, remarks: Remarks) -> Table:
    require(
        "dbf" in parts,
        "is a shapefile without the .dbf that holds its times and magnitudes. Keep the two in one "
        "folder under one name, or put them in a zip archive.",
    )
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for kind, data in parts.items():
            archive.writestr(kind, data)
    ((_, rows),) = unpacked(packed.getvalue(), "shapefile", "shapefile", table.MAX_ROWS)
    remarks.note("A shapefile." if "shp" in parts else "A dBASE table.")
    return _layer(rows, options, remarks)


def read_geopackage(data: bytes, options: Options, remarks: Remarks) -> Table:
    """The first layer that holds a catalog. A plain SQLite table will do too."""
    layers = unpacked(data, "geopackage", "GeoPackage or SQLite file", table.MAX_ROWS)
    require(layers, "is a GeoPackage or SQLite file without tables. Export the catalog as CSV.")

    def is_catalog(rows: list[list[str]]) -> bool:
        placed = ["latitude", "longitude"] * any(row and row[-2] for row in rows[2:])
        return not missing_roles(find_roles([*rows[1], *placed], options.roles))

    usable = [(title, rows) for title, rows in layers if is_catalog(rows)]
    title, rows = (usable or layers)[0]
    remarks.note(f"Table {show(title)} of a GeoPackage or SQLite file.")
    if others := ", ".join(show(name) for name, _ in usable[1:10]):
        remarks.doubt(f"Only {show(title)} was read. Export {others} apart to read them too.")
    return _layer(rows, options, remarks)


def _layer(rows: list[list[str]], options: Options, remarks: Remarks) -> Table:
    (crs,), names, *features = rows
    numbers = [number for number, row in enumerate(features, 1) if row]
    remarks.locate = lambda row: f"feature {numbers[row]}"
    points = [row for row in features if row]
    return points_table(names, points, len(features) - len(points), crs, options, remarks)


def points_table(
    names: list[str],
    rows: Sequence[Sequence[str | None]],
    other_shapes: int,
    crs: str,
    options: Options,
    remarks: Remarks,
) -> Table:
    """Each row holds the values under `names`, and then its point's x, y and z."""
    require(len(names) <= table.MAX_COLUMNS, table.TOO_WIDE)
    require(rows, "holds lines or areas, but no points." if other_shapes else "has no events.")
    if other_shapes:
        remarks.doubt(
            f"Passed over {plural(other_shapes, 'feature')} of another shape than a point."
        )
    columns = [
        pa.array([x or None for x in cells], pa.string()) for cells in zip(*rows, strict=True)
    ]
    x, y, z = (to_numbers(cells, "the coordinate", remarks) for cells in columns[-3:])
    roles = find_roles(names, options.roles)
    added = {}
    # As in GeoJSON, a layer's own latitude and longitude win.
    is_placed = {"latitude", "longitude"} <= roles.keys() or {"x", "y"} <= options.roles.keys()
    if not is_placed and not np.isnan(x).all():
        if options.crs or crs:
            remarks.used.add("crs")
            added["latitude"], added["longitude"], _ = unproject(
                x, y, options.xy_unit, options.crs or crs, remarks
            )
        elif not options.xy_unit and not (np.abs(x) > 360).any() and not (np.abs(y) > 90).any():
            added = {"latitude": y, "longitude": x}
        elif not {"x", "y"} <= roles.keys():
            added = {"easting": x, "northing": y}
    if not roles.keys() & {"depth", "z"} and np.nan_to_num(z).any():
        added["z"] = z
    arrays = [pa.array(values, from_pandas=True) for values in added.values()]
    return Table([*names, *added], [*columns[:-3], *arrays], remarks, textual=True)
