"""The raw catalogs in data/, which DVC versions as a whole in data.dvc."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import yaml
from dvc.exceptions import DvcException, NotDvcRepoError
from dvc.repo import Repo
from scmrepo.exceptions import SCMError
from scmrepo.git import Git

from quakesift.catalog.sample import sample_path
from quakesift.errors import InputError, require
from quakesift.files import atomic_path, write_text
from quakesift.platform.versioning.provenance import file_digest

DATA, POINTER = Path("data"), Path("data.dvc")
STAGES = Path(__file__).with_name("stages.yaml")
_IGNORED = ("/experiments/store/", "/experiments/runs/", "/experiments/cache/")
_PULL = "Fetch them with `dvc pull`, or put the files back in data/."

logging.getLogger("dvc").setLevel(logging.WARNING)


def init_workspace() -> list[str]:
    """Make the current folder a workspace, or restore its data/. Returns what was done."""
    with _dvc_errors():
        for folder in () if POINTER.exists() else Path.cwd().parents:
            require(
                not (folder / POINTER).exists() or Path(".git").exists(),
                f"This folder lies inside the workspace {folder}. Run the command there.",
            )
        done = _create_repositories()
        if not POINTER.exists():
            done += _start_workspace()
        with Repo() as repo:
            return done + _restore(repo)


def add_catalog(source: Path, replace: bool = False) -> list[str]:
    """Copy a catalog into data/, byte for byte, and record the new version in data.dvc."""
    from quakesift.io.reading import read_catalog

    require(source.is_file(), f"There is no file {source}.")
    events = len(read_catalog(source))
    inside = source.resolve().is_relative_to(DATA.resolve())
    target = source if inside else DATA / source.name
    done = [] if POINTER.exists() and DATA.is_dir() else init_workspace()
    require(
        replace or not target.exists() or file_digest(target) == file_digest(source),
        f"{target} exists and differs. Rename the file, or give --replace for a new version.",
    )
    with _dvc_errors(), Repo() as repo:
        pointer = _pointer(repo)
        known = pointer.get_obj()
        # Adding takes data/ as it stands, which would drop whatever is not here.
        require(
            all(DATA.joinpath(*key).exists() for key, _, _ in known)
            if known
            else _is_current(pointer),
            f"data/ lacks catalogs that data.dvc lists. {_PULL}",
        )
        if not inside:
            _copy(source, target)
        repo.add(str(DATA))
        version = _pointer(repo).hash_info.value
    return [
        *done,
        f"Added {target} ({events:,} rows); data/ is now version {version}.",
        "Commit data.dvc to keep this version, and share it with `dvc push`.",
    ]


def data_version(path: Path) -> str | None:
    """The hash in data.dvc, if `path` lies in data/; marked if data/ has changed since."""
    if not (POINTER.is_file() and path.resolve().is_relative_to(DATA.resolve())):
        return None
    try:
        with Repo() as repo:
            pointer = _pointer(repo)
            return f"{pointer.hash_info.value}{'' if _is_current(pointer) else ' (modified)'}"
    except (DvcException, SCMError):
        return None


def _create_repositories() -> list[str]:
    done = []
    try:
        root = Path(Git(".").root_dir)
    except SCMError:
        Git.init(".").close()
        root = Path.cwd()
        done.append("Started a git repository.")
    if not Path(".dvc").is_dir():
        with Repo.init(".", subdir=not root.samefile(".")) as repo, repo.config.edit() as config:
            config["core"].update(analytics=False, check_update=False)
        done.append("Started a DVC repository.")
    return done


def _start_workspace() -> list[str]:
    from quakesift.platform.config.compose import compose_values, config_folders

    params = compose_values(["experiment=pipeline"], config_folders())
    for name in ("tracking", "execution"):
        del params[name]
    done = []
    if not (Path("dvc.yaml").exists() or Path("params.yaml").exists()):
        write_text("params.yaml", yaml.safe_dump(params, sort_keys=False, default_flow_style=None))
        _copy(STAGES, Path("dvc.yaml"))
        done.append("Wrote dvc.yaml and params.yaml; `dvc repro` runs them.")
    ignore = Path(".gitignore")
    lines = ignore.read_text(encoding="utf-8").splitlines() if ignore.exists() else []
    write_text(ignore, "\n".join([*lines, *(new for new in _IGNORED if new not in lines), ""]))
    if not (sample := DATA / sample_path().name).exists():
        _copy(sample_path(), sample)
    with Repo() as repo:
        repo.add(str(DATA))
    return [*done, "Versioned data/ in data.dvc. Commit the new files with git."]


def _restore(repo: Repo) -> list[str]:
    """From DVC's cache, or from the package. data.dvc and the user's files are never changed."""
    pointer = _pointer(repo)
    is_empty = not DATA.exists() or (DATA.is_dir() and not any(DATA.iterdir()))
    if is_empty and not pointer.changed_cache():
        repo.checkout(str(POINTER), force=True)
    elif is_empty:
        _copy(sample_path(), sample := DATA / sample_path().name)
        if not _is_current(pointer):
            # `dvc repro` would take a partial data/ for a new version.
            sample.unlink()
            with suppress(OSError):
                DATA.rmdir()
            raise InputError(f"data.dvc lists catalogs that the package does not hold. {_PULL}")
    require(
        _is_current(pointer),
        "data/ differs from data.dvc, and was left as it is. Keep the change with "
        "`dvc add data`, or delete data/ and run this again.",
    )
    pointer.save()
    pointer.commit()
    return [f"data/ is version {pointer.hash_info.value}, as data.dvc says."]


def _pointer(repo: Repo) -> Any:
    return repo.stage.load_file(str(POINTER.resolve()))[0].outs[0]


def _is_current(pointer: Any) -> bool:
    return bool(pointer.exists and pointer.get_hash().value == pointer.hash_info.value)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(exist_ok=True)
    with atomic_path(target) as temporary:
        shutil.copyfile(source, temporary)


@contextmanager
def _dvc_errors() -> Iterator[None]:
    try:
        yield
    except NotDvcRepoError:
        raise InputError("This folder is no DVC repository. Run `quakesift data init`.") from None
    except (DvcException, SCMError, OSError) as error:
        raise InputError(f"Cannot version data/: {str(error).strip().rstrip('.')}.") from None
