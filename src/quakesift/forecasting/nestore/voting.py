"""A forecaster made of thresholds, whose votes are combined by Bayes' rule (the paper's eq. 11)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from quakesift.errors import require, unknown
from quakesift.forecasting.core.cluster import HORIZONS_DAYS, Cluster
from quakesift.forecasting.nestore.features import NAMES
from quakesift.numerics.arrays import Floats


@dataclass(frozen=True)
class Rule:
    """The share of A under a threshold, and at or over it. A side with no cluster has None."""

    feature: str
    measured_at_days: float
    threshold: float
    p_under: float | None
    p_over: float | None

    def __post_init__(self) -> None:
        if self.feature not in NAMES:
            raise unknown("feature", self.feature, NAMES)
        require(
            math.isfinite(self.threshold)
            and all(p is None or 0 <= p <= 1 for p in (self.p_under, self.p_over)),
            f"The rule for {self.feature} needs a finite threshold and probabilities from 0 to 1.",
        )

    def value(self, features: Floats) -> float:
        row = HORIZONS_DAYS.index(self.measured_at_days)
        return float(features[row, NAMES.index(self.feature)])

    def vote(self, features: Floats) -> float | None:
        value = self.value(features)
        if math.isnan(value):
            return None
        return self.p_over if value >= self.threshold else self.p_under


@dataclass(frozen=True)
class Stage:
    """The rules of one horizon, and the training clusters of each class that were open then."""

    days: float
    n_a: int
    n_b: int
    rules: tuple[Rule, ...]

    def __post_init__(self) -> None:
        require(
            min(self.n_a, self.n_b) >= (1 if self.rules else 0),
            f"The rules at {self.days:g} days need counts of both classes.",
        )
        earlier = [days for days in HORIZONS_DAYS if days <= self.days]
        require(
            all(rule.measured_at_days in earlier for rule in self.rules),
            f"A rule at {self.days:g} days must be measured at that horizon or an earlier one.",
        )


def combine(votes: Sequence[float], n_a: int, n_b: int) -> float:
    """P(A) from the features' votes, taken as independent; NaN without any."""
    if not votes:
        return math.nan
    for_a = n_b ** (len(votes) - 1) * math.prod(votes)
    for_b = n_a ** (len(votes) - 1) * math.prod(1 - p for p in votes)
    return for_a / (for_a + for_b) if for_a + for_b else float(np.median(votes))


@dataclass(frozen=True)
class Voting:
    horizons: tuple[Stage, ...]

    def __post_init__(self) -> None:
        require(
            tuple(stage.days for stage in self.horizons) == HORIZONS_DAYS,
            f"The horizons must be {HORIZONS_DAYS} days.",
        )

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Voting":
        return cls(
            tuple(
                Stage(**stage | {"rules": tuple(Rule(**rule) for rule in stage["rules"])})
                for stage in saved["horizons"]
            )
        )

    def probabilities(self, cluster: Cluster, features: Floats) -> Floats:
        p_a = []
        for stage in self.horizons:
            votes = [rule.vote(features) for rule in stage.rules]
            p_a.append(combine([p for p in votes if p is not None], stage.n_a, stage.n_b))
        return np.array(p_a)
