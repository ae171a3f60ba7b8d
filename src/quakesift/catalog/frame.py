"""Checking a table that a caller passes as a catalog, and telling which rows can be used."""

import os
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from quakesift.arrays import Bools, Ints
from quakesift.catalog import quantities
from quakesift.catalog.calendar import NO_TIME
from quakesift.catalog.cells import to_cells
from quakesift.catalog.event_types import is_earthquake, plain_words
from quakesift.catalog.remarks import Remarks, show
from quakesift.catalog.times import COMPACT, parse_times
from quakesift.errors import InputError, require, warn

REQUIRED = ("time", "latitude", "longitude", "magnitude")
STANDARD = (*REQUIRED, "depth", "id", "event_type", "magnitude_type")
UTC_TIME = pd.DatetimeTZDtype("us", "UTC")

_STATUS_COLUMNS = ("status", "status input", "evaluationstatus", "evaluation status")
_REVISION_COLUMNS = ("updated", "modificationtime", "lastupdate")
_SAME_EVENT_US = 60_000_000


def as_catalog(catalog: Any) -> pd.DataFrame:
    """The same rows, index and columns, with `time` in UTC microseconds and numbers as floats.

    Takes a DataFrame, a SeismoStats or ObsPy catalog, or a path. Naive times are UTC.
    """
    if isinstance(catalog, str | os.PathLike) or is_obspy(catalog):
        from quakesift.catalog.reading import read_catalog  # It builds on this module.

        return read_catalog(catalog)
    require(
        isinstance(catalog, pd.DataFrame),
        f"A catalog is a DataFrame, an ObsPy catalog or a path, not {type(catalog).__name__}.",
    )
    frame = pd.DataFrame(catalog).copy(deep=False)
    frame.attrs = catalog.attrs
    if missing := [name for name in REQUIRED if name not in frame]:
        raise InputError(
            f"The catalog has no {' or '.join(missing)} column. Rename its columns, or pass it "
            "through quakesift.read_catalog, which knows other names."
        )
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"The catalog has two columns named {show(repeated)}. Rename one.")
    remarks = Remarks(lambda row: f"Row {frame.index[row]} of the catalog")
    if frame["time"].dtype != UTC_TIME:
        time_us, _ = parse_times(to_cells(frame["time"]), None, remarks)
        frame["time"] = utc_times(time_us)
    mended = Remarks(remarks.locate)
    for name in frame.columns.intersection(["latitude", "longitude", "magnitude", "depth"]):
        values = quantities.to_numbers(to_cells(frame[name]), name, mended)
        if name == "magnitude":
            frame[name] = quantities.check_magnitudes(values, mended)
        elif name == "depth":
            frame[name] = quantities.depths_in_km(values, "km", mended)
            if (values > quantities.DEEPEST_KM).sum() > 0.1 * len(values):
                mended.note(f"Depths reach {np.nanmax(values):g}. They must be in km, not metres.")
        else:
            frame[name] = quantities.check_angles(values, name, mended)
    for note in mended.notes:
        warn(note)
    return frame


def is_obspy(catalog: Any) -> bool:
    return any(kind.__module__ == "obspy.core.event.catalog" for kind in type(catalog).__mro__)


def utc_times(time_us: Ints) -> pd.api.extensions.ExtensionArray:
    return pd.DatetimeIndex(time_us.view("datetime64[us]")).tz_localize("UTC").array


def row_status(catalog: pd.DataFrame) -> np.ndarray:
    """For each row of a checked catalog: `used`, `incomplete`, `not_earthquake` or `duplicate`."""
    other = np.zeros(len(catalog), dtype=bool)
    marked = other.copy()
    if "event_type" in catalog:
        other = labels_where(catalog["event_type"], lambda label: not is_earthquake(label))
        marked = labels_where(catalog["event_type"], lambda text: plain_words(text) == "duplicate")
    for name in _named(catalog, _STATUS_COLUMNS):
        other |= labels_where(catalog[name], lambda s: plain_words(s) in ("deleted", "rejected"))
    incomplete = catalog[list(REQUIRED)].isna().any(axis=1).to_numpy()

    status = np.full(len(catalog), "used", dtype=object)
    status[marked] = "duplicate"
    status[_repeats(catalog, np.flatnonzero(~(incomplete | other | marked)))] = "duplicate"
    status[other] = "not_earthquake"
    status[incomplete] = "incomplete"
    return status


