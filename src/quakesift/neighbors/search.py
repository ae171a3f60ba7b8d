"""The exact k nearest earlier neighbours by η = Δt · r^df · w, without visiting all pairs.

Sources sit in a tree over space alone, and are switched on in time order as the queries advance.
Each node remembers, for each of a few bands of w, its latest active source and its smallest w.
With the chord to the node's box, which never exceeds the arc, that bounds η from below for the
whole node. Bounds use a cheap logarithm that errs low, so pruning never changes the answer.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.geometry import EARTH_RADIUS_KM
from quakesift.neighbors.lanes import BANDS, least_product, squared_gap
from quakesift.neighbors.tree import Tree, build_tree
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import log2_floor
from quakesift.numerics.jit import in_threads, inline, kernel, thread_count

_LEAF_SIZE = 192
_BRANCHES = 32
_FEWEST_QUERIES = 1024
_ANSWERS_A_GROUP = 1_500_000
# Keeps a source whose η equals the k-th best, give or take rounding, from being pruned.
_SLACK = 1e-9


class Points(NamedTuple):
    """Times in ascending order, in any unit, and rows of x, y, z and depth in km."""

    time: Floats
    position: Floats


def points(time: Floats | Ints, xyz: Floats, depth_km: Floats | None = None) -> Points:
    position = np.zeros((len(time), 4))
    position[:, :3] = xyz
    if depth_km is not None:
        position[:, 3] = depth_km
    return Points(np.array(time, dtype=np.float64), position)


class SourceTree(NamedTuple):
    """A tree of sources, with all that searches under different weights share.

    `columns` has x, y, z, depth, time and number in the tree's order. `late` is the time since
    `middle`, rounded up. `by_branch` orders the sources by branch, and within one by time.
    """

    tree: Tree
    columns: Floats
    middle: float
    late: Floats
    branch: Ints
    by_branch: Ints
    leaf_by_branch: Ints


def source_tree(sources: Points) -> SourceTree:
    order, start, _ = tree = build_tree(sources.position, _LEAF_SIZE)
    leaf, columns = np.empty(len(order), np.int32), np.empty((6, len(order)))
    leaf[order] = np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))
    columns[:4] = np.take(sources.position, order, axis=0).T
    columns[4], columns[5] = sources.time[order], order
    branch = (leaf // max((len(start) - 1) // _BRANCHES, 1)).astype(np.int16)
    by_branch, middle = np.argsort(branch, kind="stable"), sources.time[len(order) // 2]
    late = _rounded(sources.time - middle, np.inf)
    return SourceTree(tree, columns, middle, late, branch, by_branch, leaf[by_branch])


def search(
    sources: Points,
    log_weight: Floats,
    queries: Points,
    k: int,
    fractal_dimension: float,
    min_distance_km: float,
    *,
    exclude: Ints | None = None,
    tree: SourceTree | None = None,
) -> tuple[Ints, Floats]:
    """Each query's k nearest earlier sources and their log10 η, nearest first.

    `log_weight` is log10 w for each source, and `exclude` one source for each query to pass over.
    Of sources with equal η the later comes first. Missing neighbours are -1 and inf.
    """
    index = np.full((len(queries.time), k), -1, np.int32)
    log2_eta = np.full(index.shape, np.inf)
    if len(sources.time) and len(queries.time):
        tree = source_tree(sources) if tree is None else tree
        order, start, box = tree.tree
        heaviest = float(log_weight.max())
        weight = np.exp(np.maximum(log_weight - heaviest, -200) * np.log(10))
        light = (weight * (1 - 1e-6)).astype(np.float32) * (weight > 1e-20)
        states = tree.late, light, _bands(log_weight)
        skip = np.full(len(index), -1) if exclude is None else exclude.astype(np.int64)
        arguments = (
            (sources.time, *states, tree.branch),
            (*(each[tree.by_branch] for each in states), tree.leaf_by_branch),
            (start, box, tree.columns, weight[order]),
            (queries.time, _rounded(queries.time - tree.middle, -np.inf), queries.position, skip),
            (fractal_dimension / 2, float(min_distance_km) ** 2),
        )

        def answer(rows: Ints) -> None:
            _sweep(*arguments, rows, _work(tree.tree, k), index, log2_eta)

        in_threads(answer, _groups(queries, k))
        log2_eta *= np.log10(2)
        log2_eta += heaviest
    return index, log2_eta


def _work(tree: Tree, k: int) -> tuple:
    """The arrays that one sweep works in, with no source switched on."""
    leaves = len(tree.start) - 1
    state = np.full((len(tree.box), 2 * BANDS), np.inf, np.float32)
    state[:, :BANDS] = -np.inf
    done = tree.start[: leaves : leaves // min(leaves, _BRANCHES)]
    return (
        *(state, np.zeros(leaves, np.int64), done.copy(), done.copy()),
        *(np.empty(leaves + 2, np.int64), np.full(leaves + 2, -np.inf)),
        *(np.empty(np.diff(tree.start).max()), np.empty(k + 1), np.empty(k + 1, np.int64)),
    )


def _groups(queries: Points, k: int) -> list[Ints]:
    """Queries that lie close together visit the same nodes, which so stay in the cache."""
    count = len(queries.time)
    shares = min(2 * thread_count() - 1, 1 + count // _FEWEST_QUERIES)
    wanted = max(shares, count * k // _ANSWERS_A_GROUP)
    if wanted == 1:
        return [np.arange(count)]
    step = max(count // 4096, 1)
    group = np.zeros(count, np.int64)
    for level in range(int(np.ceil(np.log2(wanted)))):
        sample, within = queries.position[::step], group[::step]
        axis, middle = np.zeros(1 << level, np.int64), np.zeros(1 << level)
        for number in np.unique(within):
            own = sample[within == number]
            axis[number] = own.std(axis=0).argmax()
            middle[number] = np.median(own[:, axis[number]])
        group = 2 * group + (queries.position[np.arange(count), axis[group]] > middle[group])
    return [np.flatnonzero(group == number) for number in np.unique(group)]


def _rounded(values: Floats, towards: float) -> Floats:
    """float32 values that err only in one direction, so that bounds made of them stay low."""
    return np.nextafter(values.astype(np.float32), np.float32(towards))


def _bands(log_weight: Floats) -> Ints:
    """Bands whose populations shrink geometrically towards the smallest weights."""
    shares = max(len(log_weight) / 8, 2) ** (-np.arange(BANDS - 1, 0, -1) / BANDS)
    ordered, band = np.sort(log_weight), np.zeros(len(log_weight), np.int8)
    for edge in ordered[(shares * len(ordered)).astype(np.int64)]:
        band += log_weight > edge
    return band


@inline
def _node_bound(state: Floats, box: Floats, node: int, query: tuple, metric: tuple) -> float:
    """A lower bound on log2 η from the query to the node's active sources."""
    least = max(np.float64(least_product(state, node, query[0])) * (1 - 1e-6), 0.0)
    squared = max(squared_gap(box, node, query[1], query[2], query[3], query[4]), metric[1])
    return log2_floor(least) + metric[0] * log2_floor(squared)


