"""Held-out forecasts of a model and its rivals, scored for each kind of sequence and age."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events, to_times
from quakesift.errors import require
from quakesift.forecasting.outlook.periods import QUESTIONS
from quakesift.forecasting.outlook.training import baselines
from quakesift.forecasting.outlook.training.examples import HEADLINE_DAYS, SCORED_DAYS, outcomes
from quakesift.forecasting.outlook.training.folds import Split
from quakesift.forecasting.outlook.training.scores import reliabilities, score
from quakesift.forecasting.outlook.updating import Updating
from quakesift.numerics.arrays import Floats

Predict = Callable[[pd.DataFrame], Floats]

HEADLINE = "open"
# These hold open sequences with their history, which is all that NESTORE can be asked about.
_FOR_NESTORE = (HEADLINE, "large", "complete", "inside")
_FEWEST_TESTED = 5


class Comparison(NamedTuple):
    """`reliability` and `predictions` are of the `HEADLINE` group at 12 hours."""

    scores: pd.DataFrame
    reliability: pd.DataFrame
    predictions: pd.DataFrame


def groups(examples: pd.DataFrame, from_magnitude: float | None) -> pd.DataFrame:
    """Which scored examples are of each kind. Only `small` ones are under `from_magnitude`."""
    size, host = examples["magnitude"], examples["host"]
    counts = size >= (-np.inf if from_magnitude is None else from_magnitude)
    whole, is_open, leads = examples["history"] == "whole", examples["strong"] == 0, ~(host >= 0)
    headline = whole & counts & leads & is_open
    kinds = {
        HEADLINE: headline,
        "large": headline & (size >= 6.5),
        "complete": headline & (examples["level"] <= -2),
        "inside": headline & (host >= -2),
        "after_strong": whole & counts & leads & ~is_open,
        "aftershock": whole & counts & ~leads,
        "sequence_only": ~whole & counts & leads & is_open,
        "small": whole & ~counts & leads & is_open,
    }
    is_scored = examples["is_scored"] & (examples["age_days"] < examples["window_days"])
    return pd.DataFrame({name: chosen & is_scored for name, chosen in kinds.items()})


def compare(
    events: Events,
    trials: Sequence[tuple[Split, Mapping[str, Predict]]],
    from_magnitude: float | None,
    seed: int,
) -> Comparison:
    """Each split comes with its models, of which the first is compared with all the rest."""
    parts: dict[tuple[str, float], list[tuple[pd.DataFrame, dict[str, Floats]]]] = {}
    for split, models in trials:
        for key, part in _forecast(events, split, models, from_magnitude).items():
            parts.setdefault(key, []).append(part)
    pooled = {
        key: (
            pd.concat([tested for tested, _ in each]),
            {name: np.concatenate([given[name] for _, given in each]) for name in each[0][1]},
        )
        for key, each in parts.items()
        if sum(len(tested) for tested, _ in each) >= _FEWEST_TESTED
    }
    require(
        (HEADLINE, HEADLINE_DAYS) in pooled,
        f"Fewer than {_FEWEST_TESTED} held-out sequences are open at 12 hours and finished by the "
        "catalog's end, which is too few to score. Use a longer catalog, or an earlier test_from.",
    )
    scores = pd.concat({key: score(*each, seed) for key, each in pooled.items()})
    scores = scores.rename_axis(["group", "age_days", None]).reset_index(level=[0, 1])
    headline = pooled[HEADLINE, HEADLINE_DAYS]
    return Comparison(scores.reset_index(drop=True), reliabilities(*headline), _listed(*headline))


def _forecast(
    events: Events, split: Split, models: Mapping[str, Predict], from_magnitude: float | None
) -> dict[tuple[str, float], tuple[pd.DataFrame, dict[str, Floats]]]:
    """The base rate and N2 are fitted to the training examples of the same kind and age."""
    known, asked = (groups(part, from_magnitude) for part in (split.training, split.tested))

    def at(examples: pd.DataFrame, chosen: pd.Series, age: float) -> pd.DataFrame:
        return examples[chosen & (examples["age_days"] == age)]

    models = {**models, "reasenberg_jones": Updating().chances}
    usual = split.training[known[HEADLINE]]
    models["reasenberg_jones_fitted"] = (
        baselines.fit_updating(usual) if len(usual) else Updating()
    ).chances

    headline = at(split.tested, asked[HEADLINE], HEADLINE_DAYS)
    clusters = baselines.clusters_of(events, headline)
    complete = at(split.training, known["complete"], HEADLINE_DAYS)
    voted = baselines.thresholds(events, complete, clusters) | {
        "california": baselines.published(clusters)
    }

    found = {}
    for group in asked:
        for age in SCORED_DAYS:
            training, tested = (
                at(split.training, known[group], age),
                at(split.tested, asked[group], age),
            )
            if tested.empty:
                continue
            chances = {name: predict(tested) for name, predict in models.items()}
            chances["n2"] = baselines.n2_alone(training, tested)
            chances["base_rate"] = baselines.base_rate(training, tested)
            if age == HEADLINE_DAYS and group in _FOR_NESTORE:
                rows = headline.index.get_indexer(tested.index)
                chances |= {name: chance[rows] for name, chance in voted.items()}
            found[group, age] = tested, chances
    return found


def _listed(tested: pd.DataFrame, chances: Mapping[str, Floats]) -> pd.DataFrame:
    """A row for each mainshock and question, with a column for each method."""
    facts = tested[["latitude", "longitude", "magnitude", "depth_km", "mc"]]
    facts.insert(0, "time", to_times(tested["time_us"].to_numpy()))
    table = facts.merge(pd.DataFrame(QUESTIONS, columns=["size", "period"]), how="cross")
    columns = {name: chance.ravel() for name, chance in chances.items()}
    return table.assign(happened=outcomes(tested).ravel(), **columns)
