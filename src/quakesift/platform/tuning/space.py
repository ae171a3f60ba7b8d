"""Search spaces, the settings of a study, and the work of one trial."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from optuna import Trial
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from quakesift.errors import InputError, require, unknown
from quakesift.learn.examples import LABEL
from quakesift.learn.metrics import score
from quakesift.platform.training.estimator import ModelConfig

_HIGHER_IS_BETTER = {"accuracy": True, "balanced_accuracy": True, "brier": False}


@dataclass(frozen=True)
class Dimension:
    """One setting's `choices`, or its `low` and `high`; two whole numbers give whole numbers."""

    low: Any = None
    high: Any = None
    log: bool = False
    choices: list[Any] | None = None

    def __post_init__(self) -> None:
        if self.choices is not None:
            require(self.choices, "choices is empty.")
            require(self.low is None and self.high is None, "Give choices or a range, not both.")
            return
        require(
            all(type(end) in (int, float) for end in self.ends) and self.low <= self.high,
            "Give choices, or two numbers from low to high.",
        )
        require(self.low > 0 or not self.log, "A log range must start above 0.")

    @property
    def ends(self) -> list[Any]:
        return self.choices or [self.low, self.high]

    @property
    def distribution(self) -> BaseDistribution:
        if self.choices:
            return CategoricalDistribution(self.choices)
        whole = isinstance(self.low, int) and isinstance(self.high, int)
        return (IntDistribution if whole else FloatDistribution)(self.low, self.high, log=self.log)


@dataclass(frozen=True)
class Tuning:
    """`trials` is the whole study's budget. `grouped` keeps each catalog within one fold.

    Up to `parallel` trials run at once. Each is proposed and pruned from the results that lie at
    least that many before it, so the outcome depends on neither timing nor the number of workers.
    """

    trials: int = 0
    folds: int = 5
    grouped: bool = True
    metric: str = "accuracy"
    prune: bool = True
    parallel: int = 4
    max_events: int | None = None

    def __post_init__(self) -> None:
        require(self.trials >= 0, "trials cannot be negative.")
        require(2 <= self.folds <= 1000, "folds must be from 2 to 1000.")
        require(self.parallel >= 1, "parallel must be at least 1.")
        require(
            self.max_events is None or self.max_events >= 100,
            "max_events must be at least 100, or null for all.",
        )
        if self.metric not in _HIGHER_IS_BETTER:
            raise unknown("metric", self.metric, _HIGHER_IS_BETTER)

    @property
    def maximize(self) -> bool:
        return _HIGHER_IS_BETTER[self.metric]

    def check(self, model: ModelConfig, space: Mapping[str, Dimension], catalogs: int) -> None:
        """Refuse, before any work, a study that could not run to its end."""
        if not self.trials:
            return
        require(space, f"Tuning {model.name} needs a search space, such as search={model.name}.")
        self.check_catalogs(catalogs)
        for name, dimension in space.items():
            for value in dimension.ends:
                try:
                    model.updated({name: value}).check()
                except InputError as error:
                    raise InputError(f"In the search space: {error}") from None

    def check_catalogs(self, catalogs: int) -> None:
        require(
            not self.grouped or catalogs >= self.folds,
            f"{self.folds} folds of whole catalogs need at least {self.folds} training catalogs, "
            f"not {catalogs}. Raise catalogs.train, or set tuning.grouped=false.",
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """What a worker needs for any trial. `fold` is the fold in which each row is held out."""

    table: pd.DataFrame
    columns: list[str]
    target: str
    fold: np.ndarray
    model: ModelConfig
    metric: str
    seed: int


def cross_validate(problem: Problem, trial: Trial) -> pd.DataFrame:
    """One row of scores for each fold, up to the one at which the trial was pruned."""
    model, scores = problem.model.updated(trial.params), []
    for step, number in enumerate(np.unique(problem.fold)):
        train, test = problem.table[problem.fold != number], problem.table[problem.fold == number]
        estimator = model.make(problem.seed).fit(train[problem.columns], train[problem.target])
        scores.append(score(estimator.predict_proba(test[problem.columns])[:, 1], test[LABEL]))
        trial.report(float(np.mean([each[problem.metric] for each in scores])), step)
        if trial.should_prune():
            break
    return pd.DataFrame(scores)
