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
    "format": ("--format", {"metavar": "NAME", "help": "Input format, if not recognised."}),
    "columns": (
        "--columns",
        {
            "metavar": "LIST",
            "help": "Which column is which: magnitude=ML,time=Origin; or, without a header, "
            "every column in order: time,latitude,longitude,-,magnitude.",
        },
    ),
    "day_first": (
        "--day-first/--month-first",
        {"default": None, "help": "Read 03/04/2020 as 3 April, or as March 4."},
    ),
    "timezone": (
        "--timezone",
        {"metavar": "ZONE", "help": "Zone of times that state none: Asia/Tokyo, +09:00."},
    ),
    "depth_unit": ("--depth-unit", {"metavar": "km|m|ft", "help": "Unit of the file's depths."}),
    "widths": (
        "--widths",
        {"metavar": "LIST", "help": "Widths of fixed fields: 4,2,2,4.2 (two implied decimals)."},
    ),
    "time_unit": (
        "--time-unit",
        {
            "metavar": "UNIT",
            "help": "What numeric times count: milliseconds, seconds, minutes, hours, days, "
            "years, spreadsheet.",
        },
    ),
    "time_origin": (
        "--time-origin",
        {"metavar": "DATE", "help": "UTC time that they count from.  [default: 1970-01-01]"},
    ),
    "crs": ("--crs", {"metavar": "CODE", "help": "Projection of x and y: EPSG:32611."}),
    "xy_unit": ("--xy-unit", {"metavar": "km|m|ft", "help": "Unit of x and y."}),
    "skip_bad_rows": (
        "--skip-bad-rows",
        {"is_flag": True, "help": "Leave out a few rows with impossible values."},
    ),
    "merge": (
        "--merge",
        {"is_flag": True, "help": "Use one report of an earthquake that is listed twice."},
    ),
    "prefer": (
        "--prefer",
        {"metavar": "LIST", "help": "Merge, and keep these agencies or files first: ISC,NEIC."},
    ),
}
_WINDOW: dict[str, tuple[str, dict[str, Any]]] = {
    "start": ("--start", {"metavar": "DATE", "help": "Keep events from this UTC time on."}),
    "end": ("--end", {"metavar": "DATE", "help": "Keep events before this UTC time."}),
    "region": (
        "--region",
        {"metavar": "W,E,S,N|FILE", "help": "Keep events in a box, or a CSV or GeoJSON polygon."},
    ),
}
_BOUNDS: dict[str, tuple[str, dict[str, Any]]] = {
    "min_depth_km": ("--min-depth", {"type": float, "metavar": "KM", "help": "Least depth."}),
    "max_depth_km": ("--max-depth", {"type": float, "metavar": "KM", "help": "Greatest depth."}),
    "min_magnitude": ("--min-magnitude", {"type": float, "metavar": "M", "help": "Least size."}),
    "max_magnitude": ("--max-magnitude", {"type": float, "metavar": "M", "help": "Greatest size."}),
    "event_types": (
        "--event-type",
        {"multiple": True, "metavar": "TYPE", "help": "Keep events of this type; repeatable."},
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

    @click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
    @click.option(
        "--output-format",
        metavar="NAME",
        help="csv, parquet, geojson, zmap, hmtk, csep or quakeml.  [default: by extension]",
    )
    @functools.wraps(command)
    def gather(*args: Any, output: str | None, output_format: str | None, **options: Any) -> Any:
        path = None if output is None or output == "-" else Path(output).expanduser()
        return command(*args, sink=Sink(path, output_format), **options)

    return gather
