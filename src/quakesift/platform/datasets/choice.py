"""The `catalogs` group: how many catalogs to simulate, and which labelled files to add."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from quakesift.errors import require
from quakesift.learn.examples import LABEL
from quakesift.platform.datasets.files import LabelledFile, check_files, find_files
from quakesift.settings import build_settings

SPLITS = ("train", "validation", "test")


@dataclass(frozen=True)
class Catalogs:
    """Training takes at most `events_per_catalog` from each catalog, simulated or read.

    The true posterior visits all pairs. Training catalogs need it only as a target, and the
    others only for the ceiling.
    `label` is the files' column that is true for background, and `reading` has options of
    `read_catalog`.
    """

    train: int = 10
    validation: int = 0
    test: int = 5
    events_per_catalog: int | None = None
    train_posterior: bool = True
    test_posterior: bool = True
    train_files: list[str] = field(default_factory=list)
    validation_files: list[str] = field(default_factory=list)
    test_files: list[str] = field(default_factory=list)
    label: str = LABEL
    reading: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_config(cls, values: Mapping[str, Any]) -> "Catalogs":
        """Patterns become lists of files, so that a stored run names exactly what it read.

        Files take the place of the simulated catalogs whose number is null or not given.
        """
        given = {"validation": cls.validation, **values}
        for split in SPLITS:
            given[f"{split}_files"] = find_files(f"{split}_files", given.get(f"{split}_files"))
        usual = {"train": cls.train, "test": cls.test}
        usual["validation"] = 0 if given["train_files"] else cls.test
        for split, count in usual.items():
            if given.get(split) is None:
                given[split] = 0 if given[f"{split}_files"] else count
        return build_settings(cls, given)

    def __post_init__(self) -> None:
        require(min(self.train, self.validation, self.test) >= 0, "A count cannot be negative.")
        require(
            isinstance(self.reading, dict),
            "reading must hold options, as in reading.time_unit=days.",
        )
        require(
            min(self.total("train"), self.total("test")) >= 1,
            "train and test must be at least 1, unless train_files and test_files stand in.",
        )
        require(
            self.events_per_catalog is None or self.events_per_catalog >= 10,
            "events_per_catalog must be at least 10, or null for all.",
        )
        require(
            self.has_files or (self.label == LABEL and not self.reading),
            "label and reading describe files. Give train_files or test_files.",
        )
        check_files({split: self.files(split) for split in SPLITS})

    @property
    def has_files(self) -> bool:
        return bool(self.train_files or self.validation_files or self.test_files)

    def files(self, split: str) -> list[LabelledFile]:
        names = getattr(self, f"{split}_files")
        return [LabelledFile(name, self.label, self.reading) for name in names]

    def total(self, split: str) -> int:
        return getattr(self, split) + len(getattr(self, f"{split}_files"))

    def describe(self) -> str:
        """Such as "train on 6 files and 4 simulated, test on 1 file"."""
        parts = []
        for split in filter(self.total, SPLITS):
            files, drawn = len(self.files(split)), getattr(self, split)
            kinds = [f"{files} file{'s' * (files > 1)}"] * bool(files)
            kinds += [f"{drawn} simulated"] * bool(drawn)
            parts.append(f"{split.replace('ion', 'e')} on {' and '.join(kinds)}")
        return ", ".join(parts)
