"""quakesift's five classifiers as scikit-learn estimators, and the features that they read.

>>> from quakesift.estimators import RandomForest, features
>>> catalog = quakesift.simulate(seed=0)
>>> forest = RandomForest().fit(features(catalog), catalog["true_background"])
"""

from typing import Any

import numpy as np
import pandas as pd

from quakesift.completeness.estimate import Completeness
from quakesift.completeness.usable import usable_events
from quakesift.learn.estimators import LinearSvc, RandomForest, TwoGaussians, TwoMeans, XGBoost
from quakesift.learn.features import FeatureSet

__all__ = ["LinearSvc", "RandomForest", "TwoGaussians", "TwoMeans", "XGBoost", "features"]


def features(catalog: Any, name: str = "forest", columns: list[str] | None = None) -> pd.DataFrame:
    """A feature set's table for one catalog, with the catalog's index and in its order.

    `name` is forest (the five of Aden-Antoniów et al. 2022), sml, full or a plug-in's.
    Rows that are incomplete, duplicates or no earthquakes are left out.
    """
    usable = usable_events(catalog, "none")
    table = FeatureSet(name, columns).compute(Completeness(usable.events)).table
    order = np.argsort(usable.events.row)
    return table.iloc[order].set_axis(usable.catalog.index[usable.events.row[order]])
