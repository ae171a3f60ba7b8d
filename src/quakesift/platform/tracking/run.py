"""A tracked run: its record in MLflow, and the folder that holds its files."""

import getpass
import json
import math
import os
import shutil
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from mlflow.entities import Metric
from mlflow.entities import Run as StoredRun

from quakesift import __version__
from quakesift.errors import InputError, warn
from quakesift.files import atomic_path, write_json, write_text
from quakesift.io.reading import read_catalog
from quakesift.platform.config.effective import repeatable, searched_keys
from quakesift.platform.config.passwords import redact, redact_values
from quakesift.platform.config.schema import INPUT_FILES, RunConfig, flatten
from quakesift.platform.execution.workers import Workers
from quakesift.platform.tracking.addresses import project_folder
from quakesift.platform.tracking.delivery.record import (
    MODEL_FOLDER,
    TO_REGISTER,
    Record,
    Version,
    identity_of,
    now_ms,
)
from quakesift.platform.tracking.delivery.sending import RunSync
from quakesift.platform.tracking.delivery.uploader import RunUploader
from quakesift.platform.tracking.description import DESCRIPTION, describe_run
from quakesift.platform.tracking.liveness import (
    HEARTBEAT,
    PARENT,
    PROCESS,
    heartbeat,
    process_tag,
    reap,
)
from quakesift.platform.tracking.store import (
    EXPERIMENTS,
    MACHINE_LEARNING_VIEW,
    ROLE,
    STORE_FAILURES,
    Store,
    brief_cause,
    make_folder,
)
from quakesift.platform.versioning.inputs import input_files
from quakesift.platform.versioning.provenance import (
    DIGEST_LENGTH,
    code_state,
    file_digest,
    package_versions,
)
from quakesift.report.pages.page import Provenance
from quakesift.report.plots.experiments import figure_file

ERROR = "quakesift.error"
_LONGEST_VALUE = 6000
_LONGEST_NAME = 200


