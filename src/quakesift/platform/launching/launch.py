"""`quakesift run`: one tracked run, or a sweep of them under one parent."""

import tempfile
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from quakesift.errors import InputError
from quakesift.files import write_text
from quakesift.platform.config.compose import Point, load_points
from quakesift.platform.config.schema import Execution, RunConfig, plain
from quakesift.platform.config.workflows import workflow_module
from quakesift.platform.models.registry import download
from quakesift.platform.tracking.liveness import PARENT, reap
from quakesift.platform.tracking.run import Run, describe, tracked
from quakesift.platform.tracking.store import ROLE, Store, find_run, redact, store_errors
from quakesift.progress import progress
from quakesift.report.plots.experiments import plot_sweep
from quakesift.report.tables import text_table

_SHOWN = ("accuracy", "accuracy_std", "ceiling", "ceiling_gap")


class Outcome(NamedTuple):
    """`failures` counts the points of a sweep that did not finish."""

    run_id: str
    metrics: dict[str, float]
    summary: str
    failures: int = 0


@dataclass(frozen=True, kw_only=True)
class _Sweep(RunConfig):
    swept: dict[str, list[str]]


@store_errors()
def launch(
    overrides: Sequence[str],
    multirun: bool = False,
    config_dir: Path | None = None,
    base: str | None = None,
) -> Outcome:
    points = configure(overrides, multirun, config_dir, base)
    store = Store.open(points[0].config.tracking.uri, create=True)
    reap(store)
    if not multirun:
        return _run_one(points[0].config, store, {})
    try:
        return _sweep(points, store)
    finally:
        reap(store)  # A worker that was killed or interrupted leaves its run open.


@store_errors()
def configure(
    overrides: Sequence[str], multirun: bool, config_dir: Path | None, base: str | None
) -> list[Point]:
    """`base` is a whole configuration: a file, or the id of the run to repeat."""
    if base is None or Path(base).exists() or base.endswith((".yaml", ".yml")):
        return load_points(overrides, multirun, config_dir, Path(base) if base else None)
    store = Store.open()
    earlier = find_run(store, base)
    if earlier.data.tags.get(ROLE) != "run" or earlier.data.params["workflow"] == "decluster":
        raise InputError(f"The run {base} is a sweep, a trial or no experiment. Name a single run.")
    with tempfile.TemporaryDirectory() as scratch:
        file = download(store, f"{earlier.info.artifact_uri}/config.yaml", Path(scratch))
        return load_points(overrides, multirun, config_dir, Path(file))


def show_config(points: Sequence[Point]) -> str:
    values = (plain(point.config) for point in points)
    return redact(yaml.safe_dump_all(values, sort_keys=False, default_flow_style=None))


def _run_one(config: RunConfig, store: Store, tags: dict[str, str]) -> Outcome:
    with tracked(config, store, tags) as run:
        workflow_module(config.workflow).run(config, run)
    return _outcome(run)


def _outcome(run: Run, failures: int = 0) -> Outcome:
    lines = [*run.summary, f"Files: {run.folder}", f"Run: {run.location}"]
    return Outcome(run.id, run.metrics, "\n".join(lines), failures)


def _run_point(point: Point, uri: str, parent_id: str, execution: Execution) -> Outcome:
    name = " ".join(f"{key}={value}" for key, value in point.swept.items()) or None
    tracking = replace(point.config.tracking, run_name=name)
    config = replace(point.config, publish=False, tracking=tracking, execution=execution)
    with store_errors():
        return _run_one(config, Store.open(uri), {PARENT: parent_id})


def _sweep(points: Sequence[Point], store: Store) -> Outcome:
    first = points[0].config
    swept = {key: list(dict.fromkeys(p.swept[key] for p in points)) for key in points[0].swept}
    config = _Sweep(
        **{name: getattr(first, name) for name in ("name", "seed", "tracking", "execution")},
        workflow="sweep",
        swept=swept,
    )
    with tracked(config, store, {ROLE: "sweep"}) as run:
        run.note(f"Sweeping {len(points)} points.")
        # Points that share the workers start none of their own.
        alone = len(points) == 1 and not first.execution.scheduler
        inner = first.execution if alone else Execution(workers=1)
        futures = (
            run.workers.submit(_run_point, point, store.uri, run.id, inner, among=len(points))
            for point in points
        )
        started = list(progress(futures, "Sweeping", len(points)))
        rows = [
            {**point.swept, **_row(run, number, future)}
            for number, (point, future) in enumerate(
                progress(zip(points, started, strict=True), "Sweeping", len(points))
            )
        ]
        failures = _report(run, pd.DataFrame(rows), list(swept))
    if first.publish:
        run.publish(f"{first.name}_sweep")
    if failures:
        store.client.set_terminated(run.id, "FAILED")
    return _outcome(run, failures)


def _row(run: Run, number: int, future: Any) -> dict[str, Any]:
    try:
        outcome = future.result()
    except Exception as error:
        trace = "".join(traceback.format_exception(error))
        write_text(run.path(f"errors/{number}.txt"), redact(trace))
        return {"status": "FAILED", "error": describe(error)}
    headline = {name: value for name, value in outcome.metrics.items() if "/" not in name}
    return {"status": "FINISHED", "run_id": outcome.run_id, **headline}


def _report(run: Run, table: pd.DataFrame, keys: list[str]) -> int:
    run.log_table("sweep", table)
    failed = table["status"] == "FAILED"
    run.log_metrics({"points": len(table), "failed_points": failed.sum()})
    metrics = [name for name in _SHOWN if name in table] or list(table.select_dtypes("number"))[:4]
    run.say(text_table(table[[*keys, "status", *metrics]]))
    drawn = [name for name in metrics if not name.endswith("_std") and name != "ceiling"][:2]
    if keys and drawn:
        with run.figure("sweep", len(keys), len(drawn)) as axes:
            panels = iter(np.ravel(axes))
            for metric in drawn:
                for key in keys:
                    plot_sweep(next(panels), table[~failed], key, metric, keys)
    for _, row in table[failed].iterrows():
        run.say(f"Failed: {' '.join(f'{key}={row[key]}' for key in keys)}: {row['error']}")
    return int(failed.sum())
