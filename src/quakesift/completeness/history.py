"""The completeness table of one area, found by walking back from the catalog's end.

Time is cut where the rate of any size of event changes. Each period must show by its magnitudes
that it is complete, and by its mainshocks that they were about as frequent as they have been since.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from quakesift.completeness.detection import COMPLETE, Detected, Detection, Expectation
from quakesift.completeness.steps import magnitude_classes, partition
from quakesift.numerics.arrays import Bools, Floats, Ints

_CUTS = 100
_EVIDENCE, _EVIDENCE_PER_EVENT = 14.0, 1e-3  # Nats that a cut must earn.
_BRIEF = 0.08  # Of the time since.
_LEAST_LATEST, _FEW = 0.15, 0.05  # Of the events.
_MOST_MISSED = 0.25  # In one period, if the row's years together are still complete.
_B_DRIFT = 0.08
# A period is refused if its count is so many standard errors short of this share of the later rate.
_FAIR_RATE, _SHORTFALL = 0.8, 1.0
_FEWEST_IN_ROW = 3
_FEWEST_FOR_CHANGE = 20
_SAME_NETWORK = 4  # Bins.
_LATE_START = 7.0  # Nats.


class Record(NamedTuple):
    """Events in time order, with `years` that skip outages and the `bin` of each magnitude."""

    years: Floats
    bin: Ints
    isolated: Bools
    mainshock: Bools

    def take(self, which: Bools) -> "Record":
        return Record._make(each[which] for each in self)

    def counts(self, kind: Bools, start: float, end: float, bins: int) -> Floats:
        rows = slice(*np.searchsorted(self.years, [start, end]))
        return np.bincount(self.bin[rows], kind[rows], bins).astype(float)


class Step(NamedTuple):
    """The area is complete from the bin `lowest` up, from `start` to the catalog's end."""

    start: float
    lowest: int


class History(NamedTuple):
    """The `steps`, latest first, and what the magnitudes show of each period, by its start."""

    steps: list[Step]
    detected: dict[float, Detected]


def find_history(
    record: Record,
    detection: Detection,
    marks: Floats,
    b: tuple[float, float],
    no_lower: Callable[[float], int] = lambda year: 0,
) -> History:
    """`marks` run from the start to the end, by New Years. `b` is a prior mean and deviation.

    `no_lower` gives the lowest bin that a time may have for other reasons.
    """
    edges, bins, end = _cuts(record, marks), len(detection.edges) - 1, float(marks[-1])
    steps, detected = list[Step](), dict[float, Detected]()
    since, best = end, 0  # All years from `since` are in the table, the latest from the bin `best`.
    lost = np.zeros(bins)  # From each bin up, the years' worth of events that those years miss.
    while len(edges) > 1:
        stop, start = edges.pop(), edges[-1]
        if len(edges) > 1 and _is_brief(record, start, since, end):
            continue  # It is judged together with the period before.
        found = _detect(record, detection, (start, since, end), steps, b)
        missed = lost + found.missed * (since - start)
        so_far = steps[-1].lowest if steps else 0
        goes_on = found.missed[so_far] <= _MOST_MISSED and missed[so_far] <= COMPLETE * (
            end - start
        )
        lowest = so_far if goes_on else max(int((found.missed > COMPLETE).sum()), so_far + 1)
        lowest = min(max(lowest, no_lower((start + since) / 2)), bins - 1)
        if len(steps) == 1 and _really_changed(record, (start, since, end), best, lowest, bins):
            so_far = lowest
        elif steps:
            middle = float(marks[np.abs(marks - (start + since) / 2).argmin()])
            supported = _supported(record, (start, since, end), steps, lowest, bins)
            if start < middle < stop and _began_later(record, start, middle, end, supported, bins):
                edges += [middle, stop]
                continue
            if supported is None:
                continue
            lowest = supported
        if steps and lowest == so_far:
            steps.pop()
        steps.append(Step(start, lowest))
        if not detected:
            b, best = (found.b, math.hypot(found.b_error, _B_DRIFT)), lowest
        since, lost, detected[start] = start, missed, found
    stops = [end, *(step.start for step in steps)]
    return History([_trimmed(record, *each) for each in zip(steps, stops, strict=False)], detected)


