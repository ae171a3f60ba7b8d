"""Times as catalogs write them in one column: dates in many spellings, epochs, decimal years."""

import datetime
import re
import unicodedata
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.errors import InputError
from quakesift.io.values import calendar, zones
from quakesift.io.values.calendar import NO_TIME
from quakesift.io.values.cells import NUMBER, all_match, flags, is_text, matches, without_blanks
from quakesift.io.values.quantities import to_numbers
from quakesift.io.values.remarks import Habit, Remarks, show
from quakesift.numerics.arrays import Bools, Floats, Ints

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_CLOCK = (
    r"(?:(?:t|[ ,_-]+)(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?:: ?(?P<second>\d\d?(?:\.\d*)?))?)?"
    r" ?(?P<half>[ap]m)?)? ?(?P<zone>z|[a-z]{2,4}|(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?)?$"
)
_YEAR_FIRST = r"^(?P<a>[-+]\d{1,6}|\d{3,6})[-/. ](?P<b>\d\d?)[-/. ](?P<c>\d\d?)" + _CLOCK
_YEAR_LAST = r"^(?P<a>\d\d?)[-/. ](?P<b>\d\d?)[-/. ](?P<c>\d{4}|\d\d)" + _CLOCK
_MONTH = rf"({'|'.join(MONTHS)})[a-z]*\.?"
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\s+", " "),
        (r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", ""),
        (r"^([a-z]{3} \d\d?) ([\d:.]+)( \w+)? (\d{4})$", r"\1 \4 \2\3"),
        (r"(?<=\d)(?:st|nd|rd|th)\b| at\b| of\b|[()秒]", ""),
        (r"([ap])\.m\.", r"\1m"),
        (r" ?[年月년월] ?", "-"),
        (r"[日일] ?", " "),
        (r"[時时]|分(?=\d)|(?<=\d)h ?(?=\d)|(?<=\d)m ?(?=\d)", ":"),
        (r"分|(?<=\d)[ms]$", ""),
        (r"^(\d+)\. (\d+)\. (\d+)\.?", r"\1.\2.\3"),
        (r"^(\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})(?=\d\d?:|\d{6})", r"\1 "),
        (r"^(\d{4}[-/.]\d\d[-/.]\d\d):(?=\d)", r"\1 "),
        (r"^(\d{14})(\d{1,3})$", r"\1.\2"),
        (r"^(\d{8})(?=\d\d:)", r"\1 "),
        (r"^(\d{4})(\d\d)(\d\d)(?=\d{4})", r"\1-\2-\3 "),
        (r"^(\d{4})(\d\d)(\d\d)(?!\d)", r"\1-\2-\3"),
        (r"^(\d{4}-\d\d)$", r"\1-01"),
        (r"^(\S{8,10})[ t_](\d\d)(\d\d)(\d\d)(?!\d)", r"\1 \2:\3:\4"),
        (r"^(\S{8,10})[ t_](\d\d)(\d\d)(?![\d.])", r"\1 \2:\3"),
        (r"^(\S{8,10})[ t_](\d\d?)([-. ])(\d\d?)\3(\d\d?)", r"\1 \2:\4:\5"),
        (r"(:\d\d?:\d\d?)[,:](\d)", r"\1.\2"),
    )
]
_NAMED_MONTHS = [
    (re.compile(rf"(\d{{4}})[-/ ]{_MONTH}[-/ ](\d\d?)(?!\d)"), (1, 2, 3)),
    (re.compile(rf"(\d\d?)[-/. ]*{_MONTH}[-/, ]*(\d{{4}}|\d\d)(?!\d)"), (3, 2, 1)),
    (re.compile(rf"{_MONTH}[-/ ](\d\d?)[-/, ]+(\d{{4}})(?!\d)"), (3, 1, 2)),
]
_MATLAB_1970 = 719_529
_SPREADSHEET_1970 = 25_569
_SPREADSHEET_1904 = 1462
UNIT_SECONDS: dict[str, float] = {
    **{"milliseconds": 1e-3, "seconds": 1, "minutes": 60, "hours": 3600},
    **{"days": 86_400, "years": 31_557_600},
}
TIME_UNITS = (*UNIT_SECONDS, "spreadsheet")
_EPOCH_UNITS = (
    (1e10, 1e6, "seconds"),
    (1e13, 1e3, "milliseconds"),
    (1e16, 1.0, "microseconds"),
    (9e18, 1e-3, "nanoseconds"),
)
COMPACT = r"(?:1\d|20)\d\d(?:0\d|1[0-2])(?:[0-2]\d|3[01])(?:[0-2]\d[0-6]\d(?:\d\d(?:\.\d+)?)?)?"


