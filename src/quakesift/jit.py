"""How kernels are compiled, and how they are spread over the cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba

from quakesift.progress import progress

F = TypeVar("F", bound=Callable[..., Any])

# Reordered sums let loops vectorise. Infinities keep their meaning, unlike under fastmath=True.
_VECTOR_MATH = {"reassoc", "contract", "nsz", "arcp"}


def kernel(*, vector: bool = False) -> Callable[[F], F]:
    """Compile on first call and cache on disk.

    numba caches beside the source, or in the user's cache folder when the package is read-only.
    Where neither can be written the kernel still runs, and is compiled in each process.
    """
    options: dict[str, Any] = {
        "fastmath": _VECTOR_MATH if vector else False,
        "error_model": "numpy",
        "nogil": True,
    }

    def compile_function(function: F) -> F:
        try:
            return cast(F, numba.njit(cache=True, **options)(function))
        except RuntimeError:
            return cast(F, numba.njit(**options)(function))

    return compile_function


def inline(function: F) -> F:
    """A helper that is compiled into each kernel that calls it."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def thread_count() -> int:
    """Every core, unless NUMBA_NUM_THREADS or `numba.set_num_threads` says fewer."""
    return int(numba.get_num_threads())


def in_threads(work: Callable[[Any], Any], items: Sequence[Any], label: str = "Computing") -> list:
    """`[work(item) for item in items]` on all cores, for work that releases the GIL.

    Plain threads, unlike numba's own pool, survive a fork, may be used from several threads at
    once, compile faster, and leave room for a progress bar and Ctrl-C.
    """
    if len(items) <= 1 or thread_count() == 1:
        return [work(item) for item in progress(items, label)]
    pool = ThreadPoolExecutor(thread_count())
    try:
        return list(progress(pool.map(work, items), label, len(items)))
    finally:
        pool.shutdown(cancel_futures=True)


def over_rows(function: Callable[..., Any], rows: int, block: int, *arguments: Any) -> list:
    """Call `function(first, last, *arguments)` on blocks of rows, on all cores.

    The blocks do not depend on the number of threads, so neither do sums over them.
    """
    return in_threads(
        lambda first: function(first, min(first + block, rows), *arguments), range(0, rows, block)
    )
