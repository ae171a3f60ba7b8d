"""Finding, creating and reaching the MLflow store."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import requests
import sqlalchemy
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import DatasetInput
from mlflow.entities import Run as StoredRun
from mlflow.exceptions import MlflowException

from quakesift.errors import InputError, require
from quakesift.files import atomic_path

EXPERIMENTS = Path("experiments")
# A run is a "run", a "sweep" of runs, or a "trial" of a study.
ROLE = "quakesift.role"
# What a trial was scored on.
FOLDS = "quakesift.folds"
PATIENCE_S = 4


class NoStoreError(InputError):
    """Nothing has been tracked here yet."""


@dataclass(frozen=True)
class Store:
    """An MLflow store that answers. It holds only an address, so it can be sent to a worker."""

    uri: str

    @classmethod
    def open(cls, uri: str | None = None, create: bool = False) -> "Store":
        uri = uri or os.environ.get("MLFLOW_TRACKING_URI")
        uri = uri or sqlite_uri(EXPERIMENTS / "store" / "mlflow.db")
        if file := sqlite_file(uri):
            store = cls(sqlite_uri(file))
            if not file.exists():
                if not create:
                    raise NoStoreError(
                        f"There is no store at {file}. Start one with `quakesift run`, go to "
                        "the folder that has one, or set MLFLOW_TRACKING_URI."
                    )
                _create_database(file)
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

    def lock(self) -> AbstractContextManager[Any]:
        """SQLite needs help with writes that first read, such as numbering a version."""
        return FileLock(f"{self.file}.lock") if self.file else nullcontext()

    def experiment_id(self, name: str) -> str:
        client = self.client
        with self.lock():
            if client.get_experiment_by_name(name) is None:
                # Left to itself, MLflow puts artifacts under the current folder.
                location = (self.file.parent / "artifacts" / name).as_uri() if self.file else None
                with unless_it_exists():
                    client.create_experiment(name, location)
            experiment: Any = client.get_experiment_by_name(name)
        require(
            experiment.lifecycle_stage == "active",
            f"The experiment {name} was deleted from the store. Restore it, or set another name.",
        )
        return str(experiment.experiment_id)

    def experiments(self) -> dict[str, str]:
        """Names by id."""
        return {each.experiment_id: each.name for each in pages(self.client.search_experiments)}

    def runs(self, query: str = "", experiment_ids: list[str] | None = None) -> list[StoredRun]:
        ids = list(self.experiments()) if experiment_ids is None else experiment_ids
        return pages(self.client.search_runs, ids, query) if ids else []


def find_run(store: Store, run_id: str) -> StoredRun:
    """By its id, or the start of it as `compare` shows it."""
    found = []
    if re.fullmatch(r"[0-9a-f]{6,32}", run_id):
        found = store.runs(f"attributes.run_id LIKE '{run_id}%'")
    require(len(found) == 1, f"There is no run {run_id!r} in {store}. See `quakesift compare`.")
    return found[0]


def datasets(run: StoredRun) -> list[DatasetInput]:
    return run.inputs.dataset_inputs if run.inputs else []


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
    except (MlflowException, sqlalchemy.exc.SQLAlchemyError) as error:
        cause = redact(str(getattr(error, "orig", error)).strip().splitlines()[0])[:400]
        refused = re.search(r"\b40[13]\b|PERMISSION_DENIED|UNAUTHENTICATED", cause)
        hint = " Check MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD." if refused else ""
        raise InputError(f"The tracking store failed: {cause.rstrip('.')}.{hint}") from error


def redact(text: str) -> str:
    """Without the passwords that addresses may hold."""
    return re.sub(r"(://[^/:@\s]*:)\S*@", r"\1***@", re.sub(r"(password=)[^&\s]+", r"\1***", text))


def sqlite_uri(file: Path) -> str:
    """Escaped only where it must be, so that users can read it."""
    path = file.resolve().as_posix()
    if sqlalchemy.make_url(f"sqlite:///{path}").database == path:
        return f"sqlite:///{path}"
    return sqlalchemy.URL.create("sqlite", database=path).render_as_string()


def sqlite_file(uri: str) -> Path | None:
    if not uri.startswith("sqlite:///"):
        return None
    return Path(sqlalchemy.make_url(uri).database or "").resolve()


def reach_database(uri: str) -> sqlalchemy.Engine:
    try:
        engine = sqlalchemy.create_engine(uri, connect_args={"connect_timeout": PATIENCE_S})
        engine.connect().close()
    except ImportError:
        raise InputError("PostgreSQL needs a driver: pip install 'quakesift[postgres]'.") from None
    except (sqlalchemy.exc.SQLAlchemyError, ValueError) as error:
        cause = redact(str(getattr(error, "orig", error)).splitlines()[0])
        raise InputError(f"Cannot reach the database {redact(uri)}: {cause}.") from None
    return engine


def _reach_server(uri: str) -> None:
    verify = os.environ.get("MLFLOW_TRACKING_SERVER_CERT_PATH") or (
        os.environ.get("MLFLOW_TRACKING_INSECURE_TLS", "").lower() not in ("true", "1")
    )
    try:
        # Any answer will do: whether it lets this user in shows at the first request.
        requests.get(
            f"{uri.rstrip('/')}/health",
            timeout=PATIENCE_S,
            allow_redirects=False,
            verify=verify,
            cert=os.environ.get("MLFLOW_TRACKING_CLIENT_CERT_PATH"),
        )
    except (OSError, ValueError) as error:
        raise InputError(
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


def _create_database(file: Path) -> None:
    """One process builds it under another name, so nobody ever sees half a schema."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    folder = make_folder(file.parent)
    with FileLock(f"{file}.lock"), tempfile.TemporaryDirectory() as scratch:
        if file.exists():
            return
        draft = Path(scratch) / file.name
        SqlAlchemyStore(sqlite_uri(draft), (folder / "artifacts").as_uri()).engine.dispose()
        with atomic_path(file) as temporary:
            temporary.write_bytes(draft.read_bytes())