def parse_times(
    cells: pa.Array, day_first: bool | None, remarks: Remarks, zone: datetime.tzinfo | None = None
) -> tuple[Ints, Bools]:
    """Microseconds since 1970 (NO_TIME where blank), and which rows state no zone.

    `zone` only settles abbreviations such as IST.
    """
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        return _from_stamps(cells)
    if is_text(cells):
        for stated in ("UTC", None):
            try:
                cells[:64].cast(pa.timestamp("us", stated))  # A failing cast is slow.
                if not all_match(cells[:64], r"[\d-]*"):
                    return _from_stamps(cells.cast(pa.timestamp("us", stated)))
            except pa.ArrowInvalid:
                continue
    text = without_blanks(cells.cast(pa.string()))
    if all_match(text, f"{NUMBER}|\\d+,\\d+") and not _is_compact(text):
        return _from_numbers(text, remarks), np.zeros(len(cells), dtype=bool)
    return _from_text(text, day_first, remarks, zone)


def _is_compact(text: pa.Array) -> bool:
    """Whether numbers are yyyymmdd and so on. One impossible date must not make them an epoch."""
    known = len(text) - text.null_count
    # Microseconds since 1970 have sixteen digits too, but rarely begin as a date of our time does.
    with_hundredths = r"(?:19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d[0-6]\d{2,4}"
    if all_match(text, COMPACT) or all_match(text, with_hundredths):
        return True
    return all_match(text, r"\d{8}|\d{14}(?:\.\d+)?") and matches(text, COMPACT).sum() > 0.9 * known


def parse_time(value: Any, name: str) -> int:
    """A date or time that a user gave for the option `name`, in UTC microseconds."""
    text = str(value).strip()
    if re.fullmatch(r"-?\d{3,4}", text):
        text += "-01-01"
    fault = "is not a date"
    # Eight to ten digits are more likely an event's id than seconds since 1970.
    if not re.fullmatch(r"\d+", text) or re.fullmatch(COMPACT, text):
        try:
            time_us = int(parse_times(pa.array([text]), None, Remarks())[0][0])
        except InputError as error:
            if "--day-first" in str(error):
                fault = "could have the day or the month first"
        else:
            if time_us != NO_TIME:
                return time_us
    raise InputError(f"{name} {show(text)} {fault}. Write it as 2019-07-04 or 2019-07-04T17:33.")


def _from_stamps(cells: pa.Array) -> tuple[Ints, Bools]:
    zone = getattr(cells.type, "tz", None)
    stamps = cells.cast(pa.timestamp("us", zone), safe=False).cast(pa.int64())
    return np.array(stamps.fill_null(NO_TIME)), flags(cells.is_valid()) & (zone is None)


