"""Adapt the default method to one catalog, and say whether that helps on its look-alikes."""

from dataclasses import dataclass, field, replace

import pandas as pd

from quakesift.catalog.events import format_time
from quakesift.declustering.methods import DEFAULT_METHOD
from quakesift.declustering.scope import Scope, profile
from quakesift.errors import InputError, require, warn
from quakesift.evaluation.paired import Difference, paired_difference
from quakesift.evaluation.scoring import NamedMethod
from quakesift.learn.examples import pool
from quakesift.learn.model import Model
from quakesift.platform.config.schema import check_file, check_name
from quakesift.platform.datasets.look_alikes import (
    CAUTION,
    Original,
    fit_original,
    log_look_alikes,
    note_suited,
)
from quakesift.platform.datasets.real import ReadingConfig, load_catalog
from quakesift.platform.datasets.simulated import Split, fill_cache
from quakesift.platform.evaluation.methods import score_all
from quakesift.platform.evaluation.real import ADAPTED_UNTIL
from quakesift.platform.models.registry import log_model
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import (
    ModelConfig,
    describe_scores,
    fit_model,
    mean_and_spread,
)
from quakesift.platform.training.packaged import PACKAGED, packaged_model
from quakesift.platform.training.results import log_importances
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.tuning.trials import tune
from quakesift.report.plots.evaluation import plot_accuracies

_ADAPTED = "adapted"


@dataclass(frozen=True)
class Counts:
    """How many look-alikes train the model, decide whether to keep its trees, and test it.

    Parameters
    ----------
    train
        The number of look-alikes that train the added trees.
    validation
        The number that decide whether the trees stay. If they do not raise the accuracy, the model
        is registered without them, and gives what the default method does.
    test
        The number that give the verdict. They take no part in any choice.
    events_per_catalog
        The most events that training takes from each look-alike. `null` takes all.
    """

    train: int = 12
    validation: int = 5
    test: int = 10
    events_per_catalog: int | None = 15_000

    def __post_init__(self) -> None:
        require(min(self.train, self.validation) >= 1, "train and validation must be at least 1.")
        require(self.test >= 2, "test must be at least 2: one look-alike gives no interval.")
        require(
            self.events_per_catalog is None or self.events_per_catalog >= 10,
            "events_per_catalog must be at least 10, or null for all.",
        )


@dataclass(frozen=True, kw_only=True)
class Config(ReadingConfig):
    """The keys of `experiment=adapt`.

    Parameters
    ----------
    catalog
        The file of the catalog to adapt to. If unset, it is the California sample.
    catalogs
        How many look-alikes to simulate.
    model
        The settings of the added trees. The estimator must be `packaged`.
    search
        The values that the study may try for each of those settings.
    tuning
        The study that chooses among those values.
    register
        The name under which the model is registered. With `null` it stays with its run.
    """

    catalog: str | None = None
    catalogs: Counts = field(default_factory=Counts)
    model: ModelConfig
    search: dict[str, Dimension] = field(default_factory=dict)
    tuning: Tuning = field(default_factory=Tuning)
    register: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_name("model", self.register)
        check_file("catalog", self.catalog)
        require(
            self.model.name == PACKAGED,
            f"Adapting adds trees to the packaged model, so it needs model={PACKAGED}.",
        )
        self.tuning.check(self.model, self.search, self.catalogs.train)


