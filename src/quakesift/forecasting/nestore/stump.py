"""The threshold rule: a decision tree with one node, and its leave-one-out predictions."""

import numpy as np

from quakesift.forecasting.nestore.features import DECIMALS
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.numerics.jit import kernel

MIN_CLUSTERS_TO_SPLIT = 10

_MIDPOINT_SCALE = 10.0 ** (DECIMALS + 1)


@kernel(allocates=True)
def _tally(values: Floats, is_a: Bools) -> tuple[Floats, Ints, Ints, Ints]:
    """The distinct values, the A and all clusters at or under each, and each cluster's rank."""
    size = len(values)
    levels = np.empty(size)
    under_a, under = np.empty(size, np.int64), np.empty(size, np.int64)
    rank = np.empty(size, np.int64)
    level, seen_a = -1, 0
    for before, cluster in enumerate(np.argsort(values)):
        if level < 0 or values[cluster] != levels[level]:
            level += 1
            levels[level] = values[cluster]
        seen_a += is_a[cluster]
        under_a[level], under[level], rank[cluster] = seen_a, before + 1, level
    return levels[: level + 1], under_a[: level + 1], under[: level + 1], rank


@kernel()
def _impurity(under_a: int, under: int, total_a: int, total: int) -> float:
    """Size-weighted Gini impurity, by one division of integers so that ties are exact."""
    over_a, over = total_a - under_a, total - under
    if under <= 0 or over <= 0:
        return np.inf
    return (under_a * (under - under_a) * over + over_a * (over - over_a) * under) / (under * over)


@kernel()
def _is_worth_splitting(under_a: int, under: int, total_a: int, total: int) -> bool:
    over_a, over = total_a - under_a, total - under
    errors = min(under_a, under - under_a) + min(over_a, over - over_a)
    return total >= MIN_CLUSTERS_TO_SPLIT and errors < min(total_a, total - total_a)


@kernel()
def _midpoint(low: float, high: float) -> float:
    """Rounded as the features are, so that a value of 0.3 is at the midpoint of 0.2 and 0.4."""
    return np.rint((low + high) / 2 * _MIDPOINT_SCALE) / _MIDPOINT_SCALE


@kernel(allocates=True)
def fit_threshold(values: Floats, is_a: Bools) -> float:
    """The midpoint of least impurity, the lowest on ties; NaN where no split helps."""
    levels, under_a, under, _ = _tally(values, is_a)
    best, least = -1, np.inf
    for cut in range(len(levels) - 1):
        impurity = _impurity(under_a[cut], under[cut], under_a[-1], under[-1])
        if impurity < least:
            best, least = cut, impurity
    if best < 0 or not _is_worth_splitting(under_a[best], under[best], under_a[-1], under[-1]):
        return np.nan
    return _midpoint(levels[best], levels[best + 1])


@kernel(allocates=True)
def held_out_predictions(values: Floats, is_a: Bools) -> Bools:
    """For each cluster, whether the rule fitted to all the others calls it A.

    Leaving a cluster out takes one from the upper side of every cut below its value, and one from
    the lower side of the rest. So the best cut below each value and the best from it upward, found
    once for each class, give all the refits in linear time.
    """
    levels, under_a, under, rank = _tally(values, is_a)
    size, total = len(levels), len(values) - 1
    says_a = np.zeros(len(values), np.bool_)
    cuts, scores = np.empty(size, np.int64), np.empty(size)
    for label in range(2):
        total_a = under_a[-1] - label
        best, least = -1, np.inf
        for level in range(size):
            cuts[level], scores[level] = best, least
            impurity = _impurity(under_a[level], under[level], total_a, total)
            if impurity < least:
                best, least = level, impurity
        best, least = -1, np.inf
        for level in range(size - 2, -1, -1):
            impurity = _impurity(under_a[level] - label, under[level] - 1, total_a, total)
            if impurity <= least:
                best, least = level, impurity
            if least < scores[level]:
                cuts[level] = best

        for cluster in range(len(values)):
            level = rank[cluster]
            cut = cuts[level]
            if is_a[cluster] != label or cut < 0:
                continue
            is_over = cut < level
            side_a = under_a[cut] - (0 if is_over else label)
            side = under[cut] - (0 if is_over else 1)
            if not _is_worth_splitting(side_a, side, total_a, total):
                says_a[cluster] = 2 * total_a >= total
                continue
            if cut == level - 1 and under[level] - under[cut] == 1:
                # Its value leaves with it, and the threshold moves to the middle of the gap.
                is_over = levels[level] >= _midpoint(levels[cut], levels[level + 1])
            if is_over:
                side_a, side = total_a - side_a, total - side
            says_a[cluster] = 2 * side_a >= side
    return says_a
