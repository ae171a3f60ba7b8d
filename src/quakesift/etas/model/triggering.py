"""The ETAS model of Zhuang et al. (2005), in days and km.

An event of magnitude m has A·exp(α(m − m0)) direct aftershocks on average. Their delays follow
(1 + t/c)^−p and their distances (1 + r²/σ)^−q with σ = D²·exp(γ(m − m0)). r is the chord, which
keeps the planar kernel normalised on the sphere and differs from the arc by 0.1% at 1,000 km.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from quakesift.errors import require
from quakesift.numerics.arrays import Floats


def exprel(x: ArrayLike) -> Floats:
    """(e^x − 1) / x, which is 1 at 0."""
    safe = np.where(np.equal(x, 0), 1e-300, x)
    return np.expm1(safe) / safe


def omori_integral(delay_days: ArrayLike, c: float, p: float) -> Floats:
    """∫ (1 + t/c)^−p dt from 0, written so that it is smooth through p = 1."""
    span = np.log1p(np.asarray(delay_days) / c)
    return c * span * exprel((1 - p) * span)


@dataclass(frozen=True)
class GutenbergRichter:
    """Exponentially distributed magnitudes between two limits."""

    b: float
    lowest: float
    highest: float

    def __post_init__(self) -> None:
        require(self.b > 0, f"b must be positive, not {self.b}.")
        require(
            self.highest > self.lowest,
            f"The largest magnitude, {self.highest:g}, must be above Mc, {self.lowest:g}.",
        )

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        beta = self.b * math.log(10)
        reach = math.expm1(-beta * (self.highest - self.lowest))
        return self.lowest - np.log1p(reach * rng.random(count)) / beta

    def mean_of_exponential(self, alpha: float, m0: float) -> float:
        """The mean of exp(α(m − m0))."""
        beta, span = self.b * math.log(10), self.highest - self.lowest
        ratio = exprel((alpha - beta) * span) / exprel(-beta * span)
        return float(ratio) * math.exp(alpha * (self.lowest - m0))


@dataclass(frozen=True)
class Triggering:
    """The triggering part of the model.

    It holds `K`, the rate of direct aftershocks per day just after an event of magnitude `m0`,
    rather than A = K·c/(p − 1), because K stays finite when p is 1 or less.
    """

    K: float
    alpha: float
    c: float
    p: float
    D: float
    q: float
    gamma: float
    m0: float

    def __post_init__(self) -> None:
        require(self.K >= 0, "The productivity cannot be negative.")
        require(self.c > 0 and self.D > 0 and self.p > 0, "c, p and D must be positive.")
        require(self.q > 1, f"q must be above 1, not {self.q}.")

    @classmethod
    def from_productivity(cls, A: float, c: float, p: float, **others: float) -> "Triggering":
        require(p > 1, f"With p = {p:g} aftershocks never end, so A has no meaning. Use p above 1.")
        require(c > 0, f"c must be positive, not {c}.")
        return cls(K=A * (p - 1) / c, c=c, p=p, **others)

    @property
    def A(self) -> float:
        return self.K * self.c / (self.p - 1) if self.p > 1 else math.inf

    def initial_rate(self, magnitude: Floats) -> Floats:
        return self.K * np.exp(self.alpha * (magnitude - self.m0))

    def sigma_km2(self, magnitude: Floats) -> Floats:
        return self.D**2 * np.exp(self.gamma * (magnitude - self.m0))

    def source_terms(self, magnitude: Floats) -> tuple[Floats, Floats]:
        """The logarithm of each source's rate at zero delay and distance, and its 1/σ."""
        sigma = self.sigma_km2(magnitude)
        peak = self.initial_rate(magnitude) * (self.q - 1) / (np.pi * sigma)
        return np.log(np.maximum(peak, 1e-300)), 1 / sigma

    def offspring(self, magnitude: Floats, start_days: ArrayLike, end_days: ArrayLike) -> Floats:
        """The expected number of direct aftershocks between two delays."""
        end, start = (omori_integral(days, self.c, self.p) for days in (end_days, start_days))
        return self.initial_rate(magnitude) * (end - start)

    def rate(self, delay_days: Floats, squared_km: Floats, magnitude: Floats) -> Floats:
        """Direct aftershocks per day and km² from one event."""
        sigma = self.sigma_km2(magnitude)
        in_space = (self.q - 1) / (np.pi * sigma) * (1 + squared_km / sigma) ** -self.q
        return self.initial_rate(magnitude) * (1 + delay_days / self.c) ** -self.p * in_space

    def branching_ratio(self, magnitudes: GutenbergRichter, within_days: float) -> float:
        """Direct aftershocks of the average event within a period. From 1 up, sequences explode."""
        mean = magnitudes.mean_of_exponential(self.alpha, self.m0)
        return self.K * mean * float(omori_integral(within_days, self.c, self.p))

    def draw_delays(self, start_days: Floats, end_days: Floats, rng: np.random.Generator) -> Floats:
        start, end = (omori_integral(days, self.c, self.p) for days in (start_days, end_days))
        level = (start + (end - start) * rng.random(len(start))) / self.c
        span = level if self.p == 1 else np.log1p((1 - self.p) * level) / (1 - self.p)
        return self.c * np.expm1(span)

    def draw_distances(self, magnitude: Floats, rng: np.random.Generator) -> Floats:
        # The cap avoids overflow, and lies far beyond the Earth's diameter.
        span = np.minimum(rng.exponential(size=len(magnitude)) / (self.q - 1), 200)
        return np.sqrt(self.sigma_km2(magnitude) * np.expm1(span))
