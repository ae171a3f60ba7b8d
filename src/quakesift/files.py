"""Writing a file whole or not at all."""

import json
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from quakesift.errors import InputError

# Windows' codes for a file that is denied, shared or locked.
_IN_USE = (5, 32, 33)
_WAITS_S = (0.01, 0.05, 0.2, 0.5, 1)


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only if the block succeeds."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file() and not target.is_dir():
            yield target  # A pipe or a device such as /dev/stdout cannot be replaced.
            return
        target = target.resolve()
        temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.{target.name[-100:]}")
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.is_file():
                shutil.copymode(target, temporary)
            _replace(temporary, target)
        finally:
            with suppress(OSError):
                temporary.chmod(0o600)  # Windows deletes no file that is read-only.
            with suppress(OSError):
                temporary.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def _replace(temporary: Path, target: Path) -> None:
    """Windows replaces no file that is open, as it is for a moment to a virus scanner."""
    for wait_s in (*_WAITS_S, None):
        try:
            temporary.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
            if wait_s is None:
                reason = (
                    "it is read-only or open in another program. Close it, or choose another name"
                )
                raise PermissionError(error.errno, reason) from error
            time.sleep(wait_s)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: str | os.PathLike[str], value: Any) -> None:
    write_text(path, json.dumps(value, indent=2, allow_nan=False) + "\n")


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, an output that is an input or that cannot be written."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if path.exists() and not path.is_file():
        return
    for source in inputs:
        if path.resolve() == source.resolve() or (
            path.exists() and source.exists() and path.samefile(source)
        ):
            raise InputError(f"Writing {path} would overwrite {source}. Choose another name.")
    folder = path.resolve().parent
    if not folder.is_dir():
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {path}: the folder {path.parent} is not writable.")
