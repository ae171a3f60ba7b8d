"""The origin time of a table's rows, from one column, two, or year to second."""

import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.arrays import Bools, Floats, Ints
from quakesift.catalog import calendar
from quakesift.catalog.calendar import FIELDS, NO_TIME
from quakesift.catalog.cells import NUMBER, all_match, flags, is_text, matches, without_blanks
from quakesift.catalog.quantities import to_numbers
from quakesift.catalog.reading.roles import HEADERS, Roles, fold, qualifiers
from quakesift.catalog.reading.table import Options, Table
from quakesift.catalog.remarks import show
from quakesift.catalog.times import MONTHS, parse_times
from quakesift.errors import InputError

_CLOCK = r"\d\d?(?::\d\d?|h ?\d\d?|[. ]\d\d?[. ]\d).*"
_MIDNIGHT = r"[T ]0?0:00(?::00(?:\.0*)?)?Z?$"
_HAS_CLOCK = r".*\d(?::|[hT時]\d).*|\d{12,14}(?:\.\d*)?"
_DAY_US = 86_400_000_000


def origin_times(table: Table, roles: Roles, options: Options) -> tuple[Ints, list[int]]:
    """UTC microseconds, and the columns that they came from."""
    time_us, local, used = _clock_times(table, roles, options)
    zone = options.zone or _stated_zone(table, used)
    if not local.any():
        if options.zone:
            table.remarks.doubt("--timezone was not used: these times state their own zone.")
    elif zone is not None:
        table.remarks.count(local, f"Times moved from {zone} to UTC")
        time_us = calendar.to_utc(time_us, local, zone, table.remarks)
    elif any("local" in qualifiers(table.names[at]) for at in used):
        table.remarks.doubt("The times are local, but were taken as UTC. Give --timezone.")
    else:
        table.remarks.count(local, "No time zone stated, taken as UTC")
    return time_us, used


def _stated_zone(table: Table, used: list[int]) -> datetime.tzinfo | None:
    for word in (word for at in used for word in qualifiers(table.names[at])):
        if calendar.offset_minutes(word) is not None:
            return calendar.as_zone(word)
    names = set(map(fold, table.names))
    for known in HEADERS["local_times"]:
        if names.issuperset(map(fold, known["names"])):
            return calendar.as_zone(known["zone"])
    return None


def _clock_times(table: Table, roles: Roles, options: Options) -> tuple[Ints, Bools, list[int]]:
    """Names alone do not settle it: "time" may hold an instant, a time of day, or a count."""
    kinds: dict[str, list[int]] = {}
    order = ("date", "time") if "date" in options.roles else ("time", "date")
    for role in (*order, "hour"):
        for at in roles.get(role, []):
            kind = _kind(table.columns[at])
            if role != "hour" or kind == "clock":
                kinds.setdefault(kind, []).append(at)
    chosen = [roles[role][0] for role in order if role in options.roles]
    if chosen and not any(at in kinds.get("clock", []) for at in chosen):
        for kind in ("instant", "date", "number"):
            kinds[kind] = [at for at in kinds.get(kind, []) if at in chosen]
    if not chosen and ("year" in options.roles or "decimal_year" in options.roles):
        kinds = {"clock": kinds.get("clock", [])}
    if kinds.get("clock") and "date" in kinds:
        # A local time of day belongs with the local date.
        zone = qualifiers(table.names[kinds["clock"][0]])
        kinds["date"].sort(key=lambda at: ("utc" in qualifiers(table.names[at])) != ("utc" in zone))
    first = {kind: places[0] for kind, places in kinds.items() if places}

    if "instant" in first:
        at = first["instant"]
        return *parse_times(table.columns[at], options.day_first, table.remarks), [at]
    # Beside a date, a number that is not a whole instant can only be hhmmss.
    is_dated = "date" in first or ("day" in roles and not chosen)
    if is_dated and first.get("number") in roles.get("time", []) and "hour" not in roles:
        first.setdefault("clock", first["number"])
    if "date" in first:
        return _from_date(table, roles, options, first)
    has_days = "day" in roles or "day_of_year" in roles
    is_count = "number" in first and (bool(chosen) or not has_days)
    is_decimal = "decimal_year" in (options.roles if has_days else roles)
    if "year" in roles and not is_count and not is_decimal:
        return _from_fields(table, roles, first.get("clock"))
    if "decimal_year" in roles and not chosen:
        at = roles["decimal_year"][0]
        years = to_numbers(table.columns[at], "year", table.remarks)
        return calendar.from_decimal_years(years, table.remarks), ~np.isnan(years), [at]
    if "clock" in first and "number" not in first:
        name = show(table.names[first["clock"]])
        raise InputError(f"has a time of day in {name} but no date. Give --columns date=NAME.")
    at = first.get("number", first.get("words", first.get("blank", 0)))
    return *parse_times(table.columns[at], options.day_first, table.remarks), [at]