def _trimmed(record: Record, step: Step, stop: float) -> Step:
    """Start a step later if its first events lack the smallest sizes that the rest have."""
    own = record.isolated & (record.bin >= step.lowest) & (record.years >= step.start)
    own &= record.years < stop
    small = np.cumsum(record.bin[own] < step.lowest + 2)
    if len(small) < _FEWEST_FOR_CHANGE or not 0 < small[-1] < len(small):
        return step
    count = np.arange(1, len(small) // 2)
    share, usual = small[count - 1] / count, (small[-1] - small[count - 1]) / (len(small) - count)
    fair = np.clip(usual * (1 - _MOST_MISSED), 1e-9, None)
    evidence = count * (
        share * np.log(np.maximum(share, 1e-9) / fair)
        + (1 - share) * np.log(np.maximum(1 - share, 1e-9) / (1 - fair))
    )
    evidence[share >= fair] = 0
    if evidence.max() < _LATE_START:
        return step
    return step._replace(start=float(record.years[own][count[evidence.argmax()]]))


def _is_brief(record: Record, start: float, since: float, end: float) -> bool:
    """The latest period decides the lowest row, so it takes a fair part of the record."""
    if since < end:
        few = np.diff(np.searchsorted(record.years, [start, since]))[0] < _FEW * len(record.years)
        return bool(since - start < _BRIEF * (end - start) or (few and since - start < 1))
    return bool(np.mean(record.years[record.isolated] >= start) < _LEAST_LATEST)


def _usual_age(record: Record) -> float:
    return float(record.years[-1] - np.quantile(record.years, 0.1))


def _cuts(record: Record, marks: Floats) -> list[float]:
    years, size = record.years[record.isolated], record.bin[record.isolated]
    if len(years) < 10:
        return [float(marks[0]), float(marks[-1])]
    ranks = np.r_[np.linspace(0, len(years) - 1, _CUTS), np.geomspace(1, len(years) / 10, 20)]
    # Of the New Years in a long, empty span, the last is enough.
    before = marks[np.searchsorted(marks, years, "right") - 1]
    times = np.unique(np.r_[marks[[0, -1]], before, years[ranks.astype(int)]])
    kind = magnitude_classes(size * 1.0)
    counts = np.zeros((len(times), kind.max() + 1))
    np.add.at(counts, (np.searchsorted(times[:-1], years, "right"), kind), 1)
    penalty = _EVIDENCE + _EVIDENCE_PER_EVENT * len(years)
    shortest = min(0.01 * _usual_age(record), times[-1] - times[0])
    cuts = partition(counts.cumsum(axis=0), times, np.zeros(len(times), bool), penalty, shortest)
    return times[cuts].tolist()


def _detect(
    record: Record,
    detection: Detection,
    times: tuple[float, float, float],
    steps: list[Step],
    b: tuple[float, float],
) -> Detected:
    (start, since, end), bins = times, len(detection.edges) - 1
    so_far, later = steps[-1].lowest if steps else 0, None
    if steps:
        events = int(record.counts(record.isolated, since, end, bins)[so_far:].sum())
        later = Expectation(so_far, (events + 0.5) * (since - start) / (end - since), events)
    return detection.judge(record.counts(record.isolated, start, since, bins), *b, so_far, later)


class _Comparison(NamedTuple):
    """For each bin, the mainshocks from there up in some years, against those of later years."""

    events: Ints
    ratio: Floats
    z: Floats
    is_fair: Bools


def _compare(
    record: Record, start: float, stop: float, end: float, bins: int, fair: float = _FAIR_RATE
) -> _Comparison:
    own, later = (
        record.counts(record.mainshock, *span, bins)[::-1].cumsum()[::-1].astype(np.int64)
        for span in ((start, stop), (stop, end))
    )
    odds = (stop - start) / (end - stop)
    # The square roots of counts are nearly normal, also for few events (Freeman & Tukey 1950).
    share = fair * odds / (1 + fair * odds)
    z = 2 * (np.sqrt((own + 1) * (1 - share)) - np.sqrt(later * share))
    ratio = own / np.maximum(later * odds, 1e-9)
    return _Comparison(own, ratio, z, (z > -_SHORTFALL) & (ratio > 0.9 * fair))


def _supported(
    record: Record, times: tuple[float, float, float], steps: list[Step], lowest: int, bins: int
) -> int | None:
    """The first bin from `lowest` at which the period's rate bears its magnitudes out."""
    start, since, end = times
    own = _compare(record, start, since, end, bins)
    if lowest == steps[-1].lowest:
        row = own if len(steps) == 1 else _compare(record, start, steps[-2].start, end, bins)
        part = _compare(record, start, since, end, bins, _FAIR_RATE * (1 - _MOST_MISSED))
        if part.z[lowest] > -_SHORTFALL and row.is_fair[lowest]:
            return lowest
        lowest += 1
    elif own.is_fair[lowest] and own.events[lowest] >= _FEWEST_IN_ROW:
        return lowest
    # A test that only loses its power is no support, so from here the rate itself must recover.
    recovered = (own.ratio >= _FAIR_RATE) & (own.events >= 2 * _FEWEST_IN_ROW)
    recovered[:lowest] = False
    return int(recovered.argmax()) if recovered.any() else None


def _really_changed(
    record: Record, times: tuple[float, float, float], best: int, lowest: int, bins: int
) -> bool:
    """Whether a network about as good as the latest saw fewer events of all sizes alike."""
    own = _compare(record, *times, bins)
    if (
        own.is_fair[lowest]
        or lowest > best + _SAME_NETWORK
        or own.events[lowest] < _FEWEST_FOR_CHANGE
    ):
        return False
    larger = int(np.argmax(own.events <= own.events[lowest] / 5))
    lead = math.log(max(own.ratio[larger], 1e-9) / own.ratio[lowest])
    return lead < 0.05 + 1.5 / math.sqrt(max(own.events[larger], 1))


def _began_later(
    record: Record, start: float, middle: float, end: float, lowest: int | None, bins: int
) -> bool:
    """Whether the period's halves must be judged apart."""
    if lowest is None:
        return bool(np.diff(np.searchsorted(record.years, [start, middle]))[0] >= _FEWEST_IN_ROW)
    first = _compare(record, start, middle, end, bins)
    return first.z[lowest] < -_SHORTFALL and first.events[lowest] < _FEWEST_FOR_CHANGE
