"""The earthquakes that an analysis uses, as arrays in time order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from quakesift.catalog.geometry import to_xyz
from quakesift.numerics.arrays import Bools, Floats, Ints

MICROSECONDS_PER_DAY = 86_400_000_000
DAYS_PER_YEAR = 365.25


@dataclass(frozen=True, eq=False)
class Events:
    """Events sorted by time, then place and size, so that the order of input rows never matters.

    `row` is each event's position in the table that it came from. Unknown depths are NaN.
    """

    time_us: Ints
    latitude: Floats
    longitude: Floats
    magnitude: Floats
    depth: Floats
    row: Ints

    @classmethod
    def from_frame(cls, catalog: pd.DataFrame, keep: Bools | None = None) -> "Events":
        """The rows of a checked catalog where `keep` holds; they must be complete."""
        row = np.arange(len(catalog)) if keep is None else np.flatnonzero(keep)
        time_us = catalog["time"].to_numpy(dtype="datetime64[us]").view(np.int64)[row]
        latitude, longitude, magnitude, depth = (
            catalog[name].to_numpy(dtype=float, na_value=np.nan)[row]
            if name in catalog
            else np.full(len(row), np.nan)
            for name in ("latitude", "longitude", "magnitude", "depth")
        )
        events = cls(time_us, latitude, longitude, magnitude, depth, row)
        return events.take(events._order())

    def _order(self) -> Ints:
        order = np.argsort(self.time_us, kind="stable")
        same = np.diff(self.time_us[order]) == 0
        tied = np.r_[same, False] | np.r_[False, same] if len(order) else same
        keys = (self.depth, self.longitude, self.latitude, -self.magnitude, self.time_us)
        order[tied] = order[tied][np.lexsort([key[order[tied]] for key in keys])]
        return order

    def take(self, which: Ints | Bools) -> "Events":
        return Events(
            self.time_us[which],
            self.latitude[which],
            self.longitude[which],
            self.magnitude[which],
            self.depth[which],
            self.row[which],
        )

    def __len__(self) -> int:
        return len(self.time_us)

    @cached_property
    def days(self) -> Floats:
        """Days since the first event."""
        return (self.time_us - self.time_us[:1]) / MICROSECONDS_PER_DAY

    @cached_property
    def xyz(self) -> Floats:
        return to_xyz(self.latitude, self.longitude)


def to_times(time_us: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(time_us.astype("datetime64[us]"), tz="UTC")


def format_time(time_us: int, unit: Literal["s", "ms", "us"] = "ms") -> str:
    """ISO 8601 in UTC, for any year."""
    return f"{np.datetime_as_string(np.datetime64(int(time_us), 'us'), unit=unit)}Z"


def unformat_time(text: str) -> int:
    """The reverse of `format_time`."""
    return int(np.datetime64(text.rstrip("Z"), "us").astype(np.int64))


def decimal_years(time_us: Ints) -> Floats:
    year = time_us.astype("datetime64[us]").astype("datetime64[Y]")
    start, end = ((year + step).astype("datetime64[us]").view(np.int64) for step in (0, 1))
    return 1970 + year.view(np.int64) + (time_us - start) / (end - start)
