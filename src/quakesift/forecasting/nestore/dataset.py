"""Clusters with their features and classes, as the arrays that training takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quakesift.forecasting.core.cluster import HORIZONS_DAYS, Cluster
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.features import NAMES, compute_features
from quakesift.numerics.arrays import Bools, Floats, Ints

_MIN_CLUSTERS = 9
_MIN_CLASS_A = 2


@dataclass(frozen=True, eq=False)
class Dataset:
    """`values` is (clusters, horizons, features) and `is_open` is (clusters, horizons)."""

    values: Floats
    is_open: Bools
    is_a: Bools
    settings: NestoreSettings

    @classmethod
    def from_clusters(cls, clusters: Sequence[Cluster], settings: NestoreSettings) -> "Dataset":
        values = [compute_features(cluster, settings, training=True) for cluster in clusters]
        is_open = [cluster.is_open for cluster in clusters]
        return cls(
            np.array(values, dtype=float).reshape(-1, len(HORIZONS_DAYS), len(NAMES)),
            np.array(is_open, dtype=bool).reshape(-1, len(HORIZONS_DAYS)),
            np.array([cluster.is_a for cluster in clusters], dtype=bool),
            settings,
        )

    def __len__(self) -> int:
        return len(self.is_a)

    def take(self, which: Ints | Bools) -> "Dataset":
        return Dataset(self.values[which], self.is_open[which], self.is_a[which], self.settings)

    @property
    def n_a(self) -> Ints:
        return self.is_open[self.is_a].sum(axis=0)

    @property
    def n_b(self) -> Ints:
        return self.is_open[~self.is_a].sum(axis=0)

    @property
    def is_trainable(self) -> Bools:
        """At each horizon, whether enough clusters of both classes are open to learn from."""
        n_a, n_b = self.n_a, self.n_b
        return (n_a + n_b >= _MIN_CLUSTERS) & (n_a >= _MIN_CLASS_A) & (n_b > 0)
