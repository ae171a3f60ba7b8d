"""Where a project keeps its store, and how a SQLite file is named in an address."""

import os
from pathlib import Path

import sqlalchemy


def project_folder() -> Path:
    """The current folder; or the real one, while DVC works in a copy that it will delete."""
    root, here = Path(os.environ.get("DVC_ROOT", ".")).resolve(), Path.cwd().resolve()
    if "DVC_ROOT" not in os.environ or not here.is_relative_to((root / ".dvc" / "tmp").resolve()):
        return Path()
    copy = next((folder for folder in (here, *here.parents) if (folder / ".dvc").is_dir()), here)
    return root / here.relative_to(copy)


def local_store_folder() -> Path:
    return project_folder() / "experiments" / "store"


def sqlite_uri(file: Path) -> str:
    """Escaped only where it must be, so that users can read it."""
    path = file.resolve().as_posix()
    if sqlalchemy.make_url(f"sqlite:///{path}").database == path:
        return f"sqlite:///{path}"
    return sqlalchemy.URL.create("sqlite", database=path).render_as_string()


def sqlite_file(uri: str) -> Path | None:
    if not uri.startswith("sqlite:///"):
        return None
    return (project_folder() / (sqlalchemy.make_url(uri).database or "")).resolve()
