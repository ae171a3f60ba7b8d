"""Handing freed memory back, which allocators otherwise keep for each thread that used it."""

import ctypes
import sys

import pyarrow as pa

_MANY_EVENTS = 300_000


def release_unused(events: int) -> None:
    """Only for a catalog so large that this is worth mapping the pages again."""
    if events > _MANY_EVENTS:
        pa.default_memory_pool().release_unused()
        if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
            trim(0)
