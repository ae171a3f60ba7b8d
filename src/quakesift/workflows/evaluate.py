"""Score methods and trained models on the same labelled catalogs, without training any."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from quakesift.errors import InputError, require, warn
from quakesift.etas.simulation.world import World
from quakesift.evaluation.paired import paired_difference
from quakesift.evaluation.scoring import NamedMethod
from quakesift.learn.examples import LABEL
from quakesift.platform.config.schema import RunConfig
from quakesift.platform.datasets.choice import Catalogs
from quakesift.platform.datasets.draws import log_draws
from quakesift.platform.datasets.files import LabelledFile, find_files, log_files
from quakesift.platform.datasets.simulated import (
    Recipe,
    SimulatedConfig,
    fill_cache,
    log_catalogs,
    map_files,
    recipes,
)
from quakesift.platform.evaluation.methods import (
    EVALUATED,
    SCORES,
    Task,
    check_method,
    is_address,
    named_methods,
    score_task,
)
from quakesift.platform.models.registry import TRAINING_DIGESTS
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import mean_and_spread
from quakesift.report.plots.evaluation import plot_accuracies
from quakesift.report.tables import text_table
from quakesift.settings import build_settings

_SHOWN = ("ceiling_gap", "brier", "count_error")

Source = Recipe | LabelledFile


@dataclass(frozen=True)
class Unseen:
    """The test part of `Catalogs`: `test` simulated catalogs, and then `test_files`."""

    test: int = Catalogs.test
    test_posterior: bool = True
    test_files: list[str] = field(default_factory=list)
    label: str = LABEL
    reading: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_config(cls, values: Mapping[str, Any]) -> "Unseen":
        """As in training, files take the place of simulated catalogs unless `test` is given."""
        given = {**values, "test_files": find_files("test_files", values.get("test_files"))}
        if given.get("test") is None:
            given["test"] = 0 if given["test_files"] else cls.test
        return build_settings(cls, given)

    def __post_init__(self) -> None:
        require(self.test >= 1 or self.test_files, "test must be at least 1, or give test_files.")
        self.files()

    def files(self) -> list[LabelledFile]:
        return Catalogs(**vars(self)).files("test")


@dataclass(frozen=True, kw_only=True)
class Config(RunConfig):
    """Each of `methods` is a method, a model's address or file, or `module:function`.

    Each of `settings` goes to every method and model that has it, as with `--set`.
    """

    methods: list[str]
    etas: World
    settings: dict[str, Any] = field(default_factory=dict)
    catalogs: Unseen = field(default_factory=Unseen)

    def __post_init__(self) -> None:
        super().__post_init__()
        SimulatedConfig(workflow=self.workflow, name=self.name, etas=self.etas)
        require(self.methods, "methods is empty.")
        for name in self.methods:
            require(isinstance(name, str), f"methods must hold names, not {name!r}.")
            check_method(name)


def run(config: Config, run: Run) -> None:
    entered = named_methods(run.store, config.methods, config.settings)
    run.pin("methods", [each.name for each in entered.values()])
    run.log_params({EVALUATED: {key: each.name for key, each in entered.items()}})
    for each in entered.values():
        if each.model and not is_address(each.name):
            run.log_file(Path(each.name), "model")
    # These are the test catalogs of a train run with the same world and seed.
    drawn = recipes(config.etas, config.catalogs.test, config.seed, "test")
    drawn = [replace(each, posterior=config.catalogs.test_posterior) for each in drawn]
    fill_cache(run, drawn, None)
    sources, outcomes = _score(run, list(entered.values()), [*drawn, *config.catalogs.files()])
    origins = _log_sources(config, run, sources)
    tables = {name: pd.DataFrame(rows) for name, rows in outcomes.items()}
    joined = pd.concat({name: table.join(origins) for name, table in tables.items()})
    run.log_table("test_scores", joined.rename_axis(["method", "catalog"]).reset_index())
    # A mean over only those catalogs that have a ceiling would not match the accuracy beside it.
    means = {name: mean_and_spread(table.dropna(axis=1)) for name, table in tables.items()}
    for key, each in entered.items():
        run.log_metrics(means[each.name], prefix=f"{SCORES}/{key}/")
        _warn_if_seen(each, origins)
    if len(means) == 1:
        run.log_metrics(next(iter(means.values())))
    _report(run, tables, means)


def _score(
    run: Run, entered: list[NamedMethod], sources: list[Source]
) -> tuple[list[Source], dict[str, list[dict[str, float]]]]:
    """A catalog that one refuses is left out for all, so that their means stay comparable."""
    run.note(f"Methods: {len(entered)}. Catalogs: {len(sources)}.")
    tasks = [Task(each, source, run.config.seed) for source in sources for each in entered]
    results = iter(run.workers.map(score_task, tasks, "Scoring"))
    kept, refusals = [], []
    outcomes: dict[str, list[dict[str, float]]] = {each.name: [] for each in entered}
    for number, source in enumerate(sources):
        row = {each.name: next(results) for each in entered}
        label = source.file if isinstance(source, LabelledFile) else f"simulated catalog {number}"
        causes = [f"{n} refused {label}: {why}" for n, why in row.items() if isinstance(why, str)]
        refusals += causes
        if not causes:
            kept.append(source)
            for name, scores in row.items():
                outcomes[name].append(scores)
    if not kept:
        raise InputError(f"No catalog is left that every method takes. {refusals[0]}")
    for cause in refusals:
        warn(f"{cause} It is left out for every method.")
    return kept, outcomes


def _log_sources(config: Config, run: Run, sources: list[Source]) -> pd.DataFrame:
    """Each catalog's digest, and its file if it has one."""
    facts = []
    if drawn := [each for each in sources if isinstance(each, Recipe)]:
        for path in map_files(config.etas):
            run.log_file(path, "background")
        facts.append(log_catalogs(run, "etas", "test", (each.catalog() for each in drawn)))
        run.log_table("catalogs/etas", facts[-1], publish=False)
        log_draws(run, "etas", config.etas, facts[-1])
    if files := [each for each in sources if isinstance(each, LabelledFile)]:
        facts.append(log_files(run, files, "test"))
        run.log_table("catalogs/files", facts[-1], publish=False)
    return pd.concat(facts, ignore_index=True).filter(["digest", "file"])


