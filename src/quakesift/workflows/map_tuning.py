"""Fit the learned map's rules to the later years of many regions."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.completeness.zones import CRUST_KM
from quakesift.errors import require
from quakesift.evaluation.maps import decluster_early
from quakesift.evaluation.scoring import NamedMethod
from quakesift.files import check_output
from quakesift.hazard.learned import COUNTS, KernelRule, save_rules
from quakesift.hazard.smoothing import declustered
from quakesift.hazard.traits import describe_events
from quakesift.hazard.tuning import Lesson, fit_rule, make_lesson, mean_gain, starting_vector
from quakesift.platform.evaluation.methods import check_method, named_methods
from quakesift.platform.tracking.run import Run
from quakesift.report.tables import text_table
from quakesift.workflows._areas import Area, AreasConfig, trial_of

_FULL_SEQUENCE = 10  # Events of a longer sequence count for less, or a few would decide the fit.


@dataclass(frozen=True, kw_only=True)
class Config(AreasConfig):
    """The keys of `experiment=map_tuning`.

    Parameters
    ----------
    method
        The method or model that declusters the early years.
    penalty
        How firmly the rules are held near the usual adaptive kernel.
    steps
        The most steps of the search.
    folds
        The regions are divided into this many parts, and each is also scored by rules that never
        saw it. Regions whose names agree up to a double underscore stay in one part.
    output
        A file to save the rules to, beside the run's own `map.json`.
    """

    method: str = "learned"
    penalty: float = 0.01
    steps: int = 40
    folds: int = 3
    output: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_method(self.method)
        require(self.penalty >= 0, "penalty cannot be negative.")
        require(self.steps >= 1 and self.folds >= 1, "steps and folds must be at least 1.")
        if self.output is not None:
            check_output(Path(self.output), [Path(str(a.catalog)) for a in self.areas().values()])


class _Job(NamedTuple):
    area: Area
    method: NamedMethod
    config: Config


def run(config: Config, run: Run) -> None:
    method, areas = next(iter(named_methods(run.store, [config.method]).values())), config.areas()
    config.log_files(run, "train")
    jobs = [_Job(area, method, config) for area in areas.values()]
    lessons = run.workers.map(_lesson, jobs, "Declustering")
    families, family = np.unique([name.split("__")[0] for name in areas], return_inverse=True)
    folds = min(config.folds, len(families))
    fold, rules, rows = family % folds, {}, []

    def fit(count: str, kept: np.ndarray) -> np.ndarray:
        chosen = [lessons[k] for k in np.flatnonzero(kept)]
        return fit_rule(chosen, count, config.penalty, config.steps)

    for count in COUNTS:
        vector = fit(count, fold >= 0)
        others = [fit(count, fold != k) for k in range(folds)] if folds > 1 else []
        rules[count] = KernelRule.from_vector(vector)
        for name, lesson, part in zip(areas, lessons, fold, strict=True):
            vectors = {"start": starting_vector(), "fitted": vector}
            vectors |= {"held_out": others[part]} if others else {}
            gains = {key: mean_gain(each, lesson, count)[0] for key, each in vectors.items()}
            rows.append({"region": name, "count": count, **gains})
    about = {"regions": list(areas), "end": config.end, "method": method.name}
    save_rules(rules, about, path := run.path("map.json", publish=True))
    if config.output:
        save_rules(rules, about, Path(config.output))
    run.log_table("gains", table := pd.DataFrame(rows))
    means = table.groupby("count").mean(numeric_only=True)
    run.log_metrics({f"{key}_gain": value for key, value in means.loc["all"].items()})
    run.log_metrics(means.loc["mainshocks"].add_suffix("_gain").to_dict(), prefix="mainshocks/")
    run.say("Mean gains in nats, at the start, after the fit, and in regions left out of it:")
    run.say(text_table(means.round(3).reset_index()))
    run.say(f"Use these rules with `quakesift rates --set map_rules={path}`.")


def _lesson(job: _Job) -> Lesson:
    with warnings.catch_warnings(action="ignore"):
        trial = trial_of(job.area, job.config)
    past = declustered(decluster_early(trial, job.method, job.config.seed))
    events, traits = describe_events(past.take(~(past.events.depth > CRUST_KM)))
    size = np.bincount(trial.sequence)[trial.sequence]
    weights = {
        "all": np.minimum(np.sqrt(_FULL_SEQUENCE / size), 1),
        "mainshocks": 1.0 * trial.is_mainshock,
    }
    cell = trial.grid.cell_of(trial.targets.latitude, trial.targets.longitude)
    return make_lesson(events, traits, trial.grid, cell, weights, job.config.seed)
