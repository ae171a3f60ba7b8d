"""The argument and options that every command which reads or writes a catalog shares."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from quakesift.cli.console import is_closed_pipe
from quakesift.errors import InputError, require
from quakesift.files import check_output
from quakesift.progress import say

if TYPE_CHECKING:
    import pandas as pd

Command = Callable[..., Any]

_READING: dict[str, tuple[str, dict[str, Any]]] = {
    "format": (
        "--format",
        {
            "metavar": "NAME",
            "help": "The input's format, such as csv, quakeml or zmap, if it is not recognised. "
            "An unknown name lists the known ones.",
        },
    ),
    "columns": (
        "--columns",
        {
            "metavar": "LIST",
            "help": "Say which column is which, as in magnitude=ML,time=Origin. ML_2 is the "
            "second column named ML, and magnitude=Mw+ML takes each row's first of the "
            "two. For a file without a header, list every column in order, with - for "
            "one that has no role, as in time,latitude,longitude,-,magnitude. The roles "
            "are time, date, decimal_year, year, month, day, day_of_year, hour, minute, "
            "second, millisecond, microsecond, latitude, longitude, x, y, z, elevation, "
            "depth, magnitude, id, agency, event_type and magnitude_type.",
        },
    ),
    "day_first": (
        "--day-first/--month-first",
        {
            "default": None,
            "help": "Read 03/04/2020 as 3 April, or as March 4. One of these is needed if no "
            "date shows the order, or if such dates have two-digit years.",
        },
    ),
    "timezone": (
        "--timezone",
        {
            "metavar": "ZONE",
            "help": "The zone of times that state none, or an ambiguous one, such as Asia/Tokyo "
            "or +09:00.  [default: UTC]",
        },
    ),
    "depth_unit": (
        "--depth-unit",
        {"metavar": "km|m|ft", "help": "The unit of the file's depths."},
    ),
    "widths": (
        "--widths",
        {
            "metavar": "LIST",
            "help": "The widths of fields that stand in fixed places, such as 4,2,2,4.2. The "
            "last of these has four characters, of which two are decimals unless it "
            "holds a point.",
        },
    ),
    "time_unit": (
        "--time-unit",
        {
            "metavar": "UNIT",
            "help": "What numeric times count: milliseconds, seconds, minutes, hours, days or "
            "years. Give spreadsheet for a spreadsheet's date numbers.",
        },
    ),
    "time_origin": (
        "--time-origin",
        {
            "metavar": "DATE",
            "help": "The UTC time that numeric times count from.  [default: 1970-01-01]",
        },
    ),
    "crs": (
        "--crs",
        {
            "metavar": "CODE",
            "help": "The projection of x and y: any that PROJ knows, such as EPSG:32611.",
        },
    ),
    "xy_unit": ("--xy-unit", {"metavar": "km|m|ft", "help": "The unit of x and y."}),
    "skip_bad_rows": (
        "--skip-bad-rows",
        {
            "is_flag": True,
            "help": "Leave out up to three rows, or 5%, that have impossible values, with a "
            "warning.",
        },
    ),
    "merge": (
        "--merge",
        {
            "is_flag": True,
            "help": "Use only one report of an earthquake that is listed twice. The others are "
            "marked as duplicates.",
        },
    ),
    "prefer": (
        "--prefer",
        {
            "metavar": "LIST",
            "help": "Merge, and keep the reports of these agencies or files, best first, as in "
            "ISC,NEIC.",
        },
    ),
}
_WINDOW: dict[str, tuple[str, dict[str, Any]]] = {
    "start": ("--start", {"metavar": "DATE", "help": "Keep events from this UTC time on."}),
    "end": ("--end", {"metavar": "DATE", "help": "Keep events before this UTC time."}),
    "region": (
        "--region",
        {
            "metavar": "W,E,S,N|FILE",
            "help": "Keep events in a box, or in a polygon from a CSV or GeoJSON file. A box "
            "whose east is less than its west crosses the 180th meridian.",
        },
    ),
}
_BOUNDS: dict[str, tuple[str, dict[str, Any]]] = {
    "min_depth_km": (
        "--min-depth",
        {"type": float, "metavar": "KM", "help": "Keep events of this depth or more."},
    ),
    "max_depth_km": (
        "--max-depth",
        {"type": float, "metavar": "KM", "help": "Keep events of this depth or less."},
    ),
    "min_magnitude": (
        "--min-magnitude",
        {"type": float, "metavar": "M", "help": "Keep events of this magnitude or more."},
    ),
    "max_magnitude": (
        "--max-magnitude",
        {"type": float, "metavar": "M", "help": "Keep events of this magnitude or less."},
    ),
    "event_types": (
        "--event-type",
        {
            "multiple": True,
            "metavar": "TYPE",
            "help": "Keep events of this type; repeatable. 'earthquake' and 'quarry blast' also "
            "match codes such as eq and qb.",
        },
    ),
}


@dataclass(frozen=True)
class Source:
    """The catalog that a command was given, not yet read."""

    arguments: tuple[str, ...]
    reading: dict[str, Any]
    selection: dict[str, Any]

    @property
    def paths(self) -> list[Path]:
        return [Path(argument) for argument in self.arguments if argument != "-"]

    @property
    def name(self) -> str:
        names = ["standard input" if name == "-" else name for name in self.arguments]
        return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"

    def load(self) -> pd.DataFrame:
        from quakesift.io.reading import read_verbatim, reading_options
        from quakesift.io.selection import Selection

        selection = Selection(**self.selection)
        catalog = selection.apply(read_verbatim(self.arguments, reading_options(**self.reading)))
        reasons = ", ".join(f"{n:,} {why}" for why, n in catalog.attrs["selection"].items())
        require(len(catalog), f"The selection leaves no event of {self.name}: {reasons}.")
        caveats = catalog.attrs.pop("caveats")
        context = click.get_current_context(silent=True)
        # `info` prints all of this as its result.
        if context is not None and context.command.name != "info":
            say_caveats([*caveats, *[f"Not selected: {reasons}."] * bool(reasons)], catalog)
        return catalog


def say_caveats(caveats: list[str], catalog: pd.DataFrame) -> None:
    """Print what can change a result: what was mended, and the rows that cannot be used."""
    from quakesift.catalog.status import row_status

    status = row_status(catalog)
    counts = {why: (status == why).sum() for why in ("not_earthquake", "duplicate")}
    unused = ", ".join(f"{n:,} {why}" for why, n in counts.items() if n)
    for caveat in [*caveats, *[f"Rows that no analysis uses: {unused}."] * bool(unused)]:
        say(f"Note: {caveat}")


@dataclass(frozen=True)
class Sink:
    """Where a command's table goes; `path` is None for standard output."""

    path: Path | None
    format: str | None

    def check(self, inputs: Iterable[Path]) -> None:
        from quakesift.io.writing import output_format

        format = output_format(self.path, self.format)
        if self.path is not None:
            check_output(self.path, inputs)
        elif format == "parquet":
            require(not sys.stdout.isatty(), "Parquet is not text. Give -o FILE.")

    def write(self, frame: pd.DataFrame) -> None:
        from quakesift.io.frame import as_catalog
        from quakesift.io.writing import WRITERS, output_format, write_catalog

        if self.path is not None:
            write_catalog(frame, self.path, format=self.format)
            return
        try:
            sys.stdout.flush()
            WRITERS[output_format(None, self.format)](as_catalog(frame), sys.stdout.buffer)
            sys.stdout.buffer.flush()
        except OSError as error:
            if is_closed_pipe(error):
                raise BrokenPipeError from error
            raise InputError(f"Cannot write to standard output: {error.strerror}.") from error


