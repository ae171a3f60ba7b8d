"""A balanced k-d tree over positions, stored as arrays."""

from typing import NamedTuple

import numpy as np

from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import inline, kernel


class Tree(NamedTuple):
    """Node 1 is the root, node i has children 2i and 2i + 1, and the leaves come last.

    Leaf j holds the points `order[start[j]:start[j + 1]]`, in their original order.
    `box[i]` is node i's lowest corner followed by its highest.
    """

    order: Ints
    start: Ints
    box: Floats


def build_tree(points: Floats, leaf_size: int) -> Tree:
    """`leaf_size` is the most that a leaf holds; none holds under half of that."""
    depth = max(0, int(np.ceil(np.log2(max(len(points), 1) / leaf_size))))
    order, box = np.arange(len(points)), np.empty((2 << depth, 2 * points.shape[1]))
    start = np.full((1 << depth) + 1, len(points))
    _build(np.array(points, np.float64, order="C"), depth, order, start, box)
    return Tree(order, start, box)


@inline
def _select(points: Floats, order: Ints, axis: int, low: int, high: int, middle: int) -> None:
    """Hoare's selection: reorder rows low to high so that the row at `middle` divides them."""
    while low < high:
        pivot = points[middle, axis]
        left, right = low, high
        while left <= right:
            while points[left, axis] < pivot:
                left += 1
            while points[right, axis] > pivot:
                right -= 1
            if left <= right:
                for column in range(points.shape[1]):
                    held = points[left, column]
                    points[left, column] = points[right, column]
                    points[right, column] = held
                order[left], order[right] = order[right], order[left]
                left += 1
                right -= 1
        if right < middle:
            low = left
        if middle < left:
            high = right


@kernel()
def _build(points: Floats, depth: int, order: Ints, start: Ints, box: Floats) -> None:
    count, dimensions = points.shape
    for level in range(depth + 1):
        for place in range(1 << level):
            node = (1 << level) + place
            first, last = (place * count) >> level, ((place + 1) * count) >> level
            widest, widest_span = 0, -1.0
            for axis in range(dimensions):
                low, high = np.inf, -np.inf
                for row in range(first, last):
                    low, high = min(low, points[row, axis]), max(high, points[row, axis])
                box[node, axis], box[node, dimensions + axis] = low, high
                if high - low > widest_span:
                    widest, widest_span = axis, high - low
            if level < depth:
                middle = ((2 * place + 1) * count) >> (level + 1)
                _select(points, order, widest, first, last - 1, middle)
            else:
                start[place] = first
                for row in range(first + 1, last):
                    held, slot = order[row], row
                    while slot > first and order[slot - 1] > held:
                        order[slot] = order[slot - 1]
                        slot -= 1
                    order[slot] = held
