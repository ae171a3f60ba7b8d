"""A sweep: one parent run, and a child for each point that the store does not hold yet.

A point is known by its settings, its input files and the package's source, and a sweep by its
points. The same command therefore resumes a sweep, and a wider one adds to it.
"""

import traceback
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, as_completed
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from mlflow.entities import Run as StoredRun

from quakesift.errors import QuakesiftWarning, require, warn
from quakesift.files import write_json, write_text
from quakesift.platform.config.compose import Point
from quakesift.platform.config.effective import repeatable
from quakesift.platform.config.passwords import redact
from quakesift.platform.config.schema import Execution, RunConfig, flatten
from quakesift.platform.execution.plugins import LostJobError, launch_all
from quakesift.platform.launching.origins import POINTS_FILE, point_name, stored_points
from quakesift.platform.launching.plan import Plan
from quakesift.platform.launching.single import Outcome, outcome_of, run_workflow
from quakesift.platform.launching.sweep_table import Result, log_progress, report
from quakesift.platform.models.registry import pinned
from quakesift.platform.tracking.delivery.outbox import waiting_ids
from quakesift.platform.tracking.delivery.push import send_waiting
from quakesift.platform.tracking.delivery.record import MODEL, TO_REGISTER, Version, now_ms
from quakesift.platform.tracking.delivery.versions import register
from quakesift.platform.tracking.liveness import PARENT
from quakesift.platform.tracking.run import Run, describe, tracked
from quakesift.platform.tracking.store import (
    REUSED_BY,
    ROLE,
    Store,
    dataset_digests,
    patiently,
    store_errors,
)
from quakesift.platform.versioning.inputs import input_files
from quakesift.platform.versioning.provenance import digest, source_digest
from quakesift.progress import progress

_SWEEP, _POINT = "quakesift.sweep", "quakesift.point"


@dataclass(frozen=True, kw_only=True)
class _Sweep(RunConfig):
    swept: dict[str, list[str]]


def sweep(plan: Plan, store: Store, again: bool) -> Outcome:
    points, first = plan.points, plan.points[0].config
    keys = _point_keys(points, store)
    identity = digest([keys, list(plan.swept.items())])
    earlier = None if again else _earlier_sweep(store, identity)
    stored = {} if again else _finished_points(store, points, keys)
    if earlier and earlier.info.status == "FINISHED" and len(stored) < len(keys):
        earlier = None  # Some of its points were deleted since.
    # A swept tag or user belongs to the points alone.
    tags = {k: v for k, v in first.tracking.tags.items() if f"tracking.tags.{k}" not in plan.swept}
    user = None if "tracking.user" in plan.swept else first.tracking.user
    config = _Sweep(
        workflow="sweep",
        name=first.name,
        seed=first.seed,
        tracking=replace(first.tracking, tags=tags, user=user),
        execution=first.execution,
        swept=plan.swept,
    )
    with tracked(config, store, {ROLE: "sweep", _SWEEP: identity}, plan.name, earlier) as run:
        write_json(run.path(POINTS_FILE), stored_points(points))
        results = {n: _adopt(run, stored[key]) for n, key in enumerate(keys) if key in stored}
        done = f", of which {len(results)} are stored (--again redoes them)" if results else ""
        run.note(f"Sweeping {len(points)} points{done}.")
        log_progress(run, points, results)
        due = {n: (points[n], key) for n, key in enumerate(keys) if n not in results}
        work = _launched(run, due, plan.launcher) if plan.launcher and due else _work(run, due)
        for number, future in progress(work, "Sweeping", len(due)):
            results[number] = _result(run, number, future)
            for message in results[number].warnings:
                warn(f"{point_name(points[number].swept)}: {message}".removeprefix(": "))
            log_progress(run, points, results)
        failures = report(run, points, results)
        run.has_failed = bool(failures)
    if first.publish:
        run.publish(f"{first.name}_sweep")
    unsent = {result.run_id for result in results.values() if not result.is_sent}
    # Those of this machine may have their way now. Others lie with their workers.
    if run.is_sent and (here := unsent & set(waiting_ids())):
        run.summary += send_waiting(store)
        unsent -= here - set(waiting_ids())
    return outcome_of(run, failures, len(unsent))


def _point_keys(points: Sequence[Point], store: Store | None = None) -> list[str]:
    """An alias moves, so a registered model counts as the version that it is now."""
    keys, seen = [], Counter[str]()
    versions = cache(lambda address: pinned(store, address) if store else address)
    for point in points:
        values, tracking = repeatable(point.config), point.config.tracking
        user = tracking.user if "tracking.user" in point.swept else None
        parts = [values, input_files(values), tracking.tags, user, source_digest("**/*.py")]
        key = digest(parts + [versions(address) for address in _addresses(values)])
        keys.append(digest([key, seen[key]]))
        seen[key] += 1
    return keys


