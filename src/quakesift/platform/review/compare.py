"""Finding finished runs, and setting them side by side with the settings that differ."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import pandas as pd
import yaml
from mlflow.entities import Run as StoredRun

from quakesift.errors import require, unknown
from quakesift.platform.config.compose import PACKAGED_CONF
from quakesift.platform.review.entries import data_digest, entries
from quakesift.platform.review.pairing import (
    add_differences,
    difference_columns,
    explain_differences,
)
from quakesift.platform.review.ranking import rank, settle_metric
from quakesift.platform.tracking.liveness import PARENT, reap
from quakesift.platform.tracking.store import (
    FOLDS,
    PUSHED_FROM,
    REUSED_BY,
    ROLE,
    NoStoreError,
    Store,
    datasets,
    find_run,
    store_errors,
)
from quakesift.platform.versioning.provenance import DIGEST_LENGTH, digest

_SHOWN = (
    "validation_accuracy",
    "accuracy",
    "accuracy_std",
    "ceiling_gap",
    "map_gain",
    "whole_over_alone",
    "brier",
    "count_error",
    "count_error_size",
)
_FEATURE_KEYS = ("features.name", "features.columns")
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
    """`runs` is best first. The rest follow, with a `rank` of None and the reason in `not_ranked`.

    `test_sets` and `left_out` describe all that matched, however few of them `runs` shows.
    """

    metric: str
    runs: list[dict[str, Any]]
    test_sets: set[str | None] = field(default_factory=set)
    left_out: Counter[str] = field(default_factory=Counter)

    @property
    def ranked(self) -> list[dict[str, Any]]:
        """If there is nothing to rank, there is still something to list."""
        return [run for run in self.runs if run["rank"]] or self.runs

    @property
    def note(self) -> str | None:
        reasons = "; ".join(f"{count} {reason}" for reason, count in self.left_out.items())
        return f"Not ranked: {reasons}." if reasons else None

    @property
    def legend(self) -> str | None:
        return explain_differences(self.runs, self.metric)

    @property
    def differing(self) -> list[str]:
        """The settings that have two values or more among the runs which have them."""
        values = pd.DataFrame([run["params"] for run in self.ranked]).nunique()
        return sorted(key for key in values.index[values > 1] if not _NOT_SETTINGS.fullmatch(key))

    @property
    def warning(self) -> str | None:
        if len(self.test_sets) <= 1:
            return None
        return (
            f"These runs were scored on different test data ({len(self.test_sets)} sets), so the "
            "ranking mixes the method with how hard its data are. Compare runs with the same "
            "test_data, as with --dataset, score their models together with experiment=evaluate, "
            "or rank by --metric ceiling_gap."
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "metric": self.metric,
            "same_test_data": len(self.test_sets) <= 1,
            "differing_settings": self.differing,
            "runs": self.runs,
        }

    def table(self, brief: bool = False, narrow: bool = False) -> pd.DataFrame:
        """`brief` is for reading: only the ranking, short ids, and many settings as one column.

        `narrow` is for a terminal: one metric, and nothing that all the runs have in common.
        """
        runs = self.ranked if brief else self.runs
        metrics = [m for m in (self.metric, *_SHOWN) if any(m in r["metrics"] for r in runs)]
        has_methods, is_paired = (any(r[key] for r in runs) for key in ("method", "difference"))
        differing, rows = self.differing, []
        for run in runs:
            settings = {key: run["params"][key] for key in differing if key in run["params"]}
            if narrow:
                settings = _with_named_features(settings, run["params"])
            if brief:
                settings = {key: _shortened(value) for key, value in settings.items()}
            if brief and len(differing) > 4:
                settings = {"settings": " ".join(f"{k}={v}" for k, v in settings.items())}
            paired = difference_columns(run, brief) if is_paired else {}
            method = {"method": run["method"] or run["model"]} if has_methods else {}
            rows.append(
                {
                    "rank": run["rank"] or "",
                    "run_id": run["run_id"][: 8 if brief else None],
                    "experiment": run["experiment"],
                    "user": run["user"],
                    **(method if brief else {}),
                    **{name: run["metrics"].get(name) for name in metrics[:1]},
                    **(paired if brief else {}),
                    **{name: run["metrics"].get(name) for name in metrics},
                    "test_data": (run["test_data"] or "")[: 8 if brief else None],
                    **settings,
                    **(
                        {"not_ranked": run["not_ranked"]} if run["not_ranked"] and not brief else {}
                    ),
                    **({} if brief else method | paired),
                }
            )
        table = pd.DataFrame(rows)
        if not narrow or len(table) < 2 or self.metric not in table:
            return table
        others = [name for name in _SHOWN if name in table and name != self.metric]
        same = [name for name in ("experiment", "user", "test_data") if table[name].nunique() < 2]
        return table.drop(columns=[*others, *same])


@store_errors()
def compare(
    filters: Filters, metric: str | None = None, top: int | None = None, kind: str | None = None
) -> Comparison:
    name = metric or ("cv_accuracy" if filters.trials else "accuracy")
    try:
        store = Store.open()
    except NoStoreError:
        if filters.runs:
            raise
        return Comparison(name, [])
    reap(store)
    experiments = store.experiments()
    named = [find_run(store, start) for start in filters.runs]
    stored = list(filter(filters.accept, _find(store, filters, experiments, named)))
    found = [entry for run in stored for entry in entries(run, experiments)]
    of_sweeps = named and all(run.data.tags.get(ROLE) == "sweep" for run in named)
    if of_sweeps and not metric and all("validation_accuracy" in r["metrics"] for r in found):
        # A choice among a sweep's points would use up the test catalogs.
        name = "validation_accuracy" if found and not filters.trials else name
    name = settle_metric(store, found, metric, name)
    ranked, others = rank(found, name, kind)
    if not filters.trials:
        add_differences(store, ranked, name)
    return Comparison(
        name,
        [*ranked, *others][:top],
        {run["test_data"] for run in ranked},
        Counter(run["not_ranked"] for run in others),
    )


def _with_named_features(settings: dict[str, str], params: dict[str, str]) -> dict[str, str]:
    """A feature set and its columns become the option that selects them, such as `five`."""
    others = {key: value for key, value in settings.items() if key not in _FEATURE_KEYS}
    if others == settings:
        return settings
    name, columns = (params.get(key, "null") for key in _FEATURE_KEYS)
    spelt_out = name if columns == "null" else f"{name} {columns}"
    return {"features": _feature_options().get((name, columns), spelt_out), **others}


@cache
def _feature_options() -> dict[tuple[str, str], str]:
    """The packaged options, by the two parameters that a run records for each."""
    options = {}
    for path in (PACKAGED_CONF / "features").glob("*.yaml"):
        values = yaml.safe_load(path.read_text(encoding="utf-8"))
        values = values.get("features", values)
        options[values["name"], json.dumps(values.get("columns"))] = path.stem
    return options


def _shortened(value: str) -> str:
    """Such as a list of files. The digest shows whether two are the same."""
    with suppress(ValueError):
        value = json.dumps(json.loads(value), ensure_ascii=False) if "\\u" in value else value
    return value if len(value) <= 60 else f"{value[:24]}…{digest(value)[:4]}"


def _find(
    store: Store, filters: Filters, experiments: dict[str, str], named: list[StoredRun]
) -> list[StoredRun]:
    for name in filters.experiments:
        if name not in experiments.values():
            raise unknown("experiment", name, sorted(experiments.values()))
    ids = [key for key, name in experiments.items() if name in (filters.experiments or [name])]
    role = "trial" if filters.trials else "run"
    runs = store.runs(f"attributes.status = 'FINISHED' AND tags.`{ROLE}` = '{role}'", ids)
    return [
        run
        for run in runs
        # A pruned trial's mean is over fewer folds than the others'.
        if run.data.tags.get("optuna.state") != "PRUNED" and (not named or belongs_to(run, named))
    ]


def belongs_to(run: StoredRun, named: Sequence[StoredRun]) -> bool:
    """It is one of them, a child of one, or a point that one took from an earlier sweep."""
    tags = run.data.tags
    return any(
        each.info.run_id in (run.info.run_id, tags.get(PARENT))
        or f"{REUSED_BY}{each.info.run_id}" in tags
        or f"{REUSED_BY}{each.data.tags.get(PUSHED_FROM)}" in tags
        for each in named
    )


def _has_dataset(run: StoredRun, wanted: str) -> bool:
    """By its name, or by the start of its digest or its DVC hash."""
    read = [each.dataset for each in datasets(run)]
    digests = [
        data_digest(run, "test") or run.data.tags.get(FOLDS, ""),
        *(each.digest for each in read),
    ]
    digests += [value for key, value in run.data.tags.items() if key.startswith("dvc_")]
    return any(each.name == wanted for each in read) or (
        len(wanted) >= 6 and any(each.startswith(wanted[:DIGEST_LENGTH]) for each in digests)
    )
