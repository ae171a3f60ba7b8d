"""Simple forecasters that NESTORE has to beat: the base rate, N2 alone and a logistic model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from quakesift.errors import require
from quakesift.forecasting.core.cluster import HORIZONS_DAYS, Cluster
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.features import NAMES
from quakesift.forecasting.nestore.stump import fit_threshold
from quakesift.forecasting.nestore.training import with_probabilities
from quakesift.forecasting.nestore.voting import Voting
from quakesift.numerics.arrays import Bools, Floats
from quakesift.numerics.logistic import fit_logistic

# A unit Gaussian prior on each standardised weight. So few clusters leave none to tune it on.
_PENALTY = 1.0


@dataclass(frozen=True)
class BaseRate:
    """The share of A among the training clusters still open, whatever the sequence does."""

    p_a: tuple[float | None, ...]

    def __post_init__(self) -> None:
        require(
            len(self.p_a) == len(HORIZONS_DAYS) and all(p is None or 0 <= p <= 1 for p in self.p_a),
            "p_a needs a probability, or null, for each of the ten horizons.",
        )

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "BaseRate":
        return cls(tuple(saved["p_a"]))

    def probabilities(self, cluster: Cluster, features: Floats) -> Floats:
        return np.array(self.p_a, dtype=float)


def train_base_rate(data: Dataset) -> BaseRate:
    counts = zip(data.n_a, data.n_b, data.is_trainable, strict=True)
    return BaseRate(tuple(float(a / (a + b)) if enough else None for a, b, enough in counts))


def train_n2(data: Dataset) -> Voting:
    """The threshold rule on N2 at each horizon, with none of NESTORE's selection or freezing."""
    column = NAMES.index("N2")
    thresholds = np.full((len(HORIZONS_DAYS), len(NAMES)), np.nan)
    for t in np.flatnonzero(data.is_trainable):
        is_open = data.is_open[:, t]
        found = fit_threshold(data.values[is_open, t, column], data.is_a[is_open])
        # Where no split helps, every count is over a threshold of zero: the base rate.
        thresholds[t, column] = np.nan_to_num(found)
    return with_probabilities(data, thresholds, np.full(len(NAMES), len(HORIZONS_DAYS) - 1))


@dataclass(frozen=True)
class LogOdds:
    """At one horizon: the intercept plus, for each feature, weight · ln(1 + value / scale)."""

    days: float
    intercept: float
    weights: dict[str, float]
    scales: dict[str, float]

    def __post_init__(self) -> None:
        numbers = [self.intercept, *self.weights.values(), *self.scales.values()]
        require(
            self.days in HORIZONS_DAYS
            and set(self.scales) == set(self.weights) <= set(NAMES)
            and np.isfinite(numbers).all()
            and all(scale > 0 for scale in self.scales.values()),
            f"The terms at {self.days} days need known features, weights and positive scales.",
        )


@dataclass(frozen=True)
class Logistic:
    horizons: tuple[LogOdds, ...]

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Logistic":
        return cls(tuple(LogOdds(**terms) for terms in saved["horizons"]))

    def probabilities(self, cluster: Cluster, features: Floats) -> Floats:
        p_a = np.full(len(HORIZONS_DAYS), np.nan)
        for terms in self.horizons:
            t = HORIZONS_DAYS.index(terms.days)
            log_odds = terms.intercept + sum(
                weight * np.log1p(features[t, NAMES.index(name)] / terms.scales[name])
                for name, weight in terms.weights.items()
            )
            p_a[t] = expit(log_odds)
        return p_a


def fit_log_odds(inputs: Floats, is_a: Bools) -> Floats:
    """The intercept, then the weights."""
    ones = np.ones(len(inputs))
    penalty = np.r_[0.0, np.full(inputs.shape[1], _PENALTY)]
    return fit_logistic(np.column_stack([ones, inputs]), is_a, ones, 0 * ones, penalty, 1e-7)


def train_logistic(data: Dataset) -> Logistic:
    """An L2-penalised model on all the features. Logarithms tame their long tails."""
    horizons = []
    for t in np.flatnonzero(data.is_trainable):
        values, is_a = data.values[data.is_open[:, t], t], data.is_a[data.is_open[:, t]]
        varying = np.ptp(values, axis=0) > 0
        if not varying.any():
            continue
        values, names = values[:, varying], np.array(NAMES)[varying].tolist()
        scales = np.array([np.median(column[column > 0]) for column in values.T])
        logs = np.log1p(values / scales)
        mean, spread = logs.mean(axis=0), logs.std(axis=0)
        fit = fit_log_odds((logs - mean) / spread, is_a)
        weights = fit[1:] / spread
        horizons.append(
            LogOdds(
                HORIZONS_DAYS[t],
                float(fit[0] - weights @ mean),
                dict(zip(names, weights.tolist(), strict=True)),
                dict(zip(names, scales.tolist(), strict=True)),
            )
        )
    return Logistic(tuple(horizons))
