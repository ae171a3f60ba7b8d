"""Letting a SQLite store travel with its folder.

MLflow records the absolute path of every experiment, run and model, and has no call to change one.
"""

import os
import shutil
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import sqlalchemy
from filelock import FileLock
from sqlalchemy import Connection, text

from quakesift.errors import warn
from quakesift.platform.tracking.addresses import sqlite_uri

_COLUMNS = (
    ("experiments", "artifact_location"),
    ("runs", "artifact_uri"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
    ("logged_models", "artifact_location"),
)


def mend_paths(database: Path) -> None:
    """Point a store that was moved or copied at the artifacts beside it, in one transaction."""
    engine, root = _engine(database), database.parent / "artifacts"
    with engine.connect() as connection:
        if not _moves(connection, root):
            return
    if not (os.access(database, os.W_OK) and os.access(database.parent, os.W_OK)):
        warn(f"{database} was moved and is read-only, so its files are sought at their old place.")
        return
    with FileLock(f"{database}.lock"), engine.begin() as connection:
        for old, new in _moves(connection, root).items():
            _fetch_strays(connection, old, new)
            for table, column in _COLUMNS:
                change = (
                    f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                    f"WHERE substr({column} || '/', 1, length(:old) + 1) = :old || '/'"
                )
                connection.execute(text(change), {"old": old, "new": new.as_uri()})


def set_default_location(database: Path, root: Path) -> None:
    """In a new store. MLflow would keep its Default experiment under the current folder."""
    with _engine(database).begin() as connection:
        change = text("UPDATE experiments SET artifact_location = :new")
        connection.execute(change, {"new": (root / "0").as_uri()})


def _engine(database: Path) -> sqlalchemy.Engine:
    return sqlalchemy.create_engine(
        sqlite_uri(database), poolclass=sqlalchemy.NullPool, connect_args={"timeout": 60}
    )


def _moves(connection: Connection, root: Path) -> dict[str, Path]:
    """The new folder of each experiment that travels. Those kept elsewhere on purpose stay."""
    if not sqlalchemy.inspect(connection).has_table("experiments"):
        return {}
    stored = connection.scalars(text("SELECT artifact_location FROM experiments"))
    paths = {uri: _path(uri) for uri in stored if uri and uri.startswith("file:")}
    old_roots = {
        path.parent
        for path in paths.values()
        if path.parent.parts[-3:] == ("experiments", "store", "artifacts")
        or (path.parent.name == "artifacts" and (root / path.name).is_dir())
    } - {root}
    return {uri: root / path.name for uri, path in paths.items() if path.parent in old_roots}


def _fetch_strays(connection: Connection, old: str, new: Path) -> None:
    """Copy in the runs that were written to the old place after the move. They stay there too."""
    for uri in connection.scalars(text("SELECT artifact_uri FROM runs")):
        if uri and uri.startswith(f"{old}/"):
            source = _path(uri)
            target = new / source.relative_to(_path(old))
            if not target.exists() and os.access(source, os.R_OK):
                partial = target.with_name(f".{target.name}.partial")
                shutil.copytree(source, partial, dirs_exist_ok=True)
                partial.rename(target)


def _path(uri: str) -> Path:
    return Path(url2pathname(urlparse(uri).path))
