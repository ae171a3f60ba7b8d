"""The completeness table that hazard tools take, and the part of a catalog that is complete."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import (
    DAYS_PER_YEAR,
    MICROSECONDS_PER_DAY,
    Events,
    decimal_years,
    format_time,
)
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.given import given_mc
from quakesift.io.frame import row_status

_NEW_YEAR = 0.1  # A period that starts this early in a year counts for the whole of it.
_CLEARLY_ABOVE = 0.25
_BRIEF = 0.02  # Of the span: a poor period that is shorter does not spoil the years before it.


class Level(NamedTuple):
    """The catalog is complete from `mc` up, from `start_us` to its end, apart from outages."""

    start_us: int
    mc: float

    @property
    def year(self) -> int:
        return int(np.ceil(decimal_years(np.array([self.start_us]))[0] - _NEW_YEAR))


def levels(completeness: Completeness) -> list[Level]:
    """Latest first, with rising magnitudes."""
    events, periods, found = completeness.events, completeness.whole, list[Level]()
    brief = np.diff(periods.edges) < min(_BRIEF * periods.edges[-1], DAYS_PER_YEAR)
    skipped = (periods.silent & (periods.edges[:-1] > 0)) | brief
    for k in np.flatnonzero(~skipped | skipped.all())[::-1]:
        own = events.magnitude[slice(*np.searchsorted(events.days, periods.edges[k : k + 2]))]
        # A period that is complete only above all its events would add empty years to a rate.
        if found and (periods.silent[k] or not at_least(own, periods.mc[k]).any()):
            break
        mc = float(periods.mc[k])
        # Differences of one bin are within the estimate's error.
        if found and mc < found[-1].mc + 0.15:
            mc = max(mc, found.pop().mc)
        found.append(Level(_time_us(events, periods.edges[k]), mc))
    return found or [Level(int(events.time_us[0]), float(periods.mc.min()))]


def _fullest(events: Events, choices: list[Level]) -> Level:
    counts = [
        at_least(events.magnitude[events.time_us >= each.start_us], each.mc).sum()
        for each in choices
    ]
    return choices[int(np.argmax(counts))]


def describe(completeness: Completeness) -> dict[str, Any]:
    """JSON values: the `table` by year, every one of the `periods`, and the fullest `part`."""
    events, periods = completeness.events, completeness.whole
    part = _fullest(events, levels(completeness))
    times = [format_time(_time_us(events, days)) for days in periods.edges]
    table: dict[int, float] = {}
    last_year = int(np.floor(decimal_years(events.time_us[-1:])[0]))
    for level in levels(completeness):
        table[min(level.year, last_year)] = round(level.mc, 2)
    return {
        "table": [{"year": year, "magnitude": mc} for year, mc in table.items()],
        "periods": [
            {"start": start, "end": end, "mc": round(float(mc), 2), "silent": bool(silent)}
            for start, end, mc, silent in zip(
                times, times[1:], periods.mc, periods.silent, strict=False
            )
        ],
        "part": {"start": format_time(part.start_us), "mc": part.mc},
        "zones": completeness.zones.number,
        "given": completeness.given_mc is not None,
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
    choices = [Level(max(each.start_us, earliest), each.mc) for each in levels(completeness)]
    best = _fullest(events, choices)
    day = format_time(best.start_us + MICROSECONDS_PER_DAY - 1).split("T")[0]
    return [
        f"The catalog is not complete from M {m0:g} over {length[poor].sum() / length.sum():.0%} "
        "of the period, so the classic fit takes a changing network for aftershocks. Use "
        f"--start {day} --mc {max(best.mc, m0):g}, or --set form=full, which models the network."
    ]


def of_catalog(catalog: pd.DataFrame, given: Any = None) -> dict[str, Any] | None:
    """`describe` for the earthquakes of a checked catalog, or None if they are too few."""
    events = Events.from_frame(catalog, row_status(catalog) == "used")
    if len(events) < MIN_EVENTS:
        return None
    return describe(Completeness(events, given_mc(events, catalog, given)))
