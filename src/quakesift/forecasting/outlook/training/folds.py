"""Folds that respect time: a model is judged only on mainshocks that came after all it learned."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from quakesift.errors import require
from quakesift.forecasting.outlook.features import to_features
from quakesift.forecasting.outlook.learned import Hazard, Learned
from quakesift.forecasting.outlook.training.examples import outcomes
from quakesift.forecasting.outlook.training.fitting import (
    Steps,
    weights,
)

# The earliest share of the mainshocks is only ever trained on.
_NEVER_HELD_OUT = 0.4
FEWEST_FROM_NOTHING, FEWEST_FROM_A_MODEL = 200, 30


@dataclass(frozen=True, eq=False)
class Split:
    """Examples whose outcomes were all known before the first mainshock of `tested`."""

    training: pd.DataFrame
    tested: pd.DataFrame

    @classmethod
    def at(cls, examples: pd.DataFrame, from_us: float, until_us: float = np.inf) -> "Split":
        is_tested = examples["time_us"].between(from_us, until_us, inclusive="left")
        return cls(examples[examples["ends_us"] < from_us], examples[is_tested])

    @cached_property
    def steps(self) -> Steps:
        return Steps.of(at_random_ages(self.training))

    def brier(self, hazard: Hazard) -> float:
        """The mean over all questions, at ages of every kind."""
        tested = at_random_ages(self.tested)
        error = (hazard.chances(to_features(tested)) - outcomes(tested)) ** 2
        return float(np.average(np.nanmean(error, axis=(1, 2)), weights=weights(tested)))


def at_random_ages(examples: pd.DataFrame) -> pd.DataFrame:
    return examples[~examples["is_scored"]]


def forward_folds(
    examples: pd.DataFrame, count: int, start: Learned | None, from_magnitude: float | None = None
) -> list[Split]:
    """Mainshocks under `from_magnitude` are trained on, but neither tune nor calibrate: in a
    global catalog their windows can be narrower than their location errors.
    """
    times_us = examples.drop_duplicates("position")["time_us"]
    fewest = FEWEST_FROM_NOTHING if start is None else FEWEST_FROM_A_MODEL
    advice = "Use a longer catalog or a wider region, or lower mainshocks.min_magnitude."
    require(
        len(times_us) >= fewest,
        f"The catalog gives {len(times_us)} mainshocks to train on, whose windows have ended. "
        f"Training needs {FEWEST_FROM_A_MODEL} from a trained model, and {FEWEST_FROM_NOTHING} "
        f"from nothing. {advice}",
    )
    edges_us = np.quantile(times_us, np.linspace(_NEVER_HELD_OUT, 1, count + 1)[:-1])
    folds = [Split.at(examples, *ends) for ends in pairwise([*edges_us, np.inf])]
    if from_magnitude is not None:
        folds = [
            replace(f, tested=f.tested[f.tested["magnitude"] >= from_magnitude]) for f in folds
        ]
    require(
        all(len(at_random_ages(part)) for fold in folds for part in (fold.training, fold.tested)),
        f"The mainshocks are too close in time for {count} folds, each of which trains on windows "
        f"that had ended. {advice}",
    )
    return folds
