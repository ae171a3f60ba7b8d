"""Keeping a store in step with a run at work, which a failing store must not stop."""

import sys
import time
from contextlib import ExitStack
from pathlib import Path

from quakesift.errors import InputError
from quakesift.platform.tracking.delivery import outbox
from quakesift.platform.tracking.delivery.sending import RunSync, is_invalid
from quakesift.platform.tracking.permissions import ForbiddenError, refusal
from quakesift.platform.tracking.store import STORE_FAILURES, Store, brief_cause

_RETRY_S = 30


class RunUploader:
    """Delivers a run that the store already knows, and its trials.

    `failure` is why the store is behind, or None while it is in step.
    """

    def __init__(self, run: RunSync, folder: Path) -> None:
        self.failure: BaseException | None = None
        self._run, self._folder, self._trials = run, folder, list[RunSync]()
        self._behind: dict[RunSync, None] = {}
        self._since = self._tried = 0.0
        self._held, self._is_kept = ExitStack(), False

    def add_trial(self, trial: RunSync) -> None:
        self._trials.append(trial)
        self.send(trial)

    def send(self, delivery: RunSync, files: bool = False, at_once: bool = False) -> bool:
        """Whether the store is now in step. One that failed is tried only now and then."""
        self._behind[delivery] = None
        if self.failure and not at_once and time.monotonic() < self._tried + _RETRY_S:
            return False
        try:
            if self.failure:
                Store.open(delivery.store.uri)  # This fails sooner than MLflow does.
            for each in list(self._behind):
                each.send(files)
                del self._behind[each]
        except (*STORE_FAILURES, OSError, InputError) as error:
            if is_invalid(error):
                raise
            if not self.failure:
                self._since = time.monotonic()
                _tell(f"The tracking store failed: {brief_cause(error)}. The run goes on.")
            self.failure, self._tried = error, time.monotonic()
            return False
        self.failure = None
        return True

    def keep(self) -> None:
        """Put the run as it stands where neither a kill nor clearing experiments/runs loses it."""
        run_id = str(self._run.run_id)
        if not self._is_kept:
            self._held.enter_context(outbox.lock(run_id))
            self._is_kept = True
        records = [each.record for each in (self._run, *self._trials)]
        outbox.PendingRun(run_id, self._run.store.identity, records).save(self._folder)

    def finish(self, patience_s: float) -> bool:
        """Whether all has arrived, within `patience_s` of the first failure. If not, it is kept."""
        with self._held:
            if not self.send(self._run, at_once=True):
                self.keep()
                deadline = self._since + patience_s
                if self._may_pass() and time.monotonic() < deadline:
                    _tell(f"Waiting up to {deadline - time.monotonic():.0f} s for the store.")
                while self._may_pass() and time.monotonic() < deadline:
                    time.sleep(1)
                    self.send(self._run, at_once=True)
            if self._is_kept and not self.failure:
                outbox.discard(str(self._run.run_id))
        return not self.failure

    def _may_pass(self) -> bool:
        """A server may come back. A refusal or a local file's trouble needs somebody to act."""
        if self.failure is None or self._run.store.file:
            return False
        return not (isinstance(self.failure, ForbiddenError) or refusal(self.failure))


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
