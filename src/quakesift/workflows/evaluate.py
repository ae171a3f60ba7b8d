"""Score methods and trained models on labelled catalogs or a real one, without training any."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from quakesift.errors import require, warn
from quakesift.etas.simulation.world import World
from quakesift.evaluation.paired import Difference, paired_difference
from quakesift.evaluation.scoring import NamedMethod
from quakesift.io.selection import Selection
from quakesift.learn.examples import LABEL
from quakesift.platform.config.schema import check_file
from quakesift.platform.datasets.choice import Catalogs
from quakesift.platform.datasets.draws import log_draws
from quakesift.platform.datasets.files import LabelledFile, find_files, log_files
from quakesift.platform.datasets.look_alikes import (
    CAUTION,
    LookAlike,
    fit_original,
    log_look_alikes,
)
from quakesift.platform.datasets.real import load_catalog
from quakesift.platform.datasets.simulated import (
    Drawn,
    Recipe,
    SimulatedConfig,
    fill_cache,
    log_catalogs,
    map_files,
    recipes,
)
from quakesift.platform.evaluation.checking import CheckingConfig
from quakesift.platform.evaluation.later_years import MapTest, score_later_years
from quakesift.platform.evaluation.methods import (
    EVALUATED,
    SCORES,
    check_method,
    difference_cells,
    is_address,
    named_methods,
    score_all,
)
from quakesift.platform.evaluation.real import report_real
from quakesift.platform.models.registry import TRAINING_DIGESTS
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import mean_and_spread
from quakesift.report.plots.evaluation import plot_accuracies
from quakesift.report.tables import text_table
from quakesift.settings import build_settings

_SHOWN = ("ceiling_gap", "brier", "count_error")

_NO_CATALOG = True, Selection(), MapTest()

Source = Drawn | LabelledFile


@dataclass(frozen=True)
class Unseen:
    """The test part of `Catalogs`: `test` simulated catalogs, and then `test_files`.

    Parameters
    ----------
    test
        The number of simulated catalogs, or of look-alikes. They are the test catalogs of `train`
        with the same world and seed, or those of `adapt`.
    test_posterior
        Whether to compute their ceiling, which is the accuracy that the true probabilities reach.
        Its cost grows with the square of a catalog's size.
    test_files
        Your own labelled catalogs, as a file, a pattern, a folder or a list of these. They replace
        the simulated catalogs, unless `catalogs.test` is given too.
    label
        The files' column that is true for background events, as in training.
    reading
        How to read the files, as in `catalogs.reading.time_unit=days`.
    """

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
class Config(CheckingConfig):
    """The keys of `experiment=evaluate`.

    Parameters
    ----------
    methods
        What to score. Each is a method's name, `models:/NAME/VERSION`, `models:/NAME@ALIAS`,
        `models:/NAME/*` for all versions, `runs:/RUN/model`, a model's file, or `module:function`
        for a function from a catalog to `p_background`.
    settings
        Settings as with `--set`, such as `settings.omori_taper_years=5`. Each goes to every method
        and model that has it.
    etas
        The world, which is the set of ranges that the simulated catalogs are drawn from.
    catalogs
        The labelled catalogs to score on.
    catalog
        The file of a real catalog. Its look-alikes replace the world. The methods also meet the
        test of their maps, and the checks that need no labels.
    maps
        The test of the maps on the real catalog's later years.
    """

    methods: list[str]
    etas: World
    settings: dict[str, Any] = field(default_factory=dict)
    catalogs: Unseen = field(default_factory=Unseen)
    catalog: str | None = None
    maps: MapTest = field(default_factory=MapTest)

    def __post_init__(self) -> None:
        super().__post_init__()
        SimulatedConfig(workflow=self.workflow, name=self.name, etas=self.etas)
        require(self.methods, "methods is empty.")
        for name in self.methods:
            require(isinstance(name, str), f"methods must hold names, not {name!r}.")
            check_method(name)
        check_file("catalog", self.catalog)
        require(
            not (self.catalog and self.catalogs.test_files),
            "Give a real catalog or catalogs.test_files, not both.",
        )
        require(
            self.catalog or (not self.reading, self.selection, self.maps) == _NO_CATALOG,
            "reading, selection and maps describe a real catalog. Give catalog=FILE, or for "
            "labelled files catalogs.reading.",
        )

    def unused(self) -> dict[str, str]:
        return {"etas": "the catalog's look-alikes take its place"} if self.catalog else {}


def run(config: Config, run: Run) -> None:
    entered = named_methods(run.store, config.methods, config.settings)
    methods = list(entered.values())
    run.pin("methods", [each.name for each in methods])
    run.log_params({EVALUATED: {key: each.name for key, each in entered.items()}})
    for each in methods:
        if each.model and not is_address(each.name):
            run.log_file(Path(each.name), "model")
    catalog = None if config.catalog is None else load_catalog(config, run, config.catalog)
    # First, because it is the one that may refuse the catalog's dates.
    maps = None if catalog is None else score_later_years(run, catalog, methods, config.maps)
    drawn = _drawn(config, run, catalog)
    fill_cache(run, drawn, None)
    wanted: list[Source] = [*drawn, *config.catalogs.files()]
    run.note(f"Methods: {len(methods)}. Catalogs: {len(wanted)}.")
    sources, tables = score_all(run, methods, wanted)
    origins = _log_sources(config, run, sources)
    joined = pd.concat({name: table.join(origins) for name, table in tables.items()})
    run.log_table("test_scores", joined.rename_axis(["method", "catalog"]).reset_index())
    # A mean over only those catalogs that have a ceiling would not match the accuracy beside it.
    means = {name: mean_and_spread(table.dropna(axis=1)) for name, table in tables.items()}
    for key, each in entered.items():
        run.log_metrics(means[each.name], prefix=f"{SCORES}/{key}/")
        _warn_if_seen(each, origins)
    if len(means) == 1:
        run.log_metrics(next(iter(means.values())))
    behind = _report(run, tables, means, "catalog" if catalog is None else "look-alike")
    scores = pd.DataFrame.from_dict(means, orient="index").loc[list(behind)]
    if catalog is not None:
        run.say(CAUTION)
        scores = scores.join(report_real(config, run, catalog, entered, behind, maps))
    run.log_table("scores", scores.reset_index(names="method"))


def _drawn(config: Config, run: Run, catalog: pd.DataFrame | None) -> Sequence[Drawn]:
    """These are the test catalogs of a train or adapt run with the same source and seed."""
    count, posterior = config.catalogs.test, config.catalogs.test_posterior
    if catalog is not None:
        return fit_original(run, catalog).look_alikes(count, config.seed, "test", posterior)
    drawn = recipes(config.etas, count, config.seed, "test")
    return [replace(each, posterior=posterior) for each in drawn]


def _log_sources(config: Config, run: Run, sources: list[Source]) -> pd.DataFrame:
    """Each catalog's digest, and its file if it has one."""
    facts = []
    if look_alikes := [each.catalog() for each in sources if isinstance(each, LookAlike)]:
        facts.append(log_look_alikes(run, "test", look_alikes))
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