def run(config: Config, run: Run) -> None:
    original = fit_original(run, load_catalog(config, run, config.catalog))
    model = _train(config, run, original)

    run.note("Scoring it beside the default method.")
    scores = _score(config, run, original, model, "validation")
    helps = scores[_ADAPTED]["accuracy"].mean() > scores[DEFAULT_METHOD]["accuracy"].mean()
    if not helps:
        model = replace(model, predictor=packaged_model().predictor)
        scores[_ADAPTED] = scores[DEFAULT_METHOD]
        run.say(
            "The added trees did not help on the validation look-alikes, so they are left out, "
            "and the model gives what the default method does."
        )
    model.metadata["added_trees"] = bool(helps)
    _log_scores(run, scores, "validation")

    # These look-alikes took no part in any choice.
    scores = _score(config, run, original, model, "test")
    means = _log_scores(run, scores, "test")
    accuracies = pd.DataFrame({name: table["accuracy"] for name, table in scores.items()})
    with run.figure("accuracy") as axes:
        plot_accuracies(axes, accuracies)
    gain = paired_difference(accuracies[_ADAPTED], accuracies[DEFAULT_METHOD])
    if gain is None or gain.low is None or gain.high is None:
        raise InputError("Only one look-alike could be scored, which gives no interval.")
    run.log_metrics({"gain": gain.mean, "gain_low": gain.low, "gain_high": gain.high}, "accuracy_")
    run.say(f"Default method: {describe_scores(means[DEFAULT_METHOD])}")
    run.say(f"Adapted model:  {describe_scores(means[_ADAPTED])}")
    run.headline = _verdict(gain)
    run.say(f"Model: {log_model(run, model, config.register)}")
    run.say(f"{CAUTION} experiment=evaluate also tests on the catalog's own later years.")
    run.say(run.headline)


def _train(config: Config, run: Run, original: Original) -> Model:
    features = packaged_model().features
    look_alikes = original.look_alikes(config.catalogs.train, config.seed, "train")
    fill_cache(run, look_alikes, features)
    tables = Split(look_alikes, features)
    log_look_alikes(run, "train", tables)
    if outside := Scope.of(list(run.learned_from.values())).outside(profile(original.events)):
        warn(
            f"The catalog is unlike its own look-alikes: {'; '.join(outside.values())}. ETAS "
            "describes it poorly, so their scores say little about it."
        )
    note_suited(run, original.events)
    table = pool(tables, config.catalogs.events_per_catalog, config.seed)
    table, target = config.model.with_target(table)
    names = features.names
    best = tune(run, table, names, config.model, config.search, config.tuning, target=target)
    run.note(f"Training on {len(table):,} events.")
    model, importances = fit_model(best, features, table, config.seed, target)
    log_importances(run, importances)
    model.metadata[ADAPTED_UNTIL] = format_time(original.events.time_us[-1], "s")
    return model


def _score(
    config: Config, run: Run, original: Original, model: Model, split: str
) -> dict[str, pd.DataFrame]:
    """Both whole methods, as `decluster` runs them, with a row for each look-alike."""
    count = getattr(config.catalogs, split)
    look_alikes = original.look_alikes(count, config.seed, split, posterior=split == "test")
    fill_cache(run, look_alikes, None)
    methods = [NamedMethod(_ADAPTED, model), NamedMethod(DEFAULT_METHOD)]
    kept, scores = score_all(run, methods, look_alikes)
    facts = log_look_alikes(run, split, (each.catalog() for each in kept))
    return {name: table.set_index(facts["digest"]) for name, table in scores.items()}


def _log_scores(
    run: Run, scores: dict[str, pd.DataFrame], split: str
) -> dict[str, dict[str, float]]:
    """The adapted model's scores are the run's own, as those of any trained model are."""
    means = {name: mean_and_spread(table.dropna(axis=1)) for name, table in scores.items()}
    prefix = "" if split == "test" else f"{split}_"
    run.log_metrics(means[_ADAPTED], prefix)
    run.log_metrics(means[DEFAULT_METHOD], f"default/{prefix}")
    table = scores[_ADAPTED].assign(default_accuracy=scores[DEFAULT_METHOD]["accuracy"])
    run.log_table(f"{split}_scores", table.reset_index(), publish=split == "test")
    return means


def _verdict(gain: Difference) -> str:
    measured = f"{100 * gain.mean:+.2f} points of accuracy on {gain.catalogs} fresh look-alikes"
    if gain.low is not None and gain.high is not None:
        measured += f" (paired 95% interval {100 * gain.low:+.2f} to {100 * gain.high:+.2f})"
    if gain.verdict() == "better":
        return f"The adapted model beats the default: {measured}."
    lead = "Worse" if gain.verdict() == "worse" else "No better"
    return f"{lead}; keep the default. The adapted model differs by {measured}."
