"""The classifiers, behind one scikit-learn protocol.

Class 1 is background. Settings go in the constructor; `fit` learns everything else, scaling
included, from the rows that it is given, and leaves `predictor_`, which is what gets saved.
`y` may hold probabilities: boosting uses them as they are, and the others round them.
"""

import json
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.cluster import KMeans
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.mixture import GaussianMixture
from sklearn.svm import LinearSVC

from quakesift.arrays import Floats
from quakesift.errors import require, unknown
from quakesift.jit import thread_count
from quakesift.learn.predictors import Boosted, Forest, Predictor, Quadratic


class Estimator(ClassifierMixin, BaseEstimator):
    """Tree models also leave `feature_importances_`."""

    supervised = True

    def fit(self, X: Any, y: Any = None) -> Self:
        table = np.asarray(X, dtype=np.float32)
        names = [str(name) for name in getattr(X, "columns", range(table.shape[1]))]
        target = np.zeros(len(table)) if y is None else np.asarray(y, dtype=float)
        require(
            not self.supervised or target.min() < 0.5 <= target.max(),
            "Training needs both background and triggered events.",
        )
        self.classes_, self.n_features_in_ = np.array([0, 1]), table.shape[1]
        self.predictor_ = self._learn(table, target, names)
        return self

    def _learn(self, table: Floats, target: Floats, names: list[str]) -> Predictor:
        raise NotImplementedError

    def predict_proba(self, X: Any) -> Floats:
        background = self.predictor_.predict(np.asarray(X, dtype=np.float32))
        return np.column_stack([1 - background, background])

    def predict(self, X: Any) -> np.ndarray:
        return (self.predict_proba(X)[:, 1] >= 0.5).astype(int)


class RandomForest(Estimator):
    def __init__(
        self,
        n_estimators: int = 100,
        max_features: float | str = "sqrt",
        min_samples_leaf: int = 20,
        max_depth: int | None = None,
        max_samples: float | None = None,
        random_state: int = 0,
    ) -> None:
        self.n_estimators, self.max_features = n_estimators, max_features
        self.min_samples_leaf, self.max_depth = min_samples_leaf, max_depth
        self.max_samples, self.random_state = max_samples, random_state

    def _learn(self, table: Floats, target: Floats, names: list[str]) -> Predictor:
        forest = RandomForestClassifier(**self.get_params(), n_jobs=thread_count())
        forest.fit(table, target >= 0.5)
        self.feature_importances_ = forest.feature_importances_
        return Forest(
            *_join_trees(
                (
                    tree.children_left,
                    tree.children_right,
                    tree.feature,
                    _float32_above(tree.threshold),
                    tree.value[:, 0, 1] / self.n_estimators,
                )
                for tree in (member.tree_ for member in forest.estimators_)
            )
        )


class XGBoost(Estimator):
    """With `start_from`, the trees correct that column, which must hold log-odds."""

    def __init__(
        self,
        n_estimators: int = 200,
        max_depth: int = 6,
        learning_rate: float = 0.1,
        min_child_weight: float = 10.0,
        subsample: float = 1.0,
        colsample_bynode: float = 1.0,
        reg_lambda: float = 1.0,
        start_from: str | None = None,
        random_state: int = 0,
    ) -> None:
        self.n_estimators, self.max_depth = n_estimators, max_depth
        self.learning_rate, self.min_child_weight = learning_rate, min_child_weight
        self.subsample, self.colsample_bynode = subsample, colsample_bynode
        self.reg_lambda, self.start_from, self.random_state = reg_lambda, start_from, random_state

    def _learn(self, table: Floats, target: Floats, names: list[str]) -> Predictor:
        import xgboost

        settings = self.get_params()
        rounds, start_from = settings.pop("n_estimators"), settings.pop("start_from")
        if start_from is not None and start_from not in names:
            raise unknown("start_from column", start_from, names)
        linear = np.array([name == start_from for name in names], np.float32)
        booster = xgboost.train(
            {**settings, "objective": "binary:logistic", "nthread": thread_count()},
            xgboost.QuantileDMatrix(table, target, base_margin=table @ linear),
            rounds,
        )
        scores: dict[str, Any] = booster.get_score(importance_type="total_gain")
        gain = np.array([scores.get(f"f{column}", 0.0) for column in range(len(names))])
        self.feature_importances_ = gain / (gain.sum() or 1)
        trees = json.loads(booster.save_raw("json"))["learner"]["gradient_booster"]["model"][
            "trees"
        ]
        # A leaf keeps its value where a split keeps its threshold.
        keys = "left_children", "right_children", "split_indices", *["split_conditions"] * 2
        return Boosted(*_join_trees([np.array(t[key]) for key in keys] for t in trees), linear)


