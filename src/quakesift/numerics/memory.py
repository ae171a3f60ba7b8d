"""What becomes of freed memory. Left alone, allocators keep it for each thread that used it."""

import ctypes
import sys

_MANY_EVENTS = 300_000
# M_ARENA_MAX, M_MMAP_THRESHOLD and M_TRIM_THRESHOLD.
_MALLOC_OPTIONS = {-8: 1, -3: 32 << 20, -1: 64 << 20}


def release_unused(events: int) -> None:
    """Only for a catalog so large that this is worth mapping the pages again."""
    if events > _MANY_EVENTS:
        import pyarrow as pa

        pa.default_memory_pool().release_unused()
        _call_glibc("malloc_trim", 0)


def share_between_threads() -> None:
    """One heap, which reuses arrays of up to 32 MB. It is process-wide, so only for our command."""
    for option, value in _MALLOC_OPTIONS.items():
        _call_glibc("mallopt", option, value)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
