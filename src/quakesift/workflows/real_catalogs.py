"""Methods and models on whole real catalogs, by the checks that need no labels."""

import glob
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.sample import sample_path
from quakesift.declustering.methods import METHODS
from quakesift.errors import InputError, require, unknown
from quakesift.evaluation.scoring import NamedMethod
from quakesift.platform.evaluation.checking import (
    WINDOWS,
    CheckingConfig,
    check_catalog,
    checks_text,
)
from quakesift.platform.evaluation.methods import named_methods
from quakesift.platform.tracking.run import Run
from quakesift.report.tables import text_table

_COUNTS = ("events", "mainshocks", "part", "part_mainshocks", "part_alone", *WINDOWS, "labels")


@dataclass(frozen=True, kw_only=True)
class Config(CheckingConfig):
    """The keys of `experiment=real_catalogs`.

    Parameters
    ----------
    catalogs
        The catalogs, as files or patterns. An empty list takes the California sample.
    methods
        The methods or models to check.
    settings
        Settings as with `--set`, such as `settings.omori_taper_years=5`. Each goes to every method
        and model that has it.
    parts
        The complete part of each catalog, as `[year,magnitude]`, under its file's name up to the
        first dot. That of any other catalog is estimated.
    labels
        A column of someone else's labels. Where a file has it, its count in the complete part is
        shown too.
    """

    catalogs: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=lambda: ["learned"])
    settings: dict[str, Any] = field(default_factory=dict)
    parts: dict[str, list[float]] = field(default_factory=dict)
    labels: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.methods, "methods is empty.")
        for method in self.methods:
            if method not in METHODS and ":/" not in method and not Path(method).is_file():
                raise unknown("method or model", method, METHODS)
        for name, part in self.parts.items():
            require(len(part) == 2, f"parts.{name} must be [year, magnitude].")
        names = [_name(path) for path in self.files]
        require(len(set(names)) == len(names), "Two catalogs have one name. Rename one.")

    @property
    def files(self) -> list[Path]:
        found: list[str] = []
        for pattern in self.catalogs:
            matches = [pattern] if Path(pattern).is_file() else sorted(glob.glob(pattern))  # noqa: PTH207
            require(matches, f"There is no file {pattern} for catalogs.")
            found += matches
        return [Path(path) for path in dict.fromkeys(found)] or [sample_path()]


class _Job(NamedTuple):
    config: Config
    path: Path
    method: NamedMethod


def run(config: Config, run: Run) -> None:
    methods = named_methods(run.store, config.methods, config.settings).values()
    for path in config.files:
        run.log_file(path, "test")
    jobs = [_Job(config, path.resolve(), each) for path in config.files for each in methods]
    table = pd.DataFrame(run.workers.map(_check, jobs, "Checking"))
    run.log_table("checks", table)
    for number, method in enumerate(each.name for each in methods):
        own = table[table["method"] == method].reindex(
            columns=[
                "expected_background",
                "whole_over_alone",
                "largest_lost",
                "early_changed",
                "doubted",
                "refused",
            ]
        )
        metrics = {
            "expected_background": own["expected_background"].sum(),
            "worst_whole_over_alone": np.exp(np.abs(np.log(own["whole_over_alone"])).max()),
            "worst_early_changed": own["early_changed"].max(),
            **own[["largest_lost", "doubted"]].sum().to_dict(),
            "refused": own["refused"].notna().sum(),
        }
        label = method if method in METHODS else f"model_{number}"
        run.log_metrics(metrics, prefix=f"{label}/")
        if number == 0:
            run.log_metrics(metrics)
    shown = ["catalog", "method", *(name for name in (*_COUNTS, "refused") if name in table)]
    run.say(text_table(table[shown]))
    run.say(f"\n{checks_text(table, ['catalog', 'method'])}")


def _name(path: Path) -> str:
    return path.name.split(".")[0]


def _check(job: _Job) -> dict[str, Any]:
    config, name = job.config, _name(job.path)
    try:
        with warnings.catch_warnings(action="ignore"):
            catalog = config.read(job.path)
    except InputError as error:
        return {"catalog": name, "method": job.method.name, "refused": str(error)}
    checked = check_catalog(config, catalog, job.method, config.parts.get(name), config.labels)
    return {"catalog": name, **checked}
