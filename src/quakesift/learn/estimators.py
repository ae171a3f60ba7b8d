"""The classifiers, as scikit-learn estimators of two classes.

The second class is background. Settings go in the constructor; `fit` learns everything else,
scaling included, from the rows that it is given, and leaves `predictor_`, which is plain arrays.
`y` may hold probabilities: boosting uses them as they are, and the others round them.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from quakesift.errors import require, unknown
from quakesift.learn.clusters import Clusters, Gaussians, Means
from quakesift.learn.predictors import Boosted, Forest, Predictor, standardised
from quakesift.numerics.arrays import Floats
from quakesift.numerics.jit import thread_count


class Estimator(ClassifierMixin, BaseEstimator):
    """Tree models also leave `feature_importances_`."""

    supervised = True

    def fit(self, X: Any, y: Any = None) -> Self:
        if y is None and not self.supervised:
            table = validate_data(self, X, dtype=np.float32)
            y = np.zeros(len(table), int)
        else:
            table, y = validate_data(self, X, y, dtype=np.float32)
        names = [str(name) for name in getattr(X, "columns", range(table.shape[1]))]
        self.classes_, target = _classes(y)
        require(
            not self.supervised or target.min() < 0.5 <= target.max(),
            "Training needs both background and triggered events, and has only one class.",
        )
        self.predictor_ = self._learn(table, target, names)
        return self

    def _learn(self, table: Floats, target: Floats, names: list[str]) -> Predictor:
        raise NotImplementedError

    def predict_proba(self, X: Any) -> Floats:
        """A DataFrame must have the columns that `fit` saw, in their order."""
        check_is_fitted(self, "predictor_")
        background = self.predictor_.predict(validate_data(self, X, dtype=np.float32, reset=False))
        return np.column_stack([1 - background, background])

    def predict(self, X: Any) -> np.ndarray:
        is_background = self.predict_proba(X)[:, 1] >= 0.5
        return self.classes_[is_background.astype(int)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.classifier_tags.poor_score = not self.supervised
        tags.target_tags.required = self.supervised
        return tags


class RandomForest(Estimator):
    """A random forest, as scikit-learn grows it.

    Parameters
    ----------
    n_estimators : int
        The number of trees.
    max_features : float or str
        The share of the features that each split may choose from, or "sqrt" or "log2".
    min_samples_leaf : int
        The fewest events in a leaf.
    max_depth : int, optional
        The most splits from a root to a leaf.
    max_samples : float, optional
        The share of the events that each tree learns from.
    random_state : int
        Seeds every random draw.

    References
    ----------
    Aden-Antoniów, Frank & Seydoux (2022), An adaptable random forest model for the
    declustering of earthquake catalogs, J. Geophys. Res. Solid Earth 127.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.simulate(events=500)
    >>> X, y = quakesift.estimators.features(catalog), catalog["true_background"]
    >>> quakesift.estimators.RandomForest(10).fit(X, y).score(X, y) > 0.7
    True
    """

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
    """Boosted trees, which learn from labels or from probabilities.

    Parameters
    ----------
    n_estimators, max_depth : int
        The number of trees, and the most splits from a root to a leaf.
    learning_rate : float
        The share of each tree's correction that is kept.
    min_child_weight, reg_lambda : float
        The least weight of a leaf, and the penalty on its squared value.
    subsample, colsample_bynode : float
        The share of the events that a tree sees, and of the features that a split sees.
    start_from : str, optional
        A column of log-odds, which the trees then correct.
    random_state : int
        Seeds every random draw.

    References
    ----------
    Chen & Guestrin (2016), XGBoost: a scalable tree boosting system, Proc. KDD, 785–794.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.simulate(events=500)
    >>> X, y = quakesift.estimators.features(catalog), catalog["true_background"]
    >>> quakesift.estimators.XGBoost(20).fit(X, y).score(X, y) > 0.7
    True
    """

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

    def _start(self, names: list[str]) -> Boosted:
        """The log-odds that the trees correct."""
        if self.start_from is not None and self.start_from not in names:
            raise unknown("start_from column", self.start_from, names)
        return Boosted.without_trees(np.array([n == self.start_from for n in names], np.float32))

    def _learn(self, table: Floats, target: Floats, names: list[str]) -> Predictor:
        import xgboost

        settings, start = self.get_params(), self._start(names)
        rounds = settings.pop("n_estimators")
        settings.pop("start_from", None)
        booster = xgboost.train(
            {**settings, "objective": "binary:logistic", "nthread": thread_count()},
            xgboost.QuantileDMatrix(table, target, base_margin=start.log_odds(table)),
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
        added = _join_trees([np.array(tree[key]) for key in keys] for tree in trees)
        return start.followed_by(Forest(*added))


class LinearSvc(Estimator):
    """A linear SVC on standardised features.

    The margin becomes a probability by a fitted slope, which leaves the boundary in place.

    Parameters
    ----------
    C : float
        The inverse strength of the penalty on the weights.
    random_state : int
        Seeds every random draw.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.simulate(events=500)
    >>> X, y = quakesift.estimators.features(catalog), catalog["true_background"]
    >>> quakesift.estimators.LinearSvc().fit(X, y).score(X, y) > 0.7
    True
    """

    def __init__(self, C: float = 0.1, random_state: int = 0) -> None:
        self.C, self.random_state = C, random_state

    def _learn(self, table: Floats, target: Floats, names: list[str]) -> Predictor:
        z, unscale = standardised(table)
        svc = LinearSVC(dual=False, **self.get_params()).fit(z, target >= 0.5)
        margin = svc.decision_function(z)[:, None]
        slope = LogisticRegression(fit_intercept=False).fit(margin, target >= 0.5).coef_[0, 0]
        return unscale(np.zeros((len(names),) * 2), slope * svc.coef_[0], slope * svc.intercept_[0])


class Unsupervised(Estimator):
    """Fit it to the one catalog that is to be declustered. `y` only names the two classes."""

    supervised = False

    def per_catalog(self, names: list[str]) -> Clusters:
        """A predictor that does this fit on each catalog that it is given."""
        raise NotImplementedError

    def _learn(self, table: Floats, target: Floats, names: list[str]) -> Predictor:
        return self.per_catalog(names).fit(table)


class TwoMeans(Unsupervised):
    """k-means on one catalog's standardised features. It needs no labels.

    Parameters
    ----------
    n_init : int
        With a random `init`, how many starts to choose the best from.
    init : "eta", "k-means++" or "random"
        How to start. "eta" is the catalog's split on η.
    random_state : int
        Seeds every random draw.
    whiten : bool
        Whether to remove the features' correlation. Otherwise the clusters divide the long ridge
        along which rescaled time trades against rescaled distance.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.simulate(events=500)
    >>> X, y = quakesift.estimators.features(catalog), catalog["true_background"]
    >>> quakesift.estimators.TwoMeans().fit(X, y).score(X, y) > 0.7
    True
    """

    def __init__(
        self, n_init: int = 3, init: str = "eta", random_state: int = 0, whiten: bool = True
    ) -> None:
        self.n_init, self.init, self.random_state, self.whiten = n_init, init, random_state, whiten

    def per_catalog(self, names: list[str]) -> Clusters:
        return Means(names, **self.get_params())


class TwoGaussians(Unsupervised):
    """A mixture of two Gaussians on one catalog's standardised features. It needs no labels.

    Parameters
    ----------
    covariance_type : "auto", "full", "tied", "diag" or "spherical"
        "auto" is "full", but "tied" where a column repeats one value, as counts do.
    reg_covar : float
        Added to each variance.
    random_state : int
        Has no effect, since the fit starts from the catalog's split on η.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.simulate(events=500)
    >>> X, y = quakesift.estimators.features(catalog), catalog["true_background"]
    >>> quakesift.estimators.TwoGaussians().fit(X, y).score(X, y) > 0.7
    True
    """

    def __init__(
        self, covariance_type: str = "auto", reg_covar: float = 1e-3, random_state: int = 0
    ) -> None:
        self.covariance_type, self.reg_covar = covariance_type, reg_covar
        self.random_state = random_state

    def per_catalog(self, names: list[str]) -> Clusters:
        return Gaussians(names, self.covariance_type, self.reg_covar)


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
    return with_settings(ESTIMATORS[name](), name, seed, settings)


def with_settings(
    estimator: Estimator, name: str, seed: int, settings: Mapping[str, Any]
) -> Estimator:
    """`name` is what an error calls the estimator."""
    for setting in settings:
        if setting not in estimator.get_params():
            raise unknown(f"setting of {name}", setting, estimator.get_params())
    return estimator.set_params(**{"random_state": seed, **settings})


def _classes(y: np.ndarray) -> tuple[np.ndarray, Floats]:
    """The two classes, and for each row the probability of the second."""
    if y.dtype.kind in "biuf" and y.min() >= 0 and y.max() <= 1:
        are_labels = np.isin(y, (0, 1)).all()
        return np.array([0, 1], y.dtype if are_labels else int), y.astype(float)
    check_classification_targets(y)
    classes, codes = np.unique(y, return_inverse=True)
    require(len(classes) > 1, "Training needs two classes, and has only one class.")
    require(
        len(classes) == 2, f"Only binary classification is supported. y has {len(classes)} classes."
    )
    return classes, codes.astype(float)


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
