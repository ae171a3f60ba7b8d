"""MLflow's own web interface, on the store in use."""

import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from typing import Any, NoReturn

import psutil
from mlflow.entities import Run as StoredRun
from mlflow.exceptions import MlflowException

from quakesift.errors import InputError
from quakesift.platform.evaluation.direction import smaller_is_better
from quakesift.platform.review.compare import belongs_to
from quakesift.platform.tracking.liveness import PARENT
from quakesift.platform.tracking.store import MACHINE_LEARNING_VIEW, ROLE, Store

HOST = "127.0.0.1"
# MLflow keeps a view of the runs in a tag of their experiment, and finds it by this key.
_VIEW_KEY = "quakesift"
_SCORES = ("validation_accuracy", "accuracy", "ceiling_gap", "gain", "brier")
_MOST_SCORES, _MOST_LISTED = 3, 100
_NAME_WIDTH, _SCORE_WIDTH, _DESCRIPTION_WIDTH = 300, 145, 600


def check_port(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(
            f"Cannot listen on port {port}: {cause}. Choose another with --port."
        ) from None


def opening_page(store: Store) -> str:
    """What follows the server's address: the latest sweep or experiment's runs, best first."""
    ids = list(store.experiments())
    latest = (
        store.client.search_runs(ids, f"tags.`{ROLE}` != 'trial'", max_results=1) if ids else []
    )
    if not latest:
        return f"/#/experiments?{MACHINE_LEARNING_VIEW}"
    experiment = latest[0].info.experiment_id
    page = f"/#/experiments/{experiment}/runs?{MACHINE_LEARNING_VIEW}"
    view = json.dumps(_view(store, latest[0]))
    # A user who may only read the experiment gets MLflow's own view.
    with suppress(MlflowException):
        store.client.set_experiment_tag(experiment, f"mlflow.sharedViewState.{_VIEW_KEY}", view)
        page += f"&viewStateShareKey={_VIEW_KEY}"
    return page


def _view(store: Store, latest: StoredRun) -> dict[str, Any]:
    """A filter also lists a sweep's points one by one, where MLflow would fold them away."""
    experiment, query = latest.info.experiment_id, f"tags.`{ROLE}` = 'run'"
    runs = store.runs(query, [experiment])
    sweep = latest if latest.data.tags.get(ROLE) == "sweep" else None
    if PARENT in latest.data.tags:
        with suppress(MlflowException):
            sweep = store.client.get_run(latest.data.tags[PARENT])
    if sweep and (points := [run for run in runs if belongs_to(run, [sweep])]):
        runs, query = points, f"tags.`{PARENT}` = '{sweep.info.run_id}'"
        is_borrowing = any(run.data.tags.get(PARENT) != sweep.info.run_id for run in points)
        if is_borrowing and len(points) <= _MOST_LISTED:
            query = f"attributes.run_id IN ({', '.join(repr(run.info.run_id) for run in points)})"
    known = {name for run in runs for name in run.data.metrics}
    scores = [name for name in _SCORES if name in known][:_MOST_SCORES]
    columns = [*(f"metrics.`{name}`" for name in scores), "attributes.`Description`"]
    view: dict[str, Any] = {
        "searchFilter": query,
        "selectedColumns": columns,
        "columnOrder": ["attributes.`Run Name`", *columns],
        "columnWidths": dict.fromkeys(columns, _SCORE_WIDTH)
        | {"attributes.`Run Name`": _NAME_WIDTH, columns[-1]: _DESCRIPTION_WIDTH},
    }
    if scores:
        view |= {"orderByKey": columns[0], "orderByAsc": smaller_is_better(scores[0])}
    return view


def serve(store: Store, port: int) -> NoReturn:
    """Become MLflow's server, so that signals reach it. Windows can only wait for it."""
    settings = {
        # An argument would show the database's password to other users.
        "MLFLOW_BACKEND_STORE_URI": store.uri,
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    options = ["--host", HOST, "--port", str(port), "--workers", "1", "--no-serve-artifacts"]
    if store.file:
        options += ["--default-artifact-root", (store.file.parent / "artifacts").as_uri()]
    command = [sys.executable, "-m", "mlflow", "server", *options]
    if sys.platform == "win32":
        raise SystemExit(_wait_for(command, os.environ | settings))
    os.execve(sys.executable, command, os.environ | settings)


def _wait_for(command: list[str], environment: dict[str, str]) -> int:
    """After Ctrl-C the server ends with us, and so do the workers that it has started."""
    with subprocess.Popen(command, env=environment) as server:
        try:
            return server.wait()
        except KeyboardInterrupt:
            with suppress(psutil.Error):
                for worker in psutil.Process(server.pid).children(recursive=True):
                    worker.terminate()
            server.terminate()
            raise
