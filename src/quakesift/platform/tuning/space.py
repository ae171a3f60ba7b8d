"""Search spaces, the settings of a study, and the work of one trial."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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

from quakesift.errors import InputError, require
from quakesift.learn.examples import LABEL
from quakesift.platform.training.estimator import EXTERNAL, ModelConfig
from quakesift.platform.tuning.samplers import TPE, check_sampler, make_sampler
from quakesift.platform.tuning.scoring import check_metric, fold_scores


@contextmanager
def lists_as_choices() -> Iterator[None]:
    """Optuna warns that it may not store a choice such as [64, 32], though JSON keeps it whole."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Choices for a categorical distribution")
        yield


@dataclass(frozen=True)
class Dimension:
    """The values that a study may try for one setting.

    Give a range or a list of choices, as in `'search.max_depth={low:2,high:8}'`. A setting that is
    searched overrides the same one under `model`, and `'~search.max_depth'` takes it out of the
    search.

    Parameters
    ----------
    low, high
        The ends of the range. If both are whole numbers, only whole numbers are tried.
    log
        Whether the range is searched on a logarithmic scale.
    choices
        The values to choose from, in place of a range.
    """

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
            with lists_as_choices():
                return CategoricalDistribution(self.choices)
        whole = isinstance(self.low, int) and isinstance(self.high, int)
        return (IntDistribution if whole else FloatDistribution)(self.low, self.high, log=self.log)


@dataclass(frozen=True)
class Tuning:
    """A study, which chooses an estimator's settings by cross-validation.

    Parameters
    ----------
    trials
        The number of trials in the whole study, pruned ones included. With 0 nothing is tuned.
    folds
        The number of folds. They are stratified, and any scaling is fitted inside each.
    grouped
        Whether each catalog stays within one fold. `false` is the plain k-fold of Aden-Antoniów et
        al. (2022), which puts one sequence on both sides.
    metric
        What the study optimises: `accuracy`, `brier`, or one of scikit-learn's scorers, such as
        `roc_auc` or `neg_log_loss`. Background is the positive class.
    prune
        Whether a trial stops after a fold if its mean so far is worse than the median of the trials
        that ran to the end. Pruning begins once there are three of those.
    parallel
        The most trials that run at once. Each is proposed and pruned from the results at least this
        many trials before it, so the outcome depends on neither timing nor the number of workers.
    max_events
        The size of a random sample of the training events to tune on. `null` takes all, as `gmm`
        and `kmeans` always do.
    sampler
        Optuna's `tpe`, `random`, `grid`, `qmc`, `nsgaii`, `cmaes` (which needs cmaes) or `gp`
        (which needs torch). Any sampler can be given with its settings, as in
        `{_target_:optuna.samplers.TPESampler,n_startup_trials:5}`.
    """

    trials: int = 0
    folds: int = 5
    grouped: bool = True
    metric: str = "accuracy"
    prune: bool = True
    parallel: int = 4
    max_events: int | None = None
    sampler: Any = TPE

    def __post_init__(self) -> None:
        require(self.trials >= 0, "trials cannot be negative.")
        require(2 <= self.folds <= 1000, "folds must be from 2 to 1000.")
        require(self.parallel >= 1, "parallel must be at least 1.")
        require(
            self.max_events is None or self.max_events >= 100,
            "max_events must be at least 100, or null for all.",
        )
        check_metric(self.metric)
        make_sampler(self.sampler, 0, {})

    @property
    def maximize(self) -> bool:
        """scikit-learn's scorers all rise with quality."""
        return self.metric != "brier"

    def check(self, model: ModelConfig, space: Mapping[str, Dimension], catalogs: int) -> None:
        """Refuse, before any work, a study that could not run to its end."""
        if not self.trials:
            return
        own = "'search.SETTING={low:1,high:50}'"
        example = own if model.name == EXTERNAL else f"search={model.name}"
        require(space, f"Tuning {model.name} needs a search space, such as {example}.")
        check_sampler(self.sampler, {name: each.distribution for name, each in space.items()})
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
            f"not {catalogs}. Raise catalogs.train or give more files, lower tuning.folds, or set "
            "tuning.grouped=false.",
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """What a worker needs for any trial. `fold` is the fold in which each row is held out.

    `catalog` is each row's catalog.
    """

    table: pd.DataFrame
    columns: list[str]
    target: str
    fold: np.ndarray
    model: ModelConfig
    metric: str
    seed: int
    catalog: np.ndarray | None = None


def cross_validate(problem: Problem, trial: Trial) -> pd.DataFrame:
    """One row of scores for each fold, up to the one at which the trial was pruned."""
    model, scores = problem.model.updated(trial.params), []
    for step, number in enumerate(np.unique(problem.fold)):
        held_out = problem.fold == number
        train, test = problem.table[~held_out], problem.table[held_out]
        predictor, _ = model.fit(train[problem.columns], train[problem.target], problem.seed)
        rows, p_background = test[problem.columns].to_numpy(np.float32), np.empty(len(test))
        apart = not model.learns and problem.catalog is not None
        groups = np.asarray(problem.catalog)[held_out] if apart else np.zeros(len(test))
        for group in np.unique(groups):
            p_background[groups == group] = predictor.predict(rows[groups == group])
        scores.append(fold_scores(p_background, test[LABEL], problem.metric))
        trial.report(float(np.mean([each[problem.metric] for each in scores])), step)
        if trial.should_prune():
            break
    return pd.DataFrame(scores)
