"""The estimator `packaged`: more boosted trees on top of the default method's model."""

from dataclasses import replace
from functools import cache
from typing import Any

from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.errors import require
from quakesift.learn.estimators import XGBoost
from quakesift.learn.features import FeatureSet
from quakesift.learn.model import Model
from quakesift.learn.predictors import Boosted

PACKAGED = "packaged"


@cache
def packaged_model() -> Model:
    return Model.load(PACKAGED_MODEL)


class OnPackaged(XGBoost):
    """Its trees only correct the packaged ones, so they are few, shallow and cautious."""

    def __init__(
        self,
        n_estimators: int = 80,
        max_depth: int = 4,
        learning_rate: float = 0.04,
        min_child_weight: float = 60.0,
        subsample: float = 0.7,
        colsample_bynode: float = 0.5,
        reg_lambda: float = 1.0,
        random_state: int = 0,
    ) -> None:
        self.n_estimators, self.max_depth = n_estimators, max_depth
        self.learning_rate, self.min_child_weight = learning_rate, min_child_weight
        self.subsample, self.colsample_bynode = subsample, colsample_bynode
        self.reg_lambda, self.random_state = reg_lambda, random_state

    def _start(self, names: list[str]) -> Boosted:
        model = packaged_model()
        require(names == model.features.names, "It needs the packaged model's own features.")
        assert isinstance(model.predictor, Boosted)
        return model.predictor


def packaged_features(asked: FeatureSet) -> FeatureSet:
    """The packaged model's own, whose ETAS settings its trees were trained with."""
    own = packaged_model().features
    same_set = (asked.name, asked.columns or own.names) == (own.name, own.names)
    require(
        same_set
        and replace(own, settings=own.settings | asked.settings).all_settings()
        == own.all_settings(),
        f"model={PACKAGED} adds to the packaged model, so it needs features={own.name} with "
        "that model's columns and settings. For others, train anew with model=xgboost.",
    )
    return own


def inherited_metadata() -> dict[str, Any]:
    """A few catalogs cannot calibrate the count's interval, so the packaged model's is kept."""
    return {key: v for key, v in packaged_model().metadata.items() if key == "count_interval"}