def catalog_input(*, window: bool = True) -> Callable[[Command], Command]:
    """Add CATALOG... with its reading and selection options, passed on as `source`."""
    selecting = _WINDOW | _BOUNDS if window else _BOUNDS

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gather(*args: Any, catalogs: tuple[str, ...], **options: Any) -> Any:
            reading = {name: options.pop(name) for name in _READING}
            selection = {name: options.pop(name) for name in selecting}
            return command(*args, source=Source(catalogs, reading, selection), **options)

        for name, (flag, settings) in reversed((_READING | selecting).items()):
            click.option(flag, name, **settings)(gather)
        return click.argument("catalogs", metavar="CATALOG...", nargs=-1, required=True)(gather)

    return decorate


def catalog_output(command: Command) -> Command:
    """Add -o and --output-format, passed on as `sink`."""

    @click.option(
        "-o",
        "--output",
        metavar="FILE",
        help="Write to this file, not to standard output. A name that ends in .gz is compressed.",
    )
    @click.option(
        "--output-format",
        metavar="NAME",
        help="The format to write: csv, parquet, geojson, zmap, hmtk, csep or quakeml.  [default: "
        "by the extension, or else csv]",
    )
    @functools.wraps(command)
    def gather(*args: Any, output: str | None, output_format: str | None, **options: Any) -> Any:
        path = None if output is None or output == "-" else Path(output).expanduser()
        return command(*args, sink=Sink(path, output_format), **options)

    return gather
