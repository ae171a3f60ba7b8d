"""Preferring the simpler model, unless the folds clearly favour the other."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.forecasting.outlook.training.examples import outcomes
from quakesift.forecasting.outlook.training.fitting import weights
from quakesift.forecasting.outlook.training.folds import Split, at_random_ages
from quakesift.forecasting.outlook.training.scores import resampling
from quakesift.numerics.arrays import Floats

Predict = Callable[[pd.DataFrame], Floats]


class Lead(NamedTuple):
    """By how much an addition lowers the Brier score, with a 95% interval: over all the questions
    that it answers, and for an event within one unit in the longest of its periods.
    """

    lead: float
    lead_low: float
    lead_high: float
    longest: float
    longest_low: float
    longest_high: float

    @property
    def is_clear(self) -> bool:
        return self.lead_low > 0 and self.longest_low > 0


def lead_of(
    folds: Sequence[Split], richer: Sequence[Predict], simpler: Sequence[Predict], seed: int
) -> Lead:
    """Each fold has its own two models, which are judged on its held-out examples."""
    tables = []
    for fold, *models in zip(folds, richer, simpler, strict=True):
        tested = at_random_ages(fold.tested)
        chances = [predict(tested) for predict in models]
        periods = chances[0].shape[-1]
        own, other = (
            (each[..., :periods] - outcomes(tested)[..., :periods]) ** 2 for each in chances
        )
        weight, longest = weights(tested), (other - own)[:, 0, -1]
        sums = {
            "all": weight * np.nanmean(other - own, axis=(1, 2)),
            "all_weight": weight,
            "longest": weight * np.nan_to_num(longest),
            "longest_weight": weight * np.isfinite(longest),
        }
        tables.append(tested[["time_us", "latitude", "longitude"]].assign(**sums))
    table = pd.concat(tables).groupby(["time_us", "latitude", "longitude"], as_index=False).sum()
    draws, found = resampling(table, seed), []
    for name in ("all", "longest"):
        total, weight = table[name].to_numpy(), table[f"{name}_weight"].to_numpy() + 1e-12
        found += [
            total.sum() / weight.sum(),
            *np.quantile(draws @ total / (draws @ weight), [0.025, 0.975]),
        ]
    return Lead(*map(float, found))
