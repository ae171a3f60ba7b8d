"""The two tail probabilities that every summary needs. Importing SciPy would take longer."""

import math


def kolmogorov_tail(x: float) -> float:
    """The chance that a Brownian bridge strays further than x."""
    if x < 0.15:
        return 1.0
    return min(
        2 * math.fsum((-1) ** (k + 1) * math.exp(-2 * (k * x) ** 2) for k in range(1, 40)), 1
    )


def chi_squared_tail(degrees: int, x: float) -> float:
    if x <= 0:
        return 1.0
    half, odd = x / 2, degrees % 2
    powers = (k + odd / 2 for k in range(degrees // 2))
    terms = (math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(odd * math.erfc(math.sqrt(half)) + math.fsum(terms), 1.0)
