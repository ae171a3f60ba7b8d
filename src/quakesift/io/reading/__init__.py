"""Reading catalogs: each format's reader makes a table, and one step makes that a catalog."""

import datetime
import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from quakesift.catalog.columns import is_obspy
from quakesift.catalog.status import row_status
from quakesift.errors import InputError, require, warn
from quakesift.io.merging import merge_twins, rank_sources, twins_warning
from quakesift.io.reading import layers
from quakesift.io.reading.formats import read_tables
from quakesift.io.reading.losses import losses, stacked_catalogs
from quakesift.io.reading.meaning.bad_rows import standardize_sound_rows
from quakesift.io.reading.options import reading_options
from quakesift.io.reading.records import read_frame, read_obspy
from quakesift.io.reading.source import Stream, check_size
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.cells import to_cells, to_series, typed
from quakesift.io.values.remarks import Remarks, show
from quakesift.numerics.arrays import Ints

_RESULT_TYPES = {
    "p_background": ("float64", (pa.float64(), pa.int64())),
    "is_background": ("boolean", (pa.bool_(),)),
    "is_mainshock": ("boolean", (pa.bool_(),)),
    "cluster_id": ("Int64", (pa.int64(),)),
    "parent": ("Int64", (pa.int64(),)),
}


class Part(NamedTuple):
    """The catalog of one file, or of one member of an archive."""

    name: str
    frame: pd.DataFrame
    remarks: Remarks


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
    widths: str | Sequence[int | str] | None = None,
    time_unit: str | None = None,
    time_origin: Any = None,
    crs: Any = None,
    xy_unit: str | None = None,
    skip_bad_rows: bool = False,
    merge: bool = False,
    prefer: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Read a catalog, whose format is recognised by its content.

    Whatever had to be guessed is a `QuakesiftWarning`. The options settle what a file cannot tell.

    Parameters
    ----------
    source : path, file, DataFrame, ObsPy or SeismoStats catalog, or a list of these
        "-" is standard input. The catalogs of a list are joined.
    format : str, optional
        Such as "csv", "quakeml" or "zmap", for a file that is not recognised.
    columns : dict, list or str, optional
        Which column is which, as in {"magnitude": "ML"}. "Mw+ML" takes each row's first of the
        two. For a file without a header, list every column in order, with "-" for one to pass on.
        The roles are time, date, decimal_year, year, month, day, day_of_year, hour, minute, second,
        millisecond, microsecond, latitude, longitude, x, y, z, elevation, depth, magnitude, id,
        agency, event_type and magnitude_type.
    day_first : bool, optional
        Whether 03/04/2020 is 3 April. It is needed only if no date in the file shows it.
    timezone : str or tzinfo, optional
        The zone of times that state none, such as "Asia/Tokyo" or "+09:00". The default is UTC.
    depth_unit : {"km", "m", "ft"}, optional
        The unit of the file's depths.
    widths : str or list, optional
        The widths of fixed fields. In "4,2,2,4.2" the last has two decimals without a point.
    time_unit : str, optional
        What numeric times count: "milliseconds", "seconds", "minutes", "hours", "days" or
        "years". "spreadsheet" stands for a spreadsheet's date numbers.
    time_origin : str or datetime, optional
        The UTC time that they count from. The default is 1970-01-01.
    crs : str, optional
        The projection of x and y, such as "EPSG:32611".
    xy_unit : {"km", "m", "ft"}, optional
        The unit of x and y.
    skip_bad_rows : bool, default False
        Leave out up to three rows, or 5%, that have impossible values.
    merge : bool, default False
        Mark the further reports of one earthquake as duplicates.
    prefer : str or list, optional
        The agencies or files whose reports to keep, best first. It implies `merge`.

    Returns
    -------
    DataFrame
        One row for each event in the input, with `time` (UTC), `latitude`, `longitude` and
        `magnitude`. Where the file has them, `depth` (km), `id`, `event_type` and
        `magnitude_type` come too, as do its other columns. `attrs["reading"]` says how the file
        was understood and what was mended.

    Raises
    ------
    InputError
        If the input cannot be read. The message names the file, the line and the remedy.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path())
    >>> largest = catalog.loc[catalog["magnitude"].idxmax()]
    >>> print(largest["time"].date(), largest["magnitude"])
    1992-06-28 7.3
    """
    options = reading_options(
        format,
        columns,
        day_first,
        timezone,
        depth_unit,
        widths=widths,
        time_unit=time_unit,
        time_origin=time_origin,
        crs=crs,
        xy_unit=xy_unit,
        skip_bad_rows=skip_bad_rows,
        merge=merge,
        prefer=prefer,
    )
    catalog = read_verbatim(source, options)
    del catalog.attrs["caveats"]
    for name in catalog.attrs.pop("verbatim"):
        catalog[name] = to_series(typed(to_cells(catalog[name])))
    return catalog


def read_verbatim(source: Any, options: Options) -> pd.DataFrame:
    """As `read_catalog`, but the columns in `attrs["verbatim"]` stay the text that they were.

    Commands only pass those columns on, and so 1.50 is written as 1.50. `attrs["caveats"]` has
    the notes that can change a result and were not warnings.
    """
    sources = list(source) if isinstance(source, list | tuple) else [source]
    require(sources, "No catalog was given.")
    parts: list[Part] = []
    inputs = []
    for one in sources:
        found, digest = read_parts(one, options)
        parts += found
        origins = (part.frame.attrs["plane_origin_km"] for part in parts)
        options = replace(options, plane_origin_km=next(filter(None, origins), None))
        inputs += [{"name": _name(one), "sha256": digest}] if digest else []
    remarks = Remarks()
    for name, _, said in parts:
        for doubt in said.doubts:
            warn(f"{name}: {doubt}")
        prefix = f"{name}: " * (len(parts) > 1)
        remarks.notes += [prefix + note for note in said.notes]
        remarks.caveats += [prefix + caveat for caveat in said.caveats]
    parts = [part for part in parts if len(part.frame)]
    if not parts:
        raise NoEventsError(f"{', '.join(map(_name, sources))} has no events.")
    source_rank = _sources(parts, options.prefer)
    verbatim = dict.fromkeys(name for part in parts for name in part.frame.attrs["verbatim"])
    frames = [part.frame for part in parts]
    catalog = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
    for name in catalog.columns.intersection(list(_RESULT_TYPES)):
        cells, (dtype, fitting) = typed(to_cells(catalog[name])), _RESULT_TYPES[name]
        if cells.type in fitting or cells.null_count == len(cells):
            catalog[name] = to_series(cells.cast(fitting[0], safe=False)).astype(dtype)
            verbatim.pop(name, None)
    catalog.attrs = {}
    status = row_status(catalog)
    doubts = [*stacked_catalogs(catalog), *losses(catalog, status, options.merge)]
    if options.merge:
        remarks.caveat(merge_twins(catalog, source_rank))
    elif message := twins_warning(catalog, source_rank, status=status):
        doubts.append(message)
    for doubt in doubts:
        remarks.note(doubt)
        warn(doubt)
    catalog.attrs = {
        "reading": remarks.notes,
        "inputs": inputs,
        "verbatim": list(verbatim),
        "caveats": remarks.caveats,
    }
    return catalog


def _sources(parts: list[Part], prefer: Sequence[str]) -> Ints | None:
    frames = [part.frame for part in parts]
    agency = None
    if any(frame.attrs["agency"] for frame in frames):
        labels = [x.get(x.attrs["agency"], pd.Series("", index=x.index)) for x in frames]
        agency = pd.concat([column.astype("str") for column in labels], ignore_index=True)
    file_of_row = np.repeat(np.arange(len(frames)), list(map(len, frames)))
    return rank_sources([part.name for part in parts], file_of_row, agency, prefer)


def read_parts(source: Any, options: Options) -> tuple[list[Part], str | None]:
    """The catalogs in one source, with nothing yet said of them, and the source's SHA-256."""
    name = outer = _name(source)
    parts, remarks = [], Remarks()
    try:
        with ExitStack() as stack:
            tables, stream = _tables(source, options, remarks, stack)
            for member, table in tables:
                name = outer if member is None else f"{outer}/{show(member)[1:-1]}"
                frame = standardize_sound_rows(table, options)
                options = replace(
                    options,
                    plane_origin_km=frame.attrs["plane_origin_km"] or options.plane_origin_km,
                )
                parts.append(Part(name, frame, table.remarks))
                name = outer
    except InputError as error:
        is_place = re.match(r"(?:line|row|event|feature) ", str(error))
        raise InputError(f"{name}{',' if is_place else ''} {error}") from None
    except (MemoryError, pa.ArrowCapacityError):
        raise InputError(f"{name} does not fit in memory. Split it.") from None
    except pa.ArrowException as error:
        raise InputError(f"{name} has a column that cannot be read: {show(error)}.") from None
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}.") from None
    if parts[0].remarks is not remarks:
        parts[0].remarks.adopt(remarks)
    return parts, None if stream is None else stream.digest.hexdigest()


def _name(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else str(source)
    is_file = hasattr(type(source), "read")
    return str(getattr(source, "name", "The file")) if is_file else "The catalog"


def _tables(
    source: Any, options: Options, remarks: Remarks, stack: ExitStack
) -> tuple[Iterable[tuple[str | None, Table]], Stream | None]:
    if isinstance(source, pd.DataFrame):
        return [(None, read_frame(source, remarks))], None
    if is_obspy(source):
        return [(None, read_obspy(source, remarks))], None
    path = None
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
    if path is not None and stream.begins(layers.SHAPES):
        parts = {"shp": b"".join(stream.blocks())}
        for kind, data in layers.parts_beside(path).items():
            parts[kind] = data
            stream.digest.update(data)
        return [(None, layers.read_shapefile(parts, options, remarks))], stream
    return read_tables(stream.blocks(), options, remarks), stream
