"""All that a store holds of a run but its files, as plain values."""

import time
import uuid
from dataclasses import dataclass, field
from typing import Any

from mlflow.entities import Run as StoredRun

from quakesift.platform.tracking.liveness import HEARTBEAT, PROCESS
from quakesift.platform.tracking.store import PUSHED_FROM, Store, datasets

# What every copy of a run shares, so that no store gets it twice.
IDENTITY = "quakesift.identity"
# The address of the run's registered model, and the name under which it is yet to be registered.
MODEL, TO_REGISTER = "quakesift.model", "quakesift.register"
# What a push last copied.
PUSHED_STATE = "quakesift.pushed_state"
MODEL_FOLDER = "model"


def now_ms() -> int:
    return int(time.time() * 1000)


@dataclass
class Version:
    """A model among the run's files, to register as `name`. It is described if it is not yet."""

    name: str
    folder: str = MODEL_FOLDER
    description: str | None = None
    tags: dict[str, str] = field(default_factory=dict)


@dataclass
class Record:
    """`metrics` holds [name, value, time, step], and `datasets` [MLflow's dataset, its tags]."""

    experiment: str
    name: str
    tags: dict[str, str]
    identity: str = field(default_factory=lambda: uuid.uuid4().hex)
    status: str = "RUNNING"
    start_ms: int = field(default_factory=now_ms)
    end_ms: int | None = None
    params: dict[str, str] = field(default_factory=dict)
    metrics: list[list[Any]] = field(default_factory=list)
    datasets: list[list[Any]] = field(default_factory=list)
    versions: list[Version] = field(default_factory=list)

    def end(self, status: str) -> None:
        self.status, self.end_ms = status, now_ms()

    @classmethod
    def read(cls, store: Store, run: StoredRun, experiment: str) -> "Record":
        """A stored run with its metrics' histories, without what holds only in that store."""
        local = (IDENTITY, MODEL, PROCESS, HEARTBEAT, PUSHED_FROM, PUSHED_STATE, "mlflow.runName")
        client, info = store.client, run.info
        return cls(
            experiment,
            info.run_name,
            {key: value for key, value in run.data.tags.items() if key not in local},
            identity_of(run),
            info.status,
            info.start_time,
            info.end_time,
            dict(run.data.params),
            [
                [each.key, each.value, each.timestamp, each.step]
                for name in run.data.metrics
                for each in client.get_metric_history(info.run_id, name)
            ],
            [
                [each.dataset.to_dictionary(), {tag.key: tag.value for tag in each.tags}]
                for each in datasets(run)
            ],
        )


def identity_of(run: StoredRun) -> str:
    return str(run.data.tags.get(IDENTITY, run.info.run_id))


def find_copy(store: Store, identity: str) -> StoredRun | None:
    found = store.runs(f"tags.`{IDENTITY}` = '{identity}'")
    found = found or store.runs(f"attributes.run_id = '{identity}'")
    return found[-1] if found else None
