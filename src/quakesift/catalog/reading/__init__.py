"""Reading catalogs: each format's reader makes a table, and one step makes that a catalog."""

import datetime
import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from quakesift.catalog.calendar import as_zone
from quakesift.catalog.cells import to_cells, to_series, typed
from quakesift.catalog.columns import is_obspy
from quakesift.catalog.reading.formats import FORMATS, read_table
from quakesift.catalog.reading.records import read_frame, read_obspy
from quakesift.catalog.reading.roles import SETTABLE, role_of
from quakesift.catalog.reading.source import Stream, check_size
from quakesift.catalog.reading.standardize import standardize
from quakesift.catalog.reading.table import Options, Table
from quakesift.catalog.remarks import Remarks, show
from quakesift.errors import InputError, require, unknown, warn

_RESULT_TYPES = {
    "p_background": ("float64", (pa.float64(), pa.int64())),
    "is_background": ("boolean", (pa.bool_(),)),
    "is_mainshock": ("boolean", (pa.bool_(),)),
    "cluster_id": ("Int64", (pa.int64(),)),
    "parent": ("Int64", (pa.int64(),)),
}


class NoEventsError(InputError):
    """The input is a catalog, but an empty one."""


def read_catalog(
    source: Any,
    *,
    format: str | None = None,
    columns: str | Mapping[str, str] | Sequence[str] | None = None,
    day_first: bool | None = None,
    timezone: str | datetime.tzinfo | None = None,
    depth_unit: str | None = None,
) -> pd.DataFrame:
    """Read a catalog, whose format is recognised by its content.

    `source` is a path ("-" for standard input), an open file, a DataFrame, an ObsPy or
    SeismoStats catalog, or a list of these. The result has one row for each input row, with
    `time` (UTC), `latitude`, `longitude`, `magnitude`, where present `depth` (km), `id`,
    `event_type` and `magnitude_type`, and the file's other columns. `attrs["reading"]` says how
    the file was understood and what was mended.

    The options settle what a file cannot tell: `columns` is {"magnitude": "ML"}, or for a file
    without a header every column in order; `day_first` decides 03/04/2020; `timezone` applies to
    times that state none; `depth_unit` is "km" or "m".
    """
    options = reading_options(format, columns, day_first, timezone, depth_unit)
    catalog = read_verbatim(source, options)
    for name in catalog.attrs.pop("verbatim"):
        catalog[name] = to_series(typed(to_cells(catalog[name])))
    return catalog


def reading_options(
    format: str | None, columns: Any, day_first: bool | None, timezone: Any, depth_unit: str | None
) -> Options:
    if format is not None and str(format).lower() not in FORMATS:
        raise unknown("format", format, FORMATS)
    if depth_unit not in (None, "km", "m"):
        raise unknown("depth unit", depth_unit, ("km", "m"))
    if isinstance(columns, str):
        columns = [part.strip() for part in columns.split(",")]
        if any("=" in part for part in columns):
            require(
                all("=" in part for part in columns),
                "--columns takes either ROLE=NAME pairs or a list of every column, not both.",
            )
            columns = dict(map(str.strip, part.split("=", 1)) for part in columns)  # type: ignore[misc]
    roles = {}
    for role, name in columns.items() if isinstance(columns, Mapping) else ():
        known = role if role in SETTABLE else (role_of(str(role)) or ("",))[0]
        if known not in SETTABLE:
            raise unknown("role in --columns", role, SETTABLE)
        roles[known] = str(name)
    order = [] if columns is None or isinstance(columns, Mapping) else list(map(str, columns))
    zone = None if timezone is None else as_zone(timezone)
    return Options(format and format.lower(), roles, order, day_first, zone, depth_unit)


def read_verbatim(source: Any, options: Options) -> pd.DataFrame:
    """As `read_catalog`, but the columns in `attrs["verbatim"]` stay the text that they were.

    Commands only pass those columns on, and so 1.50 is written as 1.50.
    """
    sources = list(source) if isinstance(source, list | tuple) else [source]
    require(sources, "No catalog was given.")
    frames, notes, inputs = [], [], []
    for one in sources:
        name, remarks = _name(one), Remarks()
        try:
            table, digest = _read_one(one, options, remarks)
            frames.append(standardize(table, options))
            del table
        except InputError as error:
            is_place = re.match(r"(?:line|row|event|feature) ", str(error))
            raise InputError(f"{name}{',' if is_place else ''} {error}") from None
        except (MemoryError, pa.ArrowCapacityError):
            raise InputError(f"{name} does not fit in memory. Split it.") from None
        except pa.ArrowException as error:
            raise InputError(f"{name} has a column that cannot be read: {show(error)}.") from None
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror or error}.") from None
        for doubt in remarks.doubts:
            warn(f"{name}: {doubt}")
        notes += [f"{name}: {note}" if len(sources) > 1 else note for note in remarks.notes]
        inputs += [{"name": name, "sha256": digest}] if digest else []
    verbatim = dict.fromkeys(name for frame in frames for name in frame.attrs["verbatim"])
    filled = [frame for frame in frames if len(frame)]
    if not filled:
        raise NoEventsError(f"{', '.join(map(_name, sources))} has no events.")
    catalog = pd.concat(filled, ignore_index=True) if len(filled) > 1 else filled[0]
    untyped = [name for name in verbatim if name in catalog]
    for name in catalog.columns.intersection(list(_RESULT_TYPES)):
        cells, (dtype, fitting) = typed(to_cells(catalog[name])), _RESULT_TYPES[name]
        if cells.type in fitting or cells.null_count == len(cells):
            catalog[name] = to_series(cells.cast(fitting[0], safe=False)).astype(dtype)
            untyped = [other for other in untyped if other != name]
    catalog.attrs = {"reading": notes, "inputs": inputs, "verbatim": untyped}
    return catalog


def _name(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else str(source)
    is_file = hasattr(type(source), "read")
    return str(getattr(source, "name", "The file")) if is_file else "The catalog"


def _read_one(source: Any, options: Options, remarks: Remarks) -> tuple[Table, str | None]:
    if isinstance(source, pd.DataFrame):
        return read_frame(source, remarks), None
    if is_obspy(source):
        return read_obspy(source, remarks), None
    with ExitStack() as stack:
        if isinstance(source, str) and source == "-":
            require(not sys.stdin.isatty(), "is a terminal. Give a file, or pipe one in.")
            source = sys.stdin.buffer
        elif isinstance(source, str | os.PathLike):
            require(
                not re.match(r"\w\w+://", str(source)),
                "is an address, not a file. Save it first, or use quakesift download.",
            )
            path = Path(source).expanduser()
            check_size(path.stat().st_size)
            source = stack.enter_context(path.open("rb"))
        require(hasattr(source, "read"), f"must be a path, not {type(source).__name__}.")
        stream = Stream(source)
        return read_table(stream.blocks(), options, remarks), stream.digest.hexdigest()