class Run:
    """What a workflow is handed. Whatever it writes in `folder` is stored with the run.

    Everything is recorded here first, so a store that fails meanwhile stops and loses nothing.
    `client` goes straight to the store, and has no such safety.
    """

    def __init__(
        self,
        store: Store,
        config: RunConfig,
        workers: Workers,
        tags: Mapping[str, str],
        name: str | None = None,
        resumed: StoredRun | None = None,
    ) -> None:
        self.store, self.config, self.workers, self.client = store, config, workers, store.client
        self.experiment_id = store.experiment_id(config.name)
        runs = make_folder(project_folder() / EXPERIMENTS / "runs" / config.name)
        self._tags = {"mlflow.user": _user(config), PROCESS: process_tag()}
        self._is_point = PARENT in tags
        tags = {**config.tracking.tags, **self._tags, HEARTBEAT: f"{time.time():.0f}", **tags}
        name = redact(config.tracking.run_name or name or config.name)[:_LONGEST_NAME]
        self._record = record = Record(config.name, name, redact_values(tags))
        if resumed:
            record.identity, record.start_ms = identity_of(resumed), resumed.info.start_time
            record.tags = {key: tags[key] for key in (PROCESS, HEARTBEAT)}
            if resumed.info.status == "FINISHED":
                record.tags, record.status = {}, resumed.info.status
                record.end_ms = resumed.info.end_time
            elif ERROR in resumed.data.tags:
                self.client.delete_tag(resumed.info.run_id, ERROR)
        self._delivery = RunSync(store, record, is_new=not resumed)
        self.id: str = self._delivery.send()
        started = time.strftime("%Y%m%d-%H%M%S", time.localtime(record.start_ms / 1000))
        self.folder = self._delivery.folder = make_folder(runs / f"{started}-{self.id[:8]}")
        self._uploader = RunUploader(self._delivery, self.folder)
        self._trials: dict[str, RunSync] = {}
        self._settings = redact_values(repeatable(config))
        self._files = input_files(self._settings)
        self._published = ["config.yaml", "metrics.json"]
        self.metrics: dict[str, float] = {}
        self.summary: list[str] = []
        # The result in a sentence, if its accuracy alone does not tell it, and its HTML pages.
        self.headline = ""
        self.pages: list[Path] = []
        # Of each training catalog, by its digest: what `declustering.scope.profile` measured.
        self.learned_from: dict[str, dict[str, float]] = {}
        self.has_failed = False
        self.is_sent = True

    def note(self, message: str) -> None:
        """Say on standard error what is happening now."""
        if not self._is_point:
            print(message, file=sys.stderr, flush=True)

    def say(self, text: str) -> None:
        """Add to the summary that is printed when the run ends."""
        self.summary.append(text)

    def path(self, name: str, publish: bool = False) -> Path:
        """Where to write a file. With `publish` it is one of the experiment's small results."""
        if publish and name not in self._published:
            self._published.append(name)
        return make_folder((self.folder / name).parent) / Path(name).name

    def log_params(self, values: Mapping[str, Any]) -> None:
        self._record.params |= _params(values)
        self._send()

    def log_tuned(self, group: str, settings: Mapping[str, Any]) -> None:
        """Record what a study chose for the estimator at the key `group`, such as "model".

        Until then the run has no parameter for a setting that is searched.
        """
        place, searched = self._settings, searched_keys(self._settings)
        if chosen := {name: v for name, v in settings.items() if f"{group}.{name}" in searched}:
            for part in group.split("."):
                place = place[part]
            place.update(chosen)
            self._write_config()
            self.log_params({group: chosen})

    def pin(self, key: str, value: Any) -> None:
        """Put in config.yaml what a setting stood for, such as the version behind an alias."""
        self._settings[key] = value
        self._write_config()

    def log_metrics(self, values: Mapping[str, float], prefix: str = "", step: int = 0) -> None:
        """Metrics without a prefix are the run's headline, by which `compare` ranks it."""
        known = {
            f"{prefix}{name}": float(value)
            for name, value in values.items()
            if value is not None and math.isfinite(value)
        }
        self.metrics |= known
        self._record.metrics += [[name, value, now_ms(), step] for name, value in known.items()]
        self._send()

    def log_tag(self, name: str, value: str) -> None:
        self._record.tags[name] = value
        self._send()

    def log_table(self, name: str, table: pd.DataFrame, publish: bool = True) -> None:
        """Write <name>.csv, without the index."""
        text = table.to_csv(index=False, float_format="%.6g", lineterminator="\n")
        write_text(self.path(f"{name}.csv", publish), text)

    @contextmanager
    def figure(self, name: str, columns: int = 1, rows: int = 1) -> Iterator[Any]:
        """Yield axes, as `subplots` gives them, and save them as <name>.png and <name>.svg."""
        with figure_file(self.path(f"{name}.png", publish=True), columns, rows) as axes:
            yield axes

    def log_dataset(self, name: str, digest: str, context: str, source: Mapping[str, Any]) -> None:
        """`compare` takes the datasets whose context is "test" as what the run was scored on."""
        dataset = {"name": name, "digest": digest[:DIGEST_LENGTH], "source_type": "code"}
        dataset["source"] = json.dumps({"tags": source})
        self._record.datasets.append([dataset, {"mlflow.data.context": context}])
        self._send()

    def dataset_digests(self, context: str) -> list[str]:
        logged = self._record.datasets
        return sorted(each["digest"] for each, tags in logged if context in tags.values())

    def read_catalog(self, path: str | Path, context: str = "input") -> pd.DataFrame:
        """Read a catalog file, and record its digest and its DVC hash."""
        catalog = read_catalog(path)
        self.log_file(Path(path), context)
        return catalog

    def log_file(self, path: Path, context: str) -> None:
        """DVC knows a file by its MD5, and all of data/ by the hash in data.dvc."""
        from quakesift.platform.versioning.workspace import data_version  # DVC is slow to import.

        source = {"sha256": file_digest(path), "dvc_md5": file_digest(path, "md5")}
        self._record.tags[f"dvc_md5.{_safe_key(path.name.replace(' ', '_'))}"] = source["dvc_md5"]
        if version := data_version(path):
            self._record.tags["dvc_data_version"] = version
        self.log_dataset(path.name, source["sha256"], context, source)

    def store_files(self) -> bool:
        """Store what is in `folder` now, and say whether the store is in step with the run."""
        return self._uploader.send(self._delivery, files=True)

    def register(self, name: str | None) -> str:
        """Store the model in `folder`, register it if named, and return its address.

        While the store is away the address is the model's file. A point of a sweep registers
        only once it has finished, so that one which is done again leaves no second version.
        """
        at_once = name is not None and not self._is_point
        if name is not None:
            self._record.tags[TO_REGISTER] = name
            self._record.versions += [Version(name)] if at_once else []
        if not self._uploader.send(self._delivery, files=True, at_once=True):
            self._uploader.keep()
            return str(self._model_file())
        return self._address()

    def start_trial(self, name: str, params: Mapping[str, Any], tags: Mapping[str, str]) -> str:
        """The id of a new nested run, which the caller ends with `end_trial`."""
        tags = {**self._tags, PARENT: self.id, ROLE: "trial", **tags}
        record = Record(self.config.name, name, tags, params=_params(params))
        self._uploader.add_trial(trial := RunSync(self.store, record, is_new=True))
        self._trials[trial_id := trial.run_id or record.identity] = trial
        return trial_id

    def end_trial(
        self,
        trial_id: str,
        status: str = "FINISHED",
        metrics: Sequence[Metric] = (),
        tags: Mapping[str, str] = {},
    ) -> None:
        record = self._trials[trial_id].record
        record.metrics += [[each.key, each.value, each.timestamp, each.step] for each in metrics]
        record.tags |= tags
        record.end(status)
        self._uploader.send(self._trials[trial_id])

    def living_runs(self) -> set[str] | None:
        """For `Study.claim`: the ids of the runs at work, or None while the store is away."""
        with suppress(*STORE_FAILURES):
            return reap(self.store) if self.store_files() else None
        return None

    @property
    def name(self) -> str:
        return self._record.name

    def provenance(self) -> Provenance:
        """For a page: who ran this on which files and code, and how to repeat it."""
        tags = self._tags | self._record.tags
        facts = {"Run": self.id, "User": tags["mlflow.user"], "Seed": self.config.seed}
        if commit := tags.get("mlflow.source.git.commit"):
            facts["Commit"] = commit
        inputs = [{"name": name, "sha256": sha256} for name, sha256 in self._files.items()]
        return Provenance(inputs, f"quakesift run --from {self.id[:8]}", facts)

    @property
    def registered_as(self) -> str | None:
        return next(reversed(self._delivery.addresses), None)

    @property
    def location(self) -> str:
        if not self.store.is_server:
            return f"{self.id} in {self.store}"
        page = f"experiments/{self.experiment_id}/runs/{self.id}?{MACHINE_LEARNING_VIEW}"
        return f"{str(self.store).rstrip('/')}/#/{page}"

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

    def begin(self, patch: str) -> None:
        """Store the setup, so that even a killed run can be run again. This must succeed."""
        searched = searched_keys(self._settings)
        settings = {k: v for k, v in flatten(self._settings).items() if k not in searched}
        self._record.params |= _params(settings)
        self._write_config()
        write_json(self.path("versions.json"), package_versions())
        if patch:
            # As bytes: git cannot apply a patch whose line ends have been changed.
            self.path("uncommitted.patch").write_bytes(patch.encode())
        self._delivery.send()

    def end(self, error: BaseException | None = None) -> None:
        """Send the rest, or keep it for `quakesift push`."""
        record = self._record
        if record.end_ms:
            pass  # It had finished before it was opened again, and stays as it was.
        elif error is None:
            if self._is_point and TO_REGISTER in record.tags:
                record.versions.append(Version(record.tags[TO_REGISTER]))
            about = self.headline, self.metrics, record.params, self.summary
            record.tags.setdefault(DESCRIPTION, describe_run(*about))
            record.end("FAILED" if self.has_failed else "FINISHED")
        else:
            record.tags[ERROR] = describe(error)[:_LONGEST_VALUE]
            record.end("FAILED" if isinstance(error, Exception) else "KILLED")
        self.is_sent = self._uploader.finish(0 if error else self.config.tracking.patience_s)
        if failure := self._uploader.failure:
            warn(
                f"The run is kept here, but {self.store} lacks part of it: {brief_cause(failure)}. "
                f"Send it with `quakesift push {self.id[:8]}`."
            )
        elif (self.folder / MODEL_FOLDER).is_dir():
            stand_in = f"Model: {self._model_file()}"
            self.summary = [s.replace(stand_in, f"Model: {self._address()}") for s in self.summary]

    def _send(self) -> None:
        self._uploader.send(self._delivery)

    def _address(self) -> str:
        return self.registered_as or f"runs:/{self.id}/{MODEL_FOLDER}"

    def _model_file(self) -> Path:
        return next((self.folder / MODEL_FOLDER).glob("data/*"), self.folder / MODEL_FOLDER)

    def _write_config(self) -> None:
        values = self._settings | ({INPUT_FILES: self._files} if self._files else {})
        text = yaml.safe_dump(values, sort_keys=False, default_flow_style=None, allow_unicode=True)
        write_text(self.path("config.yaml"), text)


