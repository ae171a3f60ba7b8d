"""Training the whole model: the probabilities, with only what the folds support, and the counts."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from quakesift.catalog.events import Events
from quakesift.forecasting.outlook.counts.model import CountModel
from quakesift.forecasting.outlook.features import to_features
from quakesift.forecasting.outlook.learned import Hazard, Learned
from quakesift.forecasting.outlook.periods import PERIOD_DAYS
from quakesift.forecasting.outlook.training.counts import fit_counts
from quakesift.forecasting.outlook.training.fitting import (
    Calibration,
    Learner,
    Steps,
    fit_hazard,
    with_usual,
)
from quakesift.forecasting.outlook.training.folds import Split, at_random_ages
from quakesift.forecasting.outlook.training.simplicity import Lead, Predict, lead_of
from quakesift.numerics.arrays import Floats


class Trained(NamedTuple):
    """`hazards` are the folds' own models. `leads` are those of the additions that were tried."""

    learned: Learned
    learner: Learner
    calibration: Calibration
    hazards: list[Hazard]
    leads: dict[str, Lead]


def predictor(hazard: Hazard) -> Predict:
    return lambda examples: hazard.chances(to_features(examples))


def train(
    examples: pd.DataFrame, folds: list[Split], learner: Learner, seed: int, start: Learned | None
) -> Trained:
    """The model of all the examples. It has trees, or a calibration, only if they clearly help."""
    begin, leads = start.hazard if start else None, {}

    def helps(name: str, richer: list[Hazard], simpler: list[Hazard]) -> bool:
        leads[name] = lead_of(folds, [*map(predictor, richer)], [*map(predictor, simpler)], seed)
        return leads[name].is_clear

    hazards = [fit_hazard(fold.steps, replace(learner, trees=0), seed, begin) for fold in folds]
    if learner.trees:
        boosted = [fit_hazard(fold.steps, learner, seed, begin) for fold in folds]
        if helps("trees", boosted, hazards):
            hazards = boosted
        else:
            learner = replace(learner, trees=0)
    held_out = [Steps.of(at_random_ages(fold.tested)) for fold in folds]
    examples = at_random_ages(examples)
    hazard = fit_hazard(Steps.of(examples), learner, seed, begin)
    calibration = Calibration.fit(hazard, list(zip(hazards, held_out, strict=True)))
    if not helps("calibration", [*map(calibration.apply, hazards)], hazards):
        calibration = Calibration()
    learned = with_usual(calibration.apply(hazard), examples, start)
    return Trained(learned, learner, calibration, hazards, leads)


def counts_as_rivals(
    events: Events, folds: list[Split], hazards: list[Hazard], seed: int
) -> tuple[list[CountModel], dict[str, Lead]]:
    """Each fold's counts, and how their own probabilities compare with the learned ones."""
    models = [fit_counts(events, fold.training, seed) for fold in folds]
    learned = [*map(predictor, hazards)]

    def mean(counts: CountModel, predict: Predict, examples: pd.DataFrame) -> Floats:
        return (counts.chances(examples) + predict(examples)[..., : len(PERIOD_DAYS)]) / 2

    rivals: dict[str, list[Predict]] = {
        "counts": [model.chances for model in models],
        "mean_with_counts": [partial(mean, *each) for each in zip(models, learned, strict=True)],
    }
    return models, {name: lead_of(folds, each, learned, seed) for name, each in rivals.items()}
