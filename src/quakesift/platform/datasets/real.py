"""A real catalog in an experiment: the keys by which all of them read and select its events."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from quakesift.catalog.sample import sample_path
from quakesift.errors import InputError, require, unknown
from quakesift.io.reading import read_catalog
from quakesift.io.selection import Selection
from quakesift.platform.config.schema import RunConfig
from quakesift.platform.tracking.run import Run

_READING_OPTIONS = list(inspect.signature(read_catalog).parameters)[1:]


@dataclass(frozen=True, kw_only=True)
class ReadingConfig(RunConfig):
    """The keys of an experiment that reads a real catalog.

    Parameters
    ----------
    reading
        How to read the catalog's file, as in `reading.timezone=Asia/Tokyo`.
    selection
        Which of its events to keep.
    """

    reading: dict[str, Any] = field(default_factory=dict)
    selection: Selection = field(default_factory=Selection)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_reading(self.reading)

    def read(self, path: str | Path) -> pd.DataFrame:
        """The selected rows of a file, with the others counted in `attrs["selection"]`."""
        try:
            catalog = self.selection.apply(read_catalog(path, **self.reading))
        except InputError as error:
            raise InputError(with_keys(str(error), "reading")) from None
        require(len(catalog), f"The selection leaves no event of {path}: {_left_out(catalog)}.")
        return catalog


def load_catalog(config: ReadingConfig, run: Run, path: str | None) -> pd.DataFrame:
    """Read, select and record a run's catalog. A `path` of None is the California sample."""
    file = Path(path or sample_path())
    catalog = config.read(file)
    run.log_file(file, "input")
    if reasons := _left_out(catalog):
        run.note(f"Selected {len(catalog):,} rows of {file.name}. Not selected: {reasons}.")
    return catalog


def check_reading(reading: Mapping[str, Any]) -> None:
    for option in reading:
        if option not in _READING_OPTIONS:
            raise unknown("reading option", option, _READING_OPTIONS)


def with_keys(message: str, group: str) -> str:
    """The reader's advice names the options of other commands. Add their keys under `group`."""
    flags = re.findall(r"--([a-z-]+)", message)
    names = [name for flag in flags if (name := flag.replace("-", "_")) in _READING_OPTIONS]
    keys = " and ".join(f"{group}.{name}" for name in dict.fromkeys(names))
    return f"{message} Here that is {keys}." if keys else message


def _left_out(catalog: pd.DataFrame) -> str:
    return ", ".join(f"{count:,} {why}" for why, count in catalog.attrs["selection"].items())
