"""A trained forecaster with what it needs to be applied, and its JSON file."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar, Protocol

from quakesift.catalog.region import Region, as_region
from quakesift.errors import InputError, require, unknown
from quakesift.files import write_json
from quakesift.forecasting.core.cluster import Cluster
from quakesift.forecasting.core.reasenberg_jones import ReasenbergJones
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.baselines import BaseRate, Logistic
from quakesift.forecasting.nestore.onward import Onward
from quakesift.forecasting.nestore.voting import Voting
from quakesift.numerics.arrays import Floats
from quakesift.settings import build_settings

FORMAT = "quakesift-forecast-model"
# Version 2 lets the width of Reasenberg and Jones's prior be null. Other models stay version 1.
VERSION = 2
PUBLISHED_PATH = Path(__file__).with_name("california.json")


class Forecaster(Protocol):
    """A dataclass, whose fields are what the model file holds under `parameters`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def probabilities(self, cluster: Cluster, features: Floats) -> Floats:
        """P(A) at each horizon from the events up to it; NaN to abstain."""


_LOADERS: dict[str, Callable[[dict[str, Any]], Forecaster]] = {
    "nestore": Voting.from_dict,
    "rnestore": Voting.from_dict,
    "base_rate": BaseRate.from_dict,
    "n2": Voting.from_dict,
    "logistic": Logistic.from_dict,
    "etas": Onward.from_dict,
    "reasenberg_jones": ReasenbergJones.from_dict,
}


@dataclass(frozen=True)
class ForecastModel:
    """`region` is where the model was trained or tested; None if on simulated earthquakes."""

    method: str
    description: str
    settings: NestoreSettings
    region: Region | None
    forecaster: Forecaster
    notes: tuple[str, ...] = ()

    def save(self, path: str | os.PathLike[str]) -> None:
        saved = {
            "format": FORMAT,
            "version": VERSION if isinstance(self.forecaster, ReasenbergJones) else 1,
            "method": self.method,
            "description": self.description,
            "notes": self.notes,
            "settings": asdict(self.settings),
            "region": self.region and self.region.vertices,
            "parameters": asdict(self.forecaster),
        }
        write_json(path, saved)

    @classmethod
    def load(cls, path: str | os.PathLike[str], name: str | None = None) -> "ForecastModel":
        """`name` is what messages call the model, where `path` is only a fetched copy."""
        name = name or str(path)
        try:
            return cls._from_dict(json.loads(Path(path).read_text(encoding="utf-8-sig")))
        except OSError as error:
            raise InputError(f"Cannot read the model {name}: {error.strerror}.") from None
        except InputError as error:
            raise InputError(f"Cannot use the model {name}. {error}") from None
        except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(
                f"{name} is not a forecast model, or is damaged: {cause}. "
                "Give the JSON file that a NESTORE experiment writes."
            ) from None

    @classmethod
    def _from_dict(cls, saved: Any) -> "ForecastModel":
        require(
            isinstance(saved, dict) and saved.get("format") == FORMAT,
            "It is not a forecast model. Give the JSON file that a NESTORE experiment writes.",
        )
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
            build_settings(NestoreSettings, saved["settings"]),
            None if saved["region"] is None else as_region(list(saved["region"])),
            _LOADERS[saved["method"]](saved["parameters"]),
            tuple(map(str, saved["notes"])),
        )
