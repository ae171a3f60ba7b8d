"""Trained classifiers as plain arrays, so that applying one needs no pickle and no library."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from quakesift.errors import require
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.gaussians import quadratic
from quakesift.numerics.logistic import logistic
from quakesift.numerics.trees import leaf_sum


class Predictor(Protocol):
    def check(self, columns: int) -> None:
        """Raise an InputError unless it is safe to apply to a table of this width."""

    def predict(self, table: Floats) -> Floats:
        """The probability of background for each row."""


@dataclass(frozen=True, eq=False)
class Quadratic:
    """The log-odds are xᵀ·square·x + linear·x + constant.

    That covers a linear SVC, two k-means and a mixture of two Gaussians.
    """

    square: Floats
    linear: Floats
    constant: Floats

    def check(self, columns: int) -> None:
        shapes = self.square.shape, self.linear.shape, self.constant.shape
        require(shapes == ((columns, columns), (columns,), ()), "its arrays do not fit together")

    def predict(self, table: Floats) -> Floats:
        return logistic(quadratic(table.astype(float), self.square, self.linear, self.constant))


def standardised(table: Floats) -> tuple[Floats, Callable[..., Quadratic]]:
    """The standardised table, and what turns terms of log-odds on it into those on the raw one."""
    mean, scale = table.mean(axis=0, dtype=float), table.std(axis=0, dtype=float)
    scale[scale == 0] = 1

    def unscale(square: Floats, linear: Floats, constant: float) -> Quadratic:
        square, linear = square / np.outer(scale, scale), linear / scale
        constant += mean @ square @ mean - linear @ mean
        return Quadratic(square, linear - 2 * square @ mean, np.array(constant))

    return (table - mean) / scale, unscale


@dataclass(frozen=True, eq=False)
class Forest:
    """The probability is the sum of one leaf's `value` from each tree.

    A row goes to `children[node, 0]` if its `feature` is below `threshold`, else to the other.
    A leaf is its own child.
    """

    roots: Ints
    children: Ints
    feature: Ints
    threshold: Floats
    value: Floats

    def check(self, columns: int) -> None:
        """The kernel does not check subscripts, so a damaged file must be caught here."""
        nodes = len(self.value)
        own = np.arange(nodes)[:, None]
        require(
            all(a.dtype == np.int32 for a in (self.roots, self.children, self.feature))
            and self.threshold.dtype == self.value.dtype == np.float32
            and self.children.shape == (nodes, 2)
            and self.feature.shape == self.threshold.shape == self.value.shape == (nodes,)
            and self.roots.ndim == 1
            and np.all((self.roots >= 0) & (self.roots < nodes))
            and np.all((self.children >= own) & (self.children < nodes))
            and np.all((self.feature >= 0) & (self.feature < columns)),
            "its trees are damaged",
        )

    def leaf_sum(self, table: Floats) -> Floats:
        return leaf_sum(table, self.roots, self.children, self.feature, self.threshold, self.value)

    def predict(self, table: Floats) -> Floats:
        return np.clip(self.leaf_sum(table), 0, 1)


@dataclass(frozen=True, eq=False)
class Boosted(Forest):
    """The leaves add to the log-odds, which start from linear·x."""

    linear: Floats

    def check(self, columns: int) -> None:
        super().check(columns)
        require(self.linear.shape == (columns,), "its arrays do not fit together")

    @classmethod
    def without_trees(cls, linear: Floats) -> "Boosted":
        whole, real = np.empty(0, np.int32), np.empty(0, np.float32)
        return cls(whole, whole.reshape(0, 2), whole, real, real, linear)

    def followed_by(self, trees: Forest) -> "Boosted":
        """With further trees, whose leaves add to the log-odds too."""
        shift = np.int32(len(self.value))
        return Boosted(
            np.concatenate([self.roots, trees.roots + shift]),
            np.concatenate([self.children, trees.children + shift]),
            np.concatenate([self.feature, trees.feature]),
            np.concatenate([self.threshold, trees.threshold]),
            np.concatenate([self.value, trees.value]),
            self.linear,
        )

    def log_odds(self, table: Floats) -> Floats:
        linear = np.einsum("ij,j->i", table, self.linear)
        return self.leaf_sum(table) + linear if len(self.roots) else linear

    def predict(self, table: Floats) -> Floats:
        return logistic(self.log_odds(table))


PREDICTORS: dict[str, type[Predictor]] = {
    "quadratic": Quadratic,
    "forest": Forest,
    "boosted": Boosted,
}