class _Scaled(Estimator):
    """Learns quadratic log-odds on standardised features, and folds the scaling into them."""

    def _learn(self, table: Floats, target: Floats, names: list[str]) -> Predictor:
        mean, scale = table.mean(axis=0, dtype=float), table.std(axis=0, dtype=float)
        scale[scale == 0] = 1
        square, linear, constant = self._log_odds((table - mean) / scale, target, names)
        square, linear = square / np.outer(scale, scale), linear / scale
        constant += mean @ square @ mean - linear @ mean
        return Quadratic(square, linear - 2 * square @ mean, np.array(constant))

    def _log_odds(self, z: Floats, target: Floats, names: list[str]) -> tuple[Any, Any, Any]:
        raise NotImplementedError


class LinearSvc(_Scaled):
    """The margin becomes a probability by a fitted slope, which leaves the boundary in place."""

    def __init__(self, C: float = 0.1, random_state: int = 0) -> None:
        self.C, self.random_state = C, random_state

    def _log_odds(self, z: Floats, target: Floats, names: list[str]) -> tuple[Any, Any, Any]:
        svc = LinearSVC(dual=False, **self.get_params()).fit(z, target >= 0.5)
        margin = svc.decision_function(z)[:, None]
        slope = LogisticRegression(fit_intercept=False).fit(margin, target >= 0.5).coef_[0, 0]
        return np.zeros((len(names),) * 2), slope * svc.coef_[0], slope * svc.intercept_[0]


class TwoMeans(_Scaled):
    supervised = False

    def __init__(self, n_init: int = 3, init: str = "k-means++", random_state: int = 0) -> None:
        self.n_init, self.init, self.random_state = n_init, init, random_state

    def _log_odds(self, z: Floats, target: Floats, names: list[str]) -> tuple[Any, Any, Any]:
        means = KMeans(2, **self.get_params()).fit(z)
        precision = np.eye(len(names)) * z.size / means.inertia_
        return _two_gaussians(np.ones(2), means.cluster_centers_, [precision] * 2, names)


class TwoGaussians(_Scaled):
    supervised = False

    def __init__(
        self, covariance_type: str = "full", reg_covar: float = 1e-3, random_state: int = 0
    ) -> None:
        self.covariance_type, self.reg_covar = covariance_type, reg_covar
        self.random_state = random_state

    def _log_odds(self, z: Floats, target: Floats, names: list[str]) -> tuple[Any, Any, Any]:
        mixture = GaussianMixture(2, **self.get_params()).fit(z)
        precisions = mixture.precisions_
        if self.covariance_type == "tied":
            precisions = [precisions] * 2
        elif self.covariance_type != "full":
            precisions = [np.eye(len(names)) * diagonal for diagonal in precisions]
        return _two_gaussians(mixture.weights_, mixture.means_, precisions, names)


ESTIMATORS: dict[str, type[Estimator]] = {
    "random_forest": RandomForest,
    "xgboost": XGBoost,
    "svc": LinearSvc,
    "gmm": TwoGaussians,
    "kmeans": TwoMeans,
}


def make_estimator(name: str, seed: int = 0, **settings: Any) -> Estimator:
    if name not in ESTIMATORS:
        raise unknown("estimator", name, ESTIMATORS)
    estimator = ESTIMATORS[name]()
    for setting in settings:
        if setting not in estimator.get_params():
            raise unknown(f"setting of {name}", setting, estimator.get_params())
    return estimator.set_params(**{"random_state": seed, **settings})


def _two_gaussians(weights: Floats, means: Floats, precisions: Any, names: list[str]) -> tuple:
    """Background is the cluster that lies farther from its neighbours, so no label is needed."""
    distances = [
        i for i, name in enumerate(names) if name.startswith(("log_eta", "log_t", "log_r"))
    ]
    terms = [
        (
            -precision / 2,
            precision @ mean,
            np.log(weight) + (np.linalg.slogdet(precision)[1] - mean @ precision @ mean) / 2,
        )
        for weight, mean, precision in zip(weights, means, precisions, strict=True)
    ]
    near, far = (terms[i] for i in np.argsort(means[:, distances or [0]].sum(axis=1)))
    return tuple(a - b for a, b in zip(far, near, strict=True))


def _float32_above(threshold: Floats) -> Floats:
    """The float32 t for which x < t says what x ≤ threshold does."""
    rounded = threshold.astype(np.float32)
    return np.where(rounded > threshold, rounded, np.nextafter(rounded, np.float32(np.inf)))


def _join_trees(trees: Iterable[Any]) -> tuple[Any, Any, Any, Any, Any]:
    """From (left, right, feature, threshold, value) with -1 for no child, to `Forest`'s arrays."""
    roots, parts = [0], []
    for left, right, feature, threshold, value in trees:
        leaf, own = left < 0, np.arange(len(left))
        children = np.where(leaf, own, [left, right]).T + roots[-1]
        parts.append((children, feature * ~leaf, threshold * ~leaf, value * leaf))
        roots.append(roots[-1] + len(left))
    children, feature, threshold, value = map(np.concatenate, zip(*parts, strict=True))
    return (
        np.array(roots[:-1], np.int32),
        children.astype(np.int32, order="C"),
        feature.astype(np.int32),
        threshold.astype(np.float32),
        value.astype(np.float32),
    )
