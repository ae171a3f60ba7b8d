"""Finding, creating and reaching the MLflow store."""

import logging
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import requests
import sqlalchemy
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import DatasetInput
from mlflow.entities import Run as StoredRun
from mlflow.exceptions import MlflowException

from quakesift.errors import InputError, require
from quakesift.files import atomic_path
from quakesift.platform.config.passwords import escape_password, redact
from quakesift.platform.tracking.addresses import local_store_folder, sqlite_file, sqlite_uri
from quakesift.platform.tracking.permissions import KIND, KIND_TAG, needs, refusal
from quakesift.platform.tracking.relocation import mend_paths, set_default_location

EXPERIMENTS = Path("experiments")
# A run is a "run", a "sweep" of runs, a "trial" of a study, or the "copy" behind a promoted model.
ROLE = "quakesift.role"
# What a trial was scored on.
FOLDS = "quakesift.folds"
# A run's id in the store that it was pushed from.
PUSHED_FROM = "quakesift.pushed_from"
# With a sweep's id after it, on a point that the sweep took from an earlier one.
REUSED_BY = "quakesift.reused_by."
PATIENCE_S = 4
# In an address of MLflow's interface, which otherwise opens on language-model traces.
MACHINE_LEARNING_VIEW = "workflowType=machine_learning"
STORE_FAILURES = (MlflowException, sqlalchemy.exc.SQLAlchemyError, requests.RequestException)

T = TypeVar("T")

# MLflow logs the traceback of a database's error, and then raises it for us to report.
logging.getLogger("mlflow.store.db.utils").addFilter(lambda entry: not entry.exc_info)


class NoStoreError(InputError):
    """Nothing has been tracked here yet."""


class UnreachableError(InputError):
    """A server or a database does not answer."""


@dataclass(frozen=True)
class Store:
    """An MLflow store that answers. It holds only an address, so it can be sent to a worker."""

    uri: str

    @classmethod
    def open(cls, uri: str | None = None, create: bool = False) -> "Store":
        uri = uri or os.environ.get("MLFLOW_TRACKING_URI")
        uri = escape_password(uri) if uri else sqlite_uri(local_store_folder() / "mlflow.db")
        if file := sqlite_file(uri):
            store = cls(sqlite_uri(file))
            if not file.exists():
                if not create:
                    raise NoStoreError(
                        f"There is no store at {file}. Start one with `quakesift run`, go to "
                        "the folder that has one, or set MLFLOW_TRACKING_URI."
                    )
                _create_database(file)
            mend_paths(file)
            return store
        if uri.startswith(("http://", "https://")):
            _reach_server(uri)
        else:
            require(
                uri.startswith("postgresql"),
                f"The tracking address {redact(uri)!r} must start with http://, https://, "
                "sqlite:/// or postgresql://.",
            )
            reach_database(uri).dispose()
        return cls(uri)

    def __str__(self) -> str:
        return redact(self.uri)

    @property
    def client(self) -> MlflowClient:
        return MlflowClient(self.uri, self.uri)

    @property
    def file(self) -> Path | None:
        return sqlite_file(self.uri)

    @property
    def is_server(self) -> bool:
        return self.uri.startswith("http")

    @property
    def identity(self) -> str:
        """The same after a change of user or password, or a move of the project."""
        if self.file and self.file.parent == local_store_folder().resolve():
            return self.file.name
        return re.sub(r"://[^/]*@", "://", str(self)).rstrip("/")

    def lock(self) -> AbstractContextManager[Any]:
        """SQLite needs help with writes that first read, such as numbering a version."""
        return FileLock(f"{self.file}.lock") if self.file else nullcontext()

    def experiment_id(self, name: str) -> str:
        client = self.client
        with self.lock(), needs("READ", f"the experiment {name}"):
            if client.get_experiment_by_name(name) is None:
                # Left to itself, MLflow puts artifacts under the current folder.
                location = (self.file.parent / "artifacts" / name).as_uri() if self.file else None
                with unless_it_exists(), needs("USE", "the workspace, to create an experiment"):
                    client.create_experiment(name, location, {KIND_TAG: KIND})
            experiment: Any = client.get_experiment_by_name(name)
        require(
            experiment.lifecycle_stage == "active",
            f"The experiment {name} was deleted from the store. Restore it, or set another name.",
        )
        if KIND_TAG not in experiment.tags:
            with suppress(MlflowException):
                client.set_experiment_tag(experiment.experiment_id, KIND_TAG, KIND)
        return str(experiment.experiment_id)

    def experiments(self) -> dict[str, str]:
        """Names by id."""
        return {each.experiment_id: each.name for each in pages(self.client.search_experiments)}

    def runs(self, query: str = "", experiment_ids: list[str] | None = None) -> list[StoredRun]:
        ids = list(self.experiments()) if experiment_ids is None else experiment_ids
        found = pages(self.client.search_runs, ids, query) if ids else []
        # Pages are counted from the newest run, so one that arrives meanwhile repeats another.
        return list({run.info.run_id: run for run in found}.values())


