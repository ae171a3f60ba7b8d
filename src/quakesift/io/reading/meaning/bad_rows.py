"""Leaving out the few rows whose values cannot be, where the user allows it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from quakesift.errors import InputError
from quakesift.io.reading.meaning.standardize import standardize
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.remarks import Remarks, RowError, plural

# More than this is no slip, but a column that was misunderstood.
_MOST_ROWS, _GREATEST_SHARE = 3, 0.05
_MOST_KINDS_OF_FAULT = 20


def standardize_sound_rows(table: Table, options: Options) -> pd.DataFrame:
    """As `standardize`. An error offers --skip-bad-rows only where that would work."""
    remarks = table.remarks.draft()
    try:
        frame = standardize(replace(table, remarks=remarks), options)
    except RowError as error:
        rest = _without_bad_rows(table, options, error)
        if rest is None or not (options.skip_bad_rows or len(rest[0])):
            raise
        if not options.skip_bad_rows:
            raise InputError(f"{error} --skip-bad-rows leaves such rows out.") from None
        frame, remarks = rest
        left_out = plural(len(table.columns[0]) - len(frame), "row")
        fault = str(error).partition(". ")[0].rstrip(".")
        remarks.doubt(f"Left out {left_out} with impossible values, such as {fault}.")
    table.remarks.adopt(remarks)
    frame.attrs["left_out"] = len(table.columns[0]) - len(frame)
    return frame


def _without_bad_rows(
    table: Table, options: Options, error: RowError
) -> tuple[pd.DataFrame, Remarks] | None:
    total = len(table.columns[0])
    kept = np.arange(total)
    for _ in range(_MOST_KINDS_OF_FAULT):
        kept = kept[~error.rows]
        # What an option settles is no fault of the row.
        if " --" in str(error) or total - len(kept) > max(_MOST_ROWS, _GREATEST_SHARE * total):
            return None
        remarks = Remarks(lambda row, kept=kept: table.remarks.locate(kept[row]))  # type: ignore[misc]
        columns = [column.take(kept) for column in table.columns]
        try:
            return standardize(replace(table, columns=columns, remarks=remarks), options), remarks
        except RowError as another:
            error = another
        except InputError:
            return None
    return None
