"""Telling when a catalog is unlike the simulated ones that a model has learned from.

The limits lie beyond nearly every training catalog; the leaderboard counts the false alarms.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.table import levels
from quakesift.declustering.result import roots
from quakesift.declustering.scope import KEY, Scope, profile
from quakesift.errors import require
from quakesift.numerics.arrays import Floats, Ints

_FEWEST_EVENTS = 300
_SHORTEST_DAYS = 180
_ONE_SEQUENCE_SHARE = 0.85
# Swarms: below the first α, or below the second if clusters are too large for their mainshocks.
_SWARM_ALPHA, _LOW_ALPHA = 0.62, 0.9
_CLUSTER_EVENTS, _CLUSTERED_SHARE, _LEADERLESS_SHARE = 10, 0.4, 0.78
_MC_CHANGE = 0.35
_RISE = 3.0


def catalog_warnings(
    completeness: Completeness,
    p_background: Floats,
    parent: Ints,
    alpha: float | None,
    metadata: Mapping[str, Any] = {},
) -> list[str]:
    """`alpha` is the fitted growth of productivity with magnitude, where the features give it.

    `metadata` is the model's, and may hold the range of catalogs that it learned from.
    """
    events = completeness.events
    require(
        events.days[-1] > 0, "All events have the same time, so none can have triggered another."
    )
    found = []
    if scope := Scope.from_json(metadata.get(KEY)):
        if outside := scope.outside(profile(events)):
            found.append(
                "The catalog is unlike those that the model learned from: "
                f"{'; '.join(outside.values())}. Use the default method, or look for a model "
                "that suits it with `quakesift models match`."
            )
    elif len(events) < _FEWEST_EVENTS:
        found.append(
            f"With only {len(events)} events the catalog is smaller than those the model learned "
            "from. Lower --mc or use a longer period, and compare with gardner-knopoff."
        )
    cluster = roots(np.where(p_background >= 0.5, -1, parent))
    largest = np.bincount(cluster).max() / len(events)
    if largest > _ONE_SEQUENCE_SHARE:
        found.append(
            f"The catalog may be a single sequence: {largest:.0%} of its events are in one "
            "cluster, which hides the background. Add the years before it, or a wider region."
        )
    elif events.days[-1] < _SHORTEST_DAYS:
        found.append(
            f"The catalog spans only {events.days[-1]:.3g} days: too short to tell a single "
            "sequence, or the aftershocks of earlier events, from background. Add earlier years."
        )
    if alpha is not None and _has_swarms(completeness, cluster, alpha):
        found.append(
            f"The clusters look like swarms: large events trigger hardly more than small ones "
            f"(ETAS alpha {alpha:.2f}). Fluids or magma may drive them. Each swarm is counted as "
            "one cluster, and its mainshock says little about its size."
        )
    return [*found, *_history_warnings(completeness, p_background)]


def _has_swarms(completeness: Completeness, cluster: Ints, alpha: float) -> bool:
    """Only complete events count: a network that misses small events also lowers α."""
    events = completeness.events
    excess = events.magnitude - completeness.usual_mc
    count = np.bincount(cluster[excess > -1e-6], minlength=len(events))
    large = count >= _CLUSTER_EVENTS
    if count[large].sum() <= _CLUSTERED_SHARE * count.sum():
        return False
    highest = np.full(len(events), -np.inf)
    np.maximum.at(highest, cluster, excess)
    # The largest of n magnitudes is about log10 n + 0.25 above Mc, and a mainshock a unit more.
    leaderless = highest[large] < np.log10(count[large]) + 0.5
    share = np.average(leaderless, weights=count[large])
    return bool(alpha < (_LOW_ALPHA if share > _LEADERLESS_SHARE else _SWARM_ALPHA))


def _history_warnings(completeness: Completeness, p_background: Floats) -> list[str]:
    """What a user must know before counting the result's events as a rate."""
    events, found, table = completeness.events, [], levels(completeness)
    if table[-1].mc - table[0].mc > _MC_CHANGE:
        found.append(
            f"Completeness seems to change over time, from M {table[-1].mc:g} in {table[-1].year} "
            f"to M {table[0].mc:g} since {table[0].year}. For rates, count each magnitude only "
            "over its complete years, as `quakesift rates` does. The column mc_local gives the "
            "completeness magnitude at each event."
        )
    recent = (events.time_us >= table[0].start_us) & at_least(events.magnitude, table[0].mc)
    periods = completeness.whole
    if recent.any() and not periods.silent[periods.at(events.days[recent].min()) :].any():
        counts = np.histogram(events.days[recent], 5, weights=p_background[recent])[0]
        low, high = counts.min(), counts.max()
        if high > _RISE * (low + 2 * np.sqrt(low + 1)):
            found.append(
                f"The background rate changes {high / max(low, 1):.0f}-fold over the complete "
                "years, although the magnitudes stay alike, as with induced seismicity or volcanic "
                "unrest. The change stays in the background, so no single rate describes it."
            )
    return found
