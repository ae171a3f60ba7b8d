"""The database that holds studies, and the lock by which commands share it."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import sqlalchemy
from filelock import FileLock
from optuna.storages import RDBStorage

from quakesift.errors import require
from quakesift.platform.config.passwords import escape_password, redact
from quakesift.platform.config.schema import Tracking
from quakesift.platform.tracking.addresses import local_store_folder, sqlite_file, sqlite_uri
from quakesift.platform.tracking.store import Store, make_folder, patiently, reach_database

Lock = Callable[[], AbstractContextManager[Any]]

_ADVISORY_LOCK = 0x5175616B
_TABLE_RIGHTS = ("SELECT", "INSERT", "UPDATE")


def named_uri(tracking: Tracking) -> str | None:
    """The address that the user gave for studies, if any."""
    return tracking.optuna_uri or os.environ.get("QUAKESIFT_OPTUNA_URI")


def study_uri(store: Store, tracking: Tracking) -> str:
    if chosen := named_uri(tracking):
        return sqlite_uri(file) if (file := sqlite_file(chosen)) else escape_password(chosen)
    if store.uri.startswith("postgresql"):
        return store.uri
    return sqlite_uri((store.file.parent if store.file else local_store_folder()) / "optuna.db")


def check_storage(store: Store, tracking: Tracking) -> None:
    """Refuse, before any work, a database that does not answer or that this user cannot write."""
    uri = study_uri(store, tracking)
    if file := sqlite_file(uri):
        require(file != store.file, "Optuna cannot share MLflow's SQLite file. Name another.")
        return
    require(
        uri.startswith("postgresql"),
        f"The Optuna address {redact(uri)!r} must start with sqlite:/// or postgresql://.",
    )
    with _database_lock(uri, 0) as connection:
        inspector = sqlalchemy.inspect(connection)

        def check(right: str, kind: str, name: str) -> None:
            granted = getattr(sqlalchemy.func, f"has_{kind}_privilege")(name, right)
            require(
                connection.scalar(granted.select()),
                f"The user of {redact(uri)} lacks the permission {right} on the {kind} {name}, "
                "which studies need. Ask the database's owner for it.",
            )

        if not inspector.has_schema("optuna"):
            check("CREATE", "database", connection.scalar(sqlalchemy.func.current_database()))
            return
        check("USAGE", "schema", "optuna")
        if not inspector.has_table("trials", "optuna"):
            check("CREATE", "schema", "optuna")
            return
        for right in _TABLE_RIGHTS:
            check(right, "table", "optuna.trials")


@contextmanager
def open_storage(store: Store, tracking: Tracking) -> Iterator[tuple[RDBStorage, Lock]]:
    patiently(lambda: check_storage(store, tracking), tracking.patience_s)
    uri = study_uri(store, tracking)
    file = sqlite_file(uri)

    def lock() -> AbstractContextManager[Any]:
        return FileLock(f"{file}.lock") if file else _database_lock(uri, tracking.patience_s)

    options: dict[str, Any] = {"connect_args": {"timeout": 60}}
    if file:
        make_folder(file.parent)
    else:
        # MLflow and Optuna each keep a table alembic_version, so Optuna gets a schema of its own.
        options = {"connect_args": {"options": "-csearch_path=optuna"}, "pool_pre_ping": True}
        with lock() as connection:
            if not sqlalchemy.inspect(connection).has_schema("optuna"):
                connection.execute(sqlalchemy.schema.CreateSchema("optuna"))
    with lock():
        storage = RDBStorage(uri, options)
    try:
        yield storage, lock
    finally:
        storage.remove_session()
        storage.engine.dispose()


@contextmanager
def _database_lock(uri: str, patience_s: float) -> Iterator[sqlalchemy.Connection]:
    """PostgreSQL releases it with the transaction, also if this process is killed."""
    engine = patiently(lambda: reach_database(uri), patience_s)
    try:
        with engine.begin() as connection:
            connection.execute(sqlalchemy.func.pg_advisory_xact_lock(_ADVISORY_LOCK).select())
            yield connection
    finally:
        engine.dispose()
