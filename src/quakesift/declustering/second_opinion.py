"""Checking a result's count against cheap methods that share nothing with it."""

from functools import partial

import numpy as np

from quakesift.completeness.estimate import Completeness
from quakesift.declustering.methods import METHODS
from quakesift.numerics.jit import together

CHECKS = {
    "gardner-knopoff": "Gardner-Knopoff's windows",
    "reasenberg": "Reasenberg's links",
    "nn-threshold": "a plain threshold of η",
}
_WINDOWS = ("gardner-knopoff", "reasenberg")
# How far a count may lie beyond those of the checks. Reasenberg's links already keep too much.
_FACTOR, _ABOVE_REASENBERG = 2.0, 1.5
_FEWEST_EVENTS = 50


def second_opinions(completeness: Completeness, method: str) -> dict[str, int]:
    """The number of background events by each method that was run as a check.

    Every method but the two windows starts from η, so those two check it. They are themselves
    checked by the threshold of η, and also by each other where η has no two modes.
    """
    if len(completeness.events) < _FEWEST_EVENTS:
        return {}
    counts, others = {}, [name for name in _WINDOWS if name != method]
    if method in _WINDOWS:
        counts["nn-threshold"] = int(np.count_nonzero(completeness.isolated))
        if completeness.isolation.two_modes:
            return counts
    jobs = (partial(_count, completeness, name) for name in others)
    return counts | dict(zip(others, together(*jobs), strict=True))


def _count(completeness: Completeness, name: str) -> int:
    method = METHODS[name]
    outcome = method.run(completeness.events, completeness, method.settings(), 0)
    return int(outcome.p_background.sum())


def disagreement(background: int, counts: dict[str, int]) -> list[str]:
    """A warning, if the count is far below all the checks' or far above them."""
    most = (n * (_ABOVE_REASENBERG if k == "reasenberg" else _FACTOR) for k, n in counts.items())
    if not counts or min(counts.values()) / _FACTOR <= background <= max(most):
        return []
    others = " and ".join(f"{CHECKS[name]} would keep {n:,}" for name, n in counts.items())
    return [
        f"Doubt this result: it keeps {background:,} background events, while {others}. At least "
        f"one of them is far off. Compare them with --method {next(iter(counts))} and --report."
    ]
