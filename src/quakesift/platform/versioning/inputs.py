"""The files that a configuration names, and what they held."""

import os
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from quakesift.platform.config.schema import flatten
from quakesift.platform.versioning.provenance import file_digest

# Names, which a file of the current folder may happen to share, and what a run writes.
_NO_INPUTS = ("workflow", "name", "register", "stage", "method", "output")


def named_files(values: Mapping[str, Any]) -> dict[str, list[str]]:
    """By dotted key, the settings that are paths of files."""
    found = {}
    for key, value in flatten(values).items():
        items = value if isinstance(value, list) else [value]
        # Path.is_file raises on text that is too long for a name.
        files = [i for i in items if isinstance(i, str) and os.path.isfile(i)]  # noqa: PTH113
        if files and key.rpartition(".")[2] not in _NO_INPUTS:
            found[key] = files
    return found


def input_files(values: Mapping[str, Any]) -> dict[str, str]:
    """The SHA-256 of each file, by its path as the configuration gives it."""
    return {path: _sha256(Path(path)) for paths in named_files(values).values() for path in paths}


def _sha256(path: Path) -> str:
    status = path.stat()
    return _remembered(path.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=256)
def _remembered(path: Path, *_: int) -> str:
    """Every point of a sweep asks for the same files."""
    return file_digest(path)
