"""Leaving out the few rows whose values cannot be, where the user allows it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from quakesift.errors import InputError
from quakesift.io.reading.meaning.choosing import choose_roles
from quakesift.io.reading.meaning.standardize import standardize
from quakesift.io.reading.table import Options, Table, are_too_many
from quakesift.io.values.cells import labels_of, matches
from quakesift.io.values.remarks import RowError, plural
from quakesift.numerics.arrays import Ints

_MOST_KINDS_OF_FAULT = 20


def standardize_sound_rows(table: Table, options: Options) -> pd.DataFrame:
    """As `standardize`. An error offers --skip-bad-rows only where that would work."""
    total = len(table.columns[0])
    kept, faults = np.arange(total), list[RowError]()
    while True:
        remarks = table.remarks.draft()
        remarks.locate = lambda row, kept=kept: table.remarks.locate(kept[row])  # type: ignore[misc]
        columns = [column.take(kept) for column in table.columns] if faults else table.columns
        try:
            frame = standardize(replace(table, columns=columns, remarks=remarks), options)
            break
        except InputError as error:
            # What an option settles is no fault of the row.
            if not isinstance(error, RowError) or " --" in str(error):
                raise _with_earlier(error, faults, options) from None
            kept = kept[~error.rows]
            if are_too_many(total - len(kept), total) or len(faults) == _MOST_KINDS_OF_FAULT:
                raise _with_earlier(error, faults, options) from None
            faults.append(error)
    if faults and not options.skip_bad_rows:
        raise InputError(f"{faults[0]}{' --skip-bad-rows leaves such rows out.' * bool(len(kept))}")
    if faults:
        remarks.doubt(
            f"Left out {plural(total - len(kept), 'row')} with impossible values, such as "
            f"{'; '.join(map(_gist, faults))}.{_largest_among(table, options, kept, frame)}"
        )
    table.remarks.adopt(remarks)
    frame.attrs["left_out"] = total - len(kept)
    return frame


def _gist(error: InputError) -> str:
    return str(error).partition(". ")[0].rstrip(".")


def _with_earlier(error: InputError, faults: list[RowError], options: Options) -> InputError:
    """The fault that skipping rows cannot mend comes first, since it needs the user either way."""
    if not faults:
        return error
    if options.skip_bad_rows:
        return InputError(f"{error} --skip-bad-rows does not mend that.")
    return InputError(f"{error} There is another fault too, on {_gist(faults[0])}.")


def _largest_among(table: Table, options: Options, kept: Ints, frame: pd.DataFrame) -> str:
    """A sentence, if a row that was left out has a larger magnitude than all that stay."""
    lost = np.setdiff1d(np.arange(len(table.columns[0])), kept)
    draft = replace(table, remarks=table.remarks.draft())
    roles = choose_roles(draft, options)
    cells = table.columns[(roles.get("magnitude") or roles["scale"])[0]].take(lost)
    text = pc.replace_substring(labels_of(cells), ",", ".")
    sizes = np.asarray(pc.if_else(matches(text, r"[0-8](?:\.\d*)?|9\.[0-5]\d*"), text, "-9"), float)
    if not sizes.max() > frame["magnitude"].max():
        return ""
    place = table.remarks.locate(lost[sizes.argmax()])
    return f" The largest earthquake, M {sizes.max():g} on {place}, is among them."
