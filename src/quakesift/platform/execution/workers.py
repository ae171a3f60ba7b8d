"""Running tasks in this process, on local processes, or on a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, Self

import numba
from threadpoolctl import threadpool_limits

from quakesift.errors import InputError
from quakesift.numerics.jit import thread_count
from quakesift.platform.config.schema import Execution
from quakesift.progress import progress

_CONNECT_S = 8
_WORKERS_S = 600


class Workers:
    """Tasks are module-level functions with picklable arguments. Processes start on first use.

    Each local process has a pool to itself, so one that the system kills costs only its own task.
    """

    def __init__(self, settings: Execution) -> None:
        self._client = settings.scheduler and _connect(settings.scheduler)
        self._cores = thread_count()
        self._processes = settings.workers or self._cores
        self._feeders = ThreadPoolExecutor(self._processes)
        self._own = threading.local()
        self._pools: list[tuple[ProcessPoolExecutor, int]] = []
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type | None, *_: Any) -> None:
        self._closed = True
        self._feeders.shutdown(wait=False, cancel_futures=True)
        for pool, pid in self._pools:
            for child in multiprocessing.active_children() if failure else ():
                if child.pid == pid:
                    child.terminate()
            pool.shutdown()
        if self._client:
            self._client.close()

    @property
    def count(self) -> int:
        """How many tasks can run at once just now: a cluster's workers come and go."""
        return max(1, sum(self._client.nthreads().values())) if self._client else self._processes

    def share(self, value: Any) -> Any:
        """A stand-in for a large argument of many tasks, so that a cluster is sent it once."""
        if not self._client:
            return value
        # Scattered data dies with its worker, where the scheduler can run a task again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(pickle.loads, pickle.dumps(value), pure=False)

    def submit(self, function: Callable[..., Any], *arguments: Any, among: int) -> Future:
        """Start one of `among` tasks that share the cores. A task on its own runs right here."""
        if self._client:
            executor = self._client.get_executor(pure=False)
            return executor.submit(_task, Path.cwd(), 1, function, *arguments)
        sharing = min(among, self.count)
        if sharing > 1:
            task = Path.cwd(), max(1, self._cores // sharing), function, *arguments
            return self._feeders.submit(self._in_own_process, task)
        future: Future = Future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future

    def map(self, function: Callable[[Any], Any], items: Sequence[Any], label: str) -> list[Any]:
        """`[function(item) for item in items]`, stopping at the first failure."""
        if not self._client and min(len(items), self.count) <= 1:
            return [function(item) for item in progress(items, label)]
        futures = [self.submit(function, item, among=len(items)) for item in items]
        for future in progress(as_completed(futures), label, len(futures)):
            future.result()
        return [future.result() for future in futures]

    def _in_own_process(self, task: tuple[Any, ...]) -> Any:
        if getattr(self._own, "pool", None) is None:
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _follow_parent)
            self._pools.append((pool, pool.submit(os.getpid).result()))
            self._own.pool = pool
        if self._closed:
            return None
        try:
            return self._own.pool.submit(_task, *task).result()
        except BrokenProcessPool:
            self._own.pool = None
            raise InputError(
                "A worker process was killed, perhaps for lack of memory. Lower execution.workers."
            ) from None


def _task(folder: Path, threads: int, function: Callable[..., Any], *arguments: Any) -> Any:
    # Relative paths mean what they mean to the user, wherever the file system is shared.
    if folder.is_dir():
        os.chdir(folder)
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = str(threads)
    numba.set_num_threads(threads)
    with threadpool_limits(threads):
        return function(*arguments)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends when that does, even if by SIGKILL."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent: Any = multiprocessing.parent_process()

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install 'quakesift[dask]'.") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach the Dask scheduler {address}: {error}.") from None
    try:
        client.wait_for_workers(1, timeout=_WORKERS_S)
    except TimeoutError:
        client.close()
        raise InputError(f"No worker joined {address} in {_WORKERS_S // 60} minutes.") from None
    return client
