"""A trained model and its file: a NumPy archive of plain arrays with a JSON manifest.

Version 1 holds a predictor's arrays. Version 2 adds the clusters that are fitted to each catalog,
as `settings` in the manifest, and any scikit-learn classifier, as the bytes of the array `skops`.
Version 3 adds the settings with which the features are computed.
A file is written in the lowest version that can hold it, so that older releases read what they can.
"""

import json
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakesift.errors import InputError, require
from quakesift.files import atomic_path
from quakesift.learn.clusters import Gaussians, Means
from quakesift.learn.external.storing import External
from quakesift.learn.features import FEATURE_SETS, FeatureSet
from quakesift.learn.predictors import PREDICTORS, Predictor
from quakesift.numerics.arrays import Floats

FORMAT = "quakesift-declustering-model"
FORMAT_VERSION = 3
_KINDS: dict[str, Any] = {**PREDICTORS, "gaussians": Gaussians, "means": Means, "skops": External}
_LARGEST_BYTES = 4 << 30


@dataclass(frozen=True, eq=False)
class Model:
    """`metadata` is any JSON: how the model was made and what was measured of it."""

    features: FeatureSet
    predictor: Predictor
    metadata: dict[str, Any] = field(default_factory=dict)

    def predict(self, table: pd.DataFrame) -> Floats:
        """Background probabilities from one catalog's table of the model's feature columns."""
        return self.predictor.predict(table[self.features.names].to_numpy(np.float32))

    def save(self, path: str | os.PathLike[str]) -> None:
        kind = next(name for name, each in _KINDS.items() if type(self.predictor) is each)
        features: dict[str, Any] = {"name": self.features.name, "columns": self.features.names}
        if settings := self.features.all_settings():
            features["settings"] = settings
        manifest = {
            "format": FORMAT,
            "format_version": _version(kind, features),
            "features": features,
            "predictor": kind,
            "metadata": self.metadata,
        }
        arrays = vars(self.predictor)
        if isinstance(self.predictor, External):
            arrays = {"skops": np.frombuffer(self.predictor.to_bytes(), np.uint8)}
        elif kind not in PREDICTORS:
            manifest["settings"], arrays = arrays, {}
        text = np.frombuffer(json.dumps(manifest).encode(), np.uint8)
        with atomic_path(path) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, manifest=text, **arrays)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], trust: Iterable[str] = (), address: str | None = None
    ) -> "Model":
        """`trust` names types that a classifier may hold, beside QUAKESIFT_TRUSTED_TYPES.

        `address` is what errors call a file that was fetched.
        """
        with _opened(path, address) as (manifest, archive):
            kind, metadata = manifest["predictor"], dict(manifest["metadata"])
            version = _version(kind, manifest["features"])
            require(manifest["format_version"] <= version, "it needs a newer quakesift")
            name = manifest["features"]["name"]
            if name not in FEATURE_SETS:
                packages = ", ".join(metadata.get("requirements", [])) or "a newer quakesift"
                raise InputError(f"its feature set {name!r} is not installed. It needs {packages}")
            features = FeatureSet(**manifest["features"])
            arrays = {name: archive[name] for name in archive if name != "manifest"}
            if kind == "skops":
                predictor: Predictor = External.from_bytes(
                    arrays["skops"].tobytes(), features.names, trust
                )
            else:
                finite = all(np.isfinite(array).all() for array in arrays.values())
                require(finite, "its numbers are damaged")
                predictor = _KINDS[kind](**arrays, **manifest.get("settings", {}))
            predictor.check(len(features.names))
            return cls(features, predictor, metadata)


def read_metadata(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A model's metadata alone, which needs neither its plug-ins nor trust in its types."""
    with _opened(path) as (manifest, _):
        return dict(manifest["metadata"])


def _version(kind: str, features: dict[str, Any]) -> int:
    return 3 if "settings" in features else 1 if kind in PREDICTORS else 2


@contextmanager
def _opened(
    path: str | os.PathLike[str], address: str | None = None
) -> Iterator[tuple[dict[str, Any], Any]]:
    """The manifest and the archive. Whatever goes wrong within becomes one clear error."""
    require(
        Path(path).is_file(),
        f"There is no model file {path}. Give a model.npz, or models:/NAME@ALIAS.",
    )
    try:
        require(zipfile.is_zipfile(path), "it is not a model archive")
        with np.load(path, allow_pickle=False) as archive:
            size = sum(entry.file_size for entry in archive.zip.infolist())
            require(size <= _LARGEST_BYTES, "it unpacks to more than 4 GB")
            require("manifest" in archive, "it has no manifest")
            manifest = json.loads(archive["manifest"].tobytes())
            require(manifest["format"] == FORMAT, "it holds something else")
            require(manifest["format_version"] <= FORMAT_VERSION, "it needs a newer quakesift")
            yield manifest, archive
    except (
        *(OSError, EOFError, MemoryError, ValueError, KeyError, TypeError, AttributeError),
        *(zipfile.BadZipFile, zlib.error, NotImplementedError),
    ) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"Cannot read {address or path} as a declustering model: {cause}."
        ) from None
