"""Checking a table that a caller passes as a catalog."""

import os
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.columns import REQUIRED, STANDARD, UTC_TIME, is_obspy, utc_times
from quakesift.catalog.status import labels_where, row_status
from quakesift.errors import InputError, require, warn
from quakesift.io.reading import read_catalog
from quakesift.io.values import quantities
from quakesift.io.values.cells import to_cells
from quakesift.io.values.remarks import Remarks, show
from quakesift.io.values.times import parse_time, parse_times

__all__ = ["REQUIRED", "STANDARD", "as_catalog", "labels_where", "parse_time", "row_status"]


def as_catalog(catalog: Any) -> pd.DataFrame:
    """The same rows, index and columns, with `time` in UTC microseconds and numbers as floats.

    Takes a DataFrame, a SeismoStats or ObsPy catalog, or a path. Naive times are UTC.
    """
    if isinstance(catalog, str | os.PathLike) or is_obspy(catalog):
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
