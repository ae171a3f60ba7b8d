"""Putting times together from the columns that were chosen for them."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.io.reading.meaning.clocks import (
    clock_text,
    date_text,
    join_clock,
)
from quakesift.io.reading.roles import Roles, words_of
from quakesift.io.reading.table import Options, Table
from quakesift.io.values import calendar
from quakesift.io.values.calendar import FIELDS, NO_TIME
from quakesift.io.values.cells import is_text, matches
from quakesift.io.values.quantities import to_numbers
from quakesift.io.values.remarks import Habit, Remarks
from quakesift.io.values.times import MONTHS, from_counts, full_year, parse_times
from quakesift.numerics.arrays import Bools, Floats, Ints

DAY_US = 86_400_000_000
_UNIT_WORDS = {
    "milliseconds": r"ms|msecs?|millis|milliseconds?",
    "seconds": r"s|secs?|seconds?",
    "minutes": r"min|minutes",
    "hours": r"h|hours",
    "days": r"d|days?",
    "years": r"yrs?|years?",
}


class Times(NamedTuple):
    """Microseconds, which rows state no zone, and the columns that the times replace."""

    time_us: Ints
    local: Bools
    used: list[int]


def times_from_date(table: Table, roles: Roles, options: Options, first: dict[str, int]) -> Times:
    remarks = table.remarks
    if "instant" in first:
        at = first["instant"]
        times = parse_times(table.columns[at], options.day_first, remarks, options.zone)
        return _with_seconds(Times(*times, [at]), table, roles)
    at = first["date"]
    dates = date_text(table.columns[at], table.names[at], remarks)
    if "clock" in first:
        clock = first["clock"]
        joined = join_clock(dates, clock_text(table.columns[clock], table.names[clock], remarks))
        times = parse_times(joined, options.day_first, remarks, options.zone)
        return _with_seconds(Times(*times, [at, clock]), table, roles)
    if "hour" not in roles:
        cells = table.columns[at]
        is_spelled_out = matches(cells.cast(pa.string()), ".*:.*").any()
        time_us, local = parse_times(
            cells if is_spelled_out else dates, options.day_first, remarks, options.zone
        )
        if (time_us[time_us != NO_TIME] % DAY_US == 0).all() and not any(
            note.startswith(calendar.MIDNIGHT) for note in remarks.notes
        ):
            remarks.count(time_us != NO_TIME, calendar.MIDNIGHT)
        return Times(time_us, local, [at])
    draft = remarks.draft()
    time_us, local = parse_times(dates, options.day_first, draft, options.zone)
    for sentences in (draft.notes, draft.caveats):
        sentences[:] = [note for note in sentences if not note.startswith(calendar.MIDNIGHT)]
    remarks.adopt(draft)
    return _with_hours(Times(time_us, local, [at]), table, roles)


def _with_hours(days: Times, table: Table, roles: Roles) -> Times:
    fields, used = field_numbers(table, roles, FIELDS[3:])
    ones = np.ones(len(days.time_us))
    into_day = calendar.from_fields(
        {"year": 1970 * ones, "month": ones, "day": ones} | fields, table.remarks
    )
    time_us = np.where(days.time_us == NO_TIME, NO_TIME, days.time_us // DAY_US * DAY_US + into_day)
    return Times(time_us, days.local, [*days.used, *used])


def _with_seconds(times: Times, table: Table, roles: Roles) -> Times:
    """Times that end at the minute take their seconds from a column of their own."""
    known = times.time_us != NO_TIME
    if "second" not in roles or (times.time_us[known] % 60_000_000).any():
        return times
    fields, used = field_numbers(table, roles, ("second",))
    seconds = np.nan_to_num(fields["second"])
    table.remarks.refuse(np.abs(seconds) > 600, "second", seconds, "is not possible.")
    time_us = times.time_us + np.round(seconds * 1e6).astype(np.int64) * known
    return Times(time_us, times.local, [*times.used, *used])


def unit_in(name: str) -> str | None:
    words = words_of(name)
    units = (u for u, word in _UNIT_WORDS.items() if any(re.fullmatch(word, w) for w in words))
    return next(units, None)


def times_from_count(table: Table, roles: Roles, options: Options, first: dict[str, int]) -> Times:
    """One number a row: elapsed time if its unit is known, and else what its size suggests."""
    at, remarks = first["number"], table.remarks
    values = to_numbers(table.columns[at], "time", remarks)
    known = ~np.isnan(values)
    unit = options.time_unit or unit_in(table.names[at])
    least, most = values[known].min(), values[known].max()
    if options.time_unit is None and options.time_origin_us is None:
        is_year = unit == "years" and least >= 1000 and most <= 2200
        unit = None if is_year or (unit == "days" and least > 6e5 and most < 8e5) else unit
    if unit is not None and unit != "spreadsheet":
        remarks.used.add("time")
        origin_us = options.time_origin_us or 0
        remarks.caveat(
            f"Times are {unit} since {np.datetime64(origin_us // 10**6, 's')}"
            f"{', as no --time-origin was given' * (options.time_origin_us is None)}."
        )
        # The user's own numbers stay beside the times that were made of them.
        return Times(from_counts(values, unit, origin_us, remarks), np.zeros_like(known), [])
    if unit == "spreadsheet":
        remarks.used.add("time")
        times = Times(from_counts(values, unit, 0, remarks), known, [at])
    else:
        time_us, local = parse_times(table.columns[at], options.day_first, remarks)
        times = Times(time_us, known if least >= 10_000 and most < 60_000 else local, [at])
    if (times.time_us[known] % DAY_US).any() or most < 10_000:
        return times
    if "clock" in first:
        return _with_clock(times, table, roles, options, first["clock"])
    if "hour" in roles:
        return _with_hours(times, table, roles)
    remarks.count(known, calendar.MIDNIGHT)
    return times


def _with_clock(days: Times, table: Table, roles: Roles, options: Options, at: int) -> Times:
    known = days.time_us != NO_TIME
    clock = clock_text(table.columns[at], table.names[at], table.remarks)
    text = join_clock(pa.repeat("1970-01-01", len(known)), clock)
    into_day, local = parse_times(text, None, table.remarks, options.zone)
    time_us = np.where(known, days.time_us + into_day, NO_TIME)
    return _with_seconds(Times(time_us, known & local, [*days.used, at]), table, roles)


def field_numbers(
    table: Table, roles: Roles, names: tuple[str, ...]
) -> tuple[dict[str, Floats], list[int]]:
    fields, used = {}, []
    for name in (*names, *("millisecond", "microsecond") * ("second" in names)):
        if name in roles:
            used.append(roles[name][0])
            cells = table.columns[used[-1]]
            if name == "month" and is_text(cells):
                short = pc.utf8_slice_codeunits(pc.utf8_lower(pc.utf8_trim_whitespace(cells)), 0, 3)
                number = pc.add(pc.index_in(short, pa.array(MONTHS)), 1).cast(pa.string())
                cells = pc.coalesce(number, cells)
            fields[name] = to_numbers(cells, name, table.remarks)
    _blank_unknown(fields, table.remarks)
    if "hour" in fields and "second" in fields and "minute" not in fields:
        table.remarks.doubt(
            "There are hours and seconds but no minutes. Give --columns minute=NAME."
        )
    for name, seconds in (("millisecond", 1e-3), ("microsecond", 1e-6)):
        if name in fields:
            fields["second"] = fields.get("second", 0) + np.nan_to_num(fields[name]) * seconds
    return fields, used


def _blank_unknown(fields: dict[str, Floats], remarks: Remarks) -> None:
    """Catalogs of historical events write -1 or 99 for a part of the time that is not known."""
    for name in (name for name in FIELDS[1:] if name in fields):
        values = fields[name]
        minus_one = values == -1
        # Location programs do let a second fall below zero, but hardly ever to -1 and only there.
        is_habit = name != "second" or Habit.MINUS_ONE_IS_UNKNOWN in remarks.habits
        if minus_one.any() and (is_habit or (values < 0).sum() == minus_one.sum()):
            remarks.habits.add(Habit.MINUS_ONE_IS_UNKNOWN)
            remarks.count(minus_one, f"{name.title()} of -1 taken as unknown")
        else:
            minus_one[:] = False
        unknown = minus_one | ((values == 99) & (name == "hour"))
        for lesser in fields.keys() & (FIELDS[3:] if name == "hour" else (name,)):
            fields[lesser][unknown] = np.nan


def times_from_fields(table: Table, roles: Roles, options: Options, clock: int | None) -> Times:
    remarks = table.remarks
    names = (*FIELDS[:3], "day_of_year") if "day" not in roles else FIELDS[:3]
    fields, used = field_numbers(table, roles, names if clock is not None else names + FIELDS[3:])
    year = fields["year"]
    known, fraction = ~np.isnan(year), year % 1
    if ((year[known] >= 0) & (year[known] < 100)).all():
        # 1.994 is a year with a thousands separator.
        fault = "does not have four plain digits."
        remarks.refuse(known & (fraction > 0).any(), "year", table.columns[used[0]], fault)
        if known.any():
            remarks.doubt("Years have two digits, and were taken within the last hundred years.")
        fields["year"] = year = full_year(year)
    if (fraction > 0).any():
        if "month" not in fields or not (fields["month"] > 0).any():
            remarks.note("Times are decimal years.")
            return Times(calendar.from_decimal_years(year, remarks), known, used)
        # A rounded decimal year can lie just across New Year from the date beside it.
        fields["year"] = np.round(year - (np.nan_to_num(fields["month"], nan=6.5) - 0.5) / 12)
    days = fields.pop("day_of_year", None)
    if days is not None:
        remarks.refuse((days < 1) | (days > 366), "day of year", days, "is not possible.")
        fields["month"] = fields["day"] = np.ones(len(year))
    if clock is not None:
        fields["hour"] = np.zeros(len(year))
    time_us = calendar.from_fields(fields, remarks)
    if days is not None:
        time_us[known] += np.round((np.nan_to_num(days[known], nan=1) - 1) * DAY_US).astype(int)
    times = Times(time_us, known, used)
    return times if clock is None else _with_clock(times, table, roles, options, clock)
