"""Which runs can be ranked together, and their order."""

from collections import Counter
from typing import Any

from mlflow.entities import Run as StoredRun

from quakesift.errors import unknown
from quakesift.platform.evaluation.direction import smaller_is_better
from quakesift.platform.tracking.artifacts import stored_table
from quakesift.platform.tracking.store import Store

_DECLUSTERING = "declustering"
_FORECASTS = ("nestore", "forecast")
# As bad below zero as above.
_SIGNED = ("count_error", "bias")

Entry = dict[str, Any]


def kind_of(run: StoredRun) -> str:
    """What a run's scores are of. An accuracy of forecasts is not one of declustering."""
    if any(name.endswith("sampled_accuracy") for name in run.data.metrics):
        return _DECLUSTERING
    workflow = run.data.params.get("workflow", "other")
    return "forecast" if workflow in _FORECASTS else str(workflow)


def size(run: Entry, metric: str) -> float:
    """The value by which it is ranked."""
    value = run["metrics"][metric]
    return abs(value) if metric.endswith(_SIGNED) else value


def settle_metric(store: Store, runs: list[Entry], metric: str | None, default: str) -> str:
    """The metric to rank by. For the count's error that is its size, in which none cancel."""
    if (name := metric or default) in ("count_error", "count_error_size"):
        for run in runs:
            add_count_error_size(store, run)
    known = sorted({each for run in runs for each in run["metrics"]})
    if metric and runs and metric not in known:
        raise unknown("metric", metric, known)
    return f"{name}_size" if name.endswith("count_error") and f"{name}_size" in known else name


def rank(runs: list[Entry], metric: str, kind: str | None) -> tuple[list[Entry], list[Entry]]:
    """The runs of one kind that have the metric, best first, and the others."""
    kinds = Counter(run["kind"] for run in runs if metric in run["metrics"])
    if kind is None and kinds:
        kind = _DECLUSTERING if _DECLUSTERING in kinds else kinds.most_common(1)[0][0]
    elif kinds and kind not in kinds:
        raise unknown(f"kind of run with {metric}:", kind, sorted(kinds))
    for run in runs:
        if metric not in run["metrics"]:
            run["not_ranked"] = f"without {metric}"
        elif run["kind"] != kind:
            run["not_ranked"] = f"of another kind (--kind {run['kind']})"
    ranked = sorted(
        (run for run in runs if not run["not_ranked"]),
        key=lambda run: size(run, metric),
        reverse=not smaller_is_better(metric),
    )
    for place, run in enumerate(ranked, 1):
        run["rank"] = place
    return ranked, [run for run in runs if run["not_ranked"]]


def add_count_error_size(store: Store, run: Entry) -> None:
    """For a run that logged only the signed mean, take the sizes from its table of catalogs."""
    metrics = run["metrics"]
    if "count_error" not in metrics or "count_error_size" in metrics:
        return
    if not metrics.get("count_error_std"):
        metrics["count_error_size"] = abs(metrics["count_error"])
    elif (scores := stored_table(store, run["scored_by"], "test_scores.csv")) is not None:
        metrics["count_error_size"] = float(scores["count_error"].abs().mean())
