"""Finding a catalog's `Coverage`: a table for the whole area, and one for each zone."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, decimal_years
from quakesift.catalog.magnitudes import MIN_EVENTS, TOLERANCE
from quakesift.completeness.coverage import Coverage, Level, Table, mc_in_year, only_years_known
from quakesift.completeness.detection import Detection
from quakesift.completeness.history import History, Record, Step, find_history
from quakesift.completeness.periods import NEVER
from quakesift.completeness.recurrence import upper_cut
from quakesift.completeness.rounding import find_rounding
from quakesift.neighbors.families import largest_of_each, roots
from quakesift.numerics.arrays import Bools, Floats
from quakesift.numerics.jit import in_threads

if TYPE_CHECKING:
    from quakesift.completeness.estimate import Completeness

_B_PRIOR, _ZONE_B_ERROR = (1.0, 0.15), 0.1
_MISSED_BY_AREA = 0.08
_GAPS = 5  # A record may have begun this many usual gaps before its first event.
_FEWEST_MARKS = 4
_ALIKE = 0.15


def estimate_coverage(completeness: Completeness) -> Coverage:
    """Estimate the tables, or with a column of the user's, take each year's highest value."""
    events = completeness.events
    years = decimal_years(events.time_us)
    end = end_year(events)
    decimals = int(np.clip(math.ceil(math.log10(_FEWEST_MARKS / (end - years[0]))), 0, 6))
    if completeness.given_mc is not None:
        table = _of_column(years, completeness.given_mc, decimals)
        return Coverage(table or (Level(_mark(years, years[0], decimals), NEVER),), end, given=True)
    plain = Level(_mark(years, years[0], decimals), float(events.magnitude.min()))
    found = Coverage((plain,), end, _outages(completeness))
    if len(events) < MIN_EVENTS or np.ptp(events.magnitude) < 0.05:
        return found

    rounding = find_rounding(events.magnitude)
    listed = rounding.thresholds(events.magnitude)
    edges = rounding.edge(listed)
    if upper_cut(events.magnitude, rounding) is None:
        edges = np.r_[edges, edges[-1] + 0.1 * np.arange(1, 11)]
    detection = Detection(np.maximum.accumulate(edges) + 1e-4 * np.arange(len(edges)))
    size = np.searchsorted(listed[:-1] - TOLERANCE, events.magnitude, "right") - 1
    record = Record(found.live_years(years), size, completeness.isolated, _mainshocks(completeness))
    unit = 10.0**-decimals
    inner = np.arange(math.floor(years[0] / unit) + 1, math.ceil(end / unit)) * unit
    marks = np.unique(found.live_years(np.r_[min(plain.year, years[0]), inner, end]))

    def table_of(history: History, own_years: Floats) -> Table:
        rows: dict[float, float] = {}
        for step in history.steps:
            start = found.calendar_year(step.start)
            year = _mark(own_years, max(start, years[0]), decimals)
            if year < end - unit / 2 or step is history.steps[-1]:
                mc = listed[min(step.lowest, len(listed) - 1)]
                rows.setdefault(min(year, round(end - unit / 2, decimals + 1)), _shown(mc))
        return tuple(Level(*row) for row in rows.items())

    whole = find_history(record, detection, marks, _B_PRIOR)
    if completeness.zones.number == 1:
        return replace(found, table=table_of(whole, years))
    members = [completeness.zone == number for number in range(completeness.zones.number)]
    prior = whole.detected[max(whole.detected)].b, _ZONE_B_ERROR
    parts = in_threads(
        lambda rows: find_history(record.take(rows), detection, marks, prior), members
    )
    weights = np.array(
        [
            _activity(record.take(rows), part.steps[0], marks[-1])
            * 10 ** (prior[0] * edges[part.steps[0].lowest])
            for part, rows in zip(parts, members, strict=True)
        ]
    )
    whole = find_history(record, detection, marks, _B_PRIOR, partial(_over_zones, parts, weights))
    table = table_of(whole, years)
    tables = tuple(table_of(part, years[rows]) for part, rows in zip(parts, members, strict=True))
    usual = mc_in_year(table, years)
    if all(np.mean(np.abs(mc_in_year(each, years) - usual) > _ALIKE) < 0.1 for each in tables):
        return replace(found, table=table)
    return replace(found, table=table, zones=completeness.zones, zone_tables=tables)


def end_year(events: Events) -> float:
    """When the record ends: at New Year if that is near, or else just after its last event."""
    years = decimal_years(events.time_us)
    last, recent = float(years[-1]), years[-100:]
    if only_years_known(years):
        return math.floor(last) + 1.0
    gap = max(float(np.ptp(recent)) / len(recent), 1e-9)
    return math.floor(last) + 1.0 if 1 - last % 1 < _GAPS * gap else last + gap


def _mark(years: Floats, start: float, decimals: int) -> float:
    """The first New Year from `start`, or the one before if no event is missed by that."""
    unit = 10.0**-decimals
    before = math.floor(start / unit + 1e-9) * unit
    following = years[np.searchsorted(years, start) :][:200]
    gap = np.ptp(following) / len(following) if len(following) > 1 else 0.0
    is_near = start - before <= max(_GAPS * gap, min(0.005 * (years[-1] - start), 0.1 * unit))
    leaves_nothing = start <= years[0] and before + unit > years[-1]
    return round(before if is_near or leaves_nothing else before + unit, decimals or None)


def _shown(mc: float) -> float:
    return math.floor(100 * mc + 1e-4) / 100


def _of_column(years: Floats, mc: Floats, decimals: int) -> Table:
    first = np.flatnonzero(np.diff(mc, prepend=np.inf) != 0)
    unit = 10.0**-decimals
    rows: dict[float, float] = {}
    for k, stop in zip(first, np.r_[first[1:], len(mc)], strict=True):
        # A year that a value reaches into has at least that value.
        for step in range(math.floor(years[k] / unit), math.floor(years[stop - 1] / unit) + 1):
            year = max(round(step * unit, decimals or None), _mark(years, years[0], decimals))
            rows[year] = max(rows.get(year, -np.inf), float(mc[k]))
    levels = [Level(*row) for row in rows.items()]
    changed = [
        now for now, was in zip(levels, [NEVER, *rows.values()], strict=False) if now.mc != was
    ]
    return tuple(changed[::-1])


def _outages(completeness: Completeness) -> Floats:
    periods, first_us = completeness.whole, completeness.events.time_us[0]
    edges = decimal_years(first_us + np.ceil(periods.edges * MICROSECONDS_PER_DAY).astype(np.int64))
    return np.column_stack([edges[:-1], edges[1:]])[periods.silent & (periods.edges[:-1] > 0)]


def _mainshocks(completeness: Completeness) -> Bools:
    """The largest event of each chain of nearest neighbours that starts at an isolated event."""
    parent = np.where(completeness.isolated, -1, completeness.nearest.parent)
    return largest_of_each(roots(parent), completeness.events.magnitude)


def _activity(record: Record, step: Step, end: float) -> float:
    """The yearly number of mainshocks that a row holds."""
    held = record.mainshock & (record.bin >= step.lowest) & (record.years >= step.start)
    return (held.sum() + 0.01) / max(end - step.start, 1e-9)


def _over_zones(parts: list[History], weights: Floats, year: float) -> int:
    """The bin from which the zones together miss little. One without a row tells nothing."""
    missed = [
        weight * next((each.missed for start, each in part.detected.items() if start <= year), 0.0)
        for part, weight in zip(parts, weights / weights.sum(), strict=True)
    ]
    return int(np.sum(sum(missed) > _MISSED_BY_AREA))
