"""A program that turns a workbook, a MATLAB file or a GIS layer on standard input into text.

A damaged file can make the libraries that do it abort, or ask for all
memory. So this runs in a process of its own, with a cap, and imports nothing of quakesift.
Each line that it prints is JSON: {"title": ...} begins a table, a list is a row, and
{"fault": ...} says why it stopped.
"""

import contextlib
import datetime
import io
import json
import sys
from collections.abc import Iterable, Iterator
from typing import Any

MEMORY_BYTES = 4 * 2**30

Tables = Iterator[tuple[str, Iterable[Iterable[Any]]]]


def sheets(file: io.BytesIO) -> Tables:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(file)
    worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for about in sorted(worksheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible):
        sheet = book.get_sheet_by_name(about.name)
        yield about.name, sheet.iter_rows() if sheet.start is not None else []


def matrices(file: io.BytesIO) -> Tables:
    """Real matrices as they are, and a structure of equally long vectors under their names."""
    import numpy as np
    from scipy.io import loadmat

    def is_real(value: Any) -> bool:
        return isinstance(value, np.ndarray) and value.dtype.kind in "fiu"

    def as_text(values: Any) -> Any:
        return map(str, values)  # NumPy prints single precision without spurious digits.

    variables = {k: v for k, v in loadmat(file).items() if not k.startswith("__")}
    groups = {"its vectors": variables}
    for name, value in variables.items():
        if is_real(value) and value.ndim == 2 and value.shape[1] >= 4 and len(value):
            if value.shape[1] <= 100:
                yield name, map(as_text, value)
        elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            groups[name] = {field: value[field].item() for field in value.dtype.names}
    for name, fields in groups.items():
        vectors = {
            field: value.ravel()
            for field, value in fields.items()
            if is_real(value) and value.size == max(value.shape, default=0)
        }
        lengths = [len(vector) for vector in vectors.values() if len(vector) > 1]
        usual = max(lengths, key=lengths.count, default=1)
        vectors = {field: vector for field, vector in vectors.items() if len(vector) == usual}
        if len(vectors) >= 4:
            yield name, [vectors.keys(), *map(as_text, zip(*vectors.values(), strict=True))]


def shapefile_layer(file: io.BytesIO) -> Tables:
    """From a zip archive of parts named shp, dbf, prj and cpg. Rows are as in `_layer`."""
    import codecs
    import zipfile

    import shapefile

    archive = zipfile.ZipFile(file)
    parts = {name: archive.read(name) for name in archive.namelist()}
    encoding = "utf-8"
    with contextlib.suppress(LookupError, ValueError):
        stated = parts.get("cpg", b"").decode().strip().removeprefix("ANSI ")
        encoding = codecs.lookup(
            stated.replace("8859", "iso8859-") if stated[:4] == "8859" else stated
        ).name
    shp = {"shp": io.BytesIO(parts["shp"])} if "shp" in parts else {}
    # Latin-1 keeps every byte, so that each text can be tried in its own encoding.
    reader = shapefile.Reader(dbf=io.BytesIO(parts["dbf"]), encoding="latin-1", **shp)

    def decoded(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        try:
            return value.encode("latin-1").decode(encoding)
        except UnicodeError:
            return value.encode("latin-1").decode("cp1252", errors="replace")

    def point(shape: Any) -> list[Any] | None:
        if len(shape.points) != 1:
            return None if shape.points else []
        return [*shape.points[0][:2], *getattr(shape, "z", [])]

    # Deleted records keep their shapes, so records are matched to shapes by their numbers.
    points = list(map(point, reader.iterShapes())) if shp else [[]] * reader.numRecords
    if len(points) != reader.numRecords:
        raise ValueError(f"{len(points)} shapes for {reader.numRecords} records")
    rows = ((map(decoded, record), points[record.oid]) for record in reader.iterRecords())
    names = [decoded(field[0]) for field in reader.fields[1:]]
    yield "", _layer(parts.get("prj", b"").decode("utf-8-sig", "replace"), names, rows)


def geopackage_layers(file: io.BytesIO) -> Tables:
    import sqlite3

    import shapely

    def point(blob: bytes | None) -> list[Any] | None:
        if blob is None:
            return []
        envelope_bytes = (0, 32, 48, 48, 64)[blob[3] >> 1 & 7]
        shape = shapely.from_wkb(blob[8 + envelope_bytes :])
        found = shapely.get_coordinates(shape, include_z=shape.has_z).tolist()
        return None if len(found) > 1 else next(iter(found), [])

    data = bytearray(file.getvalue())
    data[18:20] = b"\1\1"  # In memory there is no write-ahead log to look for.
    database = sqlite3.connect(":memory:")
    database.deserialize(data)
    database.execute("PRAGMA trusted_schema = OFF")
    # Views and virtual tables are programs, which need never end.
    listing = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
    tables = [name for (name,) in database.execute(listing)]
    layers = {}
    if {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= set(tables):
        for name, column, authority, code, text in database.execute(
            "SELECT table_name, column_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        ):
            crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else text
            layers[name] = column.lower(), crs if (code or 0) > 0 and crs != "undefined" else ""
    for name in (name for name in tables if not name.startswith(("gpkg", "rtree_", "sqlite_"))):
        column, crs = layers.get(name, (None, ""))
        cursor = database.execute('SELECT * FROM "{}"'.format(name.replace('"', '""')))
        names = [field[0] for field in cursor.description]
        at = len(names) if column is None else [x.lower() for x in names].index(column)
        rows = ((row[:at] + row[at + 1 :], point((*row, None)[at])) for row in cursor)
        yield name, _layer(crs, names[:at] + names[at + 1 :], rows)


def _layer(crs: str, names: list[str], rows: Iterable[tuple[Any, Any]]) -> Iterator[list[Any]]:
    """The projection, the names, and each feature's values with x, y and z, or [] if no point."""
    yield [crs]
    yield names
    for values, point in rows:
        yield [] if point is None else [*values, *[*point, None, None, None][:3]]


KINDS = {
    "workbook": sheets,
    "mat": matrices,
    "shapefile": shapefile_layer,
    "geopackage": geopackage_layers,
}


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        # A time of day alone is stored on the day from which spreadsheets count.
        is_clock = value.date() in (datetime.date(1899, 12, 30), datetime.date(1899, 12, 31))
        return (value.time() if is_clock else value).isoformat()
    if isinstance(value, datetime.date):
        return f"{value.isoformat()}T00:00:00"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e18:
        return str(int(value))
    return str(value)


def main(kind: str) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        cap = MEMORY_BYTES if hard == resource.RLIM_INFINITY else min(hard, MEMORY_BYTES)
        resource.setrlimit(resource.RLIMIT_AS, (cap, hard))
    file = io.BytesIO(sys.stdin.buffer.read())
    try:
        for title, rows in KINDS[kind](file):
            print(json.dumps({"title": title}))
            for row in rows:
                print(json.dumps(list(map(cell_text, row))))
    except BaseException as error:  # A panic in Rust is no Exception.
        print(json.dumps({"fault": str(error) or type(error).__name__}))


if __name__ == "__main__":
    main(sys.argv[1])
