"""Telling when a catalog is unlike the simulated ones that a model has learned from.

The limits lie beyond nearly every training catalog; the leaderboard counts the false alarms.
"""

import numpy as np

from quakesift.arrays import Floats, Ints
from quakesift.catalog.events import Events
from quakesift.declustering.result import roots
from quakesift.errors import require

_FEWEST_EVENTS = 300
_SHORTEST_DAYS = 180
_ONE_SEQUENCE_SHARE = 0.85
_SWARM_ALPHA = 0.7
_CLUSTERED_SHARE = 0.1  # With fewer triggered events, alpha means little.
_UNSTEADY_DISTANCE = 0.2
_MAGNITUDE_SHIFT = 0.12


def novelty_warnings(
    events: Events, p_background: Floats, parent: Ints, alpha: float | None
) -> list[str]:
    """`alpha` is the fitted growth of productivity with magnitude, where the features give it."""
    require(
        events.days[-1] > 0, "All events have the same time, so none can have triggered another."
    )
    found = []
    if len(events) < _FEWEST_EVENTS:
        found.append(
            f"With only {len(events)} events the catalog is smaller than those the model learned "
            "from. Lower mc or use a longer period, and compare with gardner-knopoff."
        )
    largest = np.bincount(roots(np.where(p_background >= 0.5, -1, parent))).max() / len(events)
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
    if (
        alpha is not None
        and alpha < _SWARM_ALPHA
        and np.mean(p_background < 0.5) > _CLUSTERED_SHARE
    ):
        found.append(
            f"The clusters look like swarms: larger events hardly trigger more (alpha {alpha:.2f})."
            " Events driven by fluids or magma are counted here as triggered. Cut volcanic and "
            "injection areas out with --region, and treat them separately."
        )
    if (shift := _magnitude_shift(events, p_background)) > 0:
        found.append(
            f"Completeness seems to change over time: the mean background magnitude differs by "
            f"{shift:.2f} between periods. Raise mc, or cut the less complete years with --start."
        )
    elif (distance := _unsteadiness(events.days, p_background)) > 0:
        found.append(
            f"The background rate is far from steady (its cumulative count strays {distance:.0%} "
            "from a line), as with induced seismicity, a swarm or a growing network. The model "
            "assumes slow change. Decluster the steady periods separately, with --start and --end."
        )
    return found


def _magnitude_shift(events: Events, weight: Floats) -> float:
    """The spread of the mean magnitude over five periods, or 0 if small or within chance."""
    period = np.minimum(5 * events.days / events.days[-1], 4).astype(int)
    count = np.bincount(period, weight)
    filled = count >= 20
    if filled.sum() < 2:
        return 0.0
    mean = np.bincount(period, weight * events.magnitude)[filled] / count[filled]
    noise = events.magnitude.std() * np.sqrt(
        (1 / count[filled][[mean.argmin(), mean.argmax()]]).sum()
    )
    return float(np.ptp(mean)) if np.ptp(mean) > max(_MAGNITUDE_SHIFT, 4.5 * noise) else 0.0


def _unsteadiness(days: Floats, weight: Floats) -> float:
    """The Kolmogorov-Smirnov distance from a steady rate, or 0 if small or within chance."""
    distance = float(np.abs(np.cumsum(weight) / weight.sum() - days / days[-1]).max())
    return distance if distance > _UNSTEADY_DISTANCE + 1 / np.sqrt(weight.sum()) else 0.0
