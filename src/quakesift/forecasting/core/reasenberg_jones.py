"""The USGS's aftershock forecast: Reasenberg & Jones (1989), updated as in Page et al. (2016).

Events of magnitude M or more come at 10^(a + Mm − M)·(t + c)^−p a day. Only a is uncertain: a
Gaussian on a grid, multiplied by the likelihood of the events seen above the completeness Mc(t).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.completeness.recovery import McAfterMainshock
from quakesift.errors import require
from quakesift.etas.model.triggering import omori_integral
from quakesift.forecasting.core.cluster import FEATURE_TENTHS, HORIZONS_DAYS, STRONG_TENTHS, Cluster
from quakesift.numerics.arrays import Floats

_A = np.linspace(-4.5, -0.5, 401)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def omori_between(start: ArrayLike, end: ArrayLike, c: float, p: float) -> Floats:
    """∫ (t + c)^−p dt, in days."""
    return c**-p * (omori_integral(end, c, p) - omori_integral(start, c, p))


def usual_sigma(mm: ArrayLike) -> Floats:
    """The width of the USGS's prior on a: 0.75 up to M 6, and 0.52 at M 7."""
    return np.sqrt(0.49**2 + 570**2 / 10 ** np.maximum(mm, 6.0))


class Completeness(McAfterMainshock):
    def exposure(self, days: ArrayLike, p: float, c: float) -> Floats:
        """∫ 10^(Mm − Mc(t))·(t + c)^−p dt from 0: the number of events to be seen, over 10^a."""
        recovery = self.recovery_days
        early = np.minimum(days, recovery)
        # Before the recovery the share seen is (t / recovery)^h. Integrate over ln(t + c).
        span = np.log1p(early / c)[..., None]
        shifted = c * np.exp(span * (_NODES + 1) / 2)
        share = ((shifted - c) / np.expand_dims(recovery, -1)) ** np.expand_dims(self.h, -1)
        partly = (share * shifted ** (1 - p) * span / 2) @ _WEIGHTS
        return 10 ** (self.mm - self.catalog_mc) * (partly + omori_between(early, days, c, p))


@dataclass(frozen=True)
class ReasenbergJones:
    """The mean and spread of a, and Omori's law. The defaults are for shallow continents.

    An `a_sigma` of None is the USGS's, which narrows as the mainshock grows.
    """

    a: float = -2.42
    a_sigma: float | None = None
    p: float = 0.98
    c: float = 0.018

    def __post_init__(self) -> None:
        require(
            _A[0] <= self.a <= _A[-1] and (self.a_sigma is None or 0.01 <= self.a_sigma <= 5),
            f"a must be from {_A[0]} to {_A[-1]}, and a_sigma from 0.01 to 5.",
        )
        require(0 < self.p <= 3 and 0 < self.c <= 10, "p must be from 0 to 3, and c from 0 to 10.")

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "ReasenbergJones":
        return cls(**saved)

    def posterior(self, seen: ArrayLike, completeness: Completeness, days: ArrayLike) -> Floats:
        """The weight of each a, on the last axis, once `seen` events above Mc(t) have come."""
        exposure = completeness.exposure(days, self.p, self.c)[..., None]
        sigma = np.expand_dims(self.a_sigma or usual_sigma(completeness.mm), -1)
        log_weight = (
            -0.5 * ((_A - self.a) / sigma) ** 2
            + np.expand_dims(seen, -1) * np.log(10) * _A
            - 10**_A * exposure
        )
        weight = np.exp(log_weight - log_weight.max(axis=-1, keepdims=True))
        return weight / weight.sum(axis=-1, keepdims=True)

    def expected(self, below_mm: ArrayLike, start: ArrayLike, end: ArrayLike) -> Floats:
        """Events of Mm − `below_mm` or more between two days, for each a on the last axis."""
        in_time = omori_between(start, end, self.c, self.p)
        return (10 ** np.asarray(below_mm) * in_time)[..., None] * 10**_A

    def chance(
        self, posterior: Floats, below_mm: float, start: ArrayLike, end: ArrayLike
    ) -> Floats:
        """The probability of an event of Mm − `below_mm` or more between two days."""
        return -(posterior * np.expm1(-self.expected(below_mm, start, end))).sum(axis=-1)

    def probabilities(self, cluster: Cluster, features: Floats) -> Floats:
        """P(A) as NESTORE's rival, which like it takes the catalog as complete to Mm − 2."""
        mm, days = cluster.mm_tenths, np.array(HORIZONS_DAYS)
        completeness = Completeness.usual(mm / 10, (mm - FEATURE_TENTHS) / 10)
        delay_days = cluster.delay_us[1:] / MICROSECONDS_PER_DAY
        counted = delay_days[cluster.tenths[1:] / 10 >= completeness.at(delay_days)]
        posterior = self.posterior(np.searchsorted(counted, days, "right"), completeness, days)
        end = np.maximum(days, cluster.duration_days)
        return self.chance(posterior, STRONG_TENTHS / 10, days, end)


SUBDUCTION = ReasenbergJones(a=-2.47, p=0.88)
CONTINENTAL = ReasenbergJones()
