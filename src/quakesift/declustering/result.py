"""The result table that every method gives."""

from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.draws import EventDraws
from quakesift.completeness.usable import Usable
from quakesift.declustering.outcome import Outcome
from quakesift.declustering.sequences import new_sequences
from quakesift.neighbors.families import largest_of_each, roots
from quakesift.numerics.arrays import Bools, Floats, Ints

COLUMNS = ("status", "p_background", "is_background", "cluster_id", "parent", "is_mainshock")


def result_table(
    usable: Usable, local_mc: Floats | None, outcome: Outcome, select: str, seed: int
) -> pd.DataFrame:
    events, p_background = usable.events, outcome.p_background
    if outcome.parent is not None:
        p_background = np.where(outcome.parent < 0, 1.0, p_background)
    parent = np.full(len(events), -1) if outcome.parent is None else outcome.parent

    def with_new_sequences(first: Bools) -> Bools:
        if outcome.sequence_rules is None:
            return first
        links = np.where(first, -1, parent)
        return first | new_sequences(events, links, p_background, outcome.sequence_rules)

    if select == "sample":
        is_background = with_new_sequences(EventDraws(events, seed).uniform("label") < p_background)
    else:
        is_background = with_new_sequences(p_background >= 0.5)
    parent = np.where(is_background, -1, parent)
    cluster = _in_time_order(roots(parent) if outcome.cluster is None else outcome.cluster)

    def by_row(values: np.ndarray, known: Bools | bool = True) -> Any:
        missing = np.ones(len(usable.status), bool)
        missing[events.row] = np.logical_not(known)
        spread = np.zeros(len(missing), values.dtype)
        spread[events.row] = values
        if values.dtype.kind == "f":
            return np.where(missing, np.nan, spread)
        kind = pd.arrays.BooleanArray if values.dtype == bool else pd.arrays.IntegerArray
        return kind(spread, missing)

    columns = {
        "status": usable.status,
        "p_background": by_row(p_background),
        "is_background": by_row(is_background),
        "cluster_id": by_row(cluster),
        "parent": by_row(events.row[parent], parent >= 0),
        "is_mainshock": by_row(largest_of_each(cluster, events.magnitude)),
        "mc_local": by_row(np.full(len(events), np.nan) if local_mc is None else local_mc),
        **{name: by_row(values) for name, values in outcome.columns.items()},
    }
    return add_columns(usable.catalog, columns)


def add_columns(table: pd.DataFrame, columns: dict[str, Any]) -> pd.DataFrame:
    """Append the columns. One of the user's own that has the same name gains `_input`."""
    for name in columns:
        if name in table:
            spare = f"{name}_input"
            while spare in table:
                spare += "_"
            table = table.rename(columns={name: spare})
    return table.assign(**columns)


def _in_time_order(labels: Ints) -> Ints:
    """Number the clusters from 0 in the order of their first events."""
    return pd.factorize(labels)[0].astype(np.int64)
