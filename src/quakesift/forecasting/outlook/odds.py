"""Log-odds as readable data: a constant, a weight for each input, and boosted trees."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakesift.errors import require, unknown
from quakesift.forecasting.outlook.features import INPUTS, Columns
from quakesift.numerics.arrays import Floats
from quakesift.numerics.trees import leaf_sum

# A leaf's value, or {"if": input, "below": threshold, "then": tree, "else": tree}.
Tree = float | dict[str, Any]
_DEEPEST = 16


def check_numbers(values: Any, what: str) -> None:
    require(
        all(isinstance(value, int | float) and math.isfinite(value) for value in values),
        f"{what} must be finite numbers.",
    )


@dataclass(frozen=True)
class LogOdds:
    constant: float = 0.0
    weights: dict[str, float] = field(default_factory=dict)
    trees: list[Tree] = field(default_factory=list)

    def __post_init__(self) -> None:
        check_numbers([self.constant, *self.weights.values()], "The constant and the weights")
        for name in self.weights:
            _check_input(name)
        for tree in self.trees:
            _check_tree(tree, 0)

    def __call__(self, inputs: Columns) -> Floats:
        total = np.full(inputs["age"].shape, float(self.constant))
        for name, weight in self.weights.items():
            total += weight * inputs[name]
        if self.trees:
            names, trees = _as_arrays(self.trees)
            columns = [np.broadcast_to(inputs[name], total.shape).ravel() for name in names]
            total += leaf_sum(np.column_stack(columns), *trees).reshape(total.shape)
        return total

    def __add__(self, other: "LogOdds") -> "LogOdds":
        weights = {
            name: self.weights.get(name, 0.0) + other.weights.get(name, 0.0)
            for name in self.weights | other.weights
        }
        return LogOdds(self.constant + other.constant, weights, [*self.trees, *other.trees])

    def __mul__(self, factor: float) -> "LogOdds":
        weights = {name: weight * factor for name, weight in self.weights.items()}
        return LogOdds(self.constant * factor, weights, [_scale(t, factor) for t in self.trees])


def _check_input(name: object) -> None:
    if name not in INPUTS:
        raise unknown("input", name, INPUTS)


def _check_tree(tree: Tree, depth: int) -> None:
    require(depth <= _DEEPEST, f"A tree may be {_DEEPEST} levels deep at most.")
    check_numbers([tree["below"] if isinstance(tree, dict) else tree], "Thresholds and leaves")
    if isinstance(tree, dict):
        _check_input(tree["if"])
        _check_tree(tree["then"], depth + 1)
        _check_tree(tree["else"], depth + 1)


def _as_arrays(trees: list[Tree]) -> tuple[list[str], tuple[np.ndarray, ...]]:
    """The inputs that the trees use, and the trees as `leaf_sum` takes them."""
    names, nodes = dict[str, int](), list[list[float]]()

    def add(tree: Tree) -> int:
        own = len(nodes)
        nodes.append([own, own, 0, 0.0, 0.0 if isinstance(tree, dict) else tree])
        if isinstance(tree, dict):
            column = names.setdefault(tree["if"], len(names))
            nodes[own][:4] = add(tree["then"]), add(tree["else"]), column, tree["below"]
        return own

    roots = np.array([add(tree) for tree in trees], np.int32)
    table = np.array(nodes)
    links = table[:, :2].astype(np.int32), table[:, 2].astype(np.int32)
    return list(names) or ["age"], (roots, *links, *table[:, 3:].T.astype(np.float32, order="C"))


def _scale(tree: Tree, factor: float) -> Tree:
    if not isinstance(tree, dict):
        return round(tree * factor, 6)
    return tree | {side: _scale(tree[side], factor) for side in ("then", "else")}