@inline
def _switch_on(state: Floats, node: Any, highest: int, source: tuple) -> None:
    """Tell a node, and those above it as far as `highest`, of a source's time, weight and band."""
    slot = np.uint64(source[2])
    while node >= highest:
        row, other = np.uint64(node), slot + np.uint64(BANDS)
        state[row, slot], state[row, other] = source[0], min(state[row, other], source[1])
        node >>= 1


@inline
def _catch_up(
    state: Floats, active: Ints, waiting: tuple, branch: int, branches: int, span: tuple
) -> None:
    """Switch on the sources that wait below a branch. For many, its nodes are made anew."""
    times, weights, bands, leaf_of = waiting
    leaves = len(active)
    width = leaves // branches
    anew = span[1] - span[0] > width
    for at in range(span[0], span[1]):
        active[leaf_of[at]] += 1
        source = times[at], weights[at], bands[at]
        _switch_on(state, leaves + leaf_of[at], leaves if anew else 2 * branches, source)
    while anew and width > 2:
        width //= 2
        for node in range(branch * width, (branch + 1) * width):
            for slot in range(BANDS):
                state[node, slot] = max(state[2 * node, slot], state[2 * node + 1, slot])
            for slot in range(BANDS, 2 * BANDS):
                state[node, slot] = min(state[2 * node, slot], state[2 * node + 1, slot])


@inline
def _push(heap: Ints, bounds: Floats, size: Any, node: int, bound: float) -> Any:
    """Add to a binary heap that starts at 1, with -inf before it. Returns its new size."""
    one = np.uint64(1)
    at = size + one
    while bound < bounds[at >> one]:
        heap[at], bounds[at] = heap[at >> one], bounds[at >> one]
        at >>= one
    heap[at], bounds[at] = node, bound
    return size + one


