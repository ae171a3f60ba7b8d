"""Tables of methods and feature sets, which other packages extend by entry points.

Installed packages are searched only when a name is not one of ours, since that takes time.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator, MutableMapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from quakesift.errors import InputError, require

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

T = TypeVar("T")


class Table(MutableMapping[str, T]):
    """`adapt` makes an entry from the name and the function of an entry point in `group`."""

    def __init__(self, group: str, adapt: Callable[[str, Any], T], ours: dict[str, T]) -> None:
        self._group, self._adapt, self._ours = group, adapt, ours
        self._theirs: dict[str, T] = {}

    def __contains__(self, name: object) -> bool:
        return name in self._ours or name in self._points()

    def __getitem__(self, name: str) -> T:
        if name in self._ours:
            return self._ours[name]
        point = self._point(name)
        if name not in self._theirs:
            try:
                function = point.load()
            except Exception as error:
                raise failure(f"Loading {name} from {point.value}", error) from error
            require(callable(function), f"{name} must be a function, and {point.value} is not.")
            self._theirs[name] = self._adapt(name, function)
        return self._theirs[name]

    def __setitem__(self, name: str, entry: T) -> None:
        self._ours[name] = entry

    def __delitem__(self, name: str) -> None:
        del self._ours[name]

    def __iter__(self) -> Iterator[str]:
        return iter({**self._ours, **self._points()})

    def __len__(self) -> int:
        return len(self._ours.keys() | self._points().keys())

    def requirement(self, name: str) -> str | None:
        """A plug-in's package, as name==version. None for one of ours."""
        package = None if name in self._ours else self._point(name).dist
        return None if package is None else f"{package.name}=={package.version}"

    def code(self, name: str) -> str | None:
        """What changes whenever a plug-in's source does. None for any other name."""
        if name in self._ours or name not in self:
            return None
        self[name]  # Imports it.
        point = self._point(name)
        return f"{self.requirement(name)} {point.value} {package_digest(point.module)}"

    def _points(self) -> dict[str, list["EntryPoint"]]:
        return _entry_points(self._group, tuple(sys.path))

    def _point(self, name: str) -> "EntryPoint":
        points = self._points()[name]
        homes = sorted({point.value for point in points})
        require(len(homes) == 1, f"{' and '.join(homes)} are both called {name}. Uninstall one.")
        return points[0]


def failure(action: str, error: Exception) -> InputError:
    """The error for an exception in someone else's code, with the line that raised it."""
    import traceback

    last = traceback.extract_tb(error.__traceback__)[-1]
    place = "" if last.filename.startswith("<") else f" ({last.filename}, line {last.lineno})"
    return InputError(f"{action} failed with {type(error).__name__}: {error}{place}.")


@cache
def package_digest(module: str) -> str:
    """Of the Python files of the package that holds an imported module."""
    top = sys.modules[module.partition(".")[0]]
    folders = [Path(folder) for folder in getattr(top, "__path__", [])]
    files = sorted(file for folder in folders for file in folder.rglob("*.py"))
    made = hashlib.sha256()
    for file in files or filter(None, [getattr(top, "__file__", None)]):
        made.update(Path(file).read_bytes())
    return made.hexdigest()


@cache
def _entry_points(group: str, _path: tuple[str, ...]) -> dict[str, list["EntryPoint"]]:
    from importlib.metadata import entry_points

    found: dict[str, list[EntryPoint]] = {}
    for point in entry_points(group=group):
        found.setdefault(point.name, []).append(point)
    return dict(sorted(found.items()))
