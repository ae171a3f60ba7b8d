"""The origin time of a table's rows, from one column, two, or year to second."""

import datetime
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.arrays import Bools, Floats, Ints
from quakesift.catalog import calendar
from quakesift.catalog.calendar import FIELDS, NO_TIME
from quakesift.catalog.cells import NUMBER, is_text, matches, sample_of
from quakesift.catalog.quantities import to_numbers
from quakesift.catalog.reading.choosing import mostly
from quakesift.catalog.reading.clocks import (
    clock_text,
    could_be_clock,
    date_text,
    join_clock,
    kind_of,
)
from quakesift.catalog.reading.roles import HEADERS, Roles, fold, qualifiers, words_of
from quakesift.catalog.reading.table import Options, Table
from quakesift.catalog.remarks import plural, show
from quakesift.catalog.times import MONTHS, from_counts, full_year, parse_times
from quakesift.errors import InputError

_DAY_US = 86_400_000_000
_UNIT_WORDS = {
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


def origin_times(table: Table, roles: Roles, options: Options) -> tuple[Ints, list[int]]:
    """UTC microseconds, and the columns that they replace."""
    remarks = table.remarks
    time_us, local, used = _clock_times(table, roles, options)
    zone = options.zone or _stated_zone(table, used)
    if not local.any():
        if options.zone and "timezone" not in remarks.used:
            remarks.doubt("--timezone was not used: these times state their own zone.")
    elif zone is not None:
        remarks.count(local, f"Times moved from {zone} to UTC")
        time_us = calendar.to_utc(time_us, local, zone, remarks)
    elif (example := _likely_zone(table, used)) is not None:
        remarks.doubt(f"The times seem local, but were taken as UTC. Give --timezone{example}.")
    else:
        remarks.count(local, "No time zone stated, taken as UTC")
    if any(note.startswith(f"{calendar.MIDNIGHT}:") for note in remarks.notes):
        known = time_us[time_us != NO_TIME]
        if len(np.unique(known % _DAY_US)) <= 2 and len(np.unique(known)) < len(known):
            remarks.doubt(
                "No event has a time of day, so the order of those on one day is not known. "
                "If a column holds it, give --columns date=NAME,time=NAME."
            )
    if (options.time_unit or options.time_origin_us is not None) and "time" not in remarks.used:
        remarks.doubt("--time-unit and --time-origin were not used: these times are dates.")
    return time_us, used


def _stated_zone(table: Table, used: list[int]) -> datetime.tzinfo | None:
    for word in (word for at in used for word in qualifiers(table.names[at])):
        if calendar.offset_minutes(word) is not None:
            return calendar.as_zone(word)
    zone = table.zone or _known_header(table).get("zone")
    return None if zone is None else calendar.as_zone(zone)


def _known_header(table: Table) -> dict[str, str]:
    names = set(map(fold, table.names))
    fitting = (known for known in HEADERS["local_times"] if names >= set(map(fold, known["names"])))
    return next(fitting, {})


def _likely_zone(table: Table, used: list[int]) -> str | None:
    """The end of a sentence with an example, if the header suggests local time."""
    words = [word for at in used for word in words_of(table.names[at])]
    examples = [*map(calendar.AMBIGUOUS_ZONES.get, words), _known_header(table).get("likely")]
    if example := next(filter(None, examples), None):
        return f", as {example}"
    return "" if "local" in words else None


def _clock_times(table: Table, roles: Roles, options: Options) -> Times:
    """Names alone do not settle it: "time" may hold an instant, a time of day, or a count."""
    first = _candidates(table, roles, options)
    chosen = "date" in options.roles or "time" in options.roles
    if "instant" in first or "date" in first:
        if not chosen and all(field in roles for field in FIELDS[:3]):
            return _reconciled(table, roles, options, first)
        return _from_date(table, roles, options, first)
    has_days = "day" in roles or "day_of_year" in roles
    is_count = "number" in first and (chosen or not has_days)
    is_decimal = "decimal_year" in (options.roles if has_days else roles)
    if "year" in roles and not is_count and not is_decimal:
        return _from_fields(table, roles, options, first.get("clock"))
    if "decimal_year" in roles and not chosen:
        at = roles["decimal_year"][0]
        years = to_numbers(table.columns[at], "year", table.remarks)
        return Times(calendar.from_decimal_years(years, table.remarks), ~np.isnan(years), [at])
    if "number" in first:
        return _from_count(table, roles, options, first)
    if "clock" in first:
        name = show(table.names[first["clock"]])
        raise InputError(
            f"has a time of day in {name} but no date. If a column holds it, give "
            "--columns date=NAME."
        )
    at = first.get("words", first.get("blank", 0))
    return Times(*parse_times(table.columns[at], options.day_first, table.remarks), [at])


def _candidates(table: Table, roles: Roles, options: Options) -> dict[str, int]:
    """The best column of each kind."""
    kinds: dict[str, list[int]] = {}
    order = ("date", "time") if "date" in options.roles else ("time", "date")
    for role in (*order, "hour"):
        for at in roles.get(role, []):
            kind = kind_of(table.columns[at], table.names[at])
            if options.time_unit and role != "hour" and mostly(table.columns[at], NUMBER):
                kind = "number"
            if role == "hour" and "minute" not in roles and _is_packed(table.columns[at]):
                kind = "clock"
            if role != "hour" or kind == "clock":
                kinds.setdefault(kind, []).append(at)
    # Beside a date, a number that is not a whole instant can only be a time of day.
    has_days = "day" in roles or "day_of_year" in roles
    has_date = "date" in kinds or any(at in roles.get("date", []) for at in kinds.get("number", []))
    if (has_date or has_days) and "hour" not in roles and not options.time_unit:
        for at in roles.get("time", []):
            if at in kinds.get("number", []) and could_be_clock(table.columns[at]):
                kinds["number"].remove(at)
                kinds.setdefault("clock", []).append(at)
    chosen = [roles[role][0] for role in order if role in options.roles]
    if chosen and not all(at in kinds.get("clock", []) for at in chosen):
        for kind in ("instant", "date", "number"):
            kinds[kind] = [at for at in kinds.get(kind, []) if at in chosen]
    if not chosen and ("year" in options.roles or "decimal_year" in options.roles):
        kinds = {"clock": kinds.get("clock", [])}
    if kinds.get("clock") and "date" in kinds:
        # A local time of day belongs with the local date.
        zone = qualifiers(table.names[kinds["clock"][0]])
        kinds["date"].sort(key=lambda at: ("utc" in qualifiers(table.names[at])) != ("utc" in zone))
    first = {kind: places[0] for kind, places in kinds.items() if places}
    if "instant" not in first and "clock" not in first and "hour" not in roles:
        first |= _unnamed_clock(table, roles) if "date" in first or has_days else {}
    return first


def _is_packed(hours: pa.Array) -> bool:
    sample = sample_of(hours)
    return len(sample) > 0 and matches(sample, r"\d{3,9}(?:[.,]\d*)?").mean() > 0.5


def _unnamed_clock(table: Table, roles: Roles) -> dict[str, int]:
    taken = {at for places in roles.values() for at in places}
    samples = {at: sample_of(cells) for at, cells in enumerate(table.columns) if at not in taken}
    pattern = r"(?:[01]?\d|2[0-4]):[0-5]\d:[0-6]\d(?:[.,]\d+)?Z?"
    found = [at for at, text in samples.items() if len(text) and matches(text, pattern).all()]
    if len(found) != 1:
        return {}
    name = show(table.names[found[0]])
    table.remarks.doubt(f"{name} was taken for the time of day. --columns time=NAME settles it.")
    return {"clock": found[0]}


def _reconciled(table: Table, roles: Roles, options: Options, first: dict[str, int]) -> Times:
    """A date column beside year, month and day. Where they differ, those three win.

    It is the date column that spreadsheets reorder and that exports move to another zone.
    """
    by_date, by_fields = (replace(table, remarks=table.remarks.draft()) for _ in range(2))
    try:
        fields = _from_fields(by_fields, roles, options, first.get("clock"))
    except InputError as error:
        dated = _from_date(table, roles, options, first)
        fault = str(error).partition(". ")[0].rstrip(".")
        say = (
            table.remarks.caveat
            if "not a number" in fault and "day" in fault
            else table.remarks.doubt
        )
        name = show(table.names[dated.used[0]])
        say(f"{name} was used, and the year, month and day were not: {fault}.")
        return dated
    try:
        dated = _from_date(by_date, roles, options, first)
    except InputError:
        if "instant" in first and "hour" not in roles and "clock" not in first:
            raise
        table.remarks.adopt(by_fields.remarks)
        return fields
    both = (dated.time_us != NO_TIME) & (fields.time_us != NO_TIME)
    days_apart = np.abs(dated.time_us // _DAY_US - fields.time_us // _DAY_US) * both
    has_clock = "hour" in roles or "clock" in first
    if "instant" in first:
        # Within what time zones differ by, the fields are local or were cut from the instant.
        limit_us = 15 * 3_600_000_000 if has_clock else 2 * _DAY_US
        days_apart *= np.abs(dated.time_us - fields.time_us) > limit_us
    fields_win = days_apart.any() and (has_clock or "instant" not in first)
    table.remarks.adopt((by_fields if fields_win else by_date).remarks)
    if days_apart.any():
        name, year = table.names[dated.used[0]], table.names[roles["year"][0]]
        option = f"{'time' if 'instant' in first else 'date'}={name}"
        conflict = (
            f"{show(name)} contradicts the year, month and day in "
            f"{plural(int((days_apart > 0).sum()), 'row')}, first on "
            f"{table.remarks.locate(int((days_apart > 0).argmax()))}."
        )
        if fields_win and np.nanmax(_numbers(by_fields, roles, ("day",))[0]["day"]) <= 7:
            raise InputError(f"is in doubt: {conflict} Give --columns {option} or year={year}.")
        table.remarks.doubt(
            f"{conflict} They were used; for the other, give --columns {option}."
            if fields_win
            else f"{conflict} It was used; for the others, give --columns year={year}."
        )
    return fields if fields_win else dated


def _from_date(table: Table, roles: Roles, options: Options, first: dict[str, int]) -> Times:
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
        if (time_us[time_us != NO_TIME] % _DAY_US == 0).all() and not any(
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
    fields, used = _numbers(table, roles, FIELDS[3:])
    ones = np.ones(len(days.time_us))
    into_day = calendar.from_fields(
        {"year": 1970 * ones, "month": ones, "day": ones} | fields, table.remarks
    )
    time_us = np.where(
        days.time_us == NO_TIME, NO_TIME, days.time_us // _DAY_US * _DAY_US + into_day
    )
    return Times(time_us, days.local, [*days.used, *used])


def _with_seconds(times: Times, table: Table, roles: Roles) -> Times:
    """Times that end at the minute take their seconds from a column of their own."""
    known = times.time_us != NO_TIME
    if "second" not in roles or (times.time_us[known] % 60_000_000).any():
        return times
    fields, used = _numbers(table, roles, ("second",))
    seconds = np.nan_to_num(fields["second"])
    table.remarks.refuse(np.abs(seconds) > 600, "second", seconds, "is not possible.")
    time_us = times.time_us + np.round(seconds * 1e6).astype(np.int64) * known
    return Times(time_us, times.local, [*times.used, *used])


def _from_count(table: Table, roles: Roles, options: Options, first: dict[str, int]) -> Times:
    """One number a row: elapsed time if its unit is known, and else what its size suggests."""
    at, remarks = first["number"], table.remarks
    values = to_numbers(table.columns[at], "time", remarks)
    known = ~np.isnan(values)
    words = words_of(table.names[at])
    units = (u for u, word in _UNIT_WORDS.items() if any(re.fullmatch(word, w) for w in words))
    unit = options.time_unit or next(units, None)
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
    if (times.time_us[known] % _DAY_US).any() or most < 10_000:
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


def _numbers(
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
    if "hour" in fields:
        unknown = np.isin(fields["hour"], (-1, 99))
        for name in fields.keys() & FIELDS[3:]:
            fields[name][unknown] = np.nan
    for name, seconds in (("millisecond", 1e-3), ("microsecond", 1e-6)):
        if name in fields:
            fields["second"] = fields.get("second", 0) + np.nan_to_num(fields[name]) * seconds
    return fields, used


def _from_fields(table: Table, roles: Roles, options: Options, clock: int | None) -> Times:
    remarks = table.remarks
    names = (*FIELDS[:3], "day_of_year") if "day" not in roles else FIELDS[:3]
    fields, used = _numbers(table, roles, names if clock is not None else names + FIELDS[3:])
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
        time_us[known] += np.round((np.nan_to_num(days[known], nan=1) - 1) * _DAY_US).astype(int)
    times = Times(time_us, known, used)
    return times if clock is None else _with_clock(times, table, roles, options, clock)
