"""An interval for the number of background events, calibrated on simulated catalogs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quakesift.numerics.arrays import Floats

LEVEL = 0.9


class CountInterval(NamedTuple):
    """The count's error, over √(V + 1 + (systematic · V)²), lies between `low` and `high`.

    V = Σ p(1 − p) would be its variance if the probabilities were exact and independent. The
    systematic part is the error that they share, which does not shrink with the catalog's size.
    """

    systematic: float
    low: float
    high: float

    def around(self, p_background: Floats) -> tuple[float, float]:
        scale = _scale(_variance(p_background), self.systematic)
        ends = p_background.sum() + scale * np.array([self.low, self.high])
        low, high = np.clip(ends, 1, len(p_background)).tolist()
        return low, high

    @classmethod
    def calibrate(cls, predictions: Sequence[Floats], counts: Sequence[int]) -> "CountInterval":
        """From catalogs that the model was not trained on, and their true counts."""
        error = np.array(counts) - [p.sum() for p in predictions]
        variance = np.array([_variance(p) for p in predictions])

        def cost(systematic: float) -> float:
            """Minus the log-likelihood of Laplace errors, which forgive a few wild catalogs."""
            scale = _scale(variance, systematic)
            return float(np.log(scale).mean() + np.log(np.abs(error / scale).mean()))

        systematic = float(min(np.linspace(0, 0.5, 251), key=cost))
        tail = (1 - LEVEL) / 2
        low, high = np.quantile(
            error / _scale(variance, systematic), [tail, 1 - tail], method="weibull"
        )
        return cls(systematic, float(low), float(high))


def _variance(p_background: Floats) -> Floats:
    return (p_background * (1 - p_background)).sum()


def _scale(variance: Floats, systematic: float) -> Floats:
    return np.sqrt(variance + 1 + (systematic * variance) ** 2)
