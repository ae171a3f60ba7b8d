"""Where a sequence ends.

A cluster is a chain of likeliest parents, and a long chain of fairly likely links is unlikely.
Left alone, Landers' runs for decades and holds Hector Mine. So a large earthquake is set free of
a mainshock that is years away and not much larger, and no stray link crosses an ocean. Small, late
aftershocks stay where they are.
"""

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.catalog.windows import rupture_length_km
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.numerics.jit import kernel

# A mainshock holds an event within one unit of it this long, and ten times as long for each more.
_HOLD_DAYS = 3 * DAYS_PER_YEAR
_LARGE_SHARE, _FEWEST_LARGE = 0.02, 50
_LONGEST_LINK_KM = 600.0
# A few longer links are coincidences. Many sure ones show that triggering does reach that far.
_SURE, _FEWEST_SURE, _SURE_SHARE = 0.1, 10, 1e-3
_PAUSE_DAYS = 30.0


def new_sequences(
    events: Events, parent: Ints, p_background: Floats, any_distance: bool = False
) -> Bools:
    """The events whose link to `parent` (-1 for none) must go."""
    parent = parent.astype(np.int64)
    linked = parent >= 0
    reach_km = np.maximum(2 * rupture_length_km(events.magnitude[parent]), _LONGEST_LINK_KM)
    far = linked & (((events.xyz - events.xyz[parent]) ** 2).sum(axis=1) > reach_km**2)
    sure = np.count_nonzero(p_background[far] < _SURE)
    if not any_distance and sure < max(_FEWEST_SURE, _SURE_SHARE * len(events)):
        parent[far] = -1
    count = min(max(int(_LARGE_SHARE * len(events)), _FEWEST_LARGE), len(events))
    order = np.argsort(-events.magnitude, kind="stable")
    large = order[events.magnitude[order] >= events.magnitude[order[count - 1]]][: 2 * count]
    weakness = p_background + (events.days - events.days[parent] > _PAUSE_DAYS)
    while _cut(parent, large, events.days, events.magnitude, weakness):
        pass
    return linked & (parent < 0)


@kernel()
def _cut(parent: Ints, large: Ints, days: Floats, magnitude: Floats, weakness: Floats) -> bool:
    """Largest first, cut the weakest link from each event to a mainshock that cannot hold it."""
    mainshock, changed = np.full(len(parent), -1), False
    for event in large:
        root = event
        while parent[root] >= 0:
            root = parent[root]
        main = mainshock[root]
        if main < 0:
            mainshock[root] = event
            continue
        spare = max(magnitude[main] - magnitude[event] - 1, 0.0)
        if abs(days[event] - days[main]) <= _HOLD_DAYS * 10**spare:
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
