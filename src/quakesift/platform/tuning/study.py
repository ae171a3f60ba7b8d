"""An Optuna study in a database, which several commands can share and a later one can resume.

The budget is a row of slots. A trial fills one, and a trial whose run has died gives its slot
back. What goes in a slot follows from the seed and the slots before it alone.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import optuna
from optuna.pruners import NopPruner
from optuna.samplers import BaseSampler, RandomSampler, TPESampler
from optuna.storages import RDBStorage
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from quakesift.platform.config.schema import Tracking
from quakesift.platform.tracking.store import (
    Store,
)
from quakesift.platform.tuning.pruning import RunningMeanPruner
from quakesift.platform.tuning.samplers import TPE, Replay
from quakesift.platform.tuning.space import Dimension, Tuning, lists_as_choices
from quakesift.platform.tuning.storage import Lock, open_storage

_RANDOM_TRIALS = 8
_GUIDED_ATTEMPTS, _ATTEMPTS = 3, 60

optuna.logging.set_verbosity(optuna.logging.WARNING)


class Claim(NamedTuple):
    """`trial` belongs to a copy of the study in memory, so any worker can ask it about pruning."""

    slot: int
    stored_id: int
    number: int
    trial: optuna.Trial


class Study:
    def __init__(
        self,
        storage: RDBStorage,
        lock: Lock,
        name: str,
        space: Mapping[str, Dimension],
        tuning: Tuning,
        seed: int,
    ) -> None:
        self.name, self.tuning, self.is_done = name, tuning, False
        self._storage, self._lock, self._seed = storage, lock, seed
        self._space = {key: dimension.distribution for key, dimension in sorted(space.items())}
        self._direction = StudyDirection.MAXIMIZE if tuning.maximize else StudyDirection.MINIMIZE
        self._replay = None
        if tuning.sampler != TPE:
            self._replay = Replay(
                tuning.sampler, seed, self._space, self._direction, tuning.parallel
            )
        self._study = optuna.create_study(
            storage=storage, study_name=name, direction=self._direction, load_if_exists=True
        )
        self._id = storage.get_study_id_from_name(name)

    def finished(self) -> list[FrozenTrial]:
        with self._lock():
            slots = self._slots()
        return [trial for _, trial in sorted(slots.items()) if trial.state.is_finished()]

    def claim(self, run_id: str, living_runs: Callable[[], set[str] | None]) -> Claim | None:
        """The next trial; None if it must wait for others, or if none is left (`is_done`).

        `living_runs` gives None when it cannot tell, and then nobody is taken for dead.
        """
        with self._lock():
            slots = self._slots()
            running = {slot: t for slot, t in slots.items() if not t.state.is_finished()}
            if others := {trial.user_attrs["run"] for trial in running.values()} - {run_id}:
                living = living_runs()
                dead = set() if living is None else others - living
                for slot in [s for s, trial in running.items() if trial.user_attrs["run"] in dead]:
                    self._study.tell(running.pop(slot).number, state=TrialState.FAIL)
                    del slots[slot]
            slot = min(set(range(self.tuning.trials + 1)) - slots.keys())
            if any(other <= slot - self.tuning.parallel for other in running):
                return None
            trial = self._propose([slots[n] for n in range(slot)])
            if trial is None:
                self.is_done = not running
                return None
            stored = self._running(trial.params, {"slot": slot, "run": run_id})
            stored_id = self._storage.create_new_trial(self._id, stored)
        return Claim(slot, stored_id, self._storage.get_trial_number_from_id(stored_id), trial)

    def finish(self, claim: Claim, running_means: list[float], pruned: bool) -> None:
        state = TrialState.PRUNED if pruned else TrialState.COMPLETE
        with self._lock():
            if self._storage.get_trial(claim.stored_id).state.is_finished():
                return  # This machine was silent for so long that another took the slot.
            for step, value in enumerate(running_means):
                self._storage.set_trial_intermediate_value(claim.stored_id, step, value)
            self._storage.set_trial_state_values(claim.stored_id, state, running_means[-1:])

    def _slots(self) -> dict[int, FrozenTrial]:
        return {
            trial.user_attrs["slot"]: trial
            for trial in self._study.get_trials(deepcopy=False)
            if trial.state != TrialState.FAIL
            and trial.user_attrs.get("slot", self.tuning.trials) < self.tuning.trials
        }

    def _running(self, params: dict[str, Any], attributes: dict[str, Any]) -> FrozenTrial:
        return optuna.create_trial(
            state=TrialState.RUNNING,
            params=params,
            distributions=self._space,
            user_attrs=attributes,
        )

    def _propose(self, earlier: list[FrozenTrial]) -> optuna.Trial | None:
        """Settings that no earlier slot has; None once the budget or a small space is used up."""
        if len(earlier) >= self.tuning.trials:
            return None
        known = max(0, len(earlier) - self.tuning.parallel + 1)
        history = [*earlier[:known], *(self._running(t.params, {}) for t in earlier[known:])]
        if self._replay is not None:
            params = self._replay.propose(earlier)
            return None if params is None else self._ask(RandomSampler(0), history, params)
        seeds = np.random.SeedSequence([self._seed, len(earlier)]).generate_state(_ATTEMPTS)
        for attempt, seed in enumerate(map(int, seeds)):
            guided = TPESampler(seed=seed, n_startup_trials=_RANDOM_TRIALS)
            trial = self._ask(
                guided if attempt < _GUIDED_ATTEMPTS else RandomSampler(seed), history
            )
            if all(trial.params != other.params for other in earlier):
                return trial
        return None

    def _ask(
        self, sampler: BaseSampler, history: list[FrozenTrial], params: dict[str, Any] | None = None
    ) -> optuna.Trial:
        pruner = RunningMeanPruner() if self.tuning.prune else NopPruner()
        copy = optuna.create_study(direction=self._direction, sampler=sampler, pruner=pruner)
        copy.add_trials(history)
        if params is not None:
            copy.enqueue_trial(params)
        return copy.ask(self._space)


@contextmanager
def open_study(
    store: Store,
    tracking: Tracking,
    name: str,
    space: Mapping[str, Dimension],
    tuning: Tuning,
    seed: int,
) -> Iterator[Study]:
    with lists_as_choices(), open_storage(store, tracking) as (storage, lock):
        with lock():
            study = Study(storage, lock, name, space, tuning, seed)
        yield study
