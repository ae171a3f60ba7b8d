"""Ranking finished runs, with the settings that differ and whether their test data do."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import pandas as pd
from mlflow.entities import Run as StoredRun

from quakesift.errors import require, unknown
from quakesift.platform.tracking.liveness import PARENT, reap
from quakesift.platform.tracking.store import (
    FOLDS,
    ROLE,
    NoStoreError,
    Store,
    datasets,
    find_run,
    store_errors,
)
from quakesift.platform.versioning.provenance import DIGEST_LENGTH, digest

_SHOWN = ("accuracy", "accuracy_std", "ceiling_gap", "brier", "count_error")
_SMALLER_IS_BETTER = re.compile(r"brier(?!_skill)|gap|error|loss|false|_std$")
_NOT_SETTINGS = re.compile(r"name|register|stage|tuned\..*\.study")


@dataclass(frozen=True)
class Filters:
    """A run must match every tag, and any one of each other kind that is given."""

    runs: Sequence[str] = ()
    experiments: Sequence[str] = ()
    users: Sequence[str] = ()
    tags: Sequence[str] = ()
    datasets: Sequence[str] = ()
    trials: bool = False

    def __post_init__(self) -> None:
        for tag in self.tags:
            require("=" in tag, f"--tag takes KEY=VALUE, not {tag!r}.")

    def accept(self, run: StoredRun) -> bool:
        tags = run.data.tags
        return (
            (not self.users or tags.get("mlflow.user") in self.users)
            and all(tags.get(key) == value for key, value in (t.split("=", 1) for t in self.tags))
            and (not self.datasets or any(_has_dataset(run, each) for each in self.datasets))
        )


@dataclass(frozen=True)
class Comparison:
    """`runs` is best first. Those without the metric come last, with a `rank` of None."""

    metric: str
    runs: list[dict[str, Any]]

    @property
    def differing(self) -> list[str]:
        """The settings that have two values or more among the runs which have them."""
        values = pd.DataFrame([run["params"] for run in self.runs]).nunique()
        return sorted(key for key in values.index[values > 1] if not _NOT_SETTINGS.fullmatch(key))

    @property
    def test_sets(self) -> set[str | None]:
        return {run["test_data"] for run in self.runs if run["rank"]}

    @property
    def warning(self) -> str | None:
        if len(self.test_sets) <= 1:
            return None
        return (
            f"These runs were scored on different test data ({len(self.test_sets)} sets), so the "
            "ranking mixes the method with how hard its data are. Compare runs with the same "
            "test_data, as with --dataset, or rank by --metric ceiling_gap."
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "metric": self.metric,
            "same_test_data": len(self.test_sets) <= 1,
            "differing_settings": self.differing,
            "runs": self.runs,
        }

    def table(self, brief: bool = False) -> pd.DataFrame:
        """`brief` shortens ids, and joins the settings into one column if they are many."""
        metrics = [m for m in (self.metric, *_SHOWN) if any(m in r["metrics"] for r in self.runs)]
        differing, rows = self.differing, []
        for run in self.runs:
            settings = {key: run["params"][key] for key in differing if key in run["params"]}
            if brief and len(differing) > 4:
                settings = {"settings": " ".join(f"{k}={v}" for k, v in settings.items())}
            rows.append(
                {
                    "rank": run["rank"] or "",
                    "run_id": run["run_id"][: 8 if brief else None],
                    "experiment": run["experiment"],
                    "user": run["user"],
                    **{name: run["metrics"].get(name) for name in metrics},
                    "test_data": (run["test_data"] or "")[: 8 if brief else None],
                    **settings,
                }
            )
        return pd.DataFrame(rows)


@store_errors()
def compare(filters: Filters, metric: str | None = None, top: int | None = None) -> Comparison:
    name = metric or ("cv_accuracy" if filters.trials else "accuracy")
    try:
        store = Store.open()
    except NoStoreError:
        if filters.runs:
            raise
        return Comparison(name, [])
    reap(store)
    experiments = store.experiments()
    found = [
        _record(run, experiments)
        for run in _find(store, filters, experiments)
        if filters.accept(run)
    ]
    known = sorted({each for run in found for each in run["metrics"]})
    if metric and found and metric not in known:
        raise unknown("metric", metric, known)
    ranked = [run for run in found if name in run["metrics"]]
    smaller = _SMALLER_IS_BETTER.search(name.rpartition("/")[2])
    # An error in the count is as bad below zero as above.
    size = abs if name.endswith("count_error") else float
    ranked.sort(key=lambda run: size(run["metrics"][name]), reverse=not smaller)
    for rank, run in enumerate(ranked, 1):
        run["rank"] = rank
    return Comparison(name, [*ranked, *(run for run in found if not run["rank"])][:top])


def _find(store: Store, filters: Filters, experiments: dict[str, str]) -> list[StoredRun]:
    for name in filters.experiments:
        if name not in experiments.values():
            raise unknown("experiment", name, sorted(experiments.values()))
    ids = [key for key, name in experiments.items() if name in (filters.experiments or [name])]
    named = {find_run(store, start).info.run_id for start in filters.runs}
    role = "trial" if filters.trials else "run"
    runs = store.runs(f"attributes.status = 'FINISHED' AND tags.`{ROLE}` = '{role}'", ids)
    return [
        run
        for run in runs
        # A pruned trial's mean is over fewer folds than the others'.
        if run.data.tags.get("optuna.state") != "PRUNED"
        and (not named or named & {run.info.run_id, run.data.tags.get(PARENT)})
    ]


def _record(run: StoredRun, experiments: dict[str, str]) -> dict[str, Any]:
    tags = run.data.tags
    return {
        "rank": None,
        "run_id": run.info.run_id,
        "name": run.info.run_name,
        "experiment": experiments[run.info.experiment_id],
        "user": tags.get("mlflow.user"),
        "started": datetime.fromtimestamp(run.info.start_time // 1000, UTC).isoformat(),
        "commit": tags.get("mlflow.source.git.commit"),
        "parent_run_id": tags.get(PARENT),
        "model": tags.get("quakesift.model"),
        "test_data": _test_data(run),
        "metrics": {name: n for name, n in sorted(run.data.metrics.items()) if math.isfinite(n)},
        "params": dict(sorted(run.data.params.items())),
    }


def _test_data(run: StoredRun) -> str | None:
    """One digest for all that the run was scored on."""
    tests = sorted(
        each.dataset.digest
        for each in datasets(run)
        if any(tag.value == "test" for tag in each.tags)
    )
    if len(tests) > 1:
        return digest(tests)
    return tests[0] if tests else run.data.tags.get(FOLDS)


def _has_dataset(run: StoredRun, wanted: str) -> bool:
    """By its name, or by the start of its digest or its DVC hash."""
    read = [each.dataset for each in datasets(run)]
    digests = [_test_data(run) or "", *(each.digest for each in read)]
    digests += [value for key, value in run.data.tags.items() if key.startswith("dvc_")]
    return any(each.name == wanted for each in read) or (
        len(wanted) >= 6 and any(each.startswith(wanted[:DIGEST_LENGTH]) for each in digests)
    )
