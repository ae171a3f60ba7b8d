"""The procedure of Shcherbakov & Kothari (2025), tracked, with what each neighbour adds."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.usable import usable_events
from quakesift.declustering.methods.sml import Settings, make_look_alikes, train_forest
from quakesift.declustering.run import run_method
from quakesift.errors import require, warn
from quakesift.learn.examples import LABEL
from quakesift.platform.config.schema import check_file, check_name, plain
from quakesift.platform.datasets.look_alikes import events_digest, note_suited
from quakesift.platform.datasets.real import ReadingConfig, load_catalog
from quakesift.platform.datasets.simulated import CACHE, cached
from quakesift.platform.models.registry import log_model
from quakesift.platform.tracking.declustering import log_declustering
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import (
    ModelConfig,
    describe_scores,
    fit_model,
    mean_and_spread,
    score_catalogs,
)
from quakesift.platform.training.results import log_test
from quakesift.platform.versioning.provenance import code_digest, digest, table_digest
from quakesift.report.plots.experiments import plot_neighbors
from quakesift.report.tables import text_table


@dataclass(frozen=True, kw_only=True)
class Config(ReadingConfig):
    """The keys of `experiment=sml`.

    Parameters
    ----------
    catalog
        The catalog's file. If unset, it is the California sample.
    mc
        The least magnitude that is used. `auto` estimates it, and `none` takes every earthquake.
    sml
        How the model is fitted and the forest trained.
    curve_trees
        The number of trees in the forests that measure what each neighbour adds.
    register
        The name under which the model is registered. With `null` it stays with its run.
    """

    catalog: str | None = None
    mc: Any = "auto"
    sml: Settings = field(default_factory=Settings)
    curve_trees: int = 30
    register: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_name("model", self.register)
        check_file("catalog", self.catalog)
        require(self.curve_trees >= 1, "curve_trees must be at least 1.")


def run(config: Config, run: Run) -> None:
    catalog = load_catalog(config, run, config.catalog)
    events = usable_events(catalog, config.mc).events
    run.note(f"Fitting ETAS to {len(events):,} events and simulating look-alikes.")
    table = _look_alikes(events, config.sml, config.seed)
    for message in table.attrs["warnings"]:
        warn(message)
    run.log_metrics(table.attrs["parameters"], prefix="fit/")
    train, test = table[~table["is_test"]], table[table["is_test"]]
    tests = [rows for _, rows in test.groupby("catalog")]
    for split, rows in (("train", train), ("test", test)):
        content = table_digest(rows[["catalog", LABEL]])
        run.log_dataset(f"look-alikes-{split}", content, split, {"events": len(rows)})

    run.note(f"Training on {len(train):,} events.")
    model = train_forest(train, config.sml, config.seed)
    run.log_params({"tuned": model.metadata})
    scores = log_test(run, model, tests)
    _log_neighbors(config, run, train, tests, model.metadata, scores)
    run.say(f"On {len(tests)} unseen look-alikes: {describe_scores(scores)}")
    note_suited(run, events)
    run.say(f"Model: {log_model(run, model, config.register)}")
    result = run_method(catalog, model=model, mc=config.mc, seed=config.seed)
    run.say(f"Declustered catalog: {log_declustering(run, result, prefix='catalog/')}")


def _look_alikes(events: Events, settings: Settings, seed: int) -> pd.DataFrame:
    """Training and test rows in one cached table, with the fit in its `attrs`."""

    def make() -> pd.DataFrame:
        made = make_look_alikes(Completeness(events), settings, seed)
        tests = [table.assign(catalog=n, is_test=True) for n, table in enumerate(made.tests)]
        table = pd.concat([made.train.assign(is_test=False), *tests], ignore_index=True)
        table.attrs = {"parameters": made.fit.parameters, "warnings": made.warnings}
        return table

    # The forest's own settings leave the look-alikes as they are.
    simulation = replace(settings, neighbors=1, etas_features=True, trees=1)
    sources = code_digest("quakesift.declustering.methods.sml")
    key = digest([events_digest(events), plain(simulation), seed, sources])
    return cached(CACHE / "look_alikes" / f"{key}.pq", make)


def _log_neighbors(
    config: Config,
    run: Run,
    train: pd.DataFrame,
    tests: list[pd.DataFrame],
    tuned: dict[str, Any],
    final: dict[str, float],
) -> None:
    """Without the ETAS features, which would hide most of what the neighbours add."""
    settings = {"n_estimators": config.curve_trees, "max_features": 0.3, "max_samples": 0.5}
    forest, rows = ModelConfig("random_forest", settings | tuned), []
    for count in range(1, config.sml.neighbors + 1):
        features = replace(config.sml, neighbors=count, etas_features=False).features
        model, _ = fit_model(forest, features, train, config.seed)
        scores = mean_and_spread(score_catalogs(model, tests))
        run.log_metrics({"accuracy": scores["accuracy"]}, prefix="neighbors/", step=count)
        rows.append({"neighbors": count, **scores})
    table = pd.DataFrame(rows)
    table.insert(2, "points_added", 100 * table["accuracy"].diff())
    run.log_table("neighbors", table)
    with run.figure("neighbors") as axes:
        plot_neighbors(axes, table, final["accuracy"])
    run.say("Without the ETAS features:")
    run.say(text_table(table[["neighbors", "accuracy", "points_added"]].round(4)))
