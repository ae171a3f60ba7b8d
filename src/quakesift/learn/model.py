"""A trained model and its file: a NumPy archive of plain arrays with a JSON manifest."""

import json
import os
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakesift.arrays import Floats
from quakesift.errors import InputError, require
from quakesift.files import atomic_path
from quakesift.learn.features import FeatureSet
from quakesift.learn.predictors import PREDICTORS, Predictor

FORMAT = "quakesift-declustering-model"
FORMAT_VERSION = 1
_LARGEST_BYTES = 4 << 30


@dataclass(frozen=True, eq=False)
class Model:
    """`metadata` is any JSON: how the model was made and what was measured of it."""

    features: FeatureSet
    predictor: Predictor
    metadata: dict[str, Any] = field(default_factory=dict)

    def predict(self, table: pd.DataFrame) -> Floats:
        """Background probabilities from a table that holds the model's feature columns."""
        return self.predictor.predict(table[self.features.names].to_numpy(np.float32))

    def save(self, path: str | os.PathLike[str]) -> None:
        manifest = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "features": {"name": self.features.name, "columns": self.features.names},
            "predictor": next(k for k, kind in PREDICTORS.items() if type(self.predictor) is kind),
            "metadata": self.metadata,
        }
        text = np.frombuffer(json.dumps(manifest).encode(), np.uint8)
        with atomic_path(path) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, manifest=text, **vars(self.predictor))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Model":
        require(
            Path(path).is_file(),
            f"There is no model file {path}. Give a model.npz, or models:/NAME@ALIAS.",
        )
        try:
            require(zipfile.is_zipfile(path), "it is not a model archive")
            with np.load(path, allow_pickle=False) as archive:
                size = sum(entry.file_size for entry in archive.zip.infolist())
                require(size <= _LARGEST_BYTES, "it unpacks to more than 4 GB")
                arrays = dict(archive)
            manifest = json.loads(arrays.pop("manifest").tobytes())
            require(manifest["format"] == FORMAT, "it holds something else")
            require(manifest["format_version"] <= FORMAT_VERSION, "it needs a newer quakesift")
            features = FeatureSet(**manifest["features"])
            predictor = PREDICTORS[manifest["predictor"]](**arrays)
            require(all(np.isfinite(a).all() for a in arrays.values()), "its numbers are damaged")
            predictor.check(len(features.names))
            return cls(features, predictor, dict(manifest["metadata"]))
        except (
            *(OSError, EOFError, MemoryError, ValueError, KeyError, TypeError, AttributeError),
            *(zipfile.BadZipFile, zlib.error, NotImplementedError),
        ) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise InputError(f"Cannot read {path} as a declustering model: {cause}.") from None