def _addresses(values: dict[str, Any]) -> list[str]:
    listed = (value if isinstance(value, list) else [value] for value in flatten(values).values())
    return [item for items in listed for item in items if str(item).startswith("models:/")]


def _earlier_sweep(store: Store, identity: str) -> StoredRun | None:
    found = store.runs(f"tags.`{_SWEEP}` = '{identity}'")
    for run in found:
        require(
            run.info.status != "RUNNING",
            f"This sweep is at work as the run {run.info.run_id}. Wait for it, or start a second "
            "with --again. One that was killed on another machine is free after ten minutes.",
        )
    return found[0] if found else None


def _finished_points(
    store: Store, points: Sequence[Point], keys: list[str]
) -> dict[str, StoredRun]:
    """The newest run of each."""
    names, wanted = {point.config.name for point in points}, set(keys)
    ids = [key for key, name in store.experiments().items() if name in names]
    query = f"attributes.status = 'FINISHED' AND tags.`{ROLE}` = 'run' AND tags.`{_POINT}` LIKE '%'"
    runs = store.runs(query, ids)
    return {key: run for run in reversed(runs) if (key := run.data.tags[_POINT]) in wanted}


def _adopt(run: Run, point: StoredRun) -> Result:
    point_id, tags = point.info.run_id, point.data.tags
    if tags.get(PARENT) != run.id:
        run.client.set_tag(point_id, f"{REUSED_BY}{run.id}", "true")
    model = tags.get(MODEL)
    if model is None and TO_REGISTER in tags:  # It was killed between its end and this.
        model = register(run.store, point_id, Version(tags[TO_REGISTER]))
    validation, test = (dataset_digests(point, split) for split in ("validation", "test"))
    return Result("FINISHED", point_id, dict(point.data.metrics), model, validation, test)


def _work(run: Run, due: dict[int, tuple[Point, str]]) -> Iterator[tuple[int, Future]]:
    """Each point as soon as it has ended."""
    # Points that share the workers start none of their own.
    alone = len(due) == 1 and not run.config.execution.scheduler
    inner = run.config.execution if alone else Execution(workers=1)
    pending = {}
    for number, (point, key) in due.items():
        task = point, run.store.uri, {PARENT: run.id, _POINT: key}, inner
        future = run.workers.submit(_run_point, *task, among=len(due))
        if future.done():
            yield number, future
        else:
            pending[future] = number
    yield from ((pending[future], future) for future in as_completed(pending))


def _launched(
    run: Run, due: dict[int, tuple[Point, str]], launcher: dict[str, Any]
) -> Iterator[tuple[int, Future]]:
    """All points once all have ended: a launcher tells of none before."""
    # The launcher shares out the cores, so a point starts workers only if it is told to.
    inner = Execution(workers=run.config.execution.workers or 1)
    tasks = [(p, run.store.uri, {PARENT: run.id, _POINT: key}, inner) for p, key in due.values()]
    # Beside the run's folder, because all that is inside goes to the store.
    folder = run.folder.resolve().with_name(f"{run.folder.name}-jobs")
    run.note(f"Waiting for {launcher['_target_'].rpartition('.')[2]}. Any logs go to {folder}.")
    started = now_ms()
    futures = launch_all(launcher, folder, _run_point, tasks)
    is_lost = [isinstance(future.exception(), LostJobError) for future in futures]
    points, keys = zip(*due.values(), strict=True)
    stored = _finished_points(run.store, points, list(keys)) if any(is_lost) else {}
    for number, key, future, lost in zip(due, keys, futures, is_lost, strict=True):
        # joblib drops every result when one worker is killed.
        if lost and key in stored and stored[key].info.end_time >= started:
            future = Future()
            future.set_result(_adopt(run, stored[key]))
        yield number, future


def _run_point(point: Point, uri: str, tags: dict[str, str], execution: Execution) -> Result:
    tracking = replace(point.config.tracking, run_name=None)
    config = replace(point.config, publish=False, tracking=tracking, execution=execution)
    # A worker's warnings would be shown without their point, or on another machine.
    with store_errors(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", QuakesiftWarning)
        store = patiently(lambda: Store.open(uri), tracking.patience_s)
        run = run_workflow(config, store, tags, point_name(point.swept))
    ours = [str(each.message) for each in caught if each.category is QuakesiftWarning]
    return Result(
        "FINISHED",
        run.id,
        run.metrics,
        run.registered_as,
        run.dataset_digests("validation"),
        run.dataset_digests("test"),
        warnings=list(dict.fromkeys(ours)),
        is_sent=run.is_sent,
    )


def _result(run: Run, number: int, future: Future) -> Result:
    try:
        return future.result()
    except Exception as error:
        trace = "".join(traceback.format_exception(error))
        write_text(run.path(f"errors/{number}.txt"), redact(trace))
        return Result("FAILED", error=describe(error))
