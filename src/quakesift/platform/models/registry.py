"""Registering models, finding them, and fetching their files without running their code."""

import atexit
import json
import re
import shutil
import tempfile
import uuid
import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mlflow
import yaml
from mlflow.entities.model_registry import ModelVersion, RegisteredModel
from mlflow.exceptions import MlflowException
from yaml.error import YAMLError

from quakesift import __version__
from quakesift.declustering import scope
from quakesift.errors import InputError, require, unknown
from quakesift.files import write_text
from quakesift.learn.model import Model
from quakesift.platform.config.schema import check_name
from quakesift.platform.tracking.delivery.copying import copy_run, model_folder
from quakesift.platform.tracking.delivery.record import MODEL_FOLDER, Record, Version
from quakesift.platform.tracking.liveness import PARENT
from quakesift.platform.tracking.permissions import check_permissions, needs
from quakesift.platform.tracking.store import (
    ROLE,
    NoStoreError,
    Store,
    datasets,
    find_run,
    pages,
    store_errors,
)

if TYPE_CHECKING:
    from quakesift.platform.tracking.run import Run

# On a run, so that a search need not fetch each model: the range of catalogs that it learned from.
LEARNED_FROM = "quakesift.learned_from"
# In a model's metadata.
TRAINING_DIGESTS = "training_digests"


def with_range(run: "Run", model: Model) -> Model:
    """The model with the range of the run's training catalogs, which its file then holds."""
    if not run.learned_from:
        return model
    learned = scope.Scope.of(list(run.learned_from.values())).to_json()
    more = {scope.KEY: learned, TRAINING_DIGESTS: list(run.learned_from)}
    return replace(model, metadata=model.metadata | more)


def log_model(run: "Run", model: Model, name: str | None) -> str:
    """Store a declustering model with the run, register it if named, and return its address."""
    from quakesift.platform.models import serving

    model = with_range(run, model)
    if learned := model.metadata.get(scope.KEY):
        run.log_tag(LEARNED_FROM, json.dumps(learned | {"mc": model.features.mc}))
    needed = model.metadata.get("requirements", [])
    with tempfile.TemporaryDirectory() as scratch:
        model.save(file := Path(scratch) / "model.npz")
        return log_model_file(run, file, name, serving.LOADER, serving.SIGNATURE, needed)


def log_model_file(
    run: "Run",
    file: Path,
    name: str | None,
    loader_module: str,
    signature: Any = None,
    requirements: Sequence[str] = (),
) -> str:
    """The same for any model file. Plain MLflow calls `loader_module._load_pyfunc(path)`."""
    shutil.rmtree(folder := run.folder / MODEL_FOLDER, ignore_errors=True)
    # MLflow insists on warning of a missing input example, which a raw catalog does not need.
    with warnings.catch_warnings(record=True):
        mlflow.pyfunc.save_model(
            str(folder),
            loader_module=loader_module,
            data_path=str(file),
            signature=signature,
            pip_requirements=[f"quakesift=={__version__}", *requirements],
        )
    # On Windows MLflow writes the file's path with a backslash, which no other system follows.
    described = yaml.safe_load((folder / "MLmodel").read_bytes())
    described["flavors"]["python_function"]["data"] = f"data/{file.name}"
    write_text(folder / "MLmodel", yaml.safe_dump(described))
    return run.register(name)


