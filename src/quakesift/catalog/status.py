"""Telling which rows of a catalog can be used."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.columns import MERGED_INTO, REQUIRED
from quakesift.catalog.event_types import is_earthquake, plain_words
from quakesift.numerics.arrays import Bools, Ints

_STATUS_COLUMNS = ("status", "status input", "evaluationstatus", "evaluation status")
_REVISION_COLUMNS = ("updated", "modificationtime", "lastupdate")
_SAME_EVENT_US = 60_000_000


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
    merged = np.zeros(len(catalog), dtype=bool)
    if MERGED_INTO in catalog:
        merged = catalog[MERGED_INTO].notna().to_numpy()
    sound = ~(incomplete | other | marked)
    status[merged] = "duplicate"
    status[_repeats(catalog, np.flatnonzero(sound & ~merged))] = "duplicate"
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
