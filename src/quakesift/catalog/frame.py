"""Checking a table that a caller passes as a catalog, and telling which rows can be used."""

from typing import Any

import numpy as np
import pandas as pd

from quakesift.errors import InputError

REQUIRED = ("time", "latitude", "longitude", "magnitude")
STANDARD = (*REQUIRED, "depth", "id", "event_type", "magnitude_type")


def as_catalog(catalog: Any) -> pd.DataFrame:
    """The same rows, index and columns, with `time` in UTC microseconds and numbers as floats."""
    frame = pd.DataFrame(catalog).copy(deep=False)
    missing = [name for name in REQUIRED if name not in frame]
    if missing:
        raise InputError(f"The catalog has no {' or '.join(missing)} column.")
    frame["time"] = pd.to_datetime(frame["time"], utc=True, format="ISO8601").dt.as_unit("us")
    return frame


def row_status(catalog: pd.DataFrame) -> np.ndarray:
    """For each row: `used`, `incomplete`, `not_earthquake` or `duplicate`."""
    status = np.full(len(catalog), "used", dtype=object)
    status[catalog.duplicated(list(REQUIRED)).to_numpy()] = "duplicate"
    if "event_type" in catalog:
        status[~catalog["event_type"].isin(["eq", "earthquake"]).to_numpy()] = "not_earthquake"
    status[catalog[list(REQUIRED)].isna().any(axis=1).to_numpy()] = "incomplete"
    return status


def parse_time(value: Any, name: str) -> int:
    """A date or time that a user gave for the option `name`, in UTC microseconds."""
    try:
        return int(pd.Timestamp(pd.to_datetime(value, utc=True)).as_unit("us").asm8.view("i8"))
    except (ValueError, TypeError):
        raise InputError(f"{name} {value!r} is not a date. Write it as 2019-07-04T17:33.") from None


def labels_where(labels: pd.Series, test: Any) -> np.ndarray:
    codes, distinct = pd.factorize(labels)
    return np.array([*map(test, distinct), False], dtype=bool)[codes]
