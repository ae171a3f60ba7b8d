"""Which columns give the origin time of a table's rows, and in which zone."""

import datetime
import time
from dataclasses import replace

import numpy as np
import pyarrow as pa

from quakesift.errors import InputError
from quakesift.io.reading.meaning.choosing import mostly
from quakesift.io.reading.meaning.clocks import (
    could_be_clock,
    kind_of,
)
from quakesift.io.reading.meaning.time_parts import (
    DAY_US,
    Times,
    field_numbers,
    times_from_count,
    times_from_date,
    times_from_fields,
    unit_in,
)
from quakesift.io.reading.roles import HEADERS, Roles, fold, qualifiers, words_of
from quakesift.io.reading.table import Options, Table
from quakesift.io.values import calendar, zones
from quakesift.io.values.calendar import FIELDS, NO_TIME
from quakesift.io.values.cells import NUMBER, matches, sample_of
from quakesift.io.values.quantities import to_numbers
from quakesift.io.values.remarks import plural, show
from quakesift.io.values.times import parse_times
from quakesift.numerics.arrays import Ints

_ELAPSED = r"\d{1,10}(?:[.,]\d*)?"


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
        time_us = zones.to_utc(time_us, local, zone, remarks)
    elif (example := _likely_zone(table, used)) is not None:
        remarks.doubt(f"The times seem local, but were taken as UTC. Give --timezone{example}.")
    else:
        remarks.count(local, "No time zone stated, taken as UTC")
    if any(note.startswith(f"{calendar.MIDNIGHT}:") for note in remarks.notes):
        known = time_us[time_us != NO_TIME]
        if len(np.unique(known % DAY_US)) <= 2 and len(np.unique(known)) < len(known):
            remarks.doubt(
                "No event has a time of day, so the order of those on one day is not known. "
                "If a column holds it, give --columns date=NAME,time=NAME."
            )
    if (options.time_unit or options.time_origin_us is not None) and "time" not in remarks.used:
        remarks.doubt("--time-unit and --time-origin were not used: these times are dates.")
    _doubt_the_future(table, time_us, used)
    return time_us, used


def _doubt_the_future(table: Table, time_us: Ints, used: list[int]) -> None:
    # A day allows for clocks in any zone.
    late = time_us > time.time_ns() // 1000 + DAY_US
    if not late.any():
        return
    is_count = not used or (len(used) == 1 and mostly(table.columns[used[0]], NUMBER))
    cause = (
        "the times count something else: give --time-unit, such as milliseconds, and --time-origin"
        if is_count
        else "a year is wrong or in another calendar, or day and month are swapped"
    )
    table.remarks.doubt(
        f"Dated in the future, up to {np.datetime64(int(time_us.max()) // DAY_US, 'D')}: "
        f"{plural(int(late.sum()), 'row')}, first on {table.remarks.locate(int(late.argmax()))}. "
        f"Unless the catalog is simulated, {cause}."
    )


def _stated_zone(table: Table, used: list[int]) -> datetime.tzinfo | None:
    for word in (word for at in used for word in qualifiers(table.names[at])):
        if zones.offset_minutes(word) is not None:
            return zones.as_zone(word)
    zone = table.zone or _known_header(table).get("zone")
    return None if zone is None else zones.as_zone(zone)


def _known_header(table: Table) -> dict[str, str]:
    names = set(map(fold, table.names))
    fitting = (known for known in HEADERS["local_times"] if names >= set(map(fold, known["names"])))
    return next(fitting, {})


def _likely_zone(table: Table, used: list[int]) -> str | None:
    """The end of a sentence with an example, if the header suggests local time."""
    words = [word for at in used for word in words_of(table.names[at])]
    examples = [*map(zones.AMBIGUOUS_ZONES.get, words), _known_header(table).get("likely")]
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
        return times_from_date(table, roles, options, first)
    has_days = "day" in roles or "day_of_year" in roles
    is_count = "number" in first and (chosen or not has_days)
    is_decimal = "decimal_year" in (options.roles if has_days else roles)
    if "year" in roles and not is_count and not is_decimal:
        return times_from_fields(table, roles, options, first.get("clock"))
    if "decimal_year" in roles and not chosen:
        at = roles["decimal_year"][0]
        years = to_numbers(table.columns[at], "year", table.remarks)
        return Times(calendar.from_decimal_years(years, table.remarks), ~np.isnan(years), [at])
    if "number" in first:
        return times_from_count(table, roles, options, first)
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
            # By their size alone, these would pass for seconds since 1970.
            if unit_in(table.names[at]) == "milliseconds" and mostly(table.columns[at], _ELAPSED):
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
        fields = times_from_fields(by_fields, roles, options, first.get("clock"))
    except InputError as error:
        dated = times_from_date(table, roles, options, first)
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
        dated = times_from_date(by_date, roles, options, first)
    except InputError:
        if "instant" in first and "hour" not in roles and "clock" not in first:
            raise
        table.remarks.adopt(by_fields.remarks)
        return fields
    both = (dated.time_us != NO_TIME) & (fields.time_us != NO_TIME)
    days_apart = np.abs(dated.time_us // DAY_US - fields.time_us // DAY_US) * both
    has_clock = "hour" in roles or "clock" in first
    if "instant" in first:
        # Within what time zones differ by, the fields are local or were cut from the instant.
        limit_us = 15 * 3_600_000_000 if has_clock else 2 * DAY_US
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
        if fields_win and np.nanmax(field_numbers(by_fields, roles, ("day",))[0]["day"]) <= 7:
            raise InputError(f"is in doubt: {conflict} Give --columns {option} or year={year}.")
        table.remarks.doubt(
            f"{conflict} They were used; for the other, give --columns {option}."
            if fields_win
            else f"{conflict} It was used; for the others, give --columns year={year}."
        )
    return fields if fields_win else dated
