"""Registering models, finding them, and fetching their files without running their code."""

import atexit
import re
import shutil
import tempfile
import warnings
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mlflow
import yaml
from mlflow.entities.model_registry import ModelVersion
from mlflow.exceptions import MlflowException
from yaml.error import YAMLError

from quakesift import __version__
from quakesift.errors import InputError, require, unknown
from quakesift.learn.model import Model
from quakesift.platform.tracking.store import (
    NoStoreError,
    Store,
    datasets,
    find_run,
    pages,
    store_errors,
    unless_it_exists,
)

if TYPE_CHECKING:
    from quakesift.platform.tracking.run import Run

_ARTIFACT = "model"


def log_model(run: "Run", model: Model, name: str | None) -> str:
    """Store a declustering model with the run, register it if named, and return its address."""
    from quakesift.platform.models import serving

    with tempfile.TemporaryDirectory() as scratch:
        model.save(file := Path(scratch) / "model.npz")
        return log_model_file(run, file, name, serving.LOADER, serving.SIGNATURE)


def log_model_file(
    run: "Run", file: Path, name: str | None, loader_module: str, signature: Any = None
) -> str:
    """The same for any model file. Plain MLflow calls `loader_module._load_pyfunc(path)`."""
    # MLflow insists on warning of a missing input example, which a raw catalog does not need.
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(record=True):
        folder = str(Path(scratch) / _ARTIFACT)
        mlflow.pyfunc.save_model(
            folder,
            loader_module=loader_module,
            data_path=str(file),
            signature=signature,
            pip_requirements=[f"quakesift=={__version__}"],
        )
        run.client.log_artifacts(run.id, folder, _ARTIFACT)
    if name is None:
        return f"runs:/{run.id}/{_ARTIFACT}"
    source = f"{run.client.get_run(run.id).info.artifact_uri}/{_ARTIFACT}"
    with run.store.lock():
        with unless_it_exists():
            run.client.create_registered_model(name)
        version = run.client.create_model_version(name, source, run.id).version
    address = f"models:/{name}/{version}"
    run.client.set_tag(run.id, "quakesift.model", address)
    return address


@store_errors()
def fetch_model(uri: str) -> Path:
    """A copy of the data file inside a models:/ or runs:/ model, kept until the process ends."""
    store = Store.open()
    if uri.startswith("models:/"):
        version = find_version(store, uri)
        source = store.client.get_model_version_download_uri(version.name, version.version)
    else:
        run_id, _, path = uri.removeprefix("runs:/").strip("/").partition("/")
        source = f"{find_run(store, run_id).info.artifact_uri}/{path or _ARTIFACT}"
    folder = Path(tempfile.mkdtemp(prefix="quakesift-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        root = Path(download(store, source, folder))
        flavor = yaml.safe_load((root / "MLmodel").read_bytes())["flavors"]["python_function"]
        file = (root / flavor["data"]).resolve()
        ours = flavor["loader_module"].startswith("quakesift.")
    except (OSError, MlflowException):
        raise InputError(f"{uri} has no model files: nothing can be read at {source}.") from None
    except (KeyError, TypeError, AttributeError, YAMLError):
        ours = False
    require(
        ours and file.is_relative_to(folder) and file.is_file(),
        f"{uri} is not a quakesift model. Models of other kinds are never loaded.",
    )
    return file


def download(store: Store, source: str, folder: Path) -> str:
    return mlflow.artifacts.download_artifacts(
        source, dst_path=str(folder), tracking_uri=store.uri, registry_uri=store.uri
    )


def find_version(store: Store, reference: str) -> ModelVersion:
    """NAME@ALIAS, NAME/VERSION, or NAME alone for its latest version."""
    name, mark, which = re.split(r"([@/]|$)", reference.removeprefix("models:/"), maxsplit=1)
    aliases = _aliases(store, name)
    versions = {str(each.version): each for each in _versions(store, name)}
    require(versions, f"The model {name} has no versions.")
    if not mark or which == "latest":
        which = max(versions, key=int)
    elif mark == "@":
        if which not in aliases:
            hint = f"Set it with `quakesift models promote {name} VERSION {which}`."
            raise InputError(f"{unknown(f'alias of {name}', which, aliases)} {hint}")
        which = aliases[which]
    if which not in versions:
        raise unknown(f"version of {name}", which, sorted(versions, key=int))
    return versions[which]


@store_errors()
def list_models() -> list[dict[str, Any]]:
    try:
        store = Store.open()
    except NoStoreError:
        return []
    return [
        {
            "name": model.name,
            "versions": sorted(int(each.version) for each in _versions(store, model.name)),
            "aliases": {alias: int(version) for alias, version in sorted(model.aliases.items())},
        }
        for model in pages(store.client.search_registered_models)
    ]


@store_errors()
def describe_version(reference: str) -> dict[str, Any]:
    """A version, and what leads back to its configuration, code and data."""
    store = Store.open()
    version = find_version(store, reference)
    aliases = _aliases(store, version.name)
    facts = {
        "name": version.name,
        "version": int(version.version),
        "aliases": sorted(alias for alias, n in aliases.items() if n == str(version.version)),
        "uri": f"models:/{version.name}/{version.version}",
        "created": datetime.fromtimestamp(version.creation_timestamp // 1000, UTC).isoformat(),
        "run_id": version.run_id,
    }
    if not version.run_id:
        return facts
    run = store.client.get_run(version.run_id)
    return facts | {
        "user": run.data.tags.get("mlflow.user"),
        "commit": run.data.tags.get("mlflow.source.git.commit"),
        "datasets": {each.dataset.name: each.dataset.digest for each in datasets(run)},
        "metrics": dict(sorted(run.data.metrics.items())),
        "params": dict(sorted(run.data.params.items())),
    }


@store_errors()
def promote(name: str, version: str, alias: str) -> str:
    """Point an alias at a version, and say what changed."""
    require(
        re.fullmatch(r"[\w-]{1,255}", alias, re.ASCII)
        and not re.fullmatch(r"latest|v\d+", alias, re.IGNORECASE),
        f"{alias!r} cannot be an alias. Use letters, digits, '_' and '-', as in champion; "
        "MLflow reserves latest, v1, v2 and so on.",
    )
    store = Store.open()
    before = _aliases(store, name).get(alias)
    number = str(find_version(store, f"{name}/{version}").version)
    store.client.set_registered_model_alias(name, alias, number)
    moved = f" (it was version {before})" if before not in (None, number) else ""
    return f"models:/{name}@{alias} is version {number}{moved}."


def _aliases(store: Store, name: str) -> dict[str, str]:
    """Version numbers are integers from a database, and text from a server."""
    models = {model.name: model for model in pages(store.client.search_registered_models)}
    if name not in models:
        raise unknown("model", name, models)
    return {alias: str(version) for alias, version in models[name].aliases.items()}


def _versions(store: Store, name: str) -> list[ModelVersion]:
    quoted = f'"{name}"' if "'" in name else f"'{name}'"
    return pages(store.client.search_model_versions, f"name = {quoted}")
