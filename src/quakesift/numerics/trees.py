"""Sending rows down trees. A row goes to a node's second child unless it is below the threshold."""

import numpy as np

from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import kernel, over_rows

_BLOCK = 256
_SMALL_TREE_NODES = 160


def leaf_sum(
    table: Floats, roots: Ints, children: Ints, feature: Ints, threshold: Floats, value: Floats
) -> Floats:
    """For each row, the sum of one leaf's `value` from each tree. A leaf is its own child."""
    total, rows = np.zeros(len(table)), np.array(table, np.float32, order="C")
    descend = through_every_node if _are_small(roots, children) else along_paths
    over_rows(descend, len(rows), 8192, rows, roots, children, feature, threshold, value, total)
    return total


def _are_small(roots: Ints, children: Ints) -> bool:
    """And each in one piece, which starts at its root."""
    ends = np.r_[roots[1:], len(children)]
    if len(children) > _SMALL_TREE_NODES * len(roots) or np.any(ends <= roots):
        return False
    return bool(np.all(np.maximum.reduceat(children.max(axis=1), roots) < ends))


def through_every_node(first: int, last: int, table: Floats, *trees_and_total: np.ndarray) -> None:
    """For small trees, each stored in one piece: every node looks at a whole vector of rows."""
    columns, nodes = np.zeros((table.shape[1], _BLOCK), np.float32), np.empty(_BLOCK, np.int32)
    _through_every_node(first, last, columns, nodes, table, *trees_and_total)


@kernel(vector=True)
def _through_every_node(
    first: int,
    last: int,
    columns: Floats,
    nodes: Ints,
    table: Floats,
    roots: Ints,
    children: Ints,
    feature: Ints,
    threshold: Floats,
    value: Floats,
    total: Floats,
) -> None:
    for start in range(first, last, _BLOCK):
        count = min(_BLOCK, last - start)
        for row in range(count):
            for column in range(table.shape[1]):
                columns[column, row] = table[start + row, column]
        for tree, root in enumerate(roots):
            for row in range(len(nodes)):
                nodes[row] = root
            for node in range(root, roots[tree + 1] if tree + 1 < len(roots) else len(value)):
                below, above, cut = children[node, 0], children[node, 1], threshold[node]
                if below != node or above != node:
                    values, here = columns[feature[node]], np.int32(node)
                    for row in range(len(nodes)):
                        child = above if values[row] >= cut else below
                        nodes[row] = child if nodes[row] == here else nodes[row]
            sums = total[start : start + count]
            for row in range(count):
                sums[row] += value[np.uint32(nodes[row])]


@kernel(allocates=True)
def along_paths(
    first: int,
    last: int,
    table: Floats,
    roots: Ints,
    children: Ints,
    feature: Ints,
    threshold: Floats,
    value: Floats,
    total: Floats,
) -> None:
    """Move a block of rows down each tree in step, so that their memory reads overlap."""
    nodes = np.empty(_BLOCK, np.uint32)
    for start in range(first, last, _BLOCK):
        rows = table[start : min(start + _BLOCK, last)]
        for root in roots:
            nodes[:] = root
            moved = True
            while moved:
                moved = False
                for row in range(len(rows)):
                    node = nodes[row]
                    side = rows[row, np.uint32(feature[node])] >= threshold[node]
                    nodes[row] = children[node, np.uint32(side)]
                    moved |= nodes[row] != node
            for row in range(len(rows)):
                total[start + row] += value[nodes[row]]
