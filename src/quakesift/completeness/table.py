"""The completeness table that hazard tools take, and the part of a catalog that is complete."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, format_time
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least
from quakesift.completeness.coverage import Coverage, Level, Table
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.given import given_mc, given_table
from quakesift.completeness.tabulate import end_year
from quakesift.io.frame import row_status

_CLEARLY_ABOVE, _ALIKE = 0.25, 0.05
_BRIEF = 0.02  # Of the span: a poor period that is shorter does not spoil a fit.


def levels(completeness: Completeness) -> list[Level]:
    """The table of the whole area, latest first."""
    return list(completeness.coverage.table)


def _fullest(events: Events, choices: Iterable[Level], earliest_us: int) -> tuple[int, float]:
    """The start and the magnitude of the row that holds the most events from `earliest_us` on."""
    parts, highest = [], -np.inf
    for level in choices:
        highest = max(highest, level.mc)  # A user's table may fall as well as rise.
        parts.append((max(level.start_us, earliest_us), float(highest)))
    counts = [at_least(events.magnitude[events.time_us >= start], mc).sum() for start, mc in parts]
    return parts[int(np.argmax(counts))]


def describe(completeness: Completeness, given: Table = ()) -> dict[str, Any]:
    """JSON values: the coverage or the `given` table, the `periods`, and the fullest `part`."""
    events, periods = completeness.events, completeness.whole
    coverage = Coverage(given, end_year(events), given=True) if given else completeness.coverage
    start_us, part_mc = _fullest(events, coverage.table, _time_us(events, 0))
    times = [format_time(_time_us(events, days)) for days in periods.edges]
    return coverage.to_json(events) | {
        "periods": [
            {"start": start, "end": end, "mc": round(float(mc), 2), "silent": bool(silent)}
            for start, end, mc, silent in zip(
                times, times[1:], periods.mc, periods.silent, strict=False
            )
        ],
        "part": {"start": format_time(start_us), "mc": part_mc},
        "zones": completeness.zones.number,
    }


def table_text(table: list[dict[str, Any]]) -> str:
    return "; ".join(f"M {row['magnitude']:g} from {row['year']}" for row in table)


def _time_us(events: Events, days: float) -> int:
    return int(events.time_us[0]) + int(np.floor(days * MICROSECONDS_PER_DAY / 1000)) * 1000


def shortfall(completeness: Completeness, m0: float, start_us: int) -> list[str]:
    """A warning, if the events are not complete from `m0` up since `start_us`."""
    events, periods = completeness.events, completeness.whole
    start_days = (start_us - events.time_us[0]) / MICROSECONDS_PER_DAY
    length = np.diff(np.maximum(periods.edges, start_days))
    poor = (periods.mc > m0 + _CLEARLY_ABOVE) | periods.silent
    if length[poor].sum() <= _BRIEF * length.sum():
        return []
    gaps = np.flatnonzero(periods.silent & (length > _BRIEF * length.sum()))
    earliest = max(
        start_us, _time_us(events, periods.edges[gaps[-1] + 1]) if len(gaps) else start_us
    )
    best_us, best_mc = _fullest(events, levels(completeness), earliest)
    # The table's rows begin at New Year, but a fit can begin where the network changed.
    for start, end, mc, silent in reversed(
        list(zip(periods.edges, periods.edges[1:], periods.mc, periods.silent, strict=False))
    ):
        if _time_us(events, start) < best_us <= _time_us(events, end):
            if silent or mc > best_mc + _ALIKE:
                break
            best_us = max(_time_us(events, start), earliest)
    day = format_time(best_us + MICROSECONDS_PER_DAY - 1).split("T")[0]
    return [
        f"The catalog is not complete from M {m0:g} over {length[poor].sum() / length.sum():.0%} "
        "of the period, so the classic fit takes a changing network for aftershocks. Use "
        f"--start {day} --mc {max(best_mc, m0):g}, or --set form=full, which models the network."
    ]


def of_catalog(catalog: pd.DataFrame, given: Any = None) -> dict[str, Any] | None:
    """`describe` for the earthquakes of a checked catalog, or None if they are too few."""
    events = Events.from_frame(catalog, row_status(catalog) == "used")
    if len(events) < MIN_EVENTS:
        return None
    found = Completeness(events, given_mc(events, catalog, given))
    return describe(found, given_table(catalog, given))
