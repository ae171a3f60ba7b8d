"""Ways to part clusters into training and test sets, and forecasts for the held-out ones."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import to_times
from quakesift.errors import require
from quakesift.forecasting.core.cluster import HORIZONS_DAYS, Cluster
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.features import compute_features
from quakesift.forecasting.nestore.model import Forecaster
from quakesift.forecasting.nestore.stump import MIN_CLUSTERS_TO_SPLIT
from quakesift.numerics.arrays import Bools, Ints
from quakesift.progress import progress

Trainer = Callable[[Dataset], Forecaster]

# A threshold must outlast three nested omissions: the test, the jackknife and the rule's own score.
MIN_CLUSTERS = MIN_CLUSTERS_TO_SPLIT + 3
MIN_OF_EACH_CLASS = 4


class Split(NamedTuple):
    train: Ints
    test: Ints


def is_enough(is_a: Bools) -> bool:
    return len(is_a) >= MIN_CLUSTERS and min(is_a.sum(), (~is_a).sum()) >= MIN_OF_EACH_CLASS


def leave_one_out(count: int) -> list[Split]:
    everyone = np.arange(count)
    return [Split(everyone[everyone != tested], np.array([tested])) for tested in everyone]


def finished_by(clusters: Sequence[Cluster], time_us: int) -> Bools:
    """Which clusters were over, so that their class and completeness were known."""
    ends_us = [max(cluster.end_us, int(cluster.events.time_us[-1])) for cluster in clusters]
    return np.array(ends_us) < time_us


def forward(clusters: Sequence[Cluster]) -> list[Split]:
    """Test each cluster on those that were over when it began, once there are enough of them."""
    is_a = np.array([cluster.is_a for cluster in clusters])
    splits = []
    for tested, cluster in enumerate(clusters):
        known = finished_by(clusters, cluster.start_us)
        if is_enough(is_a[known]):
            splits.append(Split(np.flatnonzero(known), np.array([tested])))
    require(
        splits,
        f"A forward test needs a cluster that begins after {MIN_CLUSTERS} others have ended, at "
        f"least {MIN_OF_EACH_CLASS} of each class. Use a longer catalog, or leave-one-out.",
    )
    return splits


def held_out_forecasts(
    clusters: Sequence[Cluster],
    data: Dataset,
    splits: Sequence[Split],
    trainers: Mapping[str, Trainer],
) -> pd.DataFrame:
    """A row for each method, tested cluster and horizon at which it is open. NaN abstains.

    Every split trains from nothing, so rNESTORE's jackknife never sees the tested cluster.
    """
    rows = []
    for split in progress(splits, "Held-out forecasts"):
        training = data.take(split.train)
        features = {k: compute_features(clusters[k], data.settings) for k in split.test}
        for method, train in trainers.items():
            forecaster = train(training)
            for k, values in features.items():
                cluster = clusters[k]
                p_a = forecaster.probabilities(cluster, values)
                known = method, k, cluster.start_us, "A" if cluster.is_a else "B"
                rows += [
                    (*known, HORIZONS_DAYS[t], p_a[t]) for t in np.flatnonzero(cluster.is_open)
                ]
    rows.sort(key=lambda row: list(trainers).index(row[0]))
    table = pd.DataFrame(rows, columns=["method", "cluster", "time", "class", "days", "p_a"])
    return table.assign(time=to_times(table["time"].to_numpy()))
