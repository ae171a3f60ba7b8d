"""How kernels are compiled, and how they are spread over the cores."""

import _thread
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from quakesift.numerics.arrays import Floats
from quakesift.progress import announce_compiling, progress

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

# Reordered sums let loops vectorise. Infinities keep their meaning, unlike under fastmath=True.
_VECTOR_MATH = {"reassoc", "contract", "nsz", "arcp"}
# These are called whenever a kernel is not in the cache, before it is compiled.
ON_COLD_CACHE: list[Callable[[], None]] = []


class _Cache(FunctionCache):
    """Loads a kernel without first starting numba's compiler, which takes half a second."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            rtsys.initialize(target_context)
            compiled = self._load_overload(sig, target_context)
        except (AttributeError, OSError):  # numba's own way also reports such errors.
            compiled = super().load_overload(sig, target_context)
        if compiled is None:
            announce_compiling()
            for react in tuple(ON_COLD_CACHE):
                react()
        return compiled


def kernel(*, vector: bool = False, allocates: bool = False) -> Callable[[F], F]:
    """Compile on first call and cache on disk.

    Unless it `allocates`, a kernel can make no array, and its caller hands it those that it needs.
    It then counts no references, and so compiles faster.

    numba caches beside the source, or in the user's cache folder when the package is read-only.
    Where neither can be written the kernel still runs, and is compiled in each process.
    """
    options: dict[str, Any] = {
        "fastmath": _VECTOR_MATH if vector else False,
        "error_model": "numpy",
        "nogil": True,
        "no_cfunc_wrapper": True,
        "_nrt": allocates,
    }

    def compile_function(function: F) -> F:
        compiled: Any = numba.njit(**options)(function)
        with suppress(RuntimeError):
            compiled._cache = _Cache(function)
        return cast(F, compiled)

    return compile_function


def inline(function: F) -> F:
    """A helper that is compiled into each kernel that calls it, under that kernel's options."""
    options = {"forceinline": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return register_jitable(**options)(function)


class _Share(threading.local):
    cores = 0  # What work that is itself one of several may spread over; 0 for all.


_SHARE = _Share()


def thread_count() -> int:
    """Every core, unless NUMBA_NUM_THREADS or `numba.set_num_threads` says fewer."""
    return _SHARE.cores or int(numba.get_num_threads())


def in_threads(work: Callable[[Any], Any], items: Sequence[Any], label: str = "") -> list:
    """`[work(item) for item in items]` on all cores, for work that releases the GIL.

    Plain threads, unlike numba's own pool, survive a fork, may be used from several threads at
    once, compile faster, and leave room for a progress bar and Ctrl-C. Work that spreads further
    gets its share of the cores.
    """
    return _spread(work, items, max(thread_count() // max(len(items), 1), 1), label)


def together(*jobs: Callable[[], Any], when: bool = True) -> list:
    """The results of unlike jobs. One that is spread over the cores fills what the others leave."""
    if not when:
        return [job() for job in jobs]
    return _spread(lambda job: job(), jobs, thread_count(), "")


@contextmanager
def meanwhile(job: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Run a job beside the block, which gets a function that waits for its result."""
    if (cores := thread_count()) == 1:
        yield job
        return
    with ThreadPoolExecutor(1, initializer=setattr, initargs=(_SHARE, "cores", cores)) as pool:
        yield pool.submit(job).result


def _spread(work: Callable[[Any], Any], items: Sequence[Any], cores_each: int, label: str) -> list:
    """The caller works too, and waits only for items under way: a sleeping core can wake slowly."""
    helpers = min(thread_count(), len(items)) - 1
    if helpers < 1:
        return [work(item) for item in progress(items, label)]
    waiting, ended = deque(range(len(items))), SimpleQueue[BaseException | None]()
    results: list = [None] * len(items)

    def take_one() -> bool:
        try:
            place = waiting.popleft()
        except IndexError:
            return False
        try:
            results[place] = work(items[place])
            ended.put(None)
        except BaseException as error:
            ended.put(error)
        return True

    def help_out() -> None:
        _SHARE.cores = cores_each
        while take_one():
            pass

    before, _SHARE.cores = _SHARE.cores, cores_each
    try:
        for _ in range(helpers):
            _thread.start_new_thread(help_out, ())  # `Thread.start` would wait for it.
        for _ in progress(range(len(items)), label):
            while ended.empty() and take_one():
                pass
            if (error := ended.get()) is not None:
                raise error
    finally:
        waiting.clear()
        _SHARE.cores = before
    return results


def over_rows(function: Callable[..., Any], rows: int, block: int, *arguments: Any) -> list:
    """Call `function(first, last, *arguments)` on blocks of rows, on all cores.

    The blocks do not depend on the number of threads, so neither do sums over them.
    """
    return in_threads(
        lambda first: function(first, min(first + block, rows), *arguments), range(0, rows, block)
    )


def sum_over_rows(
    function: Callable[..., Any], rows: int, block: int, shape: tuple[int, ...], *arguments: Any
) -> Floats:
    """As `over_rows`, for a function that adds to its last argument, an array of this shape."""

    def part(first: int, last: int) -> Floats:
        function(first, last, *arguments, sums := np.zeros(shape))
        return sums

    return sum(over_rows(part, rows, block), np.zeros(shape))
