"""Labelled catalogs in a group's own files: finding, checking and recording them."""

import glob
import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.declustering.scope import profile
from quakesift.errors import InputError, QuakesiftWarning, require, warn
from quakesift.io.reading import read_catalog
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.learn.features import Named
from quakesift.learn.labels import labelled_events, looks_inverted
from quakesift.platform.datasets.cache import CACHE, cached, feature_code, labelled
from quakesift.platform.datasets.real import check_reading, with_keys
from quakesift.platform.tracking.run import Run
from quakesift.platform.versioning.provenance import digest, table_digest

_PLACE_AND_SIZE = ["latitude", "longitude", "magnitude"]
# Catalogs that continue one history share some events, and are still different ones.
_SHARED = 0.5


@dataclass(frozen=True)
class LabelledFile:
    """One catalog, used as a `Recipe` is. `reading` holds options of `read_catalog`."""

    file: str
    label: str = LABEL
    reading: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_reading(self.reading)

    def catalog(self) -> pd.DataFrame:
        """The usable events in time order. `attrs` holds `file`, `digest` and `left_out`."""
        with warnings.catch_warnings(action="ignore", category=QuakesiftWarning):
            return self._read()  # `check_files` gives the warnings.

    def facts(self) -> dict[str, Any]:
        status = Path(self.file).stat()
        stamp = Path(self.file).resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return _facts(self.file, self.label, json.dumps(self.reading), stamp)

    def key(self, feature_set: Named | None = None) -> str:
        return digest(
            [self.facts()["content"], *(feature_code(feature_set) if feature_set else [])]
        )

    def path(self, feature_set: Named | None) -> Path:
        return CACHE / "features" / f"{self.key(feature_set)}.pq"

    def examples(self, feature_set: Named) -> pd.DataFrame:
        try:
            table = cached(self.path(feature_set), lambda: labelled(self.catalog(), feature_set))
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None
        table.attrs["file"] = self.file  # The same events may have been cached under another name.
        return table

    def _read(self) -> pd.DataFrame:
        try:
            rows = read_catalog(self.file, **self.reading)
        except InputError as error:
            raise InputError(_in_our_keys(str(error))) from None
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
    """Read every file. A copy or a part of another is known by its events, whatever its format."""
    entries = [(split, each.file, each.facts()) for split, files in sets.items() for each in files]
    if pair := _overlap([facts["events"] for *_, facts in entries]):
        (split, file, _), (other_split, other, _) = (entries[number] for number in pair)
        raise InputError(
            f"{file} is in both {split}_files and {other_split}_files. Keep it in one."
            if other == file
            else f"{file} in {split}_files and {other} in {other_split}_files hold the same "
            "events, wholly or mostly. Keep one of them."
        )
    # One simulator's files all give the same warnings, and each is said once.
    files_by_doubt: dict[str, list[str]] = {}
    for _, file, facts in entries:
        while facts["doubts"]:
            files_by_doubt.setdefault(facts["doubts"].pop(0), []).append(file)
    for doubt, (first, *others) in files_by_doubt.items():
        warn(f"{first}{f' and {len(others)} more' if others else ''}: {_in_our_keys(doubt)}")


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
    return rows.drop(columns=["events", "content", "profile", "doubts"])


@lru_cache(maxsize=16384)
def _facts(file: str, label: str, reading: str, _stamp: object) -> dict[str, Any]:
    """Every point of a sweep asks about the same files."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        catalog = LabelledFile(file, label, json.loads(reading))._read()
    ours = (each for each in caught if each.category is QuakesiftWarning)
    doubts = [str(each.message).removeprefix(f"{file}: ") for each in ours]
    if looks_inverted(catalog):
        opposite = label.removeprefix("not ") if label.startswith("not ") else f"not {label}"
        doubts.append(
            f"The events that {label} calls background lie closer to earlier ones than the rest "
            f"do. If it marks triggered events, set catalogs.label='{opposite}'."
        )
    origins = catalog[["latitude", "longitude"]].round(3).assign(at=catalog["time"].dt.floor("s"))
    has_ceiling = POSTERIOR in catalog
    return {
        **catalog.attrs,
        "n_events": len(catalog),
        "background_share": float(catalog[LABEL].mean()),
        "ceiling": ((catalog[POSTERIOR] >= 0.5) == catalog[LABEL]).mean() if has_ceiling else None,
        "doubts": doubts,
        "events": np.unique(pd.util.hash_pandas_object(origins, index=False)),
        "content": table_digest(catalog),
        "profile": profile(Events.from_frame(catalog)),
    }


def _overlap(events: list[np.ndarray]) -> tuple[int, int] | None:
    """The first two catalogs of which the smaller lies mostly within the other."""
    if len(events) < 2:
        return None
    sizes = np.array([len(each) for each in events])
    owner = pd.Series(np.repeat(np.arange(len(events)), sizes), np.concatenate(events))
    repeated = owner[owner.index.duplicated(keep=False)]
    pairs = pd.DataFrame({"first": repeated.groupby(level=0).transform("min"), "other": repeated})
    for (first, other), count in pairs.value_counts().sort_index().items():
        if first != other and count > _SHARED * min(sizes[first], sizes[other]):
            return first, other
    return None


def _in_our_keys(message: str) -> str:
    return with_keys(message, "catalogs.reading")
