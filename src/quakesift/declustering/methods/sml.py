"""A forest trained on look-alikes of the catalog itself (Shcherbakov & Kothari 2025)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.completeness.estimate import Completeness
from quakesift.declustering.methods.learned import ModelRules, apply_model
from quakesift.declustering.outcome import Outcome
from quakesift.errors import require
from quakesift.etas.fit.classic import fit_classic
from quakesift.etas.fit.request import ClassicSettings, Request
from quakesift.etas.fitted import EtasFit
from quakesift.learn.examples import LABEL, examples, pool, score_model
from quakesift.learn.features import FeatureSet
from quakesift.learn.features.sml import ETAS_COLUMNS, NEIGHBORS, neighbor_columns
from quakesift.learn.metrics import summarize
from quakesift.learn.model import Model
from quakesift.progress import progress

_STABLE_BRANCHING = 0.95
_LEAF_SIZES = (10, 40, 160)
_FOLDS = 3
_TUNING_EVENTS = 15_000


@dataclass(frozen=True)
class Settings(ClassicSettings):
    """A random forest is trained on look-alikes of the catalog (Shcherbakov & Kothari 2025).

    Look-alikes are labelled catalogs that are simulated from a classic ETAS fit to it.

    Parameters
    ----------
    neighbors
        The number of nearest neighbours whose proximity η, rescaled time and rescaled distance the
        forest sees. It is at most 10.
    etas_features
        Whether the forest also sees the ETAS background rate and probability. Without them it sees
        only what the paper's text describes.
    training_events
        About how many simulated events the forest is trained on.
    test_catalogs
        The number of further look-alikes on which its accuracy is measured.
    trees
        The number of trees in the forest.
    """

    neighbors: int = NEIGHBORS
    etas_features: bool = True
    training_events: int = 40_000
    test_catalogs: int = 2
    trees: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        require(1 <= self.neighbors <= NEIGHBORS, f"neighbors must be from 1 to {NEIGHBORS}.")
        require(self.training_events >= 1000, "training_events must be at least 1000.")
        require(min(self.test_catalogs, self.trees) >= 1, "test_catalogs and trees start at 1.")

    @property
    def features(self) -> FeatureSet:
        extra = ETAS_COLUMNS if self.etas_features else ()
        return FeatureSet("sml", [*neighbor_columns(self.neighbors), *extra])


class LookAlikes(NamedTuple):
    """The fit, pooled examples to train on, and whole unseen catalogs to test on."""

    fit: EtasFit
    train: pd.DataFrame
    tests: list[pd.DataFrame]
    warnings: list[str]


def run(events: Events, completeness: Completeness, settings: Settings, seed: int) -> Outcome:
    look_alikes = make_look_alikes(completeness, settings, seed)
    model = train_forest(look_alikes.train, settings, seed)
    scores = summarize([score_model(model, table) for table in look_alikes.tests])
    details = {
        "look_alike_accuracy": scores["accuracy"],
        "look_alike_ceiling": scores["ceiling"],
        **model.metadata,
        **look_alikes.fit.parameters,
    }
    outcome = apply_model(completeness, model, ModelRules(), seed)
    return replace(outcome, details=details, warnings=look_alikes.warnings + outcome.warnings)


def make_look_alikes(completeness: Completeness, settings: Settings, seed: int) -> LookAlikes:
    """They are steady, and as long as the catalog would be at the pace of its fuller years."""
    fit, _, _, days = fit_classic(Request.of(completeness), settings, not completeness.is_steady)
    stable = fit
    if days < fit.days:
        end_us = fit.start_us + round(days * MICROSECONDS_PER_DAY)
        stable = replace(fit, end_us=end_us, background=fit.background.scaled(fit.days / days))
    warnings = fit.warnings
    if (ratio := stable.branching_ratio_in_period) > _STABLE_BRANCHING:
        model = fit.triggering
        stable = replace(stable, triggering=replace(model, K=model.K * _STABLE_BRANCHING / ratio))
        warnings.append(
            f"The look-alikes use a branching ratio of {_STABLE_BRANCHING}, not the fitted "
            f"{ratio:.2f}, so that they do not explode."
        )
    count = int(np.clip(np.ceil(settings.training_events / len(completeness.events)), _FOLDS, 100))
    tables = []
    for number in progress(range(settings.test_catalogs + count), "Simulating look-alikes"):
        catalog = stable.simulate([seed, number], posterior=number < settings.test_catalogs)
        require(
            len(catalog) >= 30,
            "The fitted model gives almost empty catalogs, so sml does not apply: "
            "the catalog may be a single sequence. Use another method.",
        )
        tables.append(examples(catalog, "sml"))
    train = pool(tables[settings.test_catalogs :], -(-settings.training_events // count), seed)
    return LookAlikes(fit, train, tables[: settings.test_catalogs], warnings)


def train_forest(train: pd.DataFrame, settings: Settings, seed: int) -> Model:
    """Choose the leaf size by the Brier score over folds of whole catalogs, then train."""
    from sklearn.model_selection import GridSearchCV, GroupKFold

    from quakesift.learn.estimators import RandomForest

    names = settings.features.names
    forest = RandomForest(20, max_features=0.3, max_samples=0.5, random_state=seed)
    tuning = train.iloc[:: -(-len(train) // _TUNING_EVENTS)]
    grid = GridSearchCV(
        forest,
        {"min_samples_leaf": _LEAF_SIZES},
        scoring="neg_brier_score",
        cv=GroupKFold(_FOLDS),
        refit=False,
        error_score="raise",
    ).fit(tuning[names], tuning[LABEL].astype(int), groups=tuning["catalog"])
    forest.set_params(n_estimators=settings.trees, **grid.best_params_).fit(
        train[names], train[LABEL]
    )
    return Model(settings.features, forest.predictor_, grid.best_params_)
