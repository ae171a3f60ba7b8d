"""The columns that every catalog has, and the type of its times."""

from typing import Any

import pandas as pd

from quakesift.numerics.arrays import Ints

REQUIRED = ("time", "latitude", "longitude", "magnitude")
STANDARD = (*REQUIRED, "depth", "id", "event_type", "magnitude_type")
# Where reports were merged: in those that gave way, the time of the one that was kept.
MERGED_INTO = "merged_into"
UTC_TIME = pd.DatetimeTZDtype("us", "UTC")


def is_obspy(catalog: Any) -> bool:
    return any(kind.__module__ == "obspy.core.event.catalog" for kind in type(catalog).__mro__)


def utc_times(time_us: Ints) -> pd.api.extensions.ExtensionArray:
    return pd.DatetimeIndex(time_us.view("datetime64[us]")).tz_localize("UTC").array