def _from_numbers(text: pa.Array, remarks: Remarks) -> Ints:
    values = to_numbers(text, "time", remarks)
    known = ~np.isnan(values)
    rounded = matches(text, r"\d[.,]\d{1,5}E\+\d\d")
    if rounded.sum() > known.sum() / 2:
        remarks.refuse(rounded, "time", text, "was rounded by a spreadsheet. Use the original.")
    typical = np.median(np.abs(values[known]))
    if typical >= 1000 and np.abs(values[known]).max() <= 2200:
        if values[known].min() < 500:
            remarks.doubt("Times were taken as decimal years. If they elapse, give --time-unit.")
        else:
            remarks.note("Times are decimal years.")
        return calendar.from_decimal_years(values, remarks)
    if ((values[known] > 6e5) & (values[known] < 8e5)).all():
        remarks.note("Times are MATLAB date numbers.")
        since_ms = np.round((np.nan_to_num(values) - _MATLAB_1970) * 86_400_000).astype(np.int64)
        return np.where(known, since_ms * 1000, NO_TIME)
    # From 1927 to 2064. A count of days or seconds would begin near zero.
    if ((values[known] >= 10_000) & (values[known] < 60_000)).all():
        remarks.doubt("Times were taken as a spreadsheet's date numbers. --time-unit settles it.")
        return from_counts(values, "spreadsheet", 0, remarks)
    for limit, factor, unit in _EPOCH_UNITS:
        if 5e7 <= typical < limit:
            remarks.refuse(np.abs(values) > 50 * limit, "time", text, f"is not in {unit}.")
            remarks.refuse(np.abs(values) * factor > 9e18, "time", text, "is out of range.")
            remarks.note(f"Times are {unit} since 1970.")
            return np.where(known, np.round(np.nan_to_num(values) * factor).astype(int), NO_TIME)
    fault = (
        "is no date, decimal year or time since 1970. If it counts days, seconds or a "
        "spreadsheet's dates, give --time-unit days, seconds, milliseconds or spreadsheet."
    )
    raise remarks.error(known, "time", text, fault)


def from_counts(values: Floats, unit: str, origin_us: int, remarks: Remarks) -> Ints:
    """Instants from the time elapsed since an origin, or from a spreadsheet's date numbers."""
    step_us = 1
    if unit == "spreadsheet":
        if Habit.COUNTS_FROM_1904 in remarks.habits:
            remarks.caveat("Date numbers count from 1904, as the workbook says.")
            values = values + _SPREADSHEET_1904
        # Spreadsheets count a 29 February 1900, and hold times to the millisecond.
        values = values + ((values >= 1) & (values < 60)) - _SPREADSHEET_1970
        unit, origin_us, step_us = "days", 0, 1000
    remarks.refuse(np.abs(values) > 3e12 / UNIT_SECONDS[unit], "time", values, "is out of range.")
    steps = np.round(np.nan_to_num(values) * (UNIT_SECONDS[unit] * 1e6 / step_us)).astype(np.int64)
    return np.where(np.isnan(values), NO_TIME, origin_us + steps * step_us)


def _from_text(
    text: pa.Array, day_first: bool | None, remarks: Remarks, zone: datetime.tzinfo | None
) -> tuple[Ints, Bools]:
    known, lower = flags(text.is_valid()), pc.utf8_lower(text)
    odd = known & ~flags(pc.match_substring_regex(lower, _YEAR_FIRST))
    odd &= ~flags(pc.match_substring_regex(lower, _YEAR_LAST))
    if odd.any():
        mended = pa.array(map(_respell, lower.filter(odd).to_pylist()), pa.string())
        lower = pc.replace_with_mask(lower, pa.array(odd), mended)
    year_last = flags(pc.match_substring_regex(lower, _YEAR_LAST))
    found = pc.extract_regex(lower, _YEAR_LAST if year_last.any() else _YEAR_FIRST)
    if year_last.any() and (known & ~year_last).any():
        found = pc.if_else(year_last, found, pc.extract_regex(lower, _YEAR_FIRST))
    unread = known & ~flags(found.is_valid())
    remarks.refuse(unread, "time", text, "is not a date. Write it as 2019-07-04T17:33:49.")

    part = dict(zip((field.name for field in found.type), found.flatten(), strict=True))
    a, b, c, hour, minute, second = (
        to_numbers(part[name], name, remarks) for name in ("a", "b", "c", *calendar.FIELDS[3:])
    )
    year, month, day = a, b, c
    if year_last.any():
        short = year_last & matches(part["c"], r"\d\d")
        swap = _is_day_first(a, b, year_last, short, text, day_first, remarks)
        remarks.caveat(f"Dates have the {'day' if swap else 'month'} first.")
        remarks.count(short, "Two-digit year taken within the last hundred years")
        year = np.where(year_last, np.where(short, full_year(c), c), a)
        month, day = (
            np.where(year_last & (not swap), a, b),
            np.where(year_last, a if swap else b, c),
        )
    twelve_hour = matches(part["half"], "[ap]m")
    remarks.refuse(twelve_hour & (hour > 12), "time", text, "has an impossible hour.")
    hour = np.where(twelve_hour, hour % 12 + 12 * matches(part["half"], "pm"), hour)
    fields = dict(zip(calendar.FIELDS, (year, month, day, hour, minute, second), strict=True))
    time_us = calendar.from_fields(fields, remarks, text)

    return _by_stated_zones(time_us, known, year, part["zone"], text, zone, remarks)


