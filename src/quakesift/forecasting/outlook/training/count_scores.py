"""Held-out forecasts of counts beside Reasenberg and Jones's: coverage and the interval score."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.forecasting.core.counts import QUANTILES
from quakesift.forecasting.outlook.counts.mixture import Mixture
from quakesift.forecasting.outlook.counts.model import CountModel
from quakesift.forecasting.outlook.features import to_features
from quakesift.forecasting.outlook.learned import Hazard
from quakesift.forecasting.outlook.periods import PERIOD_DAYS
from quakesift.forecasting.outlook.training.comparison import HEADLINE, groups
from quakesift.forecasting.outlook.training.counts import observed_counts
from quakesift.forecasting.outlook.training.examples import HEADLINE_DAYS, SCORED_DAYS
from quakesift.forecasting.outlook.training.folds import Split
from quakesift.forecasting.outlook.training.scores import resampling
from quakesift.forecasting.outlook.updating import Updating
from quakesift.numerics.arrays import Floats, Ints

_FEWEST_TESTED = 5


def thresholds(tested: pd.DataFrame, magnitude: float | None) -> Floats:
    """One magnitude a row: the given one, or else the first whole one from Mc."""
    own = np.ceil(tested[["mc"]].to_numpy() - 1e-6)
    return own if magnitude is None else np.full(own.shape, magnitude)


def compare_counts(
    events: Events,
    trials: Sequence[tuple[Split, Hazard, CountModel]],
    from_magnitude: float | None,
    magnitude: float | None,
    seed: int,
) -> pd.DataFrame:
    """For the groups of `comparison.groups` at 12 hours, and the headline group at every age.

    The group `mainshocks` is all that lie in the window of no event as large, open or not.
    """
    kinds = [groups(split.tested, from_magnitude) for split, *_ in trials]
    kinds = [each.assign(mainshocks=each[HEADLINE] | each["after_strong"]) for each in kinds]
    asked = [(name, HEADLINE_DAYS) for name in kinds[0] if name not in (HEADLINE, "small")]
    scores = {}
    for group, age in [*((HEADLINE, age) for age in SCORED_DAYS), *asked]:
        parts = [
            (split.tested[chosen], hazard, counts)
            for (split, hazard, counts), kind in zip(trials, kinds, strict=True)
            if (chosen := kind[group] & (split.tested["age_days"] == age)).any()
        ]
        if sum(len(part) for part, *_ in parts) < _FEWEST_TESTED:
            continue
        mixtures = [
            counts.agreeing(part, thresholds(part, magnitude), hazard.chances(to_features(part)))
            for part, hazard, counts in parts
        ]
        tested = pd.concat([part for part, *_ in parts])
        least = thresholds(tested, magnitude)
        forecasts = {
            "learned": Mixture(*map(np.concatenate, zip(*mixtures, strict=True))),
            "reasenberg_jones": Updating().mixture(tested, least),
        }
        scores[group, age] = score_counts(
            tested, observed_counts(events, tested, least), forecasts, seed
        )
    table = pd.concat(scores, names=["group", "age_days"]).reset_index(level=[0, 1])
    return table.reset_index(drop=True)


def score_counts(
    tested: pd.DataFrame, count: Ints, forecasts: Mapping[str, Mixture], seed: int
) -> pd.DataFrame:
    """A row for each method and period, for one magnitude a row.

    The interval score is the range's width, plus 40 times any distance by which it is missed
    (Gneiting & Raftery 2007). `behind` is a method's score less the first method's.
    """
    count, weight, tables, first = count[:, 0], resampling(tested, seed), [], None
    for method, mixture in forecasts.items():
        low, high = (mixture.quantile(share)[:, 0] for share in QUANTILES[::2])
        missed = np.maximum(low - count, 0) + np.maximum(count - high, 0)
        score = high - low + missed / QUANTILES[0]
        first = score if first is None else first
        behind = np.quantile(weight @ (score - first), QUANTILES[::2], axis=0)
        columns = {
            "observed": count,
            "expected": mixture.expected[:, 0],
            "in_range": missed == 0,
            "above_range": count > high,
            "interval_score": score,
            "behind": score - first,
        }
        means = {name: values.mean(axis=0) for name, values in columns.items()}
        table = pd.DataFrame({"days": PERIOD_DAYS, "method": method, "n": len(count), **means})
        tables.append(table.assign(behind_low=behind[0], behind_high=behind[1]))
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
