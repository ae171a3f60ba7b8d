"""quakesift's five classifiers as scikit-learn estimators, and the features that they read.

`RandomForest`, `LinearSvc` and `XGBoost` learn from labelled events. `TwoGaussians` and `TwoMeans`
need no labels, and are fitted to the one catalog that is to be declustered. They start from the
split on `log_eta`, or on `log_t` plus `log_r`. Without those names, the first two columns stand in.
In an experiment, the five are ``model=random_forest``, `svc`, `xgboost`, `gmm` and `kmeans`.

All take two classes, of which the second is background. They refuse missing values, and a
DataFrame whose columns differ from those of `fit` in name or order. They pass scikit-learn's
`check_estimator`, except that `check_classifiers_one_label` cannot apply to the two without labels.

>>> import quakesift
>>> from quakesift.estimators import RandomForest, features
>>> catalog = quakesift.simulate(seed=0)
>>> forest = RandomForest(10).fit(features(catalog), catalog["true_background"])
>>> p_background = forest.predict_proba(features(quakesift.simulate(seed=1)))[:, 1]
"""

from typing import Any

import numpy as np
import pandas as pd

from quakesift.completeness.usable import usable_events
from quakesift.learn.estimators import LinearSvc, RandomForest, TwoGaussians, TwoMeans, XGBoost
from quakesift.learn.features import FeatureSet

__all__ = ["LinearSvc", "RandomForest", "TwoGaussians", "TwoMeans", "XGBoost", "features"]


def features(catalog: Any, name: str = "forest", columns: list[str] | None = None) -> pd.DataFrame:
    """Compute the features of each event in one catalog.

    Parameters
    ----------
    catalog : pandas.DataFrame or path
        Earthquakes with `time` (UTC), `latitude`, `longitude` and `magnitude`, in any order.
    name : str
        The :doc:`feature set </reference/features>`: "forest", "sml", "full" or a plug-in's name.
    columns : list of str, optional
        Which of the set's columns to return.

    Returns
    -------
    pandas.DataFrame
        With the catalog's index and in its order. Rows that are incomplete, duplicates or no
        earthquakes are left out.

    References
    ----------
    Aden-Antoniów, Frank & Seydoux (2022), An adaptable random forest model for the
    declustering of earthquake catalogs, J. Geophys. Res. Solid Earth 127.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path())
    >>> list(quakesift.estimators.features(catalog))
    ['log_t', 'log_r', 'delta_m', 'siblings', 'offspring']
    """
    usable = usable_events(catalog, "none")
    table = FeatureSet(name, columns).compute(usable.events).table
    order = np.argsort(usable.events.row)
    return table.iloc[order].set_axis(usable.catalog.index[usable.events.row[order]])
