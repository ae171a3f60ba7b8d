"""A fitted classifier in skops' format, which builds only objects of trusted types.

The list of trusted types is never read from the file: it is skops' own, ours and the user's.
"""

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from quakesift.errors import InputError, require, warn
from quakesift.numerics.arrays import Floats
from quakesift.plugins import failure

TRUST_VARIABLE = "QUAKESIFT_TRUSTED_TYPES"
_TREE = "sklearn.tree._tree.Tree"
_BOOSTED_TREE = "sklearn.ensemble._hist_gradient_boosting.predictor.TreePredictor"
# These only hold numbers. skops leaves trees out because it cannot check their subscripts.
_TRUSTED = (
    _TREE,
    _BOOSTED_TREE,
    "sklearn.calibration._CalibratedClassifier",
    "sklearn.calibration._SigmoidCalibration",
    "sklearn.neural_network._stochastic_optimizers.AdamOptimizer",
    "sklearn.neural_network._stochastic_optimizers.SGDOptimizer",
    "sklearn.utils._bunch.Bunch",
    "numpy.dtype",
)


@dataclass(frozen=True, eq=False)
class External:
    """A predictor. The classifier sees a DataFrame of `columns`, and its class 1 is background."""

    classifier: Any
    columns: list[str]

    @classmethod
    def fit(cls, classifier: Any, table: pd.DataFrame, target: Any) -> "External":
        try:
            classifier.fit(table.astype(float), (np.asarray(target) >= 0.5).astype(int))
        except Exception as error:
            raise failure("Training the classifier", error) from error
        return cls(classifier, list(table.columns))

    def check(self, columns: int) -> None:
        require(len(self.columns) == columns, "its columns do not fit together")
        require(hasattr(self.classifier, "predict"), "it holds no classifier")
        for each in _objects(self.classifier, set()):
            _check_tree(each)

    def predict(self, table: Floats) -> Floats:
        rows = pd.DataFrame(table.astype(float), columns=self.columns)
        try:
            if hasattr(self.classifier, "predict_proba"):
                p = np.asarray(self.classifier.predict_proba(rows), float)[:, 1]
            else:
                p = np.asarray(self.classifier.predict(rows), float)
        except Exception as error:
            raise failure("Applying the classifier", error) from error
        require(
            p.shape == (len(rows),) and (np.abs(p - 0.5) <= 0.5 + 1e-6).all(),
            "The classifier gave probabilities that are missing or not from 0 to 1.",
        )
        return np.clip(p, 0, 1)

    def to_bytes(self) -> bytes:
        import skops.io

        try:
            return skops.io.dumps(self.classifier)
        except Exception as error:
            raise failure("Storing the classifier with skops", error) from error

    @classmethod
    def from_bytes(cls, data: bytes, columns: list[str], trust: Iterable[str]) -> "External":
        import skops.io
        from sklearn.exceptions import InconsistentVersionWarning

        named = [trust] if isinstance(trust, str) else list(trust)
        named = re.findall(r"[^\s,]+", " ".join([*named, os.environ.get(TRUST_VARIABLE, "")]))
        try:
            if refused := [name for name in untrusted_types(data) if name not in named]:
                raise InputError(
                    f"it holds types that are not trusted: {', '.join(refused)}. Loading them "
                    f"could run code. If you know them and the model's author, {advice(refused)}"
                )
            with warnings.catch_warnings(record=True, action="always") as caught:
                classifier = skops.io.loads(data, trusted=[*_TRUSTED, *named])
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"its classifier cannot be built ({error})") from None
        for each in caught:
            if isinstance(other := each.message, InconsistentVersionWarning):
                warn(
                    f"The model was trained with scikit-learn {other.original_sklearn_version}, "
                    f"and this is {other.current_sklearn_version}. Its probabilities may differ."
                )
                break
        return cls(classifier, columns)


def untrusted_types(data: bytes) -> list[str]:
    """The types that a user must name to load these bytes."""
    import skops.io

    return [name for name in skops.io.get_untrusted_types(data=data) if name not in _TRUSTED]


def advice(types: list[str]) -> str:
    return f"give --trust {','.join(types)}, or set {TRUST_VARIABLE} to that list"


def _objects(value: Any, seen: set[int]) -> Iterator[Any]:
    if id(value) in seen or isinstance(value, type | str | int | float):
        return
    seen.add(id(value))
    yield value
    if isinstance(value, np.ndarray):
        inside: Any = value.flat if value.dtype == object else ()
    elif isinstance(value, list | tuple | set):
        inside = value
    else:
        inside = (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
    for each in inside:
        yield from _objects(each, seen)


def _check_tree(tree: Any) -> None:
    """scikit-learn follows a tree's subscripts unchecked, so a damaged file must be caught here."""
    kind = f"{type(tree).__module__}.{type(tree).__name__}"
    if kind == _TREE:
        require(0 < tree.node_count <= tree.capacity, "its trees are damaged")
        splits, children = tree.children_left != -1, [tree.children_left, tree.children_right]
        feature, width = tree.feature, tree.n_features
    elif kind == _BOOSTED_TREE:
        splits, children = tree.nodes["is_leaf"] == 0, [tree.nodes["left"], tree.nodes["right"]]
        feature, width = tree.nodes["feature_idx"], np.inf
    else:
        return
    below = np.array(children)[:, splits]
    require(
        len(splits)
        and np.all((below > np.flatnonzero(splits)) & (below < len(splits)))
        and np.all((feature[splits] >= 0) & (feature[splits] < width)),
        "its trees are damaged",
    )
