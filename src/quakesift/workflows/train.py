"""Simulate, tune if asked, train one estimator, score it on unseen catalogs and register it."""

from collections.abc import Iterable, Sized
from dataclasses import dataclass, field

import pandas as pd

from quakesift.learn.examples import pool
from quakesift.learn.external.building import TARGET
from quakesift.learn.external.storing import advice
from quakesift.learn.features import FeatureSet
from quakesift.learn.model import Model
from quakesift.platform.datasets.simulated import SimulatedConfig, simulate
from quakesift.platform.models.registry import log_model, with_range
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import (
    ModelConfig,
    describe_scores,
    fit_model,
)
from quakesift.platform.training.results import log_importances, log_test, log_validation
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.tuning.trials import tune


@dataclass(frozen=True, kw_only=True)
class Config(SimulatedConfig):
    """The keys of `experiment=train`.

    Parameters
    ----------
    model
        The estimator and its settings.
    features
        What the estimator reads about each event.
    search
        The values that a study may try for each of the estimator's settings.
    tuning
        The study that chooses among those values.
    """

    model: ModelConfig
    features: FeatureSet = field(default_factory=FeatureSet)
    search: dict[str, Dimension] = field(default_factory=dict)
    tuning: Tuning = field(default_factory=Tuning)

    def __post_init__(self) -> None:
        super().__post_init__()
        model, features = self.model.matched(self.features)
        object.__setattr__(self, "model", model)
        object.__setattr__(self, "features", features)
        self.tuning.check(self.model, self.search, self.catalogs.total("train"))
        if self.tuning.trials:
            object.__setattr__(self, "model", self.model.naming(self.search))


def run(config: Config, run: Run) -> None:
    splits = simulate(run, config.etas, config.catalogs, config.features)
    model = train_model(config, run, splits["train"])
    if validation := splits["validation"]:
        scores = log_validation(run, model, validation)
        run.say(f"On {_count(validation, 'validation')}: {describe_scores(scores)}")
    scores = log_test(run, model, splits["test"])
    run.say(f"On {_count(splits['test'], 'unseen')}: {describe_scores(scores)}")
    run.say(f"Model: {log_model(run, model, config.register)}")


def train_model(config: Config, run: Run, tables: Iterable[pd.DataFrame]) -> Model:
    table = pool(tables, config.catalogs.events_per_catalog, config.seed)
    in_files = sum(each.facts()["n_events"] for each in config.catalogs.files("train"))
    taken = int((table["catalog"] >= config.catalogs.train).sum())
    if taken < in_files:
        run.say(
            f"Training takes {taken:,} of the files' {in_files:,} events. For all, set "
            "catalogs.events_per_catalog=null."
        )
    table, target = config.model.with_target(table)
    names = config.features.names
    best = tune(run, table, names, config.model, config.search, config.tuning, target=target)
    if config.tuning.trials:
        run.say(f"Best settings: {', '.join(f'{k}={best.settings[k]}' for k in config.search)}")
    if best.learns:
        run.note(f"Training {best.settings.get(TARGET, best.name)} on {len(table):,} events.")
    else:
        run.note(f"{best.name} uses no labels, and is fitted to each catalog that it declusters.")
        run.learned_from.clear()
    model, importances = fit_model(best, config.features, table, config.seed, target)
    if types := model.metadata.get("untrusted_types"):
        run.say(f"To load this model, {advice(types)}.")
    log_importances(run, importances)
    return with_range(run, model)


def _count(catalogs: Sized, kind: str) -> str:
    return f"{len(catalogs)} {kind} catalog{'s' * (len(catalogs) != 1)}"