def _kind(cells: pa.Array) -> str:
    """What most of a sample is: instant, date, clock, number, words or blank."""
    sample = cells.drop_null()
    sample = sample.take(np.arange(0, len(sample), len(sample) // 500 + 1))
    text = without_blanks(sample.cast(pa.string())).drop_null()
    if not len(text):
        return "blank"
    if matches(text, r"\PN*").all():
        return "words"
    if matches(text, _CLOCK).mean() > 0.5 and matches(text, r"\d+\.\d+\.\d{4}.*").mean() < 0.5:
        is_dotted_date = all_match(text, r"(?:[0-2]?\d|3[01])\.(?:0?\d|1[0-2])\.\d\d(?: .*)?")
        if not is_dotted_date:
            return "clock"
    if matches(text, r"[12]\d{3}[01]\d[0-3]\d").all():
        return "date"
    if matches(text, r"-?\d{9,19}(?:[.,]\d*)?").mean() > 0.5:
        return "instant"
    if matches(text, f"{NUMBER}|\\d+,\\d+").mean() > 0.5:
        return "number"
    timed = matches(pc.replace_substring_regex(text, _MIDNIGHT, ""), _HAS_CLOCK)
    return "instant" if timed.mean() > 0.5 else "date"


def _from_date(
    table: Table, roles: Roles, options: Options, first: dict[str, int]
) -> tuple[Ints, Bools, list[int]]:
    at, remarks = first["date"], table.remarks
    dates = table.columns[at]
    clock = first.get("clock")
    if clock is not None:
        text = pc.replace_substring_regex(without_blanks(dates.cast(pa.string())), _MIDNIGHT, "")
        joined = _with_clock(text, table, clock)
        return *parse_times(joined, options.day_first, remarks), [at, clock]
    if "hour" not in roles:
        return *parse_times(dates, options.day_first, remarks), [at]
    before = len(remarks.notes)
    time_us, local = parse_times(dates, options.day_first, remarks)
    remarks.notes[before:] = [note for note in remarks.notes[before:] if "midnight" not in note]
    fields, used = _numbers(table, roles, FIELDS[3:])
    start = {"year": np.full(len(dates), 1970.0), "month": np.ones(len(dates))}
    into_day = calendar.from_fields(start | {"day": start["month"]} | fields, remarks)
    time_us = np.where(time_us == NO_TIME, NO_TIME, time_us // _DAY_US * _DAY_US + into_day)
    return time_us, local, [at, *used]


def _with_clock(dates: pa.Array, table: Table, at: int) -> pa.Array:
    clock = without_blanks(table.columns[at].cast(pa.string()))
    if _kind(clock) == "number":
        # hhmmss loses its leading zeros as a number; only six digits somewhere tell it from hhmm.
        if not matches(clock, r"\d{5,6}(?:\.\d*)?").any() or not all_match(
            clock, r"\d{1,6}(?:\.\d*)?"
        ):
            raise table.remarks.error(
                flags(clock.is_valid()), "time", clock, "is not a time of day. Write 17:33:49."
            )
        padded = pc.binary_join_element_wise("00000", clock, "")
        clock = pc.replace_substring_regex(padded, r"^0*(\d\d)(\d\d)(\d\d(?:\.\d*)?)$", r"\1:\2:\3")
    joined = pc.binary_join_element_wise(dates, clock, " ")
    # Some exports give a few rows the whole instant in both columns.
    return pc.if_else(flags(clock.is_null()) | flags(pc.equal(dates, clock)), dates, joined)


def _numbers(
    table: Table, roles: Roles, names: tuple[str, ...]
) -> tuple[dict[str, Floats], list[int]]:
    fields, used = {}, []
    for name in (*names, "millisecond", "microsecond"):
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


def _from_fields(table: Table, roles: Roles, clock: int | None) -> tuple[Ints, Bools, list[int]]:
    remarks = table.remarks
    names = (*FIELDS[:3], "day_of_year") if "day" not in roles else FIELDS[:3]
    fields, used = _numbers(table, roles, names if clock is not None else names + FIELDS[3:])
    year = fields["year"]
    known, fraction = ~np.isnan(year), year % 1
    # Two digits, or 1.994 with a thousands separator.
    if ((year[known] >= 0) & (year[known] < 100)).all():
        remarks.refuse(known, "year", table.columns[used[0]], "does not have four plain digits.")
    if (fraction > 0).any():
        if "month" not in fields or not (fields["month"] > 0).any():
            remarks.note("Times are decimal years.")
            return calendar.from_decimal_years(year, remarks), known, used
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
    if clock is None:
        return time_us, known, used
    text = _with_clock(pa.repeat("1970-01-01", len(year)), table, clock)
    into_day, local = parse_times(text, None, remarks)
    return np.where(known, time_us + into_day, NO_TIME), known & local, [*used, clock]
