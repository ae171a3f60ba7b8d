"""quakesift's five classifiers as scikit-learn estimators, and the features that they read.

>>> import quakesift
>>> from quakesift.estimators import RandomForest, features
>>> catalog = quakesift.simulate(seed=0)
>>> forest = RandomForest(10).fit(features(catalog), catalog["true_background"])
"""

from typing import Any

import numpy as np
import pandas as pd

from quakesift.completeness.usable import usable_events
from quakesift.learn.estimators import LinearSvc, RandomForest, TwoGaussians, TwoMeans, XGBoost
from quakesift.learn.features import FeatureSet

__all__ = ["LinearSvc", "RandomForest", "TwoGaussians", "TwoMeans", "XGBoost", "features"]


def features(catalog: Any, name: str = "forest", columns: list[str] | None = None) -> pd.DataFrame:
    """A feature set's table for one catalog.

    Parameters
    ----------
    catalog : pandas.DataFrame or path
        Earthquakes with `time` (UTC), `latitude`, `longitude` and `magnitude`, in any order.
    name : str
        "forest" (five features of each event's nearest neighbour), "sml", "full" or a plug-in's.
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
