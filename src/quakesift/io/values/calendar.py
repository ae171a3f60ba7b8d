"""Instants from calendar fields, decimal years and time zones, for any year.

Dates are proleptic Gregorian, and years astronomical: the year before 1 is 0.
"""

import datetime
import re
import zoneinfo
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from quakesift.errors import InputError
from quakesift.io.values.remarks import Remarks, plural
from quakesift.numerics.arrays import Bools, Floats, Ints

NO_TIME = np.iinfo(np.int64).min
FIELDS = ("year", "month", "day", "hour", "minute", "second")
# Only abbreviations that mean one thing. The others need --timezone.
ZONE_HOURS: dict[str, float] = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "jst": 9, "kst": 9, "trt": 3, "tsi": 3, "wib": 7},
    **{"cet": 1, "cest": 2, "eet": 2, "eest": 3, "nzst": 12, "nzdt": 13, "pdt": -7, "akdt": -8},
    **{"wita": 8, "wit": 9, "pht": 8, "hkt": 8, "sgt": 8, "npt": 5.75, "pkt": 5, "irst": 3.5},
    **{"aest": 10, "aedt": 11, "acst": 9.5, "acdt": 10.5, "awst": 8, "sast": 2, "mez": 1},
    **{"mesz": 2, "edt": -4, "mdt": -6, "akst": -9, "hst": -10, "pet": -5, "cot": -5},
}
AMBIGUOUS_ZONES = {
    "ist": "Asia/Kolkata or Asia/Jerusalem",
    "cst": "Asia/Shanghai or America/Chicago",
    "cdt": "America/Chicago or America/Havana",
    "pst": "America/Los_Angeles or Asia/Manila",
    "est": "America/New_York or Australia/Sydney",
    "mst": "America/Denver or Asia/Kuala_Lumpur",
    "bst": "Europe/London or Asia/Dhaka",
    "ast": "America/Puerto_Rico or Asia/Riyadh",
}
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


def offset_minutes(text: str) -> int | None:
    """The offset from UTC that text such as +09:00, UTC-3 or JST states."""
    text = text.strip().lower()
    if text in ZONE_HOURS:
        return round(ZONE_HOURS[text] * 60)
    found = re.fullmatch(r"(?:utc|gmt)? ?([-+])(\d\d?)(?::?([0-5]\d))?", text)
    if found is None or int(found[2]) > 14:
        return None
    return (int(found[2]) * 60 + int(found[3] or 0)) * (-1 if found[1] == "-" else 1)


def minutes_in_zone(abbreviation: str, zone: datetime.tzinfo, year: int) -> int | None:
    """The offset that `zone` calls by this name in the winter or summer of `year`."""
    for month in (1, 7):
        moment = datetime.datetime(min(max(year, 1900), 2200), month, 15, tzinfo=zone)
        if (moment.tzname() or "").lower() == abbreviation:
            return round((moment.utcoffset() or datetime.timedelta()).total_seconds() / 60)
    return None


def as_zone(name: str | datetime.tzinfo) -> datetime.tzinfo:
    if isinstance(name, datetime.tzinfo):
        return name
    minutes = offset_minutes(str(name))
    if minutes is not None:
        return datetime.timezone(datetime.timedelta(minutes=minutes))
    try:
        return zoneinfo.ZoneInfo(str(name))
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"Unknown time zone {name!r}. Give a name such as Europe/Rome, or an offset: +09:00."
        ) from None


def to_utc(time_us: Ints, local: Bools, zone: datetime.tzinfo, remarks: Remarks) -> Ints:
    """Move the `local` rows from the clock time of `zone` to UTC."""
    result = time_us.copy()
    if (fixed := zone.utcoffset(None)) is not None:
        result[local] -= round(fixed.total_seconds() * 1e6)
        return result
    # Zones have no rules before 1700, nor does pandas look them up outside these years.
    ends = np.array(["1700", "2250"], dtype="datetime64[us]").view(np.int64)
    clock = np.where(local, time_us, 0).clip(*ends)
    index = pd.DatetimeIndex(clock.view("datetime64[us]"))
    summer, winter = (
        index.tz_localize(zone, ambiguous=np.full(len(index), first), nonexistent="NaT").asi8
        for first in (True, False)
    )
    skipped = local & (summer == NO_TIME)
    remarks.refuse(skipped, "time", index, f"never showed on clocks in {zone}. Check --timezone.")
    if twice := int((local & (summer != winter)).sum()):
        remarks.doubt(
            f"Clocks in {zone} showed the time of {plural(twice, 'row')} twice; took the first."
        )
    result[local] += (summer - clock)[local]
    return result
