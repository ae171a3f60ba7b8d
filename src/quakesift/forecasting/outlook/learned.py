"""The learned forecaster: the odds of an event in each step, and what drove them."""

from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from quakesift.errors import require
from quakesift.forecasting.outlook.features import (
    DRIVERS,
    FEATURES,
    INPUTS,
    YOUNGEST_DAYS,
    Columns,
    to_features,
    to_inputs,
)
from quakesift.forecasting.outlook.odds import LogOdds, check_numbers
from quakesift.forecasting.outlook.periods import accumulate
from quakesift.numerics.arrays import Floats


@dataclass(frozen=True)
class Hazard:
    """The log-odds of a larger event are those of one `within_one` plus `larger`, and never more.

    Each input is held inside its range in training, so nothing is extrapolated.
    """

    within_one: LogOdds
    larger: LogOdds
    ranges: dict[str, list[float]]

    def __post_init__(self) -> None:
        require(set(self.ranges) == set(INPUTS), "ranges must name every input.")
        for low, high in self.ranges.values():
            check_numbers([low, high], "Ranges")

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Hazard":
        return cls(LogOdds(**saved["within_one"]), LogOdds(**saved["larger"]), saved["ranges"])

    def log_odds(self, inputs: Columns) -> tuple[Floats, Floats]:
        held = {name: np.clip(inputs[name], low, high) for name, (low, high) in self.ranges.items()}
        within_one = self.within_one(held)
        return within_one, within_one + np.minimum(self.larger(held), 0)

    def chances(self, features: Columns) -> Floats:
        steps = expit(np.stack(self.log_odds(to_inputs(features)), axis=1))
        return accumulate(steps, features["age_days"], features["window_days"])


@dataclass(frozen=True)
class Learned:
    """`usual` knows only the timing. `typical` has the mean features at each of its `age_days`."""

    hazard: Hazard
    usual: Hazard
    typical: dict[str, list[float]]

    def __post_init__(self) -> None:
        require(
            set(self.typical) == {"age_days", *FEATURES}
            and len({len(values) for values in self.typical.values()}) == 1
            and min(self.typical["age_days"]) > 0,
            "typical must hold every feature at each of its ages.",
        )
        for values in self.typical.values():
            check_numbers(values, "Typical features")

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Learned":
        hazard, usual = (Hazard.from_dict(saved[name]) for name in ("hazard", "usual"))
        return cls(hazard, usual, saved["typical"])

    def chances(self, measured: pd.DataFrame) -> Floats:
        return self.hazard.chances(to_features(measured))

    def usual_chances(self, measured: pd.DataFrame) -> Floats:
        return self.usual.chances(to_features(measured))

    def drivers(self, measured: pd.DataFrame) -> dict[str, Floats]:
        """For one row, the factor by which each driver moves the odds from a typical sequence's.

        They are Shapley values of the log-odds, so their product is the whole difference.
        """
        own, count = to_features(measured), len(DRIVERS)
        age = np.log(max(own["age_days"][0], YOUNGEST_DAYS))
        mixes = np.arange(2**count)
        is_own = (mixes[:, None] >> np.arange(count)) & 1 == 1
        mixed = {name: np.repeat(values, len(mixes)) for name, values in own.items()}
        for column, names in zip(is_own.T, DRIVERS.values(), strict=True):
            for name in names:
                typical = np.interp(age, np.log(self.typical["age_days"]), self.typical[name])
                mixed[name] = np.where(column, mixed[name], typical)
        log_odds, factors = logit(self.hazard.chances(mixed)), {}
        for bit, driver in enumerate(DRIVERS):
            without = mixes[~is_own[:, bit]]
            weight = [1 / (count * comb(count - 1, others)) for others in is_own[without].sum(1)]
            gain = log_odds[without | 1 << bit] - log_odds[without]
            factors[driver] = np.exp(np.tensordot(weight, gain, 1))
        return factors
