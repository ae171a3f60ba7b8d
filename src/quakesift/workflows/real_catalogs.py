"""Methods and models on whole real catalogs, by the checks that need no labels."""

import glob
import time
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events, decimal_years
from quakesift.catalog.magnitudes import at_least
from quakesift.catalog.sample import sample_path
from quakesift.completeness.table import of_catalog
from quakesift.declustering.methods import METHODS
from quakesift.declustering.run import run_method
from quakesift.errors import InputError, require, unknown
from quakesift.evaluation import checks
from quakesift.evaluation.scoring import NamedMethod
from quakesift.io.reading import read_catalog
from quakesift.platform.config.schema import RunConfig
from quakesift.platform.evaluation.methods import named_methods
from quakesift.platform.tracking.run import Run
from quakesift.report.tables import text_table

_WINDOWS = ("gardner-knopoff", "reasenberg")
_SHOWN = (
    "events",
    "mainshocks",
    "part",
    "part_mainshocks",
    "part_alone",
    *_WINDOWS,
    "largest_lost",
)


@dataclass(frozen=True, kw_only=True)
class Config(RunConfig):
    """`catalogs` are files or patterns, by default the sample. `methods` may name models.

    `parts` gives a catalog's complete part as [year, magnitude], by its file's name up to the
    first dot; otherwise it is estimated. `changes` are run on catalogs of up to `change_up_to`
    events. Where a file has the column `labels`, its count in the part is shown too.
    Each of `settings` goes to every method and model that has it, as with `--set`.
    """

    catalogs: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=lambda: ["learned"])
    settings: dict[str, Any] = field(default_factory=dict)
    parts: dict[str, list[float]] = field(default_factory=dict)
    changes: list[str] = field(default_factory=lambda: list(checks.CHANGES))
    change_up_to: int = 150_000
    labels: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.methods, "methods is empty.")
        for method in self.methods:
            if method not in METHODS and ":/" not in method and not Path(method).is_file():
                raise unknown("method or model", method, METHODS)
        for change in self.changes:
            if change not in checks.CHANGES:
                raise unknown("change", change, checks.CHANGES)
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
    shown = ["catalog", "method", *(name for name in (*_SHOWN, "refused") if name in table)]
    run.say(text_table(table[shown]))


def _name(path: Path) -> str:
    return path.name.split(".")[0]


def _check(job: _Job) -> dict[str, Any]:
    row: dict[str, Any] = {"catalog": _name(job.path), "method": job.method.name}
    with warnings.catch_warnings(action="ignore"):
        try:
            _measure(job, row)
        except InputError as error:
            row["refused"] = str(error)
    return row


def _measure(job: _Job, row: dict[str, Any]) -> None:
    config, catalog = job.config, read_catalog(job.path)

    def decluster(table: pd.DataFrame) -> pd.DataFrame:
        return job.method.decluster(table, seed=config.seed)

    started = time.process_time()
    result = decluster(catalog)
    about = result.attrs["declustering"]
    events = Events.from_frame(result, (result["status"] == "used").to_numpy())
    used = result.iloc[events.row].reset_index(drop=True)
    row |= {
        "events": len(used),
        "mainshocks": about["background"],
        "expected_background": about["expected_background"],
        "second_opinion": (about["second_opinion"] or {}).get("background"),
        "doubted": int(any(text.startswith("Doubt") for text in about["warnings"])),
        "swarms": int(any("like swarms" in text for text in about["warnings"])),
        "cpu_seconds": time.process_time() - started,
        **checks.lost_and_far(used),
    }
    year, mc = config.parts.get(row["catalog"]) or _estimated_part(catalog)
    part = (decimal_years(events.time_us) >= year) & at_least(events.magnitude, mc)
    require(part.any(), f"No event of the result is of M {mc:g} or more from {year:g} on.")
    row |= {"part": f"M {mc:g} from {year:.0f}", "part_events": int(part.sum())}
    row |= checks.whole_against_alone(used, part, decluster) | checks.near_mainshocks(used[part])
    for window in _WINDOWS:
        row[window] = int(run_method(checks.bare(used[part]), window)["is_mainshock"].sum())
    if config.labels in used:
        row["labels"] = pd.to_numeric(used[config.labels][part], errors="coerce").sum()
    for change in config.changes if len(used) <= config.change_up_to else ():
        row |= checks.CHANGES[change](used, decluster)


def _estimated_part(catalog: pd.DataFrame) -> tuple[float, float]:
    found = of_catalog(catalog)
    if found is None:
        raise InputError("There are too few earthquakes to find a complete part.")
    row = min(found["table"], key=lambda row: abs(row["magnitude"] - found["part"]["mc"]))
    return row["year"], row["magnitude"]
