"""Bringing a store up to date with a record. Any step can be repeated after a failure."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mlflow.entities import Dataset, DatasetInput, InputTag, Metric, Param, RunTag
from mlflow.exceptions import MlflowException

from quakesift.platform.tracking.delivery.record import IDENTITY, Record, find_copy
from quakesift.platform.tracking.delivery.versions import register
from quakesift.platform.tracking.permissions import needs
from quakesift.platform.tracking.store import Store


class RunSync:
    """One record on its way to one store, with the files in `folder`.

    A record that `is_new` cannot be in the store yet, which saves looking for it.
    """

    def __init__(
        self, store: Store, record: Record, folder: Path | None = None, is_new: bool = False
    ) -> None:
        self.store, self.record, self.folder, self._is_new = store, record, folder, is_new
        self.run_id: str | None = None
        self.addresses: list[str] = []
        self._tags: dict[str, str] = {}
        self._params: dict[str, str] = {}
        self._files: dict[Path, tuple[int, int]] = {}
        self._metrics = self._datasets = 0
        self._status = ""

    def send(self, files: bool = True) -> str:
        """Send what the store lacks, and return the run's id there.

        The status follows all that it vouches for, and a version follows its files.
        """
        record = self.record
        with needs("EDIT", f"the experiment {record.experiment}"):
            run_id = self.run_id = self.run_id or self._start()
            self._send_values(run_id)
            self._send_datasets(run_id)
            if files or len(self.addresses) < len(record.versions) or record.end_ms:
                self._send_files(run_id)
            if record.status != self._status:
                if record.status == "RUNNING":
                    self.store.client.update_run(run_id, record.status)
                else:
                    self.store.client.set_terminated(run_id, record.status, record.end_ms)
                self._status = record.status
        for version in record.versions[len(self.addresses) :]:
            self.addresses.append(register(self.store, run_id, version))
        return run_id

    def _start(self) -> str:
        record, is_new = self.record, self._is_new
        self._is_new = False  # The store may create the run, and its answer be lost.
        if not is_new and (found := find_copy(self.store, record.identity)):
            return str(found.info.run_id)
        tags = {**record.tags, IDENTITY: record.identity}
        experiment_id = self.store.experiment_id(record.experiment)
        run = self.store.client.create_run(experiment_id, record.start_ms, tags, record.name)
        self._tags, self._status = tags, "RUNNING"
        return str(run.info.run_id)

    def _send_values(self, run_id: str) -> None:
        record = self.record
        metrics = [Metric(*each) for each in record.metrics[self._metrics :]]
        params = [Param(k, v) for k, v in record.params.items() if self._params.get(k) != v]
        tags = [RunTag(k, v) for k, v in record.tags.items() if self._tags.get(k) != v]
        if metrics or params or tags:
            with self._forgetting_invalid_values():
                self.store.client.log_batch(run_id, metrics, params, tags)
        self._metrics = len(record.metrics)
        self._params, self._tags = dict(record.params), dict(record.tags)

    @contextmanager
    def _forgetting_invalid_values(self) -> Iterator[None]:
        """What the store will never take must not hold up the run's end."""
        try:
            yield
        except MlflowException as error:
            if is_invalid(error):
                del self.record.metrics[self._metrics :]
                self.record.params, self.record.tags = dict(self._params), dict(self._tags)
            raise

    def _send_datasets(self, run_id: str) -> None:
        inputs = [
            DatasetInput(Dataset(**dataset), [InputTag(*tag) for tag in tags.items()])
            for dataset, tags in self.record.datasets[self._datasets :]
        ]
        if inputs:
            try:
                self.store.client.log_inputs(run_id, inputs)
            except MlflowException:
                # Runs that log a new dataset at the same moment collide; now it is there.
                self.store.client.log_inputs(run_id, inputs)
        self._datasets += len(inputs)

    def _send_files(self, run_id: str) -> None:
        if self.folder is None:
            return
        client = self.store.client
        for file in sorted(path for path in self.folder.rglob("*") if path.is_file()):
            state = file.stat().st_size, file.stat().st_mtime_ns
            if self._files.get(file) != state:
                place = file.parent.relative_to(self.folder).as_posix()
                client.log_artifact(run_id, str(file), None if place == "." else place)
                self._files[file] = state


def is_invalid(error: BaseException) -> bool:
    """Whether the fault lies in what was sent, so that sending it later cannot help."""
    return isinstance(error, MlflowException) and error.error_code == "INVALID_PARAMETER_VALUE"
