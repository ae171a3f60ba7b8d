"""Scores of background probabilities against the labels of a simulated catalog."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike


def score(
    p_background: ArrayLike, truth: ArrayLike, posterior: ArrayLike | None = None
) -> dict[str, float]:
    """Accuracies are shares from 0 to 1, and `ceiling_gap` is in percentage points.

    `sampled_accuracy` is the expected accuracy of a random draw from the probabilities.
    `count_error` is the error of their sum, as a share of the true number of background events.
    """
    p, label = np.asarray(p_background, dtype=float), np.asarray(truth, dtype=bool)
    right = (p >= 0.5) == label
    scores = {
        "accuracy": right.mean(),
        "sampled_accuracy": np.where(label, p, 1 - p).mean(),
        "balanced_accuracy": np.mean(
            [right[side].mean() for side in (label, ~label) if side.any()]
        ),
        "brier": np.mean((p - label) ** 2),
        "calibration_error": calibration_error(p, label),
        "count_error": p.sum() / max(label.sum(), 1) - 1,
    }
    if posterior is not None:
        scores["ceiling"] = np.mean((np.asarray(posterior) >= 0.5) == label)
        scores["ceiling_gap"] = 100 * (scores["ceiling"] - scores["accuracy"])
    return {name: float(value) for name, value in scores.items()}


def calibration_error(p_background: ArrayLike, truth: ArrayLike) -> float:
    """The expected calibration error over ten equal bins of probability."""
    p = np.asarray(p_background, dtype=float)
    excess = np.bincount(np.minimum(p * 10, 9).astype(int), p - np.asarray(truth, dtype=float))
    return float(np.abs(excess).sum() / len(p))


def summarize(scores: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """The mean of each score over catalogs, and its standard deviation as `<name>_std`."""
    summary = {}
    for name in scores[0]:
        values = [each[name] for each in scores]
        summary[name] = float(np.mean(values))
        summary[f"{name}_std"] = float(np.std(values, ddof=min(1, len(values) - 1)))
    return summary
