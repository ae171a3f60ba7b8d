"""Where a sequence ends.

A cluster is a chain of likeliest parents, and a long chain of fairly likely links is unlikely.
Left alone, Landers' runs for decades and holds Hector Mine. So a large earthquake is set free of
a mainshock that is years away and not much larger, and no stray link crosses an ocean. Small, late
aftershocks stay where they are.
"""

from dataclasses import dataclass

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.catalog.windows import rupture_length_km
from quakesift.errors import require
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.numerics.jit import kernel

_FEWEST_LARGE = 50
# A few longer links are coincidences. Many sure ones show that triggering does reach that far,
# and as they near that number, ever less sure links are kept.
_SURE, _FEWEST_SURE, _SURE_SHARE = 0.1, 10, 1e-3
_PAUSE_DAYS = 30.0


@dataclass(frozen=True)
class SequenceRules:
    """The conventions that end a sequence.

    Parameters
    ----------
    sequence_years
        A large earthquake starts a new sequence if it comes more than this long after, or before, a
        mainshock that is at most one magnitude unit larger. For each further unit, the time is ten
        times as long.
    large_share
        The share of the events that count as large. At least the 50 largest do.
    longest_link_km
        An event starts a new sequence if its parent is farther than this and than two rupture
        lengths, unless the catalog has many sure links of that length. `none` cuts no link.
    """

    sequence_years: float = 3.0
    large_share: float = 0.02
    longest_link_km: float | None = 600.0

    def __post_init__(self) -> None:
        require(self.sequence_years > 0, "sequence_years must be positive.")
        require(0 <= self.large_share <= 1, "large_share must be from 0 to 1.")
        require(
            self.longest_link_km is None or self.longest_link_km > 0,
            "longest_link_km must be positive, or none.",
        )


def new_sequences(
    events: Events, parent: Ints, p_background: Floats, rules: SequenceRules
) -> Bools:
    """The events whose link to `parent` (-1 for none) must go."""
    parent = parent.astype(np.int64)
    linked = parent >= 0
    longest_km = rules.longest_link_km or np.inf
    reach_km = np.maximum(2 * rupture_length_km(events.magnitude[parent]), longest_km)
    far = linked & (((events.xyz - events.xyz[parent]) ** 2).sum(axis=1) > reach_km**2)
    sure = np.count_nonzero(p_background[far] < _SURE)
    evidence = min(sure / max(_FEWEST_SURE, _SURE_SHARE * len(events)), 1.0)
    parent[far & (p_background > evidence**4)] = -1
    count = min(max(int(rules.large_share * len(events)), _FEWEST_LARGE), len(events))
    order = np.argsort(-events.magnitude, kind="stable")
    large = order[events.magnitude[order] >= events.magnitude[order[count - 1]]][: 2 * count]
    weakness = p_background + (events.days - events.days[parent] > _PAUSE_DAYS)
    hold_days = rules.sequence_years * DAYS_PER_YEAR
    limits = events.days, events.magnitude, weakness, hold_days
    while _cut(parent, np.full(len(parent), -1), large, *limits):
        pass
    return linked & (parent < 0)


@kernel()
def _cut(
    parent: Ints,
    mainshock: Ints,
    large: Ints,
    days: Floats,
    magnitude: Floats,
    weakness: Floats,
    hold_days: float,
) -> bool:
    """Largest first, cut the weakest link from each event to a mainshock that cannot hold it."""
    changed = False
    for event in large:
        root = event
        while parent[root] >= 0:
            root = parent[root]
        main = mainshock[root]
        if main < 0:
            mainshock[root] = event
            continue
        spare = max(magnitude[main] - magnitude[event] - 1, 0.0)
        if abs(days[event] - days[main]) <= hold_days * 10**spare:
            continue
        ours, theirs, weakest, on_our_side = event, main, -1, True
        while ours != theirs:
            later = max(ours, theirs)
            if weakest < 0 or weakness[later] > weakness[weakest]:
                weakest, on_our_side = later, ours > theirs
            ours, theirs = (parent[ours], theirs) if ours > theirs else (ours, parent[theirs])
        parent[weakest], changed = -1, True
        mainshock[weakest], mainshock[root] = (event, main) if on_our_side else (main, event)
    return changed