def _warn_if_seen(method: NamedMethod, origins: pd.DataFrame) -> None:
    trained_on = method.model.metadata.get(TRAINING_DIGESTS, []) if method.model else []
    if seen := int(origins["digest"].isin(trained_on).sum()):
        warn(
            f"{method.name} was trained on {seen} of these {len(origins)} catalogs, so its "
            "scores are too good. Leave them out."
        )


def _report(run: Run, tables: dict[str, pd.DataFrame], means: dict[str, dict[str, float]]) -> None:
    order = sorted(means, key=lambda name: -means[name]["accuracy"])
    accuracies = pd.DataFrame({name: tables[name]["accuracy"] for name in order})
    rows: list[dict[str, Any]] = []
    for name in order:
        row: dict[str, Any] = {"method": name, "accuracy": means[name]["accuracy"]}
        found = paired_difference(accuracies[name], accuracies[order[0]], len(order))
        if found and len(order) > 1:
            paired = {"difference": f"{found.mean:+.2g}", "interval": found.interval}
            paired["verdict"] = found.verdict()
            row |= paired if rows else dict.fromkeys(paired)
        rows.append(row | {key: means[name][key] for key in _SHOWN if key in means[name]})
    run.log_table("scores", pd.DataFrame({"method": name, **means[name]} for name in order))
    with run.figure("accuracy") as axes:
        plot_accuracies(axes, accuracies)
    count = len(accuracies)
    run.say(f"On {count} catalog{'s' * (count > 1)}:\n{text_table(pd.DataFrame(rows))}")
    if len(order) > 1 and count > 1:
        wider = " widened for picking the best of several" * (len(order) > 2)
        run.say(f"Differences from the first are paired by catalog, with 95% intervals{wider}.")
    if "ceiling" not in means[order[0]]:
        run.say("There is no ceiling, which needs the true posterior of every catalog.")
