"""What a study optimises: one of our scores, or one of scikit-learn's scorers."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import get_scorer, get_scorer_names

from quakesift.errors import InputError, require, unknown
from quakesift.learn.metrics import score
from quakesift.numerics.arrays import Floats

_OURS = ("accuracy", "balanced_accuracy", "brier")


class _Answers(ClassifierMixin, BaseEstimator):
    """A scorer wants a classifier and rows. Here each row is its own probability."""

    classes_ = np.array([0, 1])

    def predict_proba(self, X: Floats) -> Floats:
        return np.column_stack([1 - X, X])

    def predict(self, X: Floats) -> Any:
        return (X >= 0.5).astype(int)


def fold_scores(p_background: Floats, truth: ArrayLike, metric: str) -> dict[str, float]:
    """Our scores, and `metric` beside them. Background is the positive class."""
    scores = score(p_background, truth)
    if metric not in _OURS:
        value = float(get_scorer(metric)(_Answers(), p_background, np.asarray(truth, int)))
        require(np.isfinite(value), f"{metric} is undefined on a fold. Choose another metric.")
        scores[metric] = value
    return scores


def check_metric(metric: str) -> None:
    if metric not in (*_OURS, *get_scorer_names()):
        raise unknown("metric", metric, dict.fromkeys([*_OURS, *get_scorer_names()]))
    try:
        with warnings.catch_warnings(action="ignore"):
            fold_scores(np.array([0.1, 0.7, 0.2, 0.4, 0.9]), [0, 0, 0, 1, 1], metric)
    except ValueError as error:
        raise InputError(f"{metric} cannot score two classes: {error}") from None
