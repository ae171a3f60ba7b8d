"""Small experiments, and servers on this machine, for the tests of the platform."""

import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import requests

# Catalogs of a few hundred events, and an estimator that fits in milliseconds.
SMALL = ["etas.duration_days=120", "catalogs.train=3", "catalogs.test=2", "execution=serial"]
SMALL += ["catalogs.validation=1"]
TINY = ["experiment=train", "model=svc", *SMALL]
QUAKESIFT = [sys.executable, "-m", "quakesift"]
# DVC's stages and MLflow's servers look for their commands on the path.
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return value


@contextmanager
def background(command, env=None, **options):
    """A process in a group of its own, which ends with the block."""
    environment = {**os.environ, "PATH": PATH, **(env or {})}
    process = subprocess.Popen(command, env=environment, start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def server(command, env=None):
    """The address of a command that takes --port, once it answers."""
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    with background([*command, "--port", str(port)], env) as process:

        def answers():
            assert process.poll() is None, "the server ended"
            with suppress(requests.RequestException):
                return requests.get(f"{address}/health", timeout=5).ok

        wait_until(answers)
        yield address


def only(pattern):
    (path,) = Path("experiments").glob(pattern)
    return path


def versions(store, name="train"):
    found = store.client.search_model_versions(f"name = '{name}'")
    return sorted(found, key=lambda version: int(version.version))


@contextmanager
def failing(store):
    """A SQLite store fails every request about a run, and afterwards is as it was."""
    with closing(sqlite3.connect(store.file)) as database:
        database.execute("ALTER TABLE runs RENAME TO away")
        try:
            yield
        finally:
            database.execute("ALTER TABLE away RENAME TO runs")
