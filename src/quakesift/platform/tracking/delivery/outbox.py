"""Runs that a store could not take, kept whole in experiments/store/unsent until it can."""

import json
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from quakesift.errors import InputError, require
from quakesift.files import write_text
from quakesift.platform.tracking.addresses import local_store_folder
from quakesift.platform.tracking.delivery.record import Record, Version, find_copy
from quakesift.platform.tracking.delivery.sending import RunSync
from quakesift.platform.tracking.liveness import HEARTBEAT, PARENT, PROCESS
from quakesift.platform.tracking.store import PUSHED_FROM, Store, make_folder

FORMAT_VERSION = 1


@dataclass(frozen=True)
class PendingRun:
    """A run, followed by its trials. `store` is the identity of the store that it was meant for."""

    run_id: str
    store: str
    records: list[Record]

    @property
    def folder(self) -> Path:
        return _outbox() / self.run_id

    def save(self, files: Path) -> None:
        """Hold `lock(run_id)` for this. The record comes last: it says that all is here."""
        shutil.copytree(files, make_folder(self.folder) / "files", dirs_exist_ok=True)
        text = json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=1)
        write_text(self.folder / "record.json", f"{text}\n")

    def send(self, store: Store) -> RunSync:
        run, *trials = self.records
        if store.identity != self.store:
            run.tags[PUSHED_FROM] = self.run_id
            if not find_copy(store, run.tags.get(PARENT, self.run_id)):
                run.tags.pop(PARENT, None)
        for record in self.records:
            for tag in (PROCESS, HEARTBEAT):
                record.tags.pop(tag, None)
            if record.status == "RUNNING":
                record.end("KILLED")
        delivery = RunSync(store, run, self.folder / "files")
        run_id = delivery.send()
        for trial in trials:
            trial.tags[PARENT] = run_id
            RunSync(store, trial).send()
        discard(self.run_id)
        return delivery


def lock(run_id: str) -> FileLock:
    """Whoever holds it looks after the pending."""
    return FileLock(make_folder(_outbox()) / f".{run_id}.lock")


def discard(run_id: str) -> None:
    (_outbox() / run_id / "record.json").unlink(missing_ok=True)
    shutil.rmtree(_outbox() / run_id, ignore_errors=True)


def waiting_ids() -> list[str]:
    files = sorted(_outbox().glob("*/record.json"), key=lambda file: file.stat().st_mtime)
    return [file.parent.name for file in files]


def pending_runs(ids: Sequence[str] | None = None) -> Iterator[PendingRun]:
    """Each is locked while the caller has it. One that another process holds is passed over."""
    for run_id in waiting_ids() if ids is None else ids:
        with suppress(Timeout), lock(run_id).acquire(timeout=0):
            if (file := _outbox() / run_id / "record.json").exists():
                with _readable(file):
                    pending = _read(file)
                yield pending


def _read(file: Path) -> PendingRun:
    stored = json.loads(file.read_bytes())
    require(stored["format_version"] <= FORMAT_VERSION, "it needs a newer quakesift")
    records = [
        Record(**each | {"versions": [Version(**version) for version in each["versions"]]})
        for each in stored["records"]
    ]
    require(records and all(re.fullmatch(r"\w+", r.identity) for r in records), "it is damaged")
    return PendingRun(file.parent.name, stored["store"], records)


@contextmanager
def _readable(file: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"Cannot read the unsent run {file}: {error}.") from None


def _outbox() -> Path:
    return local_store_folder() / "unsent"
