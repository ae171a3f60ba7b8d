"""A tracked run: its record in MLflow, and the folder that holds its files."""

import getpass
import json
import math
import os
import shutil
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from mlflow.entities import Dataset, DatasetInput, InputTag, Metric, Param
from mlflow.exceptions import MlflowException

from quakesift import __version__
from quakesift.catalog.reading import read_catalog
from quakesift.errors import InputError
from quakesift.files import atomic_path, write_json, write_text
from quakesift.platform.config.schema import RunConfig, flatten, plain
from quakesift.platform.execution.workers import Workers
from quakesift.platform.tracking.liveness import HEARTBEAT, PARENT, PROCESS, heartbeat, process_tag
from quakesift.platform.tracking.store import EXPERIMENTS, ROLE, Store, make_folder, redact
from quakesift.platform.versioning.provenance import (
    DIGEST_LENGTH,
    code_state,
    file_digest,
    package_versions,
)
from quakesift.report.plots.experiments import figure_file

_LONGEST_VALUE = 6000


class Run:
    """What a workflow is handed. Whatever it writes in `folder` is stored with the run."""

    def __init__(
        self, store: Store, config: RunConfig, workers: Workers, tags: Mapping[str, str]
    ) -> None:
        self.store, self.config, self.workers, self.client = store, config, workers, store.client
        self.experiment_id = store.experiment_id(config.name)
        runs = make_folder(EXPERIMENTS / "runs" / config.name)
        self._tags = {"mlflow.user": _user(config), PROCESS: process_tag()}
        self._quiet = PARENT in tags
        self.id: str = self.client.create_run(
            self.experiment_id,
            tags={**config.tracking.tags, **self._tags, HEARTBEAT: f"{time.time():.0f}", **tags},
            run_name=config.tracking.run_name,
        ).info.run_id
        self.folder = make_folder(runs / f"{time.strftime('%Y%m%d-%H%M%S')}-{self.id[:8]}")
        self.metrics: dict[str, float] = {}
        self.summary: list[str] = []
        self._published = ["config.yaml", "metrics.json"]

    def note(self, message: str) -> None:
        """Say on standard error what is happening now."""
        if not self._quiet:
            print(message, file=sys.stderr, flush=True)

    def say(self, text: str) -> None:
        """Add to the summary that is printed when the run ends."""
        self.summary.append(text)

    def path(self, name: str, publish: bool = False) -> Path:
        """Where to write a file. With `publish` it is one of the experiment's small results."""
        if publish:
            self._published.append(name)
        return make_folder((self.folder / name).parent) / Path(name).name

    def log_params(self, values: Mapping[str, Any]) -> None:
        self.client.log_batch(self.id, params=_params(values))

    def log_metrics(self, values: Mapping[str, float], prefix: str = "", step: int = 0) -> None:
        """Metrics without a prefix are the run's headline, by which `compare` ranks it."""
        known = {
            f"{prefix}{name}": float(value)
            for name, value in values.items()
            if value is not None and math.isfinite(value)
        }
        self.metrics |= known
        self.client.log_batch(self.id, metrics=metric_entities(known, step))

    def log_table(self, name: str, table: pd.DataFrame, publish: bool = True) -> None:
        """Write <name>.csv, without the index."""
        text = table.to_csv(index=False, float_format="%.6g", lineterminator="\n")
        write_text(self.path(f"{name}.csv", publish), text)

    @contextmanager
    def figure(self, name: str, columns: int = 1, rows: int = 1) -> Iterator[Any]:
        """Yield axes, as `subplots` gives them, and save them as <name>.png."""
        with figure_file(self.path(f"{name}.png", publish=True), columns, rows) as axes:
            yield axes

    def log_dataset(self, name: str, digest: str, context: str, source: Mapping[str, Any]) -> None:
        """`compare` takes the datasets whose context is "test" as what the run was scored on."""
        dataset = Dataset(name, digest[:DIGEST_LENGTH], "code", json.dumps({"tags": source}))
        inputs = [DatasetInput(dataset, [InputTag("mlflow.data.context", context)])]
        try:
            self.client.log_inputs(self.id, inputs)
        except MlflowException:
            # Runs that log a new dataset at the same moment collide; now it is there.
            self.client.log_inputs(self.id, inputs)

    def read_catalog(self, path: str | Path, context: str = "input") -> pd.DataFrame:
        """Read a catalog file, and record its digest and its DVC hash."""
        catalog = read_catalog(path)
        self.log_file(Path(path), context)
        return catalog

    def log_file(self, path: Path, context: str) -> None:
        """DVC knows a file by its MD5, and all of data/ by the hash in data.dvc."""
        from quakesift.platform.versioning.workspace import data_version  # DVC is slow to import.

        source = {"sha256": file_digest(path), "dvc_md5": file_digest(path, "md5")}
        self.log_dataset(path.name, source["sha256"], context, source)
        self.client.set_tag(self.id, f"dvc_md5.{_tag_safe(path.name)}", source["dvc_md5"])
        if version := data_version(path):
            self.client.set_tag(self.id, "dvc_data_version", version)

    def start_trial(self, name: str, params: Mapping[str, Any], tags: Mapping[str, str]) -> str:
        """The id of a new nested run, which the caller ends."""
        tags = {**self._tags, PARENT: self.id, ROLE: "trial", **tags}
        trial = self.client.create_run(self.experiment_id, tags=tags, run_name=name).info.run_id
        self.client.log_batch(trial, params=_params(params))
        return str(trial)

    @property
    def location(self) -> str:
        if self.store.is_server:
            return (
                f"{str(self.store).rstrip('/')}/#/experiments/{self.experiment_id}/runs/{self.id}"
            )
        return f"{self.id} in {self.store}"

    def save_metrics(self) -> None:
        rounded = {name: float(f"{value:.6g}") for name, value in self.metrics.items()}
        write_json(self.path("metrics.json"), rounded)

    def publish(self, folder_name: str) -> None:
        target = make_folder(EXPERIMENTS / folder_name)
        for name in self._published:
            make_folder((target / name).parent)
            with atomic_path(target / name) as temporary:
                shutil.copyfile(self.folder / name, temporary)
        self.say(f"Published: {target}")


