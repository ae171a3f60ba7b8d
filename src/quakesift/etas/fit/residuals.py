"""Transformed times (Ogata 1988): the number of events that the model expects before each one."""

import math

import numpy as np

from quakesift.numerics.arrays import Floats
from quakesift.numerics.jit import kernel
from quakesift.numerics.significance import kolmogorov_tail


def expected_aftershocks(days: Floats, initial_rate: Floats, c: float, p: float) -> Floats:
    """The expected number of aftershocks from the first of the sorted `days` to each.

    The Omori law is a mixture of exponential decays, (1 + t/c)^−p = ∫ s^(p−1) e^(−s(1 + t/c)) ds
    / Γ(p). Some seventy of them match it to a part in a million, and each is carried forward
    from event to event, so that no pairs are visited.
    """
    spacing = 0.5
    lowest = math.log(c / (days[-1] - days[0] + c)) - 15 / min(p, 1)
    s = np.exp(np.arange(lowest, 4.0, spacing))
    weight = spacing * s**p * np.exp(-s) / math.gamma(p)
    return _accumulate(days, initial_rate, s / c, weight)


def uniformity_p_value(values: Floats) -> float:
    """The Kolmogorov-Smirnov test against a uniform law on [0, 1], with Stephens' correction."""
    count = len(values)
    gap = np.abs(np.sort(values) - (np.arange(count) + 0.5) / count).max() + 0.5 / count
    return kolmogorov_tail(float(gap) * (math.sqrt(count) + 0.12 + 0.11 / math.sqrt(count)))


@kernel(allocates=True)
def _accumulate(days: Floats, initial_rate: Floats, decay: Floats, weight: Floats) -> Floats:
    total, level = np.zeros(len(days)), np.zeros(len(decay))
    for j in range(1, len(days)):
        total[j] = total[j - 1]
        for k in range(len(decay)):
            level[k] += initial_rate[j - 1]
            spent = -level[k] * math.expm1(-decay[k] * (days[j] - days[j - 1]))
            total[j] += weight[k] * spent / decay[k]
            level[k] -= spent
    return total
