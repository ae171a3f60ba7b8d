"""A forecaster with its model card, and its JSON file."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, Protocol

import pandas as pd

from quakesift.catalog.region import Region, as_region
from quakesift.errors import InputError, require, unknown
from quakesift.files import write_json
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.outlook.counts.mixture import Mixture
from quakesift.forecasting.outlook.counts.model import CountModel
from quakesift.forecasting.outlook.learned import Learned
from quakesift.forecasting.outlook.odds import check_numbers
from quakesift.forecasting.outlook.updating import Updating
from quakesift.numerics.arrays import Floats

FORMAT = "quakesift-outlook-model"
# Version 2 adds `counts`, and lets the width of Reasenberg and Jones's prior be null.
# Version 3 gives the counts more inputs.
VERSION = 3


class Forecaster(Protocol):
    """A dataclass, whose fields are what the model file holds under `parameters`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def chances(self, measured: pd.DataFrame) -> Floats:
        """Shape (rows, sizes, periods); NaN for a window that is over."""

    def usual_chances(self, measured: pd.DataFrame) -> Floats:
        """The same for a sequence of which only the age is known."""

    def drivers(self, measured: pd.DataFrame) -> dict[str, Floats]:
        """For one row, each driver's factor on the odds, of shape (sizes, periods)."""


_LOADERS: dict[str, Callable[[dict[str, Any]], Forecaster]] = {
    "learned": Learned.from_dict,
    "reasenberg_jones": Updating.from_dict,
}


@dataclass(frozen=True)
class Scope:
    """The mainshocks that a model was trained on."""

    min_magnitude: float
    max_magnitude: float
    max_depth_km: float

    def __post_init__(self) -> None:
        check_numbers(asdict(self).values(), "The limits of the scope")


@dataclass(frozen=True)
class OutlookModel:
    """`region` of None is the globe. `card` says how it was made, and is only for reading.

    A learned model needs `counts` to give counts. Reasenberg and Jones's has its own.
    """

    method: str
    description: str
    forecaster: Forecaster
    scope: Scope | None = None
    region: Region | None = None
    notes: tuple[str, ...] = ()
    card: dict[str, Any] = field(default_factory=dict)
    counts: CountModel | None = None

    def mixture(self, measured: pd.DataFrame, magnitude: Floats) -> Mixture:
        """The counts by row, magnitude and period, in agreement with the probabilities."""
        if isinstance(self.forecaster, Updating):
            return self.forecaster.mixture(measured, magnitude)
        if self.counts is None:
            raise InputError(
                "This model has no counts. Load it with load_model, or train it again."
            )
        return self.counts.agreeing(measured, magnitude, self.forecaster.chances(measured))

    @property
    def settings(self) -> NestoreSettings:
        """The window and the features are NESTORE's defaults."""
        return NestoreSettings()

    def save(self, path: str | os.PathLike[str]) -> None:
        saved = {
            "format": FORMAT,
            "version": VERSION,
            "method": self.method,
            "description": self.description,
            "notes": self.notes,
            "card": self.card,
            "scope": self.scope and asdict(self.scope),
            "region": self.region and self.region.vertices,
            "parameters": asdict(self.forecaster),
            "counts": self.counts and asdict(self.counts),
        }
        write_json(path, saved)

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "OutlookModel":
        require(
            saved["version"] <= VERSION,
            f"Its format is version {saved['version']}, and this quakesift reads up to "
            f"{VERSION}. Upgrade quakesift.",
        )
        if saved["method"] not in _LOADERS:
            raise unknown("method", saved["method"], _LOADERS)
        return cls(
            saved["method"],
            str(saved["description"]),
            _LOADERS[saved["method"]](saved["parameters"]),
            None if saved["scope"] is None else Scope(**saved["scope"]),
            None if saved["region"] is None else as_region(list(saved["region"])),
            tuple(map(str, saved["notes"])),
            dict(saved["card"]),
            None if saved.get("counts") is None else CountModel.from_dict(saved["counts"]),
        )
