"""The families that links to parents make."""

import numpy as np

from quakesift.numerics.arrays import Bools, Floats, Ints


def roots(parent: Ints) -> Ints:
    """The first ancestor of each event."""
    root = np.where(parent < 0, np.arange(len(parent)), parent)
    while not np.array_equal(root[root], root):
        root = root[root]
    return root


def largest_of_each(cluster: Ints, magnitude: Floats) -> Bools:
    """The largest event of each cluster, and the earliest of them on a tie."""
    count = int(cluster.max(initial=-1)) + 1
    size, first = np.full(count, -np.inf), np.full(count, len(cluster))
    np.maximum.at(size, cluster, magnitude)
    rows = np.flatnonzero(magnitude == size[cluster])
    np.minimum.at(first, cluster[rows], rows)
    largest = np.zeros(len(cluster), bool)
    largest[first[first < len(cluster)]] = True
    return largest
