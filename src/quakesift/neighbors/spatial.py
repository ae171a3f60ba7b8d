"""The k nearest points in space alone."""

import numpy as np

from quakesift.neighbors.tree import Tree, build_tree
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import inline, kernel, over_rows

_LEAF_SIZE = 32


def nearest_points(
    xyz: Floats, k: int, rows: Ints | None = None, tree: Tree | None = None
) -> tuple[Floats, Ints]:
    """The chords from each point, or each in `rows`, to its k nearest, and which those are.

    The point itself is among them. Where there are fewer than k, the rest are inf and -1.
    """
    order, start, box = tree or build_tree(xyz, _LEAF_SIZE)
    queries = np.array(xyz if rows is None else xyz[rows], order="C")
    km, index = np.empty((len(queries), k)), np.empty((len(queries), k), np.int32)
    # In the tree's order, one query finds the nodes of the last still in the cache.
    turn = order if rows is None else np.arange(len(rows))
    sources = order, start, box, np.array(xyz[order].T, order="C")

    def answer(first: int, last: int) -> None:
        work = np.empty(64, np.int64), np.empty(64), np.empty(k), np.empty(k, np.int64)
        _nearest(*sources, queries, turn[first:last], work, km, index)

    over_rows(answer, len(queries), 4096)
    return km, index


@inline
def _squared_gap(box: Floats, node: int, x: float, y: float, z: float) -> float:
    return (
        max(box[node, 0] - x, x - box[node, 3], 0.0) ** 2
        + max(box[node, 1] - y, y - box[node, 4], 0.0) ** 2
        + max(box[node, 2] - z, z - box[node, 5], 0.0) ** 2
    )


@kernel()
def _nearest(
    order: Ints,
    start: Ints,
    box: Floats,
    columns: Floats,
    queries: Floats,
    turn: Ints,
    work: tuple,
    km: Floats,
    index: Ints,
) -> None:
    leaves, k, one = len(start) - 1, km.shape[1], np.uint64(1)
    stack, stack_gap, best, which = work
    for row in turn:
        x, y, z = queries[row, 0], queries[row, 1], queries[row, 2]
        for place in range(k):
            best[place], which[place] = np.inf, -1
        stack[0], stack_gap[0], top, limit = 1, 0.0, 1, np.inf
        while top:
            top -= 1
            node, gap = stack[top], stack_gap[top]
            while gap < limit and node < leaves:
                left = _squared_gap(box, 2 * node, x, y, z)
                right = _squared_gap(box, 2 * node + 1, x, y, z)
                node, gap = 2 * node + (right < left), min(left, right)
                stack[top], stack_gap[top] = node ^ 1, max(left, right)
                top += 1
            if gap >= limit:
                continue
            for at in range(start[node - leaves], start[node - leaves + 1]):
                squared = (columns[0, at] - x) ** 2 + (columns[1, at] - y) ** 2
                squared += (columns[2, at] - z) ** 2
                if squared < limit:
                    rank = np.uint64(k - 1)
                    while rank and squared < best[rank - one]:
                        best[rank], which[rank] = best[rank - one], which[rank - one]
                        rank -= one
                    best[rank], which[rank] = squared, order[at]
                    limit = best[k - 1]
        for place in range(k):
            km[row, place], index[row, place] = np.sqrt(best[place]), which[place]
