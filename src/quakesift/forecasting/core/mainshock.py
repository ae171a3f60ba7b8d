"""Finding the event that a user means by an ID or a time."""

from difflib import get_close_matches
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, format_time
from quakesift.errors import InputError, require
from quakesift.io.frame import parse_time
from quakesift.numerics.arrays import Ints

# Origin times differ by a second or so between agencies, and people quote them to the minute.
_SAME_TIME_US = 2_000_000
_MINUTE_US = 60_000_000
_CANDIDATES = 5


def describe_event(events: Events, position: int) -> str:
    return (
        f"M {events.magnitude[position]:g} at {format_time(int(events.time_us[position]))}, "
        f"latitude {events.latitude[position]:.3f}, longitude {events.longitude[position]:.3f}"
    )


def find_mainshock(catalog: pd.DataFrame, events: Events, wanted: Any, min_magnitude: float) -> int:
    """The position in `events` of the event with this ID, or else of the largest at this time."""
    text = str(wanted).strip()
    ids = catalog["id"].astype("string").str.strip() if "id" in catalog else None
    if ids is not None and (named := (ids == text).fillna(False).to_numpy(dtype=bool)).any():
        matches = np.flatnonzero(named[events.row])
        require(
            len(matches),
            f"The event {text} cannot be a mainshock: it is not an earthquake, lacks a time, "
            "position or magnitude, or repeats another row.",
        )
        if len(matches) > 1:
            raise _refuse(f"{len(matches)} events have the ID {text}", events, ids, matches)
        return int(matches[0])

    notable = np.flatnonzero(events.magnitude >= min(min_magnitude, events.magnitude.max()))
    try:
        time_us = parse_time(text if isinstance(wanted, Integral) else wanted, "The mainshock")
    except InputError:
        names = [] if ids is None else ids.iloc[events.row[notable]].fillna("").tolist()
        alike = [notable[names.index(name)] for name in get_close_matches(text, names, cutoff=0.75)]
        largest = notable[np.argsort(-events.magnitude[notable], kind="stable")]
        problem = f"The mainshock {text!r} is neither a time nor an ID in the catalog"
        raise _refuse(problem, events, ids, np.array(alike) if alike else largest) from None

    gap_us = np.abs(events.time_us - time_us)
    same_time = np.flatnonzero(gap_us <= _SAME_TIME_US)
    same_minute = notable[gap_us[notable] < _MINUTE_US]
    for matches in (same_time, same_minute) if time_us % _MINUTE_US else (same_minute, same_time):
        if len(matches):
            return int(matches[np.argmax(events.magnitude[matches])])

    # The largest of that day leads, for whoever gave only a date, or a local time.
    nearest = notable[np.argsort(gap_us[notable], kind="stable")]
    that_day = nearest[gap_us[nearest] <= MICROSECONDS_PER_DAY]
    largest = that_day[np.argsort(-events.magnitude[that_day], kind="stable")[:2]]
    problem = f"No event of M {min_magnitude:g} or more is within a minute of {text} (UTC)"
    raise _refuse(problem, events, ids, pd.unique(np.r_[largest, nearest]))


def _refuse(problem: str, events: Events, ids: pd.Series | None, candidates: Ints) -> InputError:
    lines = [f"{problem}. Give the time or ID of the mainshock. The nearest candidates:"]
    for position in candidates[:_CANDIDATES]:
        name = None if ids is None else ids.iloc[events.row[position]]
        lines.append(
            f"  {describe_event(events, position)}" + ("" if pd.isna(name) else f", ID {name}")
        )
    return InputError("\n".join(lines))