def _report(
    run: Run, tables: dict[str, pd.DataFrame], means: dict[str, dict[str, float]], kind: str
) -> dict[str, Difference]:
    """Describe the accuracies, and return each one's difference from the best, best first."""
    order = sorted(means, key=lambda name: -means[name]["accuracy"])
    accuracies = pd.DataFrame({name: tables[name]["accuracy"] for name in order})
    paired = {n: paired_difference(accuracies[n], accuracies[order[0]], len(order)) for n in order}
    behind = {name: found for name, found in paired.items() if found}
    rows = [
        {"method": name, "accuracy": means[name]["accuracy"], **difference_cells(behind, name)}
        | {key: means[name][key] for key in _SHOWN if key in means[name]}
        for name in order
    ]
    with run.figure("accuracy") as axes:
        plot_accuracies(axes, accuracies)
    count = len(accuracies)
    run.headline = f"Best accuracy: {order[0]}, {means[order[0]]['accuracy']:.1%}."
    run.say(f"On {count} {kind}{'s' * (count > 1)}:\n{text_table(pd.DataFrame(rows))}")
    if len(order) > 1 and count > 1:
        wider = " widened for picking the best of several" * (len(order) > 2)
        run.say(f"Differences from the first are paired by catalog, with 95% intervals{wider}.")
    if "ceiling" not in means[order[0]]:
        run.say("There is no ceiling, which needs the true posterior of every catalog.")
    return behind
