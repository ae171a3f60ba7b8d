"""Copying runs and their registered models from one store to another."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from mlflow.entities import Run as StoredRun
from mlflow.entities.model_registry import ModelVersion

from quakesift.errors import require, unknown, warn
from quakesift.platform.tracking.delivery import outbox
from quakesift.platform.tracking.delivery.record import (
    PUSHED_STATE,
    Record,
    Version,
    identity_of,
)
from quakesift.platform.tracking.delivery.sending import RunSync
from quakesift.platform.tracking.liveness import PARENT, reap
from quakesift.platform.tracking.permissions import ForbiddenError, check_permissions, needs
from quakesift.platform.tracking.store import (
    PUSHED_FROM,
    ROLE,
    Store,
    find_run,
    pages,
)
from quakesift.platform.versioning.provenance import digest


def copy_run(source: Store, run: StoredRun, target: Store, record: Record) -> RunSync:
    """Send `record` with the files that `run` has in `source`."""
    with tempfile.TemporaryDirectory() as scratch:
        if source.client.list_artifacts(run.info.run_id):
            source.client.download_artifacts(run.info.run_id, "", scratch)
        for version in record.versions:
            require(
                Path(scratch, version.folder, "MLmodel").is_file(),
                f"The run {run.info.run_id} has lost the files of its model {version.name}.",
            )
        delivery = RunSync(target, record, Path(scratch))
        delivery.send()
    return delivery


def model_folder(run: StoredRun, version: ModelVersion) -> str | None:
    """Where among the run's files the version lies, if it does."""
    source = str(version.source)
    for root in (f"{run.info.artifact_uri}/", f"runs:/{run.info.run_id}/"):
        if source.startswith(root):
            return source.removeprefix(root)
    return None


class StoreCopy:
    """The chosen runs of one store, and what another lacks of them."""

    def __init__(
        self, source: Store, target: Store, named: Sequence[str], experiments: Sequence[str]
    ) -> None:
        self._source, self._target, self._experiments = source, target, source.experiments()
        waiting = {pending.records[0].experiment for pending in outbox.pending_runs()}
        for name in set(experiments) - {*self._experiments.values(), *waiting}:
            raise unknown("experiment", name, sorted(self._experiments.values()))
        reap(source)
        stored = {run.info.run_id: run for run in source.runs()}
        ids = {find_run(source, start).info.run_id for start in named}
        lines = {run_id: _lineage(run_id, stored) for run_id in stored}
        chosen = {
            each
            for run_id, line in lines.items()
            if (not ids or ids & set(line))
            and (not experiments or self._experiment(stored[run_id]) in experiments)
            for each in line
        }
        # Parents come first, and versions keep their order.
        order = sorted(chosen, key=lambda i: (stored[i].info.start_time, len(lines[i])))
        self._runs = [stored[i] for i in dict.fromkeys(a for i in order for a in lines[i][::-1])]
        self._versions: dict[str, list[ModelVersion]] = {}
        for version in sorted(pages(source.client.search_model_versions), key=_number):
            run = stored.get(version.run_id)
            if run and model_folder(run, version):
                self._versions.setdefault(version.run_id, []).append(version)
            elif version.run_id in chosen or not (ids or experiments):
                warn(f"{_address(version)} is not among the files of a run, and stays here.")

    def lines(self, dry_run: bool) -> Iterator[str]:
        there = {identity_of(run): run for run in self._target.runs()}
        ids, due = {}, []
        for run in self._runs:
            if copy := there.get(identity_of(run)):
                ids[run.info.run_id] = copy.info.run_id
            if run.info.status == "RUNNING":
                warn(f"The run {run.info.run_id} is still at work. Push again when it has ended.")
            if not copy or copy.data.tags.get(PUSHED_STATE) != self._state(run):
                due.append(run)
        # A sweep at work goes as it stands, so that its finished points have their parent.
        parents = {run.data.tags.get(PARENT) for run in due if run.info.status != "RUNNING"}
        due = [run for run in due if run.info.status != "RUNNING" or run.info.run_id in parents]
        if self._target.is_server and not dry_run:
            models = {v.name for run in due for v in self._versions.get(run.info.run_id, [])}
            check_permissions(self._target.client, map(self._experiment, due), models)
        for run in due:
            versions = self._versions.get(run.info.run_id, [])
            label = f"{run.info.run_id} ({run.info.run_name})"
            if dry_run:
                yield f"Would copy {', '.join([label, *map(_address, versions)])}"
                continue
            sent = self._send(run, versions, ids)
            if run.data.tags.get(ROLE) != "trial":
                yield f"Copied {label} as {sent.run_id}"
            for version, address in zip(versions, sent.addresses, strict=True):
                yield f"Model: {_address(version)} is {address} there"
        if not dry_run:
            yield from self._copy_aliases(ids)

    def _send(self, run: StoredRun, versions: list[ModelVersion], ids: dict[str, str]) -> RunSync:
        record = Record.read(self._source, run, self._experiment(run))
        record.tags[PUSHED_FROM] = run.info.run_id
        if parent := ids.get(record.tags.pop(PARENT, "")):
            record.tags[PARENT] = parent
        record.versions = [
            Version(each.name, str(model_folder(run, each)), each.description, each.tags)
            for each in versions
        ]
        sent = copy_run(self._source, run, self._target, record)
        ids[run.info.run_id] = str(sent.run_id)
        self._target.client.set_tag(str(sent.run_id), PUSHED_STATE, self._state(run))
        return sent

    def _copy_aliases(self, ids: dict[str, str]) -> Iterator[str]:
        """An alias that the team already has is theirs to move."""
        client = self._target.client
        theirs = {model.name: model.aliases for model in pages(client.search_registered_models)}
        for model in pages(self._source.client.search_registered_models):
            for alias, number in model.aliases.items():
                ours = self._source.client.get_model_version(model.name, number)
                run_id = ids.get(str(ours.run_id))
                found = (
                    pages(client.search_model_versions, f"run_id = '{run_id}'") if run_id else []
                )
                copy = next((str(v.version) for v in found if v.name == model.name), None)
                held = theirs.get(model.name, {}).get(alias)
                if copy is None or str(held) == copy:
                    continue
                if held is not None:
                    yield (
                        f"{model.name}@{alias} stays version {held} there. To move it: "
                        f"quakesift models promote {model.name} {copy} {alias}"
                    )
                    continue
                try:
                    with needs("EDIT", f"the registered model {model.name}"):
                        client.set_registered_model_alias(model.name, alias, copy)
                    yield f"Alias: models:/{model.name}@{alias} is version {copy} there"
                except ForbiddenError as error:
                    warn(f"The alias {alias} was not copied. {error}")

    def _experiment(self, run: StoredRun) -> str:
        return self._experiments[run.info.experiment_id]

    def _state(self, run: StoredRun) -> str:
        versions = list(map(_address, self._versions.get(run.info.run_id, [])))
        return digest([run.info.status, run.info.end_time, run.data.tags, versions])


def _lineage(run_id: str, stored: dict[str, StoredRun]) -> list[str]:
    """A run, its parent, and so on."""
    line = [run_id]
    while (parent := stored[line[-1]].data.tags.get(PARENT)) in stored and parent not in line:
        line.append(parent)
    return line


def _address(version: ModelVersion) -> str:
    return f"models:/{version.name}/{version.version}"


def _number(version: ModelVersion) -> int:
    return int(version.version)
