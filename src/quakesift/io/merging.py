"""Warning of earthquakes that a catalog lists twice, and merging them in an order of preference."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from quakesift.catalog.columns import MERGED_INTO
from quakesift.catalog.duplicates import find_duplicates
from quakesift.catalog.events import format_time
from quakesift.catalog.status import row_status
from quakesift.errors import unknown, warn
from quakesift.io.values.remarks import plural
from quakesift.numerics.arrays import Ints

_REMEDY = "--merge (merge=True) keeps one of each, and --prefer A,B says whose."


def rank_sources(
    files: Sequence[str], file_of_row: Ints, agency: pd.Series | None, prefer: Sequence[str]
) -> Ints | None:
    """A number for each row's file and agency: first as in `prefer`, then by file, then by size."""
    codes, labels = np.zeros(len(file_of_row), int), [""]
    if agency is not None:
        codes, distinct = pd.factorize(agency.astype("str").fillna(""))
        labels = [label.strip() for label in distinct]
    keys, inverse, counts = np.unique(
        file_of_row * len(labels) + codes, return_inverse=True, return_counts=True
    )
    sources = [(int(key) // len(labels), labels[int(key) % len(labels)]) for key in keys]
    names = [
        {x.lower() for x in (label, files[at], PurePath(files[at]).name, PurePath(files[at]).stem)}
        for at, label in sources
    ]
    wanted = [name.lower() for name in prefer]
    for name in prefer:
        if not any(name.lower() in known for known in names):
            choices = [*files, *sorted(set(labels) - {""})[:30]]
            raise unknown("agency or file in --prefer", name, choices)
    if agency is None and len(files) == 1:
        return None

    def order(at: int) -> tuple[int, int, int, str]:
        place = next((n for n, name in enumerate(wanted) if name in names[at]), len(wanted))
        return place, sources[at][0], -counts[at], sources[at][1]

    return np.argsort(sorted(range(len(sources)), key=order))[inverse]


def twins_warning(
    catalog: pd.DataFrame,
    source: Ints | None = None,
    remedy: str = _REMEDY,
    status: np.ndarray | None = None,
) -> str | None:
    status = row_status(catalog) if status is None else status
    kept = find_duplicates(catalog, status == "used", source)
    duplicates = np.flatnonzero(kept >= 0)
    if not len(duplicates):
        return None
    largest = duplicates[catalog["magnitude"].to_numpy()[duplicates].argmax()]
    return (
        f"{plural(len(duplicates), 'row')} may duplicate another report of the same earthquake, "
        f"seconds and kilometres apart, as at {_time(catalog, largest)}. Counted twice, they "
        f"pass for aftershocks. {remedy}"
    )


def warn_of_duplicates(catalog: pd.DataFrame) -> None:
    """For a checked catalog that may not have come through `read_catalog`, which warns itself."""
    remedy = "read_catalog(catalog, merge=True) keeps one of each."
    if "reading" not in catalog.attrs and (message := twins_warning(catalog, None, remedy)):
        warn(message)


def merge_twins(catalog: pd.DataFrame, source: Ints | None) -> str:
    """Mark the reports that give way, with the time of the one that is kept. Returns a summary."""
    status = np.empty(len(catalog), dtype=object)
    # Source by source, so that the order of preference also decides between exact repeats.
    groups = [np.arange(len(catalog))]
    if source is not None and source.max() < 200:
        groups = [np.flatnonzero(source == number) for number in range(source.max() + 1)]
    for rows in groups:
        status[rows] = row_status(catalog.iloc[rows])
    kept = find_duplicates(catalog, status == "used", source)
    # A source's own repeat of a report gives way with it.
    if (repeats := np.flatnonzero(status == "duplicate")).size:
        keys = [catalog[name].to_numpy() for name in ("latitude", "longitude")]
        keys.append(catalog["time"].to_numpy(dtype="datetime64[us]"))
        same = pd.Series(kept).groupby([*keys, np.zeros(len(kept)) if source is None else source])
        kept[repeats] = same.transform("max").to_numpy()[repeats]
    duplicates = np.flatnonzero(kept >= 0)
    marks = np.full(len(catalog), None, dtype=object)
    if MERGED_INTO in catalog:
        marks = catalog[MERGED_INTO].to_numpy(dtype=object, na_value=None, copy=True)
    times = catalog["time"].to_numpy(dtype="datetime64[ms]")
    marks[duplicates] = np.datetime_as_string(times[kept[duplicates]], timezone="UTC")
    catalog[MERGED_INTO] = pd.Series(marks, index=catalog.index, dtype="str")
    return f"Merged into another report of the same earthquake: {plural(len(duplicates), 'row')}."


def _time(catalog: pd.DataFrame, row: int) -> str:
    time_us = catalog["time"].to_numpy(dtype="datetime64[us]").view(np.int64)
    return format_time(time_us[row], "s")