def find_run(store: Store, run_id: str) -> StoredRun:
    """By its id, or the start of it as `compare` shows it. A pushed run keeps its old id too."""
    found = []
    if re.fullmatch(r"[0-9a-f]{6,32}", run_id):
        found = store.runs(f"attributes.run_id LIKE '{run_id}%'")
        found = found or store.runs(f"tags.`{PUSHED_FROM}` LIKE '{run_id}%'")
    require(len(found) < 2, f"{len(found)} runs start with {run_id}. Give more of the id.")
    require(found, f"There is no run {run_id!r} in {store}. See `quakesift compare`.")
    return found[0]


def datasets(run: StoredRun) -> list[DatasetInput]:
    return run.inputs.dataset_inputs if run.inputs else []


def dataset_digests(run: StoredRun, context: str) -> list[str]:
    return sorted(
        each.dataset.digest
        for each in datasets(run)
        if any(tag.value == context for tag in each.tags)
    )


def pages(search: Any, *arguments: Any) -> list[Any]:
    """Everything that one of MLflow's paged searches finds."""
    page = search(*arguments)
    found = list(page)
    while page.token:
        page = search(*arguments, page_token=page.token)
        found += page
    return found


@contextmanager
def unless_it_exists() -> Iterator[None]:
    """Create something that a teammate may be creating at the same moment."""
    try:
        yield
    except MlflowException as error:
        if error.error_code != "RESOURCE_ALREADY_EXISTS":
            raise


@contextmanager
def store_errors() -> Iterator[None]:
    """A store that refuses, is damaged or goes away is reported without a traceback."""
    try:
        yield
    except STORE_FAILURES as error:
        hint = {
            401: " Check MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD.",
            403: " The server knows this user, who lacks a permission. Ask its administrator.",
        }.get(refusal(error), "")
        raise InputError(f"The tracking store failed: {brief_cause(error)}.{hint}") from error


def brief_cause(error: BaseException) -> str:
    lines = str(getattr(error, "orig", error)).strip().splitlines() or [type(error).__name__]
    if re.match(r"API request .*(Connection (refused|aborted)|to establish|timed out)", lines[0]):
        return "the server does not answer"
    return redact(lines[0])[:400].rstrip(".")


def patiently(action: Callable[[], T], patience_s: float) -> T:
    """`action()`, tried again while a server does not answer."""
    deadline = time.monotonic() + patience_s
    while True:
        try:
            return action()
        except UnreachableError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(1)


def reach_database(uri: str) -> sqlalchemy.Engine:
    try:
        engine = sqlalchemy.create_engine(uri, connect_args={"connect_timeout": PATIENCE_S})
        engine.connect().close()
    except ImportError:
        raise InputError("PostgreSQL needs a driver: pip install 'quakesift[postgres]'.") from None
    except (sqlalchemy.exc.SQLAlchemyError, ValueError) as error:
        message = f"Cannot reach the database {redact(uri)}: {brief_cause(error)}."
        raise UnreachableError(message) from None
    return engine


def _reach_server(uri: str) -> None:
    verify = os.environ.get("MLFLOW_TRACKING_SERVER_CERT_PATH") or (
        os.environ.get("MLFLOW_TRACKING_INSECURE_TLS", "").lower() not in ("true", "1")
    )
    try:
        reply = requests.get(
            f"{uri.rstrip('/')}/health",
            timeout=PATIENCE_S,
            allow_redirects=False,
            verify=verify,
            cert=os.environ.get("MLFLOW_TRACKING_CLIENT_CERT_PATH"),
        )
        # These are a proxy's. Whether the server lets this user in shows at the first request.
        if reply.status_code in (502, 503, 504):
            reply.raise_for_status()
    except (OSError, ValueError) as error:
        raise UnreachableError(
            f"Cannot reach the tracking server {redact(uri)} ({type(error).__name__}). Check the "
            "address and that the server runs, or unset MLFLOW_TRACKING_URI to track locally."
        ) from None


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot create the folder {folder}: {error.strerror}.") from None
    require(os.access(folder, os.W_OK), f"Cannot write in the folder {folder}.")
    return folder


@contextmanager
def _closing_engines(file: Path) -> Iterator[None]:
    """MLflow keeps its connections for ever, and Windows cannot delete a file that is open."""
    engines: set[sqlalchemy.Engine] = set()

    def note(connection: sqlalchemy.Connection) -> None:
        engines.add(connection.engine)

    sqlalchemy.event.listen(sqlalchemy.Engine, "engine_connect", note)
    try:
        yield
    finally:
        sqlalchemy.event.remove(sqlalchemy.Engine, "engine_connect", note)
        for engine in engines:
            if Path(engine.url.database or "").resolve() == file.resolve():
                engine.dispose()


def _create_database(file: Path) -> None:
    """One process builds it under another name, so nobody ever sees half a schema."""
    folder = make_folder(file.parent)
    with FileLock(f"{file}.lock"), tempfile.TemporaryDirectory() as scratch:
        if file.exists():
            return
        draft = Path(scratch) / file.name
        with _closing_engines(draft):
            MlflowClient(sqlite_uri(draft), sqlite_uri(draft)).search_experiments()
        set_default_location(draft, folder / "artifacts")
        with atomic_path(file) as temporary:
            temporary.write_bytes(draft.read_bytes())
