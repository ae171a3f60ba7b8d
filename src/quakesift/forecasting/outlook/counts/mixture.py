"""The distribution of a count: a mixture of negative binomial distributions."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammainc

from quakesift.numerics.arrays import Floats, Ints

# A shape this large is a Poisson distribution.
POISSON = 1e9
_MOST_DOUBLINGS, _WIDEST_LOG_FACTOR = 40, 25.0


class Mixture(NamedTuple):
    """The parts are on the last axis. A part's variance is its mean plus mean² / shape."""

    weight: Floats
    mean: Floats
    shape: Floats

    @property
    def expected(self) -> Floats:
        return (self.weight * self.mean).sum(axis=-1)

    @property
    def probability(self) -> Floats:
        """Of one or more."""
        return -(self.weight * np.expm1(-self.shape * np.log1p(self.mean / self.shape))).sum(-1)

    def scaled(self, log_factor: Floats) -> "Mixture":
        return self._replace(mean=self.mean * np.exp(log_factor)[..., None])

    def at_most(self, count: Floats) -> Floats:
        above = (
            gammainc(count[..., None] + 1, self.mean)
            if np.all(self.shape == POISSON)
            else betainc(count[..., None] + 1, self.shape, self.mean / (self.shape + self.mean))
        )
        return 1 - (self.weight * above).sum(axis=-1)

    def quantile(self, share: float) -> Ints:
        """The least count that is not exceeded with that probability."""
        high = np.zeros(self.expected.shape)
        for _ in range(_MOST_DOUBLINGS):
            if not (short := self.at_most(high) < share).any():
                break
            high = np.where(short, 2 * high + 1, high)
        low = (high - 1) // 2
        while (apart := high - low > 1).any():
            middle = np.where(apart, (low + high) // 2, high)
            reaches = self.at_most(middle) >= share
            low, high = np.where(reaches, low, middle), np.where(reaches, middle, high)
        return high.astype(np.int64)

    def log_factor_for(self, probability: Floats) -> Floats:
        """What `scaled` needs to give that probability of one or more."""
        found, step = np.zeros(self.expected.shape), _WIDEST_LOG_FACTOR
        while (step := step / 2) > 1e-11:
            found += np.where(self.scaled(found).probability < probability, step, -step)
        return found
