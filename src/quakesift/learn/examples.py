"""Simulated catalogs as rows to train and test on."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.learn.features import FeatureSet, Named
from quakesift.learn.metrics import score
from quakesift.learn.model import Model

LABEL, POSTERIOR = "true_background", "true_p_background"


def examples(catalog: pd.DataFrame, feature_set: Named) -> pd.DataFrame:
    """Every column of the feature set beside the labels, one row an event in time order."""
    events = Events.from_frame(catalog)
    table = FeatureSet.named(feature_set).compute_all(Completeness(events)).table
    known = [name for name in (LABEL, POSTERIOR) if name in catalog]
    return table.assign(**{name: catalog[name].to_numpy()[events.row] for name in known})


def pool(tables: Iterable[pd.DataFrame], per_catalog: int | None, seed: int) -> pd.DataFrame:
    """At most `per_catalog` random rows of each table, with its number in `catalog`."""
    rng = np.random.default_rng(seed)
    parts = [
        table.iloc[np.sort(rng.permutation(len(table))[:per_catalog])].assign(catalog=number)
        for number, table in enumerate(tables)
    ]
    return pd.concat(parts, ignore_index=True)


def score_model(model: Model, table: pd.DataFrame) -> dict[str, float]:
    """The scores on one whole catalog's examples."""
    return score(model.predict(table), table[LABEL], table.get(POSTERIOR))
