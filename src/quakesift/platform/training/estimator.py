"""Choosing an estimator in the configuration, fitting it, and scoring it on whole catalogs."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from quakesift.arrays import Floats
from quakesift.errors import InputError, require
from quakesift.learn.estimators import Estimator, make_estimator
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.learn.features import FeatureSet
from quakesift.learn.metrics import score, summarize
from quakesift.learn.model import Model


@dataclass(frozen=True)
class ModelConfig:
    """The `model` group: an estimator's `name`, and beside it that estimator's own settings."""

    name: str
    settings: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_config(cls, values: Mapping[str, Any]) -> "ModelConfig":
        settings = dict(values)
        require("random_state" not in settings, "Set seed, not random_state.")
        model = cls(str(settings.pop("name", None)), settings)
        model.check()
        return model

    def to_config(self) -> dict[str, Any]:
        settings = self.make(0).get_params()
        del settings["random_state"]
        return {"name": self.name, **settings}

    def updated(self, settings: Mapping[str, Any]) -> "ModelConfig":
        return ModelConfig(self.name, {**self.settings, **settings})

    def make(self, seed: int) -> Estimator:
        return make_estimator(self.name, seed % 2**32, **self.settings)

    def check(self) -> None:
        """Only the estimator's library knows which values it takes, so fit a toy table."""
        estimator = self.make(0)
        if "n_estimators" in self.settings:
            trees = self.settings["n_estimators"]
            require(
                type(trees) is int and trees >= 1, "n_estimators must be a whole number from 1."
            )
            estimator.set_params(n_estimators=1)
        names = [self.settings.get("start_from") or "x", "y"]
        toy = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 2)), columns=names)
        try:
            with warnings.catch_warnings(action="ignore"):
                estimator.fit(toy, toy["y"] > 0)
        except (ValueError, TypeError) as error:
            cause = re.sub(r"^\[.*?\] \S+ ", "", str(error).splitlines()[0]).rstrip(".")
            raise InputError(f"{self.name} cannot use these settings: {cause}.") from None


def fit_model(
    model: ModelConfig, features: FeatureSet, table: pd.DataFrame, seed: int, target: str = LABEL
) -> tuple[Model, pd.Series | None]:
    """The model, and the importance of each feature where the estimator has one."""
    estimator = model.make(seed).fit(table[features.names], table[target])
    importances = getattr(estimator, "feature_importances_", None)
    metadata = {"estimator": model.to_config(), "seed": seed, "training_events": len(table)}
    return (
        Model(features, estimator.predictor_, metadata),
        None if importances is None else pd.Series(importances, features.names),
    )


def evaluate(
    predict: Callable[[pd.DataFrame], Floats], tables: Iterable[pd.DataFrame]
) -> tuple[pd.DataFrame, np.ndarray]:
    """A row of scores for each catalog, and all events counted by true and predicted class."""
    rows, counts = [], np.zeros(4, int)
    for table in tables:
        p_background, truth = predict(table), table[LABEL].to_numpy(bool)
        rows.append(score(p_background, truth, table.get(POSTERIOR)))
        counts += np.bincount(2 * ~truth + (p_background < 0.5), minlength=4)
    return pd.DataFrame(rows), counts.reshape(2, 2)


def score_catalogs(model: Model, tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One row of scores for each catalog."""
    return evaluate(model.predict, tables)[0]


def mean_and_spread(scores: pd.DataFrame) -> dict[str, float]:
    """`count_error` keeps its sign and shows a bias, so its errors cancel; its size's do not."""
    sizes = {"count_error_size": scores["count_error"].abs()} if "count_error" in scores else {}
    return summarize(scores.assign(**sizes).to_dict("records"))


def describe_scores(scores: Mapping[str, float]) -> str:
    accuracy = f"accuracy {scores['accuracy']:.1%} ± {100 * scores['accuracy_std']:.1f}"
    if not np.isfinite(scores.get("ceiling", np.nan)):
        return f"{accuracy}; there is no ceiling, which needs the true posterior of every catalog"
    return (
        f"{accuracy}, {scores['ceiling_gap']:.1f} points below the ceiling of "
        f"{scores['ceiling']:.1%}"
    )
