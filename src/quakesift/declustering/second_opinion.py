"""Checking a result against a cheap method that shares no model with it."""

import numpy as np

from quakesift.completeness.estimate import Completeness
from quakesift.declustering.methods import gardner_knopoff

CHECKS = {"nn-threshold": "a plain threshold of η", "gardner-knopoff": "Gardner-Knopoff's windows"}
_FACTOR = 2.0
_FEWEST_EVENTS = 50


def second_opinion(
    completeness: Completeness, method: str, background: int
) -> tuple[str, int] | None:
    """The other method's name and its number of background events.

    That is the threshold of η, unless it made the result itself. Where η has no two modes its
    threshold is arbitrary, and Gardner-Knopoff's windows may speak instead if they come closer.
    """
    events, counts = completeness.events, {}
    if len(events) < _FEWEST_EVENTS:
        return None
    if not method.startswith("nn-"):
        counts["nn-threshold"] = int(np.count_nonzero(completeness.isolated))
    if method != "gardner-knopoff" and not (counts and completeness.isolation.two_modes):
        windows = gardner_knopoff.run(events, completeness, gardner_knopoff.Settings(), 0)
        counts["gardner-knopoff"] = int(windows.p_background.sum())
    return min(counts.items(), key=lambda item: abs(np.log(item[1] / max(background, 1))))


def disagreement(background: int, other: tuple[str, int] | None) -> list[str]:
    if other is None or other[1] / _FACTOR <= background <= other[1] * _FACTOR:
        return []
    name, count = other
    return [
        f"Doubt this result: it keeps {background:,} background events, and {CHECKS[name]} "
        f"would keep {count:,}. At least one of the two is far off. Compare them with "
        f"--method {name} and --report."
    ]
