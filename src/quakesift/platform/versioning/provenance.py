"""What identifies the code and the data behind a result."""

import hashlib
import json
import platform
import re
import subprocess
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import pandas as pd

_PACKAGE = Path(__file__).resolve().parents[2]
# MLflow keeps at most 36 characters of a dataset's digest.
DIGEST_LENGTH = 32
_IMPORT = re.compile(
    r"^\s*(?:from (quakesift[\w.]*) import (\([^)]*\)|.*)|import (quakesift[\w.]*))", re.M
)
_DATA = (".json", ".toml", ".yaml")


def digest(value: Any) -> str:
    """Of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:DIGEST_LENGTH]


def table_digest(table: pd.DataFrame) -> str:
    rows = pd.util.hash_pandas_object(table, index=False).to_numpy()
    return digest([list(table.columns), hashlib.sha256(rows.tobytes()).hexdigest()])


def file_digest(path: Path, algorithm: str = "sha256") -> str:
    with path.open("rb") as file:
        made = hashlib.file_digest(file, lambda: hashlib.new(algorithm, usedforsecurity=False))
    return made.hexdigest()


@cache
def source_digest(*patterns: str) -> str:
    """Of the package's own files that match."""
    files = sorted({path for pattern in patterns for path in _PACKAGE.glob(pattern)})
    return digest({path.relative_to(_PACKAGE).as_posix(): file_digest(path) for path in files})


def code_digest(*modules: str) -> str:
    """Of these modules of the package, and of all in it that they import, however indirectly."""
    return source_digest(*(path.relative_to(_PACKAGE).as_posix() for path in reached(*modules)))


@cache
def reached(*modules: str) -> frozenset[Path]:
    """The files that the modules may run or read: their imports, and the data beside those."""
    found, waiting = set[Path](), [_file_of(name) for name in modules]
    assert all(waiting), f"Not all of {modules} exist."
    while waiting:
        path = waiting.pop()
        if path is None or path in found:
            continue
        found.add(path)
        names = [f"quakesift.{'.'.join(path.parent.relative_to(_PACKAGE).parts)}"]
        for module, members, whole in _IMPORT.findall(path.read_text(encoding="utf-8")):
            names += [module or whole, *(f"{module}.{m}" for m in re.findall(r"\w+", members))]
        waiting += map(_file_of, names)
    folders = {path.parent for path in found} - {_PACKAGE}
    data = (path for folder in folders for path in folder.iterdir() if path.suffix in _DATA)
    return frozenset([*found, *data])


def _file_of(module: str) -> Path | None:
    """None for what is no module, and for the top of the package, which names everything."""
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    choices = () if path == _PACKAGE else (path / "__init__.py", path.with_suffix(".py"))
    return next((each for each in choices if each.is_file()), None)


@cache
def package_versions() -> dict[str, str]:
    # Of two installations, the first on the path is the one that is imported.
    found = {str(each.name).lower(): each.version for each in reversed(list(distributions()))}
    return {"python": platform.python_version(), **dict(sorted(found.items()))}


def code_state() -> tuple[dict[str, str], str]:
    """Tags that name the code, and the uncommitted changes to the package, as a patch.

    The commit is that of the current folder's repository, or else of the package's own checkout.
    """
    tags, patch = {"quakesift.source_digest": source_digest("**/*.py")}, ""
    folders = [Path.cwd()]
    if _git(_PACKAGE, "ls-files", "__init__.py"):
        folders.append(_PACKAGE)
        tags["quakesift.package_commit"] = _git(_PACKAGE, "rev-parse", "HEAD").strip()
        patch = _git(_PACKAGE, "diff", "--no-ext-diff", "--no-color", "HEAD", "--", ".")
    for folder in folders:
        if commit := _git(folder, "rev-parse", "HEAD").strip():
            changed = _git(folder, "status", "--porcelain", "--untracked-files=no")
            tags["mlflow.source.git.commit"] = commit
            tags["mlflow.source.git.dirty"] = str(bool(changed)).lower()
            break
    return tags, patch


def _git(folder: Path, *arguments: str) -> str:
    """Empty where there is no git or no repository."""
    try:
        done = subprocess.run(
            ["git", "--no-optional-locks", *arguments], cwd=folder, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return ""
    return done.stdout.decode(errors="replace")
