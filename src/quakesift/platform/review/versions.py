"""The versions of registered models, with what they learned from and how they scored."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd
from mlflow.entities import Run as StoredRun
from mlflow.entities.model_registry import ModelVersion
from mlflow.exceptions import MlflowException

from quakesift.errors import InputError, require, unknown
from quakesift.platform.evaluation.later_years import MAP_GAIN
from quakesift.platform.models.registry import LEARNED_FROM, registered_models, versions_of
from quakesift.platform.review.entries import data_digest, entries, iso_time, run_entry
from quakesift.platform.review.pairing import add_differences, difference_columns
from quakesift.platform.review.ranking import Entry, rank, settle_metric
from quakesift.platform.tracking.liveness import PARENT
from quakesift.platform.tracking.store import Store, datasets, find_run, store_errors

_ESTIMATOR = ("model._target_", "chosen", "model.name", "method", "workflow")
_BESIDE = ("validation_accuracy", MAP_GAIN)
_LATEST = "latest"
# What a version keeps of its run's entry, or of an evaluation's.
_SCORED = (
    "scored_by",
    "kind",
    "method",
    "test_data",
    "validation_data",
    "on_look_alikes",
    "metrics",
)


class Ranking(NamedTuple):
    """`versions` is best first. Those without the metric follow, with a `rank` of None."""

    metric: str
    versions: list[Entry]

    @property
    def ranked(self) -> list[Entry]:
        return [each for each in self.versions if each["rank"]]

    @property
    def warning(self) -> str | None:
        split = "validation" if self.metric.startswith("validation_") else "test"
        sets = {each[f"{split}_data"] for each in self.ranked}
        if len(sets) <= 1:
            return None
        names = ",".join(dict.fromkeys(f"models:/{each['name']}/*" for each in self.ranked))
        return (
            f"These versions were scored on different {split} data ({len(sets)} sets), so the "
            "ranking mixes the model with how hard its data are. Score them together with "
            f"`quakesift run experiment=evaluate 'methods=[{names}]'`, and give that run's id to "
            "--evaluation."
        )

    def table(self) -> pd.DataFrame:
        is_paired = any(each["difference"] for each in self.versions)
        is_swept = any(each["swept"] for each in self.versions)
        beside = [n for n in _BESIDE if any(n in each["metrics"] for each in self.versions)]
        return pd.DataFrame(
            {
                "rank": each["rank"] or "",
                **version_columns(each, self.metric),
                **(difference_columns(each, brief=True) if is_paired else {}),
                **{name: each["metrics"].get(name) for name in beside},
                **({"swept": each["swept"]} if is_swept else {}),
                **origin_columns(each),
                "test_data": (each["test_data"] or "")[:8],
                "run_id": (each["run_id"] or "")[:8],
            }
            for each in self.versions
        )


@store_errors()
def rank_versions(
    name: str | None, metric: str | None = None, evaluation: str | None = None
) -> Ranking:
    """Of one model or all, by their own runs' scores or by those of the run `evaluation`."""
    store = Store.open()
    ranking = rank_entries(store, version_entries(store, name, evaluation), metric)
    add_differences(store, ranking.ranked, ranking.metric)
    return ranking


def rank_entries(
    store: Store, versions: list[Entry], metric: str | None, default: str = "accuracy"
) -> Ranking:
    """Of equal versions the oldest is first, so that a repeated run displaces nothing."""
    metric = settle_metric(store, versions, metric, default)
    ranked, others = rank(versions, metric, None)
    return Ranking(metric, [*ranked, *others])


def version_entries(store: Store, name: str | None, evaluation: str | None = None) -> list[Entry]:
    models = registered_models(store)
    if name is not None and name not in models:
        raise unknown("model", name, models)
    found = [
        _entry(store, version, models[model].aliases)
        for model in (models if name is None else [name])
        for version in sorted(versions_of(store, model), key=lambda each: int(each.version))
    ]
    if evaluation is None:
        return found
    scores = {each["method"]: each for each in evaluated(store, evaluation, name)}
    for each in found:
        scored = scores.get(each["uri"]) or scores.get(each["promoted_from"] or "")
        each.update(_scores(scored))
    return found


def evaluated(store: Store, evaluation: str, name: str | None) -> list[Entry]:
    """A row for each method of an evaluation: that of a run's id, or the latest with a model."""
    if evaluation == _LATEST:
        start = f"models:/{name}/" if name else "models:/"
        runs = store.runs("attributes.status = 'FINISHED' AND params.workflow = 'evaluate'")
        for run in sorted(runs, key=lambda each: -each.info.start_time):
            if any(str(row["method"]).startswith(start) for row in entries(run, {})):
                return entries(run, {})
        raise InputError(
            f"No evaluation has scored a version of {name or 'any model'}. Run `quakesift run "
            f"experiment=evaluate 'methods=[learned,models:/{name or 'NAME'}/*]'`."
        )
    rows = entries(find_run(store, evaluation), {})
    require(rows[0]["method"], f"The run {evaluation} is not one of experiment=evaluate.")
    return rows


def version_columns(entry: Entry, metric: str) -> dict[str, Any]:
    return {
        "model": f"{entry['name']}/{entry['version']}",
        "aliases": ", ".join(entry["aliases"]),
        metric: entry["metrics"].get(metric),
    }


def origin_columns(entry: Entry) -> dict[str, Any]:
    return {
        "estimator": (entry["estimator"] or "").rpartition(".")[2],
        "trained_on": f"{_in_brief(entry['trained_on'])} {(entry['training_data'] or '')[:8]}",
        "user": entry["user"],
    }


def _in_brief(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1} more"


def _entry(store: Store, version: ModelVersion, aliases: dict[str, Any]) -> Entry:
    run: StoredRun | None = None
    # Anyone may register a version by hand, or delete its run for good.
    with suppress(MlflowException):
        run = store.client.get_run(version.run_id) if version.run_id else None
    params, tags = (run.data.params, run.data.tags) if run else ({}, {})
    read = datasets(run) if run else []
    training = [each for each in read if any(t.value.endswith("train") for t in each.tags)]
    return {
        "rank": None,
        "not_ranked": None,
        "name": version.name,
        "version": int(version.version),
        "uri": f"models:/{version.name}/{version.version}",
        "aliases": sorted(a for a, n in aliases.items() if str(n) == str(version.version)),
        "created": iso_time(version.creation_timestamp),
        "promoted_from": version.tags.get("promoted_from"),
        "estimator": next((params[key] for key in _ESTIMATOR if key in params), None),
        "features": params.get("features.name"),
        # A point of a sweep is named by its swept values.
        "swept": run.info.run_name if run and PARENT in tags and "=" in run.info.run_name else None,
        # Labelled files are recorded one by one, and again as a whole.
        "trained_on": sorted({each.dataset.name for each in training} - {"files-train"}),
        "training_data": run and data_digest(run, "train"),
        "learned_from": _json(tags.get(LEARNED_FROM)),
        "user": tags.get("mlflow.user"),
        "run_id": version.run_id or None,
        "difference": None,
        **_scores(run_entry(run, {}) if run else None),
    }


def _scores(scored: Entry | None) -> Entry:
    if scored is None:
        return dict.fromkeys(_SCORED) | {"metrics": {}}
    return {key: scored[key] for key in _SCORED}


def _json(text: str | None) -> Any:
    try:
        return json.loads(text or "null")
    except ValueError:
        return None
