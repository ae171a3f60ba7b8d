"""Fitting the hazard: a penalised logistic model, then boosted trees on what it leaves."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.errors import require
from quakesift.forecasting.outlook.features import (
    FEATURES,
    INPUTS,
    TIMING,
    Columns,
    to_features,
    to_inputs,
)
from quakesift.forecasting.outlook.learned import Hazard, Learned
from quakesift.forecasting.outlook.odds import LogOdds, Tree
from quakesift.forecasting.outlook.periods import STEPS, step_edges
from quakesift.forecasting.outlook.training.examples import waits
from quakesift.numerics.arrays import Bools, Floats
from quakesift.numerics.logistic import fit_logistic

# The aftershocks of one great earthquake share their outcomes, so each counts for less.
_AFTERSHOCK_WEIGHT = 0.3
# Where a catalog has no larger event to learn from, their odds stay near this much lower.
_LARGER_PRIOR = -2.0
_TYPICAL_AGES = 8
# Holds a calibration near the identity where few forecasts were held out.
_CALIBRATION_PENALTY = 100.0


@dataclass(frozen=True)
class Learner:
    """How the probabilities are fitted. Penalties are L2, on standardised weights.

    Parameters
    ----------
    penalty
        The penalty on the logistic model of an event within one unit of the mainshock.
    larger_penalty
        The penalty on the model that lowers those odds to the odds of a larger event.
    trees
        The number of boosted trees added to the logistic model, which are kept only if the folds
        clearly favour them.
    max_depth
        The greatest depth of a tree.
    learning_rate
        The share of each tree's correction that is applied.
    min_child_weight
        The least weight of examples in a leaf, as XGBoost measures it.
    """

    penalty: float = 100.0
    larger_penalty: float = 1000.0
    trees: int = 0
    max_depth: int = 3
    learning_rate: float = 0.05
    min_child_weight: float = 50.0

    def __post_init__(self) -> None:
        require(min(self.penalty, self.larger_penalty) > 0, "The penalties must be above 0.")
        require(0 <= self.trees <= 2000, "trees must be from 0 to 2,000.")
        require(1 <= self.max_depth <= 8, "max_depth must be from 1 to 8.")
        require(0 < self.learning_rate <= 1, "learning_rate must be above 0, and 1 at most.")
        require(self.min_child_weight >= 0, "min_child_weight cannot be negative.")


def weights(examples: pd.DataFrame) -> Floats:
    return np.where(examples["host"] >= 0, _AFTERSHOCK_WEIGHT, 1.0)


class Steps(NamedTuple):
    """Every step of some examples, flat. `at_risk` and `hit` have a column for each size."""

    inputs: dict[str, Floats]
    at_risk: Bools
    hit: Bools
    weight: Floats

    @classmethod
    def of(cls, examples: pd.DataFrame) -> "Steps":
        window = examples["window_days"].to_numpy()
        edges = step_edges(examples["age_days"].to_numpy(), window)[:, :, None]
        wait = waits(examples)[:, None, :]
        at_risk = wait > edges[:, :-1]
        at_risk[window < edges[:, -1, 0], -1] = False
        inputs = to_inputs(to_features(examples))
        return cls(
            {name: inputs[name].astype(np.float32).ravel() for name in INPUTS},
            at_risk.reshape(-1, 2),
            (wait <= edges[:, 1:]).reshape(-1, 2),
            np.repeat(weights(examples), STEPS),
        )


def _logistic(
    steps: Steps, size: int, names: Sequence[str], offset: Floats, penalty: float, anchored: bool
) -> LogOdds:
    """An `anchored` fit corrects a trained model, so its constant is held back too."""
    rows = steps.at_risk[:, size]
    table = np.stack([steps.inputs[name][rows] for name in names])
    mean, spread = table.mean(axis=1, dtype=float), table.std(axis=1, dtype=float)
    spread[spread < 1e-4] = np.inf
    design = np.ones((len(names) + 1, rows.sum()), np.float32)
    design[1:] = (table - mean[:, None]) / spread[:, None]
    penalties = np.r_[penalty / 10 if anchored else 1.0, np.full(len(names), penalty)]
    fit = fit_logistic(design.T, steps.hit[rows, size], steps.weight[rows], offset[rows], penalties)
    slopes = fit[1:] / spread
    return LogOdds(float(fit[0] - slopes @ mean), dict(zip(names, slopes.tolist(), strict=True)))


def _boost(steps: Steps, offset: Floats, learner: Learner, seed: int) -> tuple[LogOdds, Floats]:
    """The trees, and the log-odds of every step once they are added."""
    import xgboost

    table, rows = np.column_stack([steps.inputs[name] for name in INPUTS]), steps.at_risk[:, 0]
    settings = {
        "objective": "binary:logistic",
        "max_depth": learner.max_depth,
        "learning_rate": learner.learning_rate,
        "min_child_weight": learner.min_child_weight,
        "subsample": 0.5,
        "colsample_bytree": 0.5,
        "reg_lambda": 50,
        "max_bin": 32,
        "seed": seed % 2**31,
        # Sums in another order could tip a split, and the model must not depend on the cores.
        "nthread": 1,
    }
    data = xgboost.DMatrix(
        table[rows], steps.hit[rows, 0], weight=steps.weight[rows], base_margin=offset[rows]
    )
    booster = xgboost.train(settings, data, learner.trees)
    trees = [_readable(json.loads(text)) for text in booster.get_dump(dump_format="json")]
    return LogOdds(trees=trees), booster.inplace_predict(
        table, predict_type="margin", base_margin=offset
    )


def _readable(node: dict[str, Any]) -> Tree:
    if "leaf" in node:
        return float(node["leaf"])
    children = {child["nodeid"]: _readable(child) for child in node["children"]}
    return {
        "if": INPUTS[int(node["split"].removeprefix("f"))],
        "below": node["split_condition"],
        "then": children[node["yes"]],
        "else": children[node["no"]],
    }


def fit_hazard(
    steps: Steps,
    learner: Learner,
    seed: int,
    start: Hazard | None = None,
    names: Sequence[str] = INPUTS,
) -> Hazard:
    """From `start`, the penalties draw the weights towards that model's instead of zero."""
    ranges = {name: [float(v.min()), float(v.max())] for name, v in steps.inputs.items()}
    within_one, larger, anchored = LogOdds(), LogOdds(_LARGER_PRIOR), start is not None
    if start is not None:
        within_one, larger = start.within_one, start.larger
        ranges = {
            n: [min(*ends, *ranges[n]), max(*ends, *ranges[n])] for n, ends in start.ranges.items()
        }
    margin = within_one(steps.inputs)
    linear = _logistic(steps, 0, names, margin, learner.penalty, anchored)
    within_one, margin = within_one + linear, margin + linear(steps.inputs)
    if learner.trees:
        trees, margin = _boost(steps, margin, learner, seed)
        within_one += trees
    margin = margin + larger(steps.inputs)
    larger += _logistic(steps, 1, names, margin, learner.larger_penalty, anchored)
    return Hazard(within_one, larger, ranges)


