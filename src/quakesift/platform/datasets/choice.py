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
    """The labelled catalogs of an experiment, which are simulated or read from your files.

    Files take the place of the simulated catalogs whose number is `null` or not given. Give a
    number as well to mix both.

    Parameters
    ----------
    train
        The number of simulated catalogs to train on.
    validation
        The number to choose among models by. `null` gives 5, or none if there are training or
        validation files.
    test
        The number on which the model is scored.
    events_per_catalog
        The most events that training takes from each catalog, whether simulated or read. `null`
        takes all.
    train_posterior
        Whether to compute each training event's true probability of being background. Only models
        that correct an ETAS fit learn from it, and its cost grows with the square of the catalog's
        size.
    test_posterior
        The same for validation and test catalogs. Without it they have no ceiling, which is the
        accuracy that the true probabilities reach.
    train_files, validation_files, test_files
        Your own labelled catalogs, in any format. Give a file, a pattern, a folder or a list of
        these. Each file is one catalog, and stays within one fold.
    label
        The files' column that is true for background events. It may hold true or false, 1 or 0, yes
        or no, or background or triggered. `'not COLUMN'` takes a column that marks triggered
        events.
    reading
        How to read the files, as in `catalogs.reading.time_unit=days`.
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
