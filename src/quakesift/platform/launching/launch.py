"""`quakesift run`: one tracked run, or a sweep of them under one parent."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from quakesift.errors import require, unknown, warn
from quakesift.platform.config.effective import is_tuned, repeatable
from quakesift.platform.config.launchers import GROUP, Launcher
from quakesift.platform.config.passwords import redact_values
from quakesift.platform.config.schema import plain
from quakesift.platform.execution.plugins import check_launcher, is_slurm
from quakesift.platform.launching.plan import Plan, make_plan
from quakesift.platform.launching.single import Outcome, outcome_of, run_workflow
from quakesift.platform.launching.sweep import sweep
from quakesift.platform.tracking.delivery.push import send_waiting
from quakesift.platform.tracking.liveness import reap
from quakesift.platform.tracking.permissions import check_permissions
from quakesift.platform.tracking.store import STORE_FAILURES, Store, store_errors
from quakesift.platform.tuning.storage import check_storage, named_uri

_REMEDIES = "choose another name=", "set register= to a name of your own or to null"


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
    launcher = _usable_launcher(plan, overrides)
    store = Store.open(first.tracking.uri, create=True)
    if launcher and is_slurm(launcher) and store.file:
        warn(
            f"Jobs on several machines will write to {store.file}, and SQLite is not safe on most "
            "network file systems. Set MLFLOW_TRACKING_URI to a server."
        )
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
    overrides: Sequence[str],
    multirun: bool,
    config_dir: Path | None,
    base: str | None,
    part: str = "job",
    package: str | None = None,
) -> str:
    """`part` is job, hydra or all, and `package` a dotted key, as for Hydra's --cfg."""
    shown = []
    for point in make_plan(overrides, multirun, config_dir, base).points:
        values: Any = {} if part == "job" else {"hydra": {"launcher": point.launcher}}
        values |= {} if part == "hydra" else plain(point.config)
        for key in package.split(".") if package else ():
            if not isinstance(values, dict) or key not in values:
                raise unknown("key", key, values if isinstance(values, dict) else ())
            values = values[key]
        shown.append(redact_values(values))
    text = yaml.safe_dump_all(shown, sort_keys=False, default_flow_style=None)
    return text.removesuffix("...\n")


def _usable_launcher(plan: Plan, overrides: Sequence[str]) -> Launcher:
    """Hydra ignores a launcher outside a sweep, which would put the work on a login node."""
    if plan.launcher is None:
        return None
    if not plan.is_sweep:
        advice = "A launcher runs only sweeps. Add --multirun, also for a single point."
        require(not any(text.startswith(GROUP) for text in overrides), advice)
        warn(f"{advice} This run stays on this machine.")
        return None
    require(
        not plan.points[0].config.execution.scheduler,
        f"Give {GROUP} or a Dask scheduler, not both.",
    )
    check_launcher(plan.launcher)
    return plan.launcher


def _check_access(plan: Plan, store: Store) -> None:
    configs = [point.config for point in plan.points]
    if store.is_server:
        models = filter(None, (getattr(config, "register", None) for config in configs))
        check_permissions(store.client, (config.name for config in configs), models, _REMEDIES)
    if any(is_tuned(repeatable(config)) for config in configs):
        check_storage(store, configs[0].tracking)
        if store.is_server and not named_uri(configs[0].tracking):
            print(
                "The study stays in this folder. To share it, set QUAKESIFT_OPTUNA_URI to the "
                "team's database.",
                file=sys.stderr,
            )