@inline
def _pop(heap: Ints, bounds: Floats, size: Any) -> Any:
    """Drop the lowest bound."""
    at = one = np.uint64(1)
    node, bound = heap[size], bounds[size]
    while at + at < size:
        child = at + at + np.uint64(bounds[at + at + one] < bounds[at + at])
        if bound <= bounds[child]:
            break
        heap[at], bounds[at], at = heap[child], bounds[child], child
    heap[at], bounds[at] = node, bound
    return size - one


@inline
def _squared_arc(squared_chord: float) -> float:
    ratio = squared_chord / (4 * EARTH_RADIUS_KM**2)
    if ratio < 1e-3:  # Up to 400 km the series of arcsin² is exact to rounding, and faster.
        return squared_chord * (1 + ratio * (1 / 3 + ratio * (8 / 45 + ratio * 4 / 35)))
    return (2 * EARTH_RADIUS_KM * math.asin(min(math.sqrt(ratio), 1.0))) ** 2


@kernel(vector=True)
def _sweep(
    sources: tuple,
    waiting: tuple,
    tree: tuple,
    queries: tuple,
    metric: tuple,
    rows: Ints,
    work: tuple,
    out_index: Ints,
    out_value: Floats,
) -> None:
    """Answer one group of the queries. Every group switches on every source."""
    source_time, late, light, band, branch_of = sources
    start, box, columns, weights = tree
    query_time, early, query_position, skip = queries
    xs, ys, zs, depths = columns[0], columns[1], columns[2], columns[3]
    times, numbers = columns[4], columns[5]
    leaves, k = len(start) - 1, out_index.shape[1]
    state, active, done, due, heap, heap_bound, rough, value, index = work
    one = np.uint64(1)  # Unsigned subscripts skip the test for a negative one.
    switched_on, branches = 0, min(leaves, _BRANCHES)
    for row in rows:
        time = query_time[row]
        while switched_on < len(source_time) and source_time[switched_on] < time:
            branch = np.uint64(branch_of[switched_on])
            due[branch] += 1
            latest = late[switched_on], light[switched_on], band[switched_on]
            _switch_on(state, branches + np.int64(branch), 1, latest)
            switched_on += 1

        x, y, z = query_position[row, 0], query_position[row, 1], query_position[row, 2]
        depth = query_position[row, 3]
        query = (early[row], x, y, z, depth)
        for place in range(k):
            value[place], index[place] = np.inf, -1
        limit = 1000.0  # Above every real bound, and below that of an empty node.
        heap[1], heap_bound[1], size = 1, -np.inf, one
        while size and heap_bound[1] <= limit:
            node, bound = heap[1], heap_bound[1]
            size = _pop(heap, heap_bound, size)
            while bound <= limit:
                if branches <= node < 2 * branches and done[node - branches] < due[node - branches]:
                    span = done[node - branches], due[node - branches]
                    _catch_up(state, active, waiting, node, branches, span)
                    done[node - branches] = due[node - branches]
                if node >= leaves:
                    break
                left = _node_bound(state, box, 2 * node, query, metric)
                right = _node_bound(state, box, 2 * node + 1, query, metric)
                node = 2 * node + (right < left)
                bound = min(left, right)
                if max(left, right) <= limit:
                    size = _push(heap, heap_bound, size, node ^ 1, max(left, right))
            if bound > limit:
                continue
            first, count = np.uint64(start[node - leaves]), active[node - leaves]
            for place in range(count):
                at = first + np.uint64(place)
                squared = (xs[at] - x) ** 2 + (ys[at] - y) ** 2 + (zs[at] - z) ** 2
                squared = max(squared + (depths[at] - depth) ** 2, metric[1])
                in_time = log2_floor((time - times[at]) * weights[at])
                rough[place] = in_time + metric[0] * log2_floor(squared)
            for place in range(count - 1, -1, -1):
                if rough[place] > limit:
                    continue
                at = first + np.uint64(place)
                squared = _squared_arc((xs[at] - x) ** 2 + (ys[at] - y) ** 2 + (zs[at] - z) ** 2)
                squared = max(squared + (depths[at] - depth) ** 2, metric[1])
                exact = math.log2((time - times[at]) * weights[at])
                exact += metric[0] * math.log2(squared)
                source = np.int64(numbers[at])
                if source == skip[row]:
                    continue
                rank = np.uint64(k)  # Place k is spare, and takes whatever drops off the end.
                while rank and (
                    exact < value[rank - one]
                    or (exact == value[rank - one] and source > index[rank - one])
                ):
                    value[rank], index[rank] = value[rank - one], index[rank - one]
                    rank -= one
                value[rank], index[rank] = exact, source
                limit = min(value[k - 1] + _SLACK, limit)
        for place in range(k):
            out_value[row, place], out_index[row, place] = value[place], index[place]
