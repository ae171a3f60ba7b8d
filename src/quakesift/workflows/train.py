"""Simulate, tune if asked, train one estimator, test it on unseen catalogs and register it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from quakesift.learn.examples import pool
from quakesift.learn.features import FeatureSet
from quakesift.learn.model import Model
from quakesift.platform.datasets.simulated import SimulatedConfig, simulate
from quakesift.platform.models.registry import log_model
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import (
    ModelConfig,
    describe_scores,
    evaluate,
    fit_model,
    mean_and_spread,
)
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.tuning.trials import tune
from quakesift.report.plots.experiments import plot_confusion, plot_importances


@dataclass(frozen=True, kw_only=True)
class Config(SimulatedConfig):
    model: ModelConfig
    features: FeatureSet = field(default_factory=FeatureSet)
    search: dict[str, Dimension] = field(default_factory=dict)
    tuning: Tuning = field(default_factory=Tuning)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.tuning.check(self.model, self.search, self.catalogs.train)


def run(config: Config, run: Run) -> None:
    splits = simulate(run, config.etas, config.catalogs, config.features.name)
    model = train_model(config, run, splits["train"])
    scores = log_test(run, model, splits["test"])
    run.say(f"On {len(splits['test'])} unseen catalogs: {describe_scores(scores)}")
    run.say(f"Model: {log_model(run, model, config.register)}")


def train_model(config: Config, run: Run, tables: Iterable[pd.DataFrame]) -> Model:
    table = pool(tables, config.catalogs.events_per_catalog, config.seed)
    best = tune(run, table, config.features.names, config.model, config.search, config.tuning)
    if config.tuning.trials:
        run.say(f"Best settings: {', '.join(f'{k}={best.settings[k]}' for k in config.search)}")
    run.note(f"Training {best.name} on {len(table):,} events.")
    model, importances = fit_model(best, config.features, table, config.seed)
    log_importances(run, importances)
    return model


def log_test(run: Run, model: Model, tables: Iterable[pd.DataFrame]) -> dict[str, float]:
    """Score whole catalogs, and make their mean and spread the run's headline metrics."""
    scores, counts = evaluate(model.predict, tables)
    run.log_table("test_scores", scores.rename_axis("catalog").reset_index())
    with run.figure("confusion") as axes:
        plot_confusion(axes, counts)
    run.log_metrics(summary := mean_and_spread(scores))
    return summary


def log_importances(run: Run, importances: pd.Series | None) -> None:
    if importances is not None:
        run.log_table("importances", importances.rename_axis("feature").reset_index(name="share"))
        with run.figure("importances") as axes:
            plot_importances(axes, importances.to_frame())