@contextmanager
def tracked(config: RunConfig, store: Store, tags: Mapping[str, str] = {}) -> Iterator[Run]:
    """A run that ends as FINISHED, FAILED or KILLED, with its files stored in each case."""
    code_tags, patch = code_state()
    origin = {ROLE: "run", "quakesift.version": __version__, "mlflow.source.name": "quakesift"}
    with Workers(config.execution) as workers:
        run = Run(store, config, workers, {**origin, **code_tags, **tags})
        try:
            with heartbeat(store, run.id):
                _record_setup(run, patch)
                yield run
                run.save_metrics()
                run.client.log_artifacts(run.id, str(run.folder))
                if config.publish:
                    run.publish(config.name)
        except BaseException as error:
            with suppress(MlflowException, OSError):
                status = "FAILED" if isinstance(error, Exception) else "KILLED"
                run.client.set_terminated(run.id, status)
                run.client.set_tag(run.id, "quakesift.error", describe(error)[:_LONGEST_VALUE])
                run.client.log_artifacts(run.id, str(run.folder))
            raise
        run.client.set_terminated(run.id)


def describe(error: BaseException) -> str:
    expected = isinstance(error, InputError)
    return redact(str(error) if expected else f"{type(error).__name__}: {error}")


def metric_entities(values: Mapping[str, float], step: int = 0) -> list[Metric]:
    return [Metric(name, value, int(time.time() * 1000), step) for name, value in values.items()]


def _record_setup(run: Run, patch: str) -> None:
    """Stored at once, so that even a killed run can be run again."""
    values = plain(run.config)
    # Where and by whom it ran is no part of what a teammate repeats, and may hold a password.
    for name in ("tracking", "execution", "publish"):
        del values[name]
    run.log_params(values)
    text = yaml.safe_dump(values, sort_keys=False, default_flow_style=None, allow_unicode=True)
    write_text(run.path("config.yaml"), text)
    write_json(run.path("versions.json"), package_versions())
    if patch:
        write_text(run.path("uncommitted.patch"), patch)
    run.client.log_artifacts(run.id, str(run.folder))


def _params(values: Mapping[str, Any]) -> list[Param]:
    return [
        Param(name, (value if isinstance(value, str) else json.dumps(value))[:_LONGEST_VALUE])
        for name, value in flatten(values).items()
    ]


def _tag_safe(name: str) -> str:
    return "".join(c if c.isalnum() or c in "._-" else "_" for c in name)[:200]


def _user(config: RunConfig) -> str:
    try:
        named = config.tracking.user or os.environ.get("MLFLOW_TRACKING_USERNAME")
        return named or getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "unknown"
