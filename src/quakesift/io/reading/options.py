"""Checking the options that a user gives for reading."""

from collections.abc import Mapping, Sequence
from typing import Any

from quakesift.errors import require, unknown
from quakesift.io.reading.bulletins.cards import parse_widths
from quakesift.io.reading.formats import FORMATS
from quakesift.io.reading.roles import SETTABLE, role_of
from quakesift.io.reading.table import Options
from quakesift.io.values.quantities import METRES
from quakesift.io.values.times import TIME_UNITS, parse_time
from quakesift.io.values.zones import as_zone


def reading_options(
    format: str | None = None,
    columns: Any = None,
    day_first: bool | None = None,
    timezone: Any = None,
    depth_unit: str | None = None,
    *,
    widths: str | Sequence[int | str] | None = None,
    time_unit: str | None = None,
    time_origin: Any = None,
    crs: Any = None,
    xy_unit: str | None = None,
    skip_bad_rows: bool = False,
    merge: bool = False,
    prefer: str | Sequence[str] | None = None,
) -> Options:
    format = None if format is None else str(format).lower()
    for kind, value, choices in (
        ("format", format, FORMATS),
        ("depth unit", depth_unit, tuple(METRES)),
        ("unit of x and y", xy_unit, tuple(METRES)),
        ("time unit", time_unit, TIME_UNITS),
    ):
        if value is not None and value not in choices:
            raise unknown(kind, value, choices)
    names = prefer.split(",") if isinstance(prefer, str) else prefer or ()
    return Options(
        format,
        *_columns(columns),
        day_first,
        None if timezone is None else as_zone(timezone),
        depth_unit,
        widths=() if widths is None else parse_widths(widths),
        time_unit=time_unit,
        time_origin_us=None if time_origin is None else parse_time(time_origin, "--time-origin"),
        crs=None if crs is None else str(crs),
        xy_unit=xy_unit,
        skip_bad_rows=skip_bad_rows,
        merge=merge or bool(names),
        prefer=[str(name).strip() for name in names],
    )


def _columns(columns: Any) -> tuple[dict[str, str], list[str]]:
    """Names by role, or every column in order."""
    if isinstance(columns, str):
        columns = [part.strip() for part in columns.split(",")]
        if any("=" in part for part in columns):
            require(
                all("=" in part for part in columns),
                "--columns takes either ROLE=NAME pairs or a list of every column, not both.",
            )
            columns = dict(map(str.strip, part.split("=", 1)) for part in columns)  # type: ignore[misc]
    if not isinstance(columns, Mapping):
        return {}, [] if columns is None else list(map(str, columns))
    roles = {}
    for role, name in columns.items():
        known = role if role in SETTABLE else (role_of(str(role)) or ("",))[0]
        if known not in SETTABLE:
            raise unknown("role in --columns", role, SETTABLE)
        roles[known] = str(name)
    return roles, []
