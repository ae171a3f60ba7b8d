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
    order = np.lexsort((-magnitude, cluster))
    largest = np.zeros(len(cluster), bool)
    largest[order[np.diff(cluster[order], prepend=-1) > 0]] = True
    return largest
