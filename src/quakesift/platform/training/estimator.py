"""Choosing an estimator in the configuration, fitting it, and scoring it on whole catalogs."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.errors import InputError, require, unknown
from quakesift.learn.estimators import ESTIMATORS, Unsupervised, make_estimator, with_settings
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.learn.external import building
from quakesift.learn.external.storing import External, untrusted_types
from quakesift.learn.features import FEATURE_SETS, FeatureSet
from quakesift.learn.metrics import score, summarize
from quakesift.learn.model import Model
from quakesift.learn.predictors import Predictor
from quakesift.numerics.arrays import Floats
from quakesift.platform.training.packaged import (
    PACKAGED,
    OnPackaged,
    inherited_metadata,
    packaged_features,
    packaged_model,
)
from quakesift.platform.versioning.provenance import file_digest

EXTERNAL = "sklearn"
_NAMES = (*ESTIMATORS, PACKAGED, EXTERNAL)
_LOG_ODDS = "log_odds"


@dataclass(frozen=True)
class ModelConfig:
    """The estimator to train.

    Its own settings stand directly beside its name, as in `model.max_depth=4`. With `sklearn`,
    `_target_` is the classifier's class, and every other key is a setting of that class.
    `_scale_=true` standardises the features first, which an RBF SVC or a neural network needs.

    Parameters
    ----------
    name
        The estimator. `sklearn` stands for any scikit-learn classifier, and `packaged` for more
        trees on top of the default method's model.
    settings
        The estimator's own settings.
    """

    name: str
    settings: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_config(cls, values: Mapping[str, Any]) -> "ModelConfig":
        settings = dict(values)
        require("random_state" not in settings, "Set seed, not random_state.")
        name = str(settings.pop("name", EXTERNAL if building.TARGET in settings else None))
        if name not in _NAMES:
            raise unknown("estimator", name, _NAMES)
        require(
            name == EXTERNAL or building.TARGET not in settings,
            f"{building.TARGET} goes with model={EXTERNAL}, not with {name}.",
        )
        model = cls(name, settings)
        model.check()
        return model

    def to_config(self) -> dict[str, Any]:
        """Another library's defaults are left out: they need not be plain, and come and go."""
        if self.name == EXTERNAL:
            return {"name": self.name, **self.settings}
        settings = self.make(0).get_params()
        del settings["random_state"]
        return {"name": self.name, **settings}

    def updated(self, settings: Mapping[str, Any]) -> "ModelConfig":
        return ModelConfig(self.name, {**self.settings, **settings})

    def naming(self, space: Mapping[str, Any]) -> "ModelConfig":
        """With a key for each searched setting, under which the study's choice is recorded."""
        if self.name != EXTERNAL:
            return self
        return self.updated(
            {k: each.ends[0] for k, each in space.items() if k not in self.settings}
        )

    @property
    def learns(self) -> bool:
        """False of the cluster methods, which take nothing from the training catalogs."""
        return self.name not in ESTIMATORS or ESTIMATORS[self.name].supervised

    def code(self) -> list[str]:
        """What changes the estimator, and is not in quakesift's code."""
        if self.name == PACKAGED:
            return [file_digest(PACKAGED_MODEL)]
        return building.code(self.make(0)) if self.name == EXTERNAL else []

    def make(self, seed: int) -> Any:
        if self.name == EXTERNAL:
            return building.with_probabilities(self.settings, seed % 2**32)
        if self.name == PACKAGED:
            return with_settings(OnPackaged(), PACKAGED, seed % 2**32, self.settings)
        return make_estimator(self.name, seed % 2**32, **self.settings)

    def matched(self, features: FeatureSet) -> tuple["ModelConfig", FeatureSet]:
        """Boosting corrects the log-odds of the full ETAS fit, as the default method's does."""
        if self.name == PACKAGED:
            return self, packaged_features(features)
        if self.name == "xgboost" and features.name == "full" and _LOG_ODDS in features.names:
            return ModelConfig(self.name, {"start_from": _LOG_ODDS, **self.settings}), features
        return self, features

    def with_target(self, table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """The column to learn. A correction is small beside the noise of the labels, so it takes
        the true posterior where there is one, which has the same expectation.
        """
        corrects = self.name == PACKAGED or self.settings.get("start_from")
        if not corrects or POSTERIOR not in table:
            return table, LABEL
        known = table[POSTERIOR].fillna(table[LABEL].astype(float))
        return table.assign(**{POSTERIOR: known}), POSTERIOR

    def fit(self, table: pd.DataFrame, target: pd.Series, seed: int) -> tuple[Predictor, Any]:
        """What to apply to one catalog at a time, and the features' importances or None."""
        estimator = self.make(seed)
        if self.name == EXTERNAL:
            predictor: Predictor = External.fit(estimator, table, target)
            estimator = estimator[-1] if self.settings.get(building.SCALE) else estimator
        elif isinstance(estimator, Unsupervised):
            predictor = estimator.per_catalog(list(table.columns))
        else:
            predictor = estimator.fit(table, target).predictor_
        return predictor, getattr(estimator, "feature_importances_", None)

    def check(self) -> None:
        """Only the estimator's library knows which values it takes, so fit a toy table."""
        estimator = self.make(0)
        if self.name == EXTERNAL:
            return  # Making it has checked it, and a toy table may not suit it.
        if "n_estimators" in self.settings:
            trees = self.settings["n_estimators"]
            require(
                type(trees) is int and trees >= 1, "n_estimators must be a whole number from 1."
            )
        if "n_estimators" in estimator.get_params():
            estimator.set_params(n_estimators=1)
        names = [self.settings.get("start_from") or "x", "y"]
        names = packaged_model().features.names if self.name == PACKAGED else names
        toy = pd.DataFrame(np.random.default_rng(0).normal(size=(200, len(names))), columns=names)
        try:
            with warnings.catch_warnings(action="ignore"):
                estimator.fit(toy, toy[names[-1]] > 0)
        except (ValueError, TypeError) as error:
            cause = re.sub(r"^\[.*?\] \S+ ", "", str(error).splitlines()[0]).rstrip(".")
            raise InputError(f"{self.name} cannot use these settings: {cause}.") from None


def fit_model(
    model: ModelConfig, features: FeatureSet, table: pd.DataFrame, seed: int, target: str = LABEL
) -> tuple[Model, pd.Series | None]:
    """The model, and the importance of each feature where the estimator has one."""
    predictor, importances = model.fit(table[features.names], table[target], seed)
    metadata = {"estimator": model.to_config(), "seed": seed, "training_events": len(table)}
    if model.name == PACKAGED:
        metadata |= inherited_metadata()
    packages = list(filter(None, [FEATURE_SETS.requirement(features.name)]))
    if isinstance(predictor, External):
        packages += building.requirements(predictor.classifier)
        metadata["untrusted_types"] = _check_storing(predictor, table[features.names][:200])
    if packages:
        metadata["requirements"] = list(dict.fromkeys(packages))
    return (
        Model(features, predictor, metadata),
        None if importances is None else pd.Series(importances, features.names),
    )


def _check_storing(predictor: External, table: pd.DataFrame) -> list[str]:
    """Refuse a classifier that would come back as another. Return the types that need trust."""
    data, rows = predictor.to_bytes(), table.to_numpy(np.float32)
    types = untrusted_types(data)
    try:
        again = External.from_bytes(data, predictor.columns, types).predict(rows)
    except InputError as error:
        raise InputError(f"skops cannot store this classifier: {error}".rstrip(".") + ".") from None
    require(
        np.allclose(again, predictor.predict(rows), atol=1e-6),
        "This classifier gives other probabilities once it has been stored and loaded.",
    )
    return types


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
    spread = f" ± {100 * scores['accuracy_std']:.1f}" if scores["accuracy_std"] else ""
    accuracy = f"accuracy {scores['accuracy']:.1%}{spread}"
    if not np.isfinite(scores.get("ceiling", np.nan)):
        return f"{accuracy}; there is no ceiling, which needs the true posterior of every catalog"
    return (
        f"{accuracy}, {scores['ceiling_gap']:.1f} points below the ceiling of "
        f"{scores['ceiling']:.1%}"
    )
