"""Optuna's samplers, made to propose the same trials however a study is interrupted or shared."""

import inspect
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.samplers import BaseSampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from quakesift.errors import InputError, require, unknown
from quakesift.learn.external.building import TARGET, find_class

TPE = "tpe"
_NAMES = {
    TPE: "TPESampler",
    "random": "RandomSampler",
    "grid": "GridSampler",
    "qmc": "QMCSampler",
    "nsgaii": "NSGAIISampler",
    "cmaes": "CmaEsSampler",
    "gp": "GPSampler",
}
_ATTEMPTS = 60
_TRIALS_TO_CHECK = 12  # Most samplers start with ten random ones.

Space = Mapping[str, BaseDistribution]


def make_sampler(choice: Any, seed: int, space: Space) -> BaseSampler:
    """`choice` is a short name, a class's full name, or `_target_` with that class's settings."""
    settings = dict(choice) if isinstance(choice, Mapping) else {TARGET: choice}
    target = str(settings.pop(TARGET, f"optuna.samplers.{_NAMES[TPE]}"))
    if "." not in target:
        if target not in _NAMES:
            raise unknown("sampler", target, _NAMES)
        target = f"optuna.samplers.{_NAMES[target]}"
    kind = find_class(target)
    require(issubclass(kind, BaseSampler), f"{target} is not an Optuna sampler.")
    parameters = inspect.signature(kind).parameters
    for name in settings:
        if name not in parameters:
            raise unknown(f"setting of {kind.__name__}", name, parameters)
    if "seed" in parameters:
        settings.setdefault("seed", seed % 2**32)
    if kind is optuna.samplers.GridSampler and "search_space" not in settings:
        settings["search_space"] = {name: _grid(name, each) for name, each in space.items()}
    try:
        with warnings.catch_warnings(action="ignore"):
            return kind(**settings)
    except (ImportError, TypeError, ValueError) as error:
        raise InputError(f"Cannot make {kind.__name__}: {error}") from None


def check_sampler(choice: Any, space: Space) -> None:
    """A sampler tells of a missing library, or of a space that it cannot search, only in use."""
    if choice == TPE:
        return
    replay = Replay(choice, 0, space, StudyDirection.MAXIMIZE, 1)
    trials: list[FrozenTrial] = []
    try:
        for value in range(_TRIALS_TO_CHECK):
            if (params := replay.propose(trials)) is None:
                return
            trials.append(
                optuna.create_trial(params=params, distributions=dict(space), value=value)
            )
    except (ImportError, TypeError, ValueError) as error:
        raise InputError(f"The sampler cannot search this space: {error}") from None


class Replay:
    """A sampler that is taken through a study's slots in order, in memory.

    Many keep state between trials, such as a place in a grid or a generation, so a fresh one for
    each slot would repeat its first step. It hears of a result `parallel` slots later.
    """

    def __init__(
        self, choice: Any, seed: int, space: Space, direction: StudyDirection, parallel: int
    ) -> None:
        sampler = make_sampler(choice, seed, space)
        self._study = optuna.create_study(direction=direction, sampler=sampler)
        self._space, self._parallel = dict(space), parallel
        self._asked: list[optuna.Trial | None] = []

    def propose(self, earlier: Sequence[FrozenTrial]) -> dict[str, Any] | None:
        """The settings for the slot after `earlier`; None once it finds no new ones."""
        with warnings.catch_warnings(action="ignore"):
            for slot in range(len(self._asked), len(earlier) + 1):
                if (known := slot - self._parallel) >= 0:
                    self._hear(self._asked[known], earlier[known])
                self._asked.append(self._ask([trial.params for trial in earlier[:slot]]))
        trial = self._asked[len(earlier)]
        return None if trial is None else trial.params

    def _ask(self, taken: list[dict[str, Any]]) -> optuna.Trial | None:
        for _ in range(_ATTEMPTS):
            trial = self._study.ask(self._space)
            if trial.params not in taken:
                return trial
            self._tell(trial, None)
        return None

    def _hear(self, asked: optuna.Trial | None, stored: FrozenTrial) -> None:
        """A pruned trial counts with its mean so far, which most samplers would else ignore."""
        if asked is not None and asked.params == stored.params:
            self._tell(asked, stored.value)
            return
        # Another machine's arithmetic, or its Optuna, proposed otherwise.
        if asked is not None:
            self._tell(asked, None)
        self._study.add_trial(
            optuna.create_trial(params=stored.params, distributions=self._space, value=stored.value)
        )

    def _tell(self, trial: optuna.Trial, value: float | None) -> None:
        # A sampler that has used up its space tries to stop a loop that is not running here.
        with suppress(RuntimeError):
            self._study.tell(trial, value, TrialState.FAIL if value is None else None)


def _grid(name: str, distribution: BaseDistribution) -> list[Any]:
    if isinstance(distribution, IntDistribution):
        return list(range(distribution.low, distribution.high + 1))
    if isinstance(distribution, CategoricalDistribution):
        return list(distribution.choices)
    raise InputError(f"A grid needs choices or whole numbers, and {name} has a continuous range.")