@contextmanager
def tracked(
    config: RunConfig,
    store: Store,
    tags: Mapping[str, str] = {},
    name: str | None = None,
    resumed: StoredRun | None = None,
) -> Iterator[Run]:
    """A run that ends as FINISHED, FAILED or KILLED, with its files stored in each case.

    `name` is the run's unless the configuration has one. `resumed` is a run to open again.
    """
    code_tags, patch = code_state()
    origin = {ROLE: "run", "quakesift.version": __version__, "mlflow.source.name": "quakesift"}
    if dvc_name := os.environ.get("DVC_EXP_NAME"):
        origin["dvc_experiment"] = dvc_name
    with Workers(config.execution) as workers:
        run = Run(store, config, workers, {**origin, **code_tags, **tags}, name, resumed)
        with heartbeat(store, run.id):
            try:
                run.begin(patch)
                yield run
                run.save_metrics()
                if config.publish:
                    run.publish(config.name)
            except BaseException as error:
                with suppress(*STORE_FAILURES, OSError, InputError):
                    run.end(error)
                raise
            run.end()


def describe(error: BaseException) -> str:
    expected = isinstance(error, InputError)
    return redact(str(error) if expected else f"{type(error).__name__}: {error}")


def metric_entities(values: Mapping[str, float], step: int = 0) -> list[Metric]:
    return [Metric(name, value, int(time.time() * 1000), step) for name, value in values.items()]


def _params(values: Mapping[str, Any]) -> dict[str, str]:
    return {
        _safe_key(name): (value if isinstance(value, str) else json.dumps(value))[:_LONGEST_VALUE]
        for name, value in flatten(values).items()
    }


def _safe_key(name: str) -> str:
    """MLflow refuses other signs, such as the @ in etas@worlds.long."""
    return "".join(c if c.isalnum() or c in "._-/ " else "_" for c in name)[:_LONGEST_NAME]


def _user(config: RunConfig) -> str:
    try:
        named = config.tracking.user or os.environ.get("MLFLOW_TRACKING_USERNAME")
        return named or getpass.getuser()
    except (KeyError, OSError, ImportError):  # A container's user may have no name.
        return "unknown"
