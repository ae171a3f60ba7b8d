"""The learned forecast of counts, and how it is made to agree with the learned probabilities.

Most sequences fade as they began, some are quieter, and a few break out anew. So the count is a
mixture. Its parts share a mean that corrects a rough count, and differ in a factor on that.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from quakesift.errors import require
from quakesift.forecasting.outlook.counts.inputs import (
    INPUTS,
    SHAPING,
    SINCE_VERSION_3,
    count_inputs,
)
from quakesift.forecasting.outlook.counts.mixture import Mixture
from quakesift.forecasting.outlook.odds import check_numbers
from quakesift.forecasting.outlook.periods import BELOW_MM, PERIOD_DAYS
from quakesift.numerics.arrays import Floats

TERMS = ("log_weight", "log_factor", "log_shape")
LOG_SHAPES = -3.0, 5.0
# The probabilities speak of sizes from Mm − 1 up. This far below Mm they no longer move a count.
_FREE_BELOW_MM = 2.5


@dataclass(frozen=True)
class CountModel:
    """`log_mean` has a weight for each input. Each of `parts` has, for each of `TERMS`, a
    `constant` and a weight for each shaping input. Inputs are held inside `ranges`.
    """

    log_mean: dict[str, float]
    parts: list[dict[str, dict[str, float]]]
    ranges: dict[str, list[float]]

    def __post_init__(self) -> None:
        terms = [part[term] for part in self.parts for term in TERMS]
        absent = SINCE_VERSION_3 if SINCE_VERSION_3.isdisjoint(self.ranges) else set()
        require(
            set(self.log_mean) == set(self.ranges) == set(INPUTS) - absent
            and terms
            and all(set(term) == {"constant", *SHAPING} - absent for term in terms),
            "The counts must have a weight and a range for every input.",
        )
        for weights in (self.log_mean, *terms):
            check_numbers(weights.values(), "The weights of the counts")
        for low, high in self.ranges.values():
            check_numbers([low, high], "Ranges")

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "CountModel":
        return cls(**saved)

    def mixture(self, measured: pd.DataFrame, magnitude: Floats) -> Mixture:
        """By row, magnitude and period. `magnitude` has a row of thresholds for each row."""
        offset, inputs = count_inputs(measured, magnitude)
        held = {name: np.clip(inputs[name], low, high) for name, (low, high) in self.ranges.items()}
        held["constant"] = np.ones(offset.shape)

        def summed(weights: dict[str, float]) -> Floats:
            return np.sum([weight * held[name] for name, weight in weights.items()], axis=0)

        log_weight, log_factor, log_shape = (
            np.stack([summed(part[term]) for part in self.parts], axis=-1) for term in TERMS
        )
        weight = np.exp(log_weight - log_weight.max(axis=-1, keepdims=True))
        return Mixture(
            weight / weight.sum(axis=-1, keepdims=True),
            np.exp((offset + summed(self.log_mean))[..., None] + log_factor),
            np.exp(np.clip(log_shape, *LOG_SHAPES)),
        )

    def chances(self, measured: pd.DataFrame) -> Floats:
        """Its own answers to the probabilities' questions, by row, size and period of days."""
        return self.mixture(measured, _asked(measured)).probability

    def agreeing(self, measured: pd.DataFrame, magnitude: Floats, chances: Floats) -> Mixture:
        """`mixture`, scaled to give `chances` at their sizes. Between and beside those sizes the
        scale is interpolated, so a larger event is never more likely than a smaller one.
        """
        mm = measured["magnitude"].to_numpy()[:, None]
        knots = np.array([*BELOW_MM[::-1], _FREE_BELOW_MM])
        at_knots, own = (self.mixture(measured, each) for each in (mm - knots, magnitude))
        wanted = np.concatenate(
            [chances[:, ::-1, : len(PERIOD_DAYS)], at_knots.probability[:, 2:]], 1
        )
        means = np.log(at_knots.expected) + at_knots.log_factor_for(wanted)
        # The smallest size must have at least what a b-value of 0.5 gives it.
        least = means[:, 1] + np.log(10) * 0.5 * (knots[2] - knots[1])
        means[:, 2] = np.maximum(means[:, 2], least)
        below = (mm - magnitude)[..., None]
        inner = means[:, :1] + sum(
            np.clip((below - knots[k]) / (knots[k + 1] - knots[k]), 0, 1)
            * np.diff(means, axis=1)[:, k : k + 1]
            for k in range(2)
        )
        nearest = self.mixture(measured, mm - np.clip(mm - magnitude, knots[0], knots[-1]))
        return own.scaled(inner - np.log(nearest.expected))


def _asked(measured: pd.DataFrame) -> Floats:
    return measured["magnitude"].to_numpy()[:, None] - np.array(BELOW_MM)
