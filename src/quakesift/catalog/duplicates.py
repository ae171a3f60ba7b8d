"""Finding one earthquake that is listed twice, seconds and kilometres apart.

Two events close together may as well be a doublet or two aftershocks, so no window decides alone.
A window counts only if it holds several times more pairs than the same window moved a little later
in time, which holds the pairs that come by chance or by triggering. Windows are tried from narrow
to wide on the events still unpaired, and an event is paired only with the one most like it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import to_xyz
from quakesift.numerics.arrays import Bools, Floats, Ints

# Seconds, km and magnitude units.
_WINDOWS = ((1, 5, 0.3), (2, 10, 0.5), (4, 20, 0.7), (8, 50, 1.0), (16, 100, 1.2), (32, 150, 1.5))
_TIMES_CHANCE = 4
_MOST_NEIGHBOURS = 30
_MOST_PASSES = 4
# The share of events that must pair up, where no agency is stated and where it is the same one.
_SHARE_WITHOUT_AGENCY, _SHARE_WITHIN_AGENCY = 0.02, 0.3


class _Pairs(NamedTuple):
    first: Ints
    second: Ints
    seconds: Floats
    km: Floats
    units: Floats

    def where(self, keep: Bools | Ints) -> "_Pairs":
        return _Pairs._make(values[keep] for values in self)


def find_duplicates(catalog: pd.DataFrame, usable: Bools, source: Ints | None = None) -> Ints:
    """For each row, the row that is kept in its place, or -1.

    `source` numbers the agency of each row, with the preferred one lowest. Otherwise the earlier
    of two is kept.
    """
    times = catalog["time"].to_numpy(dtype="datetime64[us]").view(np.int64)
    # Where only the day is known, nothing is seconds apart.
    events = Events.from_frame(catalog, usable & (times % MICROSECONDS_PER_DAY != 0))
    pairs = _close_pairs(events)
    rank = np.zeros(len(events), int) if source is None else source[events.row]
    keeper: Ints = np.arange(len(events))
    if len(events) and rank.min() < rank.max():
        keeper = _merge(pairs, rank, by_source=True)
    if (keeper != np.arange(len(events))).sum() <= _SHARE_WITHOUT_AGENCY * len(events):
        share = _SHARE_WITHOUT_AGENCY if source is None else _SHARE_WITHIN_AGENCY
        anyway = _merge(pairs, rank, by_source=False)
        if 2 * (anyway != np.arange(len(events))).sum() > share * len(events):
            keeper = anyway
    kept = np.full(len(catalog), -1)
    merged = keeper != np.arange(len(events))
    kept[events.row[merged]] = events.row[keeper[merged]]
    return kept


def _close_pairs(events: Events) -> _Pairs:
    """The pairs in the widest window, and in its control."""
    seconds, km, units = _WINDOWS[-1]
    xyz = to_xyz(events.latitude, events.longitude)
    first, found = np.arange(len(events)), []
    for step in range(1, _MOST_NEIGHBOURS + 1):
        first = first[first + step < len(events)]
        first = first[events.time_us[first + step] - events.time_us[first] <= 3e6 * seconds]
        second = first + step
        pairs = _Pairs(
            first,
            second,
            (events.time_us[second] - events.time_us[first]) / 1e6,
            np.linalg.norm(xyz[second] - xyz[first], axis=1),
            np.round(np.abs(events.magnitude[second] - events.magnitude[first]), 6),
        )
        # One time and epicentre is one event, whatever the magnitudes.
        pairs.units[(pairs.seconds == 0) & (pairs.km == 0)] = 0
        found.append(pairs.where((pairs.km <= km) & (pairs.units <= units)))
        if not len(first):
            break
    return _Pairs(*map(np.concatenate, zip(*found, strict=True)))


def _merge(pairs: _Pairs, rank: Ints, by_source: bool) -> Ints:
    """The event that each is merged into. A further pass takes in a third and fourth report."""
    keeper = np.arange(len(rank))
    sources = np.left_shift(np.uint64(1), (rank % 64).astype(np.uint64))
    for number in range(_MOST_PASSES):
        alive = keeper == np.arange(len(rank))
        possible = alive[pairs.first] & alive[pairs.second]
        if by_source:
            possible &= (sources[pairs.first] & sources[pairs.second]) == 0
        matched = list(_match(pairs.where(possible), len(rank), by_source))
        count = sum(len(first) for first, _ in matched)
        if not count or (number and not by_source and count < 0.1 * alive.sum()):
            break
        for first, second in matched:
            swap = rank[second] < rank[first]
            kept, lost = np.where(swap, second, first), np.where(swap, first, second)
            keeper[lost] = kept
            sources[kept] |= sources[lost]
        keeper = keeper[keeper]
    return keeper


def _match(pairs: _Pairs, size: int, by_source: bool) -> Iterator[tuple[Ints, Ints]]:
    free = np.ones(size, dtype=bool)
    last_taken_s = 0
    for seconds, km, units in _WINDOWS:
        near = (pairs.km <= km) & (pairs.units <= units) & (pairs.seconds <= 3 * seconds)
        near &= free[pairs.first] & free[pairs.second]
        inside = pairs.where(near & (pairs.seconds <= seconds))
        cost = (inside.seconds / seconds) ** 2 + (inside.km / km) ** 2 + (inside.units / units) ** 2
        first, second = _one_to_one(inside.where(np.argsort(cost, kind="stable")), size)
        # The control is twice as long. Pairs that touch a twin there are echoes of other pairs.
        paired = np.zeros(size, dtype=bool)
        paired[first] = paired[second] = True
        later = pairs.where(near & (pairs.seconds > seconds))
        chance = (0.5 ** (paired[later.first] * 1 + paired[later.second])).sum() / 2
        least: float = 1 if by_source else 3
        # True doublets are this far apart too. They pass for twins only as the tail of closer
        # ones, or if they are too many to be doublets.
        if seconds > max(4 * last_taken_s, 8 if by_source else 4):
            least = max(least, 0.1 * size)
        if len(first) >= _TIMES_CHANCE * chance + least:
            free &= ~paired
            last_taken_s = seconds
            yield first, second


def _one_to_one(ordered: _Pairs, size: int) -> tuple[Ints, Ints]:
    """Take pairs in their order, as long as neither event is taken."""
    first, second = ordered.first, ordered.second
    taken = np.zeros(size, dtype=bool)
    firsts, seconds = [first[:0]], [second[:0]]
    while len(first):
        place, best = np.arange(len(first)), np.full(size, len(first))
        np.minimum.at(best, first, place)
        np.minimum.at(best, second, place)
        mutual = (best[first] == place) & (best[second] == place)
        firsts.append(first[mutual])
        seconds.append(second[mutual])
        taken[firsts[-1]] = taken[seconds[-1]] = True
        rest = ~(taken[first] | taken[second])
        first, second = first[rest], second[rest]
    return np.concatenate(firsts), np.concatenate(seconds)
