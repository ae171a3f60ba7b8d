"""Telling a run that is still at work from one whose process was killed."""

import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from mlflow.entities import Run as StoredRun
from mlflow.exceptions import MlflowException

from quakesift.platform.tracking.store import Store

PROCESS, HEARTBEAT, PARENT = "quakesift.process", "quakesift.heartbeat", "mlflow.parentRunId"
_BEAT_S = 60
_SILENCE_S = 600


def process_tag() -> str:
    return f"{_machine()} {os.getpid()} {psutil.Process().create_time():.0f}"


@contextmanager
def heartbeat(store: Store, run_id: str) -> Iterator[None]:
    """Show other machines, which cannot see this process, that the run is alive."""
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(_BEAT_S):
            with suppress(MlflowException):
                store.client.set_tag(run_id, HEARTBEAT, round(time.time()))

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def reap(store: Store) -> set[str]:
    """Mark dead runs as KILLED, and return the ids of those that are alive."""
    running = {run.info.run_id: run for run in store.runs("attributes.status = 'RUNNING'")}
    alive = {run_id for run_id, run in running.items() if _is_alive(run, running)}
    for run_id in running.keys() - alive:
        # It may have ended since the search, or be a teammate's that this user may not change.
        with suppress(MlflowException):
            if store.client.get_run(run_id).info.status == "RUNNING":
                store.client.set_terminated(run_id, "KILLED")
    return alive


def _is_alive(run: StoredRun, running: dict[str, StoredRun]) -> bool:
    tags = run.data.tags
    if PROCESS not in tags:
        return True
    machine, pid, started = tags[PROCESS].rsplit(" ", 2)
    if machine == _machine():
        try:
            process = psutil.Process(int(pid))
            # An id can be reused, and setting the clock shifts the time of creation.
            same = abs(process.create_time() - float(started)) < _BEAT_S
            return same and process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error as error:
            return not isinstance(error, psutil.NoSuchProcess)
    # A trial has no heartbeat of its own.
    beating = running.get(tags.get(PARENT, ""), run) if HEARTBEAT not in tags else run
    last = max(float(beating.data.tags.get(HEARTBEAT, 0)), run.info.start_time / 1000)
    return time.time() - last < _SILENCE_S


def _machine() -> str:
    """Containers can share a host name, yet number their processes apart."""
    namespace = Path("/proc/self/ns/pid")
    return f"{socket.gethostname()}/{namespace.stat().st_ino if namespace.exists() else 0}"