@store_errors()
def fetch_model(uri: str, store: Store | None = None) -> Path:
    """A copy of the data file inside a models:/ or runs:/ model, kept until the process ends."""
    store = store or Store.open()
    if uri.startswith("models:/"):
        version = find_version(store, uri)
        source = store.client.get_model_version_download_uri(version.name, version.version)
    else:
        run_id, _, path = uri.removeprefix("runs:/").strip("/").partition("/")
        source = f"{find_run(store, run_id).info.artifact_uri}/{path or MODEL_FOLDER}"
    folder = Path(tempfile.mkdtemp(prefix="quakesift-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        root = Path(download(store, source, folder))
        flavor = yaml.safe_load((root / "MLmodel").read_bytes())["flavors"]["python_function"]
        file = (root / flavor["data"].replace("\\", "/")).resolve()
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
    aliases = aliases_of(store, name)
    versions = {str(each.version): each for each in versions_of(store, name)}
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


def pinned(store: Store, address: str) -> list[str]:
    """The versions that a models:/ address stands for just now. NAME/* is all of them."""
    if address.endswith("/*"):
        name = find_version(store, address.removesuffix("/*")).name
        numbers = sorted(int(each.version) for each in versions_of(store, name))
        return [f"models:/{name}/{number}" for number in numbers]
    version = find_version(store, address)
    return [f"models:/{version.name}/{version.version}"]


@store_errors()
def list_models() -> list[dict[str, Any]]:
    try:
        store = Store.open()
    except NoStoreError:
        return []
    return [
        {
            "name": model.name,
            "versions": sorted(int(each.version) for each in versions_of(store, model.name)),
            "aliases": {alias: int(version) for alias, version in sorted(model.aliases.items())},
        }
        for model in registered_models(store).values()
    ]


@store_errors()
def describe_version(reference: str) -> dict[str, Any]:
    """A version, and what leads back to its configuration, code and data."""
    store = Store.open()
    version = find_version(store, reference)
    aliases = aliases_of(store, version.name)
    facts = {
        "name": version.name,
        "version": int(version.version),
        "aliases": sorted(alias for alias, n in aliases.items() if n == str(version.version)),
        "uri": f"models:/{version.name}/{version.version}",
        "created": datetime.fromtimestamp(version.creation_timestamp // 1000, UTC).isoformat(),
        "run_id": version.run_id,
        "description": version.description or None,
        "tags": dict(sorted(version.tags.items())),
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
def promote(name: str, version: str, alias: str, to: str | None = None) -> str:
    """Point an alias at a version, or at its copy under the name `to`, and say what changed."""
    check_alias(alias)
    store = Store.open()
    chosen = find_version(store, f"{name}/{version}")
    number = str(chosen.version)
    if to is not None and to != name:
        name, number = to, _copy_version(store, chosen, to)
    before = aliases_of(store, name).get(alias)
    with needs("EDIT", f"the registered model {name}"):
        store.client.set_registered_model_alias(name, alias, number)
    moved = f" (it was version {before})" if before not in (None, number) else ""
    return f"models:/{name}@{alias} is version {number}{moved}."


def check_alias(alias: str) -> None:
    require(
        re.fullmatch(r"[\w-]{1,255}", alias, re.ASCII)
        and not re.fullmatch(r"latest|v\d+", alias, re.IGNORECASE),
        f"{alias!r} cannot be an alias. Use letters, digits, '_' and '-', as in champion; "
        "MLflow reserves latest, v1, v2 and so on.",
    )


def _copy_version(store: Store, version: ModelVersion, name: str) -> str:
    """With its run and files, in the experiment `name`, out of reach of whoever trained it."""
    check_name("model", name)
    address = f"models:/{version.name}/{version.version}"
    run = store.client.get_run(version.run_id) if version.run_id else None
    if run is None or (folder := model_folder(run, version)) is None:
        raise InputError(f"{address} is not among the files of a run, so it cannot be copied.")
    if store.is_server:
        check_permissions(store.client, [name], [name])
    for earlier in versions_of(store, name):
        if earlier.tags.get("promoted_run") == version.run_id:
            return str(earlier.version)
    record = Record.read(store, run, name)
    record.identity = uuid.uuid4().hex
    record.tags = {**record.tags, ROLE: "copy"}
    record.tags.pop(PARENT, None)
    origin = {"promoted_from": address, "promoted_run": run.info.run_id}
    record.versions = [Version(name, folder, version.description, version.tags | origin)]
    return copy_run(store, run, store, record).addresses[0].rpartition("/")[2]


def aliases_of(store: Store, name: str) -> dict[str, str]:
    """Version numbers are integers from a database, and text from a server."""
    models = registered_models(store)
    if name not in models:
        raise unknown("model", name, models)
    return {alias: str(version) for alias, version in models[name].aliases.items()}


def versions_of(store: Store, name: str) -> list[ModelVersion]:
    quoted = f'"{name}"' if "'" in name else f"'{name}'"
    found = pages(store.client.search_model_versions, f"name = {quoted}")
    return list({each.version: each for each in found}.values())


def registered_models(store: Store) -> dict[str, RegisteredModel]:
    return {model.name: model for model in pages(store.client.search_registered_models)}
