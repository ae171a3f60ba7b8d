"""The numba settings that every kernel shares."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Reordered sums let loops vectorise. Infinities keep their meaning, unlike under fastmath=True.
_VECTOR_MATH = {"reassoc", "contract", "nsz", "arcp"}

prange: Callable[..., range] = numba.prange


def kernel(*, parallel: bool = False, vector: bool = False) -> Callable[[F], F]:
    """Compile on first call and cache on disk.

    numba caches beside the source, or in the user's cache folder when the package is read-only.
    Where neither can be written the kernel still runs, and is compiled in each process.
    """
    options = {
        "parallel": parallel,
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