def _by_stated_zones(
    time_us: Ints,
    known: Bools,
    year: Floats,
    stated: pa.Array,
    text: pa.Array,
    zone: datetime.tzinfo | None,
    remarks: Remarks,
) -> tuple[Ints, Bools]:
    """Move the rows that state a zone to UTC, and tell which are still in local time."""
    encoded = stated.fill_null("").dictionary_encode()
    codes, local, unsettled = np.asarray(encoded.indices), known.copy(), {}
    for code, word in enumerate(encoded.dictionary.to_pylist()):
        rows = known & (codes == code)
        if zones.offset_minutes(word) is not None:
            time_us = zones.to_utc(time_us, rows, zones.as_zone(word), remarks)
            local &= ~rows
        elif word and zone is None:
            examples = zones.AMBIGUOUS_ZONES.get(word, "Europe/Rome or +09:00")
            fault = f"has an unknown zone, or an ambiguous one. Give --timezone, as {examples}."
            raise remarks.error(rows, "time", text, fault)
        elif word and zone is not None:
            remarks.used.add("timezone")
            remarks.count(rows, f"{word.upper()} taken as the time of {zone}")
            years, which = np.unique(year[rows], return_inverse=True)
            minutes = np.array([zones.minutes_in_zone(word, zone, int(y)) for y in years], float)
            time_us[rows] -= np.nan_to_num(minutes).astype(np.int64)[which] * 60_000_000
            local[rows] = np.isnan(minutes)[which]
            unsettled[word.upper()] = np.isnan(minutes).all()
    if len(alike := [word for word, is_open in unsettled.items() if is_open]) > 1:
        remarks.doubt(f"{zone} does not tell {' from '.join(alike)}. Give the zone's name.")
    return time_us, local


def _is_day_first(
    first: Floats,
    second: Floats,
    rows: Bools,
    short_year: Bools,
    text: pa.Array,
    day_first: bool | None,
    remarks: Remarks,
) -> bool:
    if day_first is not None:
        return day_first
    advice = "Give --day-first or --month-first, or write dates as 2019-07-04."
    remarks.refuse(short_year, "the date", text, f"has no four-digit year. {advice}")
    days, months = rows & (first > 12), rows & (second > 12)
    if days.any() and months.any():
        rarer = days if days.sum() < months.sum() else months
        remarks.refuse(rarer, "the date", text, "has day and month in another order than the rest.")
    if not days.any() and not months.any():
        fault = f"could have the day or the month first. {advice}"
        remarks.refuse(rows & (first != second), "the date", text, fault)
    return not months.any()


def full_year(year: Any) -> Any:
    this_year = datetime.date.today().year
    return this_year - (this_year - year) % 100


def _respell(cell: str) -> str:
    """Rewrite a rarer spelling into one that the two patterns match, if it is a time at all."""
    text = unicodedata.normalize("NFKC", cell[:100]).replace("−", "-")
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    for pattern, order in _NAMED_MONTHS:
        if found := pattern.match(text):
            year, month, day = found.group(*order)
            if len(year) == 2:
                year = str(full_year(int(year)))
            return f"{year}-{MONTHS.index(month) + 1}-{day}{text[found.end() :]}"
    return text.strip()
