"""A feature set from another package: a function from a catalog to a table of numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events, to_times
from quakesift.errors import InputError, require
from quakesift.learn.features.table import Features, finite_table
from quakesift.neighbors.proximity import Proximity, find_links
from quakesift.numerics.arrays import Ints
from quakesift.plugins import failure

_PROBE_EVENTS = 300
# Training keeps these beside the features.
_RESERVED = {"catalog", "true_background", "true_p_background"}


def as_frame(events: Events) -> pd.DataFrame:
    """What a plug-in is given. It has none of the file's other columns, so no label can leak."""
    names = ("latitude", "longitude", "magnitude", "depth")
    return pd.DataFrame({"time": to_times(events.time_us)} | {n: getattr(events, n) for n in names})


def nearest_parent(events: Events) -> Ints:
    return find_links(events, Proximity(b=1.0, fractal_dimension=1.6).resolve(events)).index[:, 0]


def columns_of(name: str, function: Callable[[pd.DataFrame], Any]) -> tuple[str, ...]:
    """The function's attribute `columns`, or else what it returns for the start of the sample."""
    columns = getattr(function, "columns", None)
    if columns is None:
        from quakesift.catalog.sample import sample_path
        from quakesift.io.reading import read_catalog

        events = Events.from_frame(read_catalog(sample_path())[:_PROBE_EVENTS])
        try:
            columns = _call(name, function, events).columns
        except InputError as error:
            raise InputError(
                f"{error} That was on {_PROBE_EVENTS} events of the sample, to learn its columns. "
                "To skip this, list them in the function's attribute `columns`."
            ) from error
    names = tuple(columns)
    require(
        all(isinstance(each, str) for each in names) and len(set(names) - _RESERVED) == len(names),
        f"The columns of the feature set {name} need distinct names as text, other than "
        f"{', '.join(sorted(_RESERVED))}.",
    )
    return names


def compute(
    name: str,
    function: Callable[[pd.DataFrame], Any],
    columns: tuple[str, ...],
    events: Events,
) -> Features:
    table, values = _call(name, function, events), {}
    for column in columns:
        require(column in table, f"The feature set {name} gave no column {column}.")
        require(
            table[column].dtype.kind in "biuf",
            f"The feature set {name} must give numbers, and {column} is {table[column].dtype}.",
        )
        values[column] = table[column].to_numpy(float, na_value=np.nan)
        # The logarithm of zero is the smallest value, where other gaps count as the largest.
        lowest = values[column][np.isfinite(values[column])].min(initial=np.inf)
        values[column] = np.maximum(values[column], lowest)
    return Features(finite_table(values), nearest_parent(events))


def in_given_order(what: str, result: Any, count: int) -> None:
    require(len(result) == count, f"{what} gave {len(result):,} rows for {count:,} events.")
    index = getattr(result, "index", None)
    shuffled = isinstance(index, pd.Index) and not index.is_monotonic_increasing
    require(not shuffled, f"{what} changed the order of the rows. End it with sort_index().")


def _call(name: str, function: Callable[[pd.DataFrame], Any], events: Events) -> pd.DataFrame:
    try:
        table = function(as_frame(events))
        table = pd.DataFrame(table) if isinstance(table, dict) else table
    except Exception as error:
        raise failure(f"The feature set {name}", error) from error
    require(
        isinstance(table, pd.DataFrame),
        f"The feature set {name} must return a DataFrame, not {type(table).__name__}.",
    )
    in_given_order(f"The feature set {name}", table, len(events))
    return table