def labels_where(labels: pd.Series, test: Callable[[Any], bool]) -> Bools:
    """Apply `test` once to each distinct label. A missing label fails."""
    codes, distinct = pd.factorize(labels)
    return np.array([*map(test, distinct), False], dtype=bool)[codes]


def _named(catalog: pd.DataFrame, names: tuple[str, ...]) -> list[Any]:
    return [name for name in catalog.columns if plain_words(name) in names]


def _repeats(catalog: pd.DataFrame, rows: Ints) -> Ints:
    """Those of `rows` that repeat another's time and epicentre, or revise an event with its id."""
    time_us = catalog["time"].to_numpy(dtype="datetime64[us]").view(np.int64)
    ordered = rows[np.argsort(time_us[rows], kind="stable")]
    tied = _in_pairs(ordered, np.diff(time_us[ordered]) == 0)
    revised = _revision_groups(catalog, ordered, time_us)
    suspects = np.union1d(tied, revised.index)
    if not len(suspects):
        return suspects
    table = _best_first(catalog.iloc[suspects].set_axis(suspects))
    group = revised.reindex(table.index)
    superseded = (group.notna() & group.duplicated()).to_numpy()
    rest = table[~superseded]
    keys = {
        "time": rest["time"],
        "latitude": rest["latitude"],
        "longitude": (rest["longitude"] % 360).round(9),
        # Where only the day is known, events of different size at one place are different events.
        "size": rest["magnitude"].where(time_us[rest.index] % 86_400_000_000 == 0),
    }
    return np.r_[table.index[superseded], rest.index[pd.DataFrame(keys).duplicated()]]


def _in_pairs(rows: Ints, joins_next: Bools) -> Ints:
    return np.union1d(rows[:-1][joins_next], rows[1:][joins_next])


def _revision_groups(catalog: pd.DataFrame, ordered: Ints, time_us: Ints) -> pd.Series:
    """By row, a number shared by rows with one id that lie within a minute and a degree."""
    none = pd.Series([], index=ordered[:0], dtype=float)
    if "id" not in catalog:
        return none
    codes, distinct = pd.factorize(catalog["id"].iloc[ordered])
    ordered, codes = ordered[codes >= 0], codes[codes >= 0]
    # Ids that mostly repeat are no ids: a constant, or digits that a spreadsheet rounded away.
    if not len(codes) / 4 < len(distinct) < len(codes):
        return none
    latitude, longitude = catalog["latitude"].to_numpy(), catalog["longitude"].to_numpy()
    order = np.lexsort((longitude[ordered], latitude[ordered], time_us[ordered], codes))
    rows, codes = ordered[order], codes[order]
    same = (np.diff(codes) == 0) & (np.diff(time_us[rows]) < _SAME_EVENT_US)
    same &= (np.abs(np.diff(latitude[rows])) < 1) & (time_us[rows[1:]] % 86_400_000_000 != 0)
    same &= np.abs((np.diff(longitude[rows]) + 180) % 360 - 180) < 1
    return pd.Series(np.cumsum(np.r_[True, ~same]), index=rows).loc[_in_pairs(rows, same)]


def _best_first(table: pd.DataFrame) -> pd.DataFrame:
    """Latest revision first, then largest, then by content: never by position."""
    first = [*_named(table, _REVISION_COLUMNS), "magnitude"]
    keys = table[[*first, *(name for name in table.columns if name not in first)]].apply(
        lambda column: column.map(str, na_action="ignore") if column.dtype == object else column
    )
    return table.loc[keys.sort_values(list(keys.columns), ascending=False, kind="stable").index]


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
