"""Log-odds as readable data: a constant, a weight for each input, and boosted trees."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakesift.errors import require, unknown
from quakesift.forecasting.outlook.features import INPUTS, Columns
from quakesift.numerics.arrays import Floats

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
        for tree in self.trees:
            total += _descend(tree, inputs)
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


def _descend(tree: Tree, inputs: Columns) -> Floats | float:
    if not isinstance(tree, dict):
        return tree
    # XGBoost chose the threshold among single-precision values.
    is_below = np.asarray(inputs[tree["if"]], np.float32) < np.float32(tree["below"])
    return np.where(is_below, _descend(tree["then"], inputs), _descend(tree["else"], inputs))


def _scale(tree: Tree, factor: float) -> Tree:
    if not isinstance(tree, dict):
        return round(tree * factor, 6)
    return tree | {side: _scale(tree[side], factor) for side in ("then", "else")}
