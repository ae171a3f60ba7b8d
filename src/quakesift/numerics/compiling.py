"""Compiling kernels on the idle cores, while a first run compiles those that it needs now.

A process compiles one kernel at a time. So when a run finds the cache cold, other processes work
through a list of its kernels from the end, and the run later loads theirs from the cache. The list
is only a hint: a kernel that it lacks or has wrong is compiled when it is called.
"""

import gc
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from numba import types

from quakesift.numerics.jit import ON_COLD_CACHE, thread_count

_MOST_HELPERS = 3


@contextmanager
def compiling_ahead(kernels: Path) -> Iterator[None]:
    """`kernels` is a JSON list of [module, name, arguments], in the order of their first calls."""
    helpers: list[subprocess.Popen] = []
    # Where Python is embedded in a program, `sys.executable` may be that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    count = min(thread_count() - 1, _MOST_HELPERS) if is_python else 0

    def start() -> None:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with suppress(OSError):
            for share in range(len(helpers), count):
                command = [sys.executable, "-P", "-m", __name__, *map(str, (kernels, share, count))]
                helpers.append(subprocess.Popen(command, env=environment, **silent))

    ON_COLD_CACHE.append(start)
    try:
        yield
    finally:
        ON_COLD_CACHE.remove(start)
        for helper in helpers:
            helper.kill()
            helper.wait()


def describe_type(kind: Any) -> Any:
    """A numba type as JSON: "int64", "float32 2 C" for an array, and a list for a tuple."""
    if isinstance(kind, types.Tuple | types.UniTuple):
        return [describe_type(each) for each in kind.types]
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim} {kind.layout}{'' if kind.mutable else ' readonly'}"
    return str(kind)


def read_type(described: Any) -> Any:
    """The reverse of `describe_type`."""
    if isinstance(described, list):
        return types.BaseTuple.from_types([read_type(each) for each in described])
    name, *array = described.split()
    element = types.boolean if name == "bool" else getattr(types, name)
    return types.Array(element, int(array[0]), array[1], len(array) > 2) if array else element


def compile_share(kernels: Path, share: int, count: int) -> None:
    """Compile every `count`-th kernel of the list, from its end, into the cache."""
    for module, name, arguments in json.loads(kernels.read_text("utf-8"))[::-1][share::count]:
        getattr(import_module(module), name).compile(tuple(map(read_type, arguments)))


if __name__ == "__main__":
    gc.disable()
    compile_share(Path(sys.argv[1]), *map(int, sys.argv[2:]))
