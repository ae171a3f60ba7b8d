"""Labelled catalogs in a group's own files: finding, checking and recording them."""

import glob
import inspect
import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.reading import read_catalog
from quakesift.declustering.scope import profile
from quakesift.errors import InputError, QuakesiftWarning, require, unknown, warn
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.learn.labels import labelled_events, looks_inverted
from quakesift.platform.datasets.cache import CACHE, cached, feature_code, labelled
from quakesift.platform.tracking.run import Run
from quakesift.platform.versioning.provenance import digest, table_digest

_PLACE_AND_SIZE = ["latitude", "longitude", "magnitude"]
_READING_OPTIONS = list(inspect.signature(read_catalog).parameters)[1:]


@dataclass(frozen=True)
class LabelledFile:
    """One catalog, used as a `Recipe` is. `reading` holds options of `read_catalog`."""

    file: str
    label: str = LABEL
    reading: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for option in self.reading:
            if option not in _READING_OPTIONS:
                raise unknown("reading option", option, _READING_OPTIONS)

    def catalog(self) -> pd.DataFrame:
        """The usable events in time order. `attrs` holds `file`, `digest` and `left_out`."""
        with warnings.catch_warnings(action="ignore", category=QuakesiftWarning):
            return self._read()  # `facts` gives the warnings, once.

    def facts(self) -> dict[str, Any]:
        status = Path(self.file).stat()
        stamp = Path(self.file).resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return _facts(self.file, self.label, json.dumps(self.reading), stamp)

    def key(self, feature_set: str | None = None) -> str:
        return digest(
            [self.facts()["content"], *(feature_code(feature_set) if feature_set else [])]
        )

    def path(self, feature_set: str | None) -> Path:
        return CACHE / "features" / f"{self.key(feature_set)}.pq"

    def examples(self, feature_set: str) -> pd.DataFrame:
        try:
            table = cached(self.path(feature_set), lambda: labelled(self.catalog(), feature_set))
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None
        table.attrs["file"] = self.file  # The same events may have been cached under another name.
        return table

    def _read(self) -> pd.DataFrame:
        rows = read_catalog(self.file, **self.reading)
        try:
            catalog = labelled_events(rows, self.label)
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None
        catalog.attrs = {
            "file": self.file,
            # As of a simulated catalog, so that one which was written to a file is recognised.
            "digest": table_digest(catalog[[*_PLACE_AND_SIZE, LABEL]].round(3)),
            "left_out": len(rows) - len(catalog),
        }
        return catalog


def find_files(setting: str, patterns: Any) -> list[str]:
    """The files that a path, a pattern, a folder or a list of these names, each once."""
    found: dict[Path, str] = {}
    for pattern in patterns if isinstance(patterns, list | tuple) else filter(None, [patterns]):
        require(isinstance(pattern, str), f"{setting} must name files, not {pattern!r}.")
        path = Path(pattern).expanduser()
        if path.is_dir():
            matches = sorted(each for each in path.iterdir() if not each.name.startswith("."))
        elif path.is_file():
            matches = [path]
        else:
            matches = sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
        files = [each for each in matches if each.is_file() and each.suffix != ".dvc"]
        require(files, f"No file matches {pattern} for {setting}.")
        for each in files:
            found.setdefault(each.resolve(), each.as_posix())
    return list(found.values())


def check_files(sets: Mapping[str, Sequence[LabelledFile]]) -> None:
    """Read every file. One that comes twice is known by its events, whatever its name or format."""
    seen: dict[str, tuple[str, str]] = {}
    for split, files in sets.items():
        for each in files:
            events = each.facts()["events"]
            if events in seen:
                other_split, other = seen[events]
                raise InputError(
                    f"{other} is in both {other_split}_files and {split}_files. Keep it in one."
                    if other == each.file
                    else f"{other} in {other_split}_files and {each.file} in {split}_files hold "
                    "the same events. Keep one of them."
                )
            seen[events] = split, each.file


def log_files(run: Run, files: Sequence[LabelledFile], context: str) -> pd.DataFrame:
    """Record each file, and all with their labels as one dataset. Return a row about each."""
    for each in files:
        run.log_file(Path(each.file), context)
        if context == "train":
            run.learned_from[each.facts()["digest"]] = each.facts()["profile"]
    rows = pd.DataFrame({"split": context, **each.facts()} for each in files)
    size = {"catalogs": len(rows), "events": int(rows["n_events"].sum()), "label": files[0].label}
    run.log_dataset(f"files-{context}", digest(list(rows["digest"])), context, size)
    if left_out := int(rows["left_out"].sum()):
        run.say(
            f"Left out of the {context} files: {left_out:,} rows that are incomplete, "
            "duplicates or no earthquakes."
        )
    return rows.drop(columns=["events", "content", "profile"])


@lru_cache(maxsize=16384)
def _facts(file: str, label: str, reading: str, _stamp: object) -> dict[str, Any]:
    """Every point of a sweep asks about the same files."""
    catalog = LabelledFile(file, label, json.loads(reading))._read()
    if looks_inverted(catalog):
        opposite = label.removeprefix("not ") if label.startswith("not ") else f"not {label}"
        warn(
            f"{file}: the events that {label} calls background lie closer to earlier ones than "
            f"the rest do. If it marks triggered events, set catalogs.label='{opposite}'."
        )
    has_ceiling = POSTERIOR in catalog
    return {
        **catalog.attrs,
        "n_events": len(catalog),
        "background_share": float(catalog[LABEL].mean()),
        "ceiling": ((catalog[POSTERIOR] >= 0.5) == catalog[LABEL]).mean() if has_ceiling else None,
        # Magnitudes and labels may be revised, and times shifted, in what is still one catalog.
        "events": table_digest(catalog[["latitude", "longitude"]].round(3)),
        "content": table_digest(catalog),
        "profile": profile(Events.from_frame(catalog)),
    }
