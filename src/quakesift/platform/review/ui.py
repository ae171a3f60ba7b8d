"""MLflow's own web interface, on the store in use."""

import os
import socket
import sys
from typing import NoReturn

from quakesift.errors import InputError
from quakesift.platform.tracking.store import MACHINE_LEARNING_VIEW, Store

HOST = "127.0.0.1"


def check_port(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            raise InputError(
                f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
            ) from None


def opening_page(store: Store) -> str:
    """What follows the server's address: the runs of the experiment that was last worked in."""
    ids = list(store.experiments())
    newest = store.client.search_runs(ids, max_results=1) if ids else []
    runs = f"/{newest[0].info.experiment_id}/runs" if newest else ""
    return f"/#/experiments{runs}?{MACHINE_LEARNING_VIEW}"


def serve(store: Store, port: int) -> NoReturn:
    """Become MLflow's server, so that signals reach it."""
    settings = {
        # An argument would show the database's password to other users.
        "MLFLOW_BACKEND_STORE_URI": store.uri,
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    options = ["--host", HOST, "--port", str(port), "--workers", "1", "--no-serve-artifacts"]
    if store.file:
        options += ["--default-artifact-root", (store.file.parent / "artifacts").as_uri()]
    command = [sys.executable, "-m", "mlflow", "server", *options]
    os.execve(sys.executable, command, os.environ | settings)
