"""Instants from calendar fields and decimal years, for any year.

Dates are proleptic Gregorian, and years astronomical: the year before 1 is 0.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from quakesift.io.values.remarks import Remarks
from quakesift.numerics.arrays import Floats, Ints

NO_TIME = np.iinfo(np.int64).min
FIELDS = ("year", "month", "day", "hour", "minute", "second")
MIDNIGHT = "No time of day, taken as midnight"
_MAX_YEAR = 200_000
_RANGES = {
    "year": (-_MAX_YEAR, _MAX_YEAR),
    "month": (0, 12),
    "day": (0, 31),
    "hour": (0, 24.999),
    "minute": (0, 120),
    "second": (-60, 600),
}


def from_fields(fields: Mapping[str, Floats], remarks: Remarks, text: Any = None) -> Ints:
    """Microseconds since 1970; NO_TIME where the year is blank. `text` is quoted in errors."""
    known = ~np.isnan(fields["year"])
    blank = np.zeros(len(known))
    value = {name: np.where(known, np.nan_to_num(fields.get(name, blank)), 0) for name in FIELDS}
    for name, (low, high) in _RANGES.items():
        wrong = (value[name] < low) | (value[name] > high)
        if name in ("month", "day"):
            wrong |= value[name] % 1 != 0
        if text is None:
            remarks.refuse(wrong, name, value[name], "is not possible.")
        else:
            remarks.refuse(wrong, "time", text, f"has an impossible {name}.")
    year, month, day = (value[name].astype(np.int64) for name in FIELDS[:3])
    remarks.count(known & ((month == 0) | (day == 0)), "Blank or zero month or day taken as 1")
    rolled = (value["second"] >= 60) | (value["minute"] >= 60) | (value["hour"] >= 24)
    remarks.count(rolled, "Second or minute of 60 or more, or hour 24, carried over")
    untimed = known & np.isnan(fields.get("hour", blank + np.nan))
    remarks.count(untimed, MIDNIGHT)

    months = (year - 1970) * 12 + np.maximum(month, 1) - 1
    days = _first_day(months) + np.maximum(day, 1) - 1
    overflow = days >= _first_day(months + 1)
    julian = overflow & (month == 2) & (day == 29) & (year % 100 == 0) & (year <= 1900)
    remarks.count(julian, "29 February of the Julian calendar taken as 1 March")
    if (wrong := overflow & ~julian).any():
        row = int(wrong.argmax())
        date = {row: f"{year[row]}-{month[row]:02}-{day[row]:02}"}
        remarks.refuse(wrong, "the date", date, "does not exist.")
    seconds = value["hour"] * 3600 + value["minute"] * 60 + value["second"]
    time_us = days * 86_400_000_000 + np.round(seconds * 1e6).astype(np.int64)
    return np.where(known, time_us, NO_TIME)


def _first_day(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").view(np.int64)


def from_decimal_years(years: Floats, remarks: Remarks) -> Ints:
    remarks.refuse(np.abs(years) > _MAX_YEAR, "year", years, "is not possible.")
    whole = np.floor(np.nan_to_num(years))
    months = (whole.astype(np.int64) - 1970) * 12
    start, length = _first_day(months), _first_day(months + 12) - _first_day(months)
    # A double holds a year near 2000 to some microseconds only.
    into_ms = np.round((np.nan_to_num(years) - whole) * length * 86_400_000).astype(np.int64)
    return np.where(np.isnan(years), NO_TIME, (start * 86_400_000 + into_ms) * 1000)
