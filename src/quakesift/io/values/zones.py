"""Time zones, by name, offset or abbreviation, and clock times in them."""

import datetime
import re
import zoneinfo

import numpy as np
import pandas as pd

from quakesift.errors import InputError
from quakesift.io.values.calendar import NO_TIME
from quakesift.io.values.remarks import Remarks, plural
from quakesift.numerics.arrays import Bools, Ints

# Only abbreviations that mean one thing, with today's offsets. The others need --timezone.
ZONE_HOURS: dict[str, float] = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "jst": 9, "kst": 9, "trt": 3, "tsi": 3, "wib": 7},
    **{"cet": 1, "cest": 2, "eet": 2, "eest": 3, "nzst": 12, "nzdt": 13, "pdt": -7, "akdt": -8},
    **{"wita": 8, "wit": 9, "pht": 8, "hkt": 8, "sgt": 8, "npt": 5.75, "pkt": 5, "irst": 3.5},
    **{"aest": 10, "aedt": 11, "acst": 9.5, "acdt": 10.5, "awst": 8, "sast": 2, "mez": 1},
    **{"mesz": 2, "edt": -4, "mdt": -6, "akst": -9, "hst": -10, "pet": -5, "cot": -5},
    **{"msk": 3, "vet": -4},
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
# Abbreviations for whatever a country's clocks showed, in summer too.
_CLOCK_TIMES = {"tsi": "Europe/Istanbul", "trt": "Europe/Istanbul"}
# Abbreviations for a standard time whose offset has not always been today's.
_STANDARD_TIMES = {
    **{"kst": "Asia/Seoul", "wib": "Asia/Jakarta", "wita": "Asia/Makassar"},
    **{"wit": "Asia/Jayapura", "sgt": "Asia/Singapore", "npt": "Asia/Kathmandu"},
    **{"pkt": "Asia/Karachi", "irst": "Asia/Tehran", "nzst": "Pacific/Auckland"},
    **{"hst": "Pacific/Honolulu", "msk": "Europe/Moscow", "vet": "America/Caracas"},
}
_HOUR_US = 3_600_000_000


class _StandardTime(datetime.tzinfo):
    """A place's time without summer time. Before the place had a zone, it is today's."""

    def __init__(self, abbreviation: str) -> None:
        self.abbreviation = abbreviation
        self.place = zoneinfo.ZoneInfo(_STANDARD_TIMES[abbreviation])

    def utcoffset(self, moment: datetime.datetime | None) -> datetime.timedelta | None:
        if moment is None:
            return None
        moment = moment.replace(tzinfo=self.place)
        if moment.tzname() == "LMT":
            return datetime.timedelta(hours=ZONE_HOURS[self.abbreviation])
        return (moment.utcoffset() or self.dst(None)) - (moment.dst() or self.dst(None))

    def dst(self, moment: datetime.datetime | None) -> datetime.timedelta:
        return datetime.timedelta()

    def tzname(self, moment: datetime.datetime | None) -> str:
        return str(self)

    def __str__(self) -> str:
        return self.abbreviation.upper()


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
    word = str(name).strip().lower()
    if word in _STANDARD_TIMES:
        return _StandardTime(word)
    if word in _CLOCK_TIMES:
        return zoneinfo.ZoneInfo(_CLOCK_TIMES[word])
    minutes = offset_minutes(word)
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
    if isinstance(zone, _StandardTime):
        hours, which = np.unique(clock[local] // _HOUR_US, return_inverse=True)
        offsets = map(zone.utcoffset, hours.astype("datetime64[h]").tolist())
        result[local] -= np.array(list(offsets), "timedelta64[us]").view(np.int64)[which]
        return result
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
