"""`quakesift run`: one tracked run, or a sweep of them under one parent."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import yaml

from quakesift.platform.config.effective import is_tuned, repeatable
from quakesift.platform.config.passwords import redact_values
from quakesift.platform.config.schema import plain
from quakesift.platform.launching.plan import Plan, make_plan
from quakesift.platform.launching.single import Outcome, outcome_of, run_workflow
from quakesift.platform.launching.sweep import sweep
from quakesift.platform.tracking.delivery.push import send_waiting
from quakesift.platform.tracking.liveness import reap
from quakesift.platform.tracking.permissions import check_permissions
from quakesift.platform.tracking.store import STORE_FAILURES, Store, store_errors
from quakesift.platform.tuning.storage import check_storage


@store_errors()
def launch(
    overrides: Sequence[str],
    multirun: bool = False,
    config_dir: Path | None = None,
    base: str | None = None,
    again: bool = False,
) -> Outcome:
    """`base` is a whole configuration, a run or a sweep. `again` redoes a sweep's points."""
    plan = make_plan(overrides, multirun, config_dir, base)
    first = plan.points[0].config
    store = Store.open(first.tracking.uri, create=True)
    _check_access(plan, store)
    for line in send_waiting(store):
        print(line, file=sys.stderr)
    reap(store)
    if not plan.is_sweep:
        return outcome_of(run_workflow(first, store, {}, plan.name))
    try:
        return sweep(plan, store, again)
    finally:
        # A worker that was killed or interrupted leaves its run open.
        with suppress(*STORE_FAILURES):
            reap(store)


@store_errors()
def show_config(
    overrides: Sequence[str], multirun: bool, config_dir: Path | None, base: str | None
) -> str:
    points = make_plan(overrides, multirun, config_dir, base).points
    values = (redact_values(plain(point.config)) for point in points)
    return yaml.safe_dump_all(values, sort_keys=False, default_flow_style=None)


def _check_access(plan: Plan, store: Store) -> None:
    configs = [point.config for point in plan.points]
    if store.is_server:
        models = filter(None, (getattr(config, "register", None) for config in configs))
        check_permissions(store.client, (config.name for config in configs), models)
    if any(is_tuned(repeatable(config)) for config in configs):
        check_storage(store, configs[0].tracking)