class Calibration(NamedTuple):
    """Platt's scaling of the log-odds, and a further shift of those of a larger event."""

    slope: float = 1.0
    shift: float = 0.0
    larger_shift: float = 0.0

    @classmethod
    def fit(cls, hazard: Hazard, held_out: Sequence[tuple[Hazard, Steps]]) -> "Calibration":
        """For `hazard`, from earlier models, each with the later steps that it was not trained on.

        Those tell the slope, which is how overconfident such a model is. Their shifts only tell how
        the network was changing then, so the shifts are those that `hazard` needs on these steps.
        """
        at_risk, hit, weight = (
            np.concatenate([getattr(steps, name) for _, steps in held_out])
            for name in ("at_risk", "hit", "weight")
        )

        def correct(size: int, offset: Floats, *columns: Floats) -> float:
            rows, penalty = at_risk[:, size], np.full(len(columns), _CALIBRATION_PENALTY)
            design = np.column_stack(columns)[rows]
            return float(
                fit_logistic(design, hit[rows, size], weight[rows], offset[rows], penalty)[0]
            )

        earlier = np.concatenate([model.log_odds(steps.inputs)[0] for model, steps in held_out])
        own, larger = np.hstack([np.stack(hazard.log_odds(steps.inputs)) for _, steps in held_out])
        ones = np.ones(len(own))
        steeper = correct(0, earlier, earlier, ones)
        shift = correct(0, (1 + steeper) * own, ones)
        return cls(1 + steeper, shift, correct(1, larger + steeper * own + shift, ones))

    def apply(self, hazard: Hazard) -> Hazard:
        return replace(
            hazard,
            within_one=hazard.within_one * self.slope + LogOdds(self.shift),
            larger=hazard.larger + LogOdds(self.larger_shift),
        )


def with_usual(hazard: Hazard, examples: pd.DataFrame, start: Learned | None) -> Learned:
    """Add what is usual among the examples that are not aftershocks of something as large."""
    ordinary = examples[~(examples["host"] >= 0)]
    timing = Learner(penalty=10.0, larger_penalty=100.0)
    usual = fit_hazard(Steps.of(ordinary), timing, 0, start.usual if start else None, TIMING)
    return Learned(hazard, usual, _typical(to_features(ordinary[ordinary["history"] == "whole"])))


def _typical(features: Columns) -> dict[str, list[float]]:
    table = pd.DataFrame({name: features[name] for name in ("age_days", *FEATURES)})
    groups = table.groupby(pd.qcut(table["age_days"], _TYPICAL_AGES, duplicates="drop"))
    return groups.mean().assign(age_days=groups["age_days"].median()).round(5).to_dict("list")
