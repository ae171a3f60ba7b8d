"""Train a model on many worlds at once, and calibrate its interval for the background count."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from quakesift.errors import require
from quakesift.etas.simulation.world import World
from quakesift.files import check_output
from quakesift.learn.examples import LABEL, POSTERIOR, pool
from quakesift.learn.features import FeatureSet, Named
from quakesift.learn.interval import CountInterval
from quakesift.platform.config.schema import RunConfig, check_name
from quakesift.platform.datasets.draws import log_draws
from quakesift.platform.datasets.simulated import Split, fill_cache, log_catalogs, recipes
from quakesift.platform.models.registry import log_model, with_range
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import (
    ModelConfig,
    describe_scores,
    fit_model,
    mean_and_spread,
    score_catalogs,
)
from quakesift.platform.training.results import log_importances
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.tuning.trials import tune


@dataclass(frozen=True)
class Training:
    """How many catalogs of each world are simulated.

    Parameters
    ----------
    train
        The number of catalogs of each world to train on.
    validation
        The number of each world on which the model is scored, and on which its interval for the
        background count is calibrated.
    events_per_catalog
        The most events that training takes from each catalog.
    costly
        The worlds that get a third as many catalogs.
    """

    train: int = 42
    validation: int = 15
    events_per_catalog: int = 2500
    costly: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        require(min(self.train, self.validation) >= 1, "train and validation must be at least 1.")
        require(self.events_per_catalog >= 10, "events_per_catalog must be at least 10.")


@dataclass(frozen=True, kw_only=True)
class WorldsConfig(RunConfig):
    """The keys of an experiment on many worlds at once.

    Parameters
    ----------
    worlds
        The worlds, by name, as in `worlds.quiet.events=1000`. Each is a set of ranges that
        simulated catalogs are drawn from.
    training
        How many catalogs of each world are simulated.
    """

    worlds: dict[str, World]
    training: Training = field(default_factory=Training)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.worlds, "worlds is empty.")
        for name in self.worlds:
            check_name("world", name)


@dataclass(frozen=True, kw_only=True)
class Config(WorldsConfig):
    """The keys of `experiment=learned`.

    Parameters
    ----------
    features
        What the model reads about each event.
    model
        The estimator and its settings.
    search
        The values that a study may try for each of those settings.
    tuning
        The study that chooses among those values.
    register
        The name under which the model is registered. With `null` it stays with its run.
    output
        A file to save the model to, beside the run's own copy.
    output_range
        Whether that file holds the range of the training catalogs, by which it warns of a catalog
        that is unlike them. The packaged model has warnings of its own instead.
    """

    features: FeatureSet
    model: ModelConfig
    search: dict[str, Dimension] = field(default_factory=dict)
    tuning: Tuning = field(default_factory=Tuning)
    register: str | None = "learned"
    output: str | None = None
    output_range: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_name("model", self.register)
        self.tuning.check(self.model, self.search, self.training.train * len(self.worlds))
        if self.output is not None:
            check_output(Path(self.output), [])


def world_splits(
    config: WorldsConfig, run: Run, split: str, feature_set: Named
) -> dict[str, Split]:
    """The train or validation catalogs of every world, simulated and recorded."""
    count, splits = getattr(config.training, split), {}
    for name, world in config.worlds.items():
        wanted = -(-count // 3) if name in config.training.costly else count
        splits[name] = Split(recipes(world, wanted, config.seed, split, name), feature_set)
    fill_cache(run, [recipe for each in splits.values() for recipe in each.recipes], feature_set)
    facts = [
        log_catalogs(run, name, split, each).assign(world=name) for name, each in splits.items()
    ]
    if split == "train":
        for (name, world), each in zip(config.worlds.items(), facts, strict=True):
            log_draws(run, name, world, each)
    run.log_table(f"catalogs/{split}", pd.concat(facts), publish=False)
    return splits


def run(config: Config, run: Run) -> None:
    """The target is the true posterior: it has the label's expectation, and far less noise."""
    train, validation = (
        world_splits(config, run, split, config.features) for split in ("train", "validation")
    )
    tables = (table for split in train.values() for table in split)
    table = pool(tables, config.training.events_per_catalog, config.seed)
    names = config.features.names
    best = tune(run, table, names, config.model, config.search, config.tuning, target=POSTERIOR)
    run.note(f"Training {best.name} on {len(table):,} events.")
    model, importances = fit_model(best, config.features, table, config.seed, POSTERIOR)
    log_importances(run, importances)

    held_out = [(model.predict(t), t[LABEL].sum()) for split in validation.values() for t in split]
    interval = CountInterval.calibrate(*zip(*held_out, strict=True))
    model.metadata.update(count_interval=interval._asdict(), worlds=list(config.worlds))
    scores = pd.concat({name: score_catalogs(model, split) for name, split in validation.items()})
    run.log_table(
        "validation", scores.groupby(level=0, sort=False).mean().reset_index(names="world")
    )
    run.log_metrics(summary := mean_and_spread(scores), prefix="validation/")
    run.log_metrics(interval._asdict(), prefix="count_interval/")
    run.say(f"On {len(scores)} validation catalogs: {describe_scores(summary)}")
    run.say(f"Model: {log_model(run, model, config.register)}")
    if config.output is not None:
        (with_range(run, model) if config.output_range else model).save(config.output)
        run.say(f"Saved: {config.output}")
