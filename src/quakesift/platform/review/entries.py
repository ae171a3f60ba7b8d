"""Stored runs as the rows of a ranking: one for a run, or one for each method that it evaluated."""

import math
from datetime import UTC, datetime
from typing import Any

from mlflow.entities import Run as StoredRun

from quakesift.platform.datasets.look_alikes import LOOK_ALIKES
from quakesift.platform.evaluation.methods import EVALUATED, SCORES, is_address
from quakesift.platform.review.ranking import Entry, kind_of
from quakesift.platform.tracking.delivery.record import MODEL
from quakesift.platform.tracking.liveness import PARENT
from quakesift.platform.tracking.store import FOLDS, dataset_digests, datasets
from quakesift.platform.versioning.provenance import digest


def entries(run: StoredRun, experiments: dict[str, str]) -> list[Entry]:
    whole, prefix = run_entry(run, experiments), f"{EVALUATED}."
    methods = _within(whole["params"], prefix)
    params = {k: v for k, v in whole["params"].items() if not k.startswith((prefix, "methods"))}
    return [
        whole
        | {
            "method": method,
            "model": method if is_address(method) else None,
            "metrics": _within(whole["metrics"], f"{SCORES}/{key}/"),
            "params": params,
        }
        for key, method in methods.items()
    ] or [whole]


def run_entry(run: StoredRun, experiments: dict[str, str]) -> Entry:
    tags = run.data.tags
    return {
        "rank": None,
        "not_ranked": None,
        "kind": kind_of(run),
        "run_id": run.info.run_id,
        "name": run.info.run_name,
        "experiment": experiments.get(run.info.experiment_id),
        "user": tags.get("mlflow.user"),
        "started": iso_time(run.info.start_time),
        "commit": tags.get("mlflow.source.git.commit"),
        "parent_run_id": tags.get(PARENT),
        "method": None,
        "model": tags.get(MODEL),
        "scored_by": run.info.run_id,
        "test_data": data_digest(run, "test") or tags.get(FOLDS),
        "validation_data": data_digest(run, "validation"),
        "on_look_alikes": any(each.dataset.name == f"{LOOK_ALIKES}-test" for each in datasets(run)),
        "difference": None,
        "metrics": {name: n for name, n in sorted(run.data.metrics.items()) if math.isfinite(n)},
        "params": dict(sorted(run.data.params.items())),
    }


def data_digest(run: StoredRun, context: str) -> str | None:
    """One digest for all that the run was trained, validated or tested on."""
    digests = dataset_digests(run, context)
    return digest(digests) if len(digests) > 1 else next(iter(digests), None)


def iso_time(milliseconds: int) -> str:
    return datetime.fromtimestamp(milliseconds // 1000, UTC).isoformat()


def _within(values: dict[str, Any], prefix: str) -> dict[str, Any]:
    return {key.removeprefix(prefix): v for key, v in values.items() if key.startswith(prefix)}
