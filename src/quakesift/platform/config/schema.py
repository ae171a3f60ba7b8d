"""What every experiment's configuration holds, and how plain values become typed settings."""

import re
import sys
import types
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from quakesift.errors import InputError, require
from quakesift.settings import build_settings, check_seed

# Of a stored configuration, and so of the run that records it as a parameter.
FORMAT_VERSION = 1
# In a stored configuration, the SHA-256 of each file that it names. It is no setting.
INPUT_FILES = "input_files"
_OUR_FOLDERS = ("store", "runs", "cache")
_WINDOWS_NAMES = r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|.*\."


@dataclass(frozen=True)
class Tracking:
    """Where runs are recorded, and under whose name.

    Parameters
    ----------
    uri
        The address of the MLflow store or server. If unset, it is `MLFLOW_TRACKING_URI`, or else a
        SQLite file under `experiments/store`.
    optuna_uri
        The address of the database that holds tuning studies. If unset, it is
        `QUAKESIFT_OPTUNA_URI`, or else the tracking database, or else a local file.
    user
        Who ran it. If unset, it is `MLFLOW_TRACKING_USERNAME`, or else the login name. It is a
        label, and proves nothing.
    run_name
        The run's name. If unset, it is made from the experiment and the arguments.
    tags
        Your own labels for the run, as in `tracking.tags.topic=omori`.
    patience_s
        How many seconds work that has begun waits for a server that has gone away.
    """

    uri: str | None = None
    optuna_uri: str | None = None
    user: str | None = None
    run_name: str | None = None
    tags: dict[str, str] = field(default_factory=dict)
    patience_s: float = 60.0

    def __post_init__(self) -> None:
        require(self.patience_s >= 0, "patience_s cannot be negative.")
        for name in self.tags:
            check_name("tag", name)


@dataclass(frozen=True)
class Execution:
    """Which processes do the work.

    Parameters
    ----------
    workers
        The number of local processes, which share the cores among them. If unset, there is one for
        each core.
    scheduler
        The address of a Dask cluster to work on instead.
    """

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        require(self.workers is None or self.workers >= 1, "workers must be at least 1.")


@dataclass(frozen=True, kw_only=True)
class RunConfig:
    """The keys that every experiment takes.

    Parameters
    ----------
    name
        The MLflow experiment that the run belongs to. It is the name after `experiment=` unless you
        give another.
    seed
        It decides every random choice. Training, validation and test catalogs are drawn from
        separate streams.
    publish
        Whether to copy the run's small results to `experiments/<name>/`, to be committed.
    tracking
        Where the run is recorded.
    execution
        Which processes do the work.
    workflow
        The module of `quakesift.workflows` that runs. The experiment's file sets it.
    format_version
        The version of a stored configuration's format. Leave it as it is.
    """

    workflow: str
    name: str
    format_version: int = FORMAT_VERSION
    seed: int = 0
    publish: bool = False
    tracking: Tracking = field(default_factory=Tracking)
    execution: Execution = field(default_factory=Execution)

    def __post_init__(self) -> None:
        require(
            self.format_version <= FORMAT_VERSION,
            f"A configuration of format_version {self.format_version} needs a newer quakesift.",
        )
        check_seed(self.seed)
        check_name("experiment", self.name)
        require(not _is_reserved(self.name), f"The name {self.name} is reserved. Choose another.")

    def unused(self) -> dict[str, str]:
        """The groups that other settings have put out of use, each with the reason."""
        return {}


def _is_reserved(name: str) -> bool:
    """It names a folder. Windows ignores case there, and keeps some names for devices."""
    if sys.platform != "win32":
        return name in _OUR_FOLDERS
    return bool(re.fullmatch(_WINDOWS_NAMES, name, re.I)) or name.casefold() in _OUR_FOLDERS


def check_name(kind: str, name: str | None) -> None:
    """Names become folders and parts of addresses."""
    require(
        name is None or re.fullmatch(r"\w[\w.-]{0,99}", name),
        f"The {kind} name {name!r} may hold only letters, digits, '_', '-' and '.'.",
    )


def check_file(setting: str, path: str | None) -> None:
    require(path is None or Path(path).is_file(), f"There is no file {path} for {setting}.")


def build(kind: Any, value: Any, path: str = "") -> Any:
    """`value` as the type `kind`, through dataclasses, dicts and lists. Errors name the key."""
    if isinstance(kind, types.UnionType):
        if value is None and type(None) in get_args(kind):
            return None
        kind = get_args(kind)[0]
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (list, tuple):
        require(isinstance(value, list), f"{path} must be a list such as [a,b], not {value!r}.")
        return origin(build(arguments[0], item, path) for item in value)
    if origin is dict or is_dataclass(kind):
        require(isinstance(value, Mapping), f"{path} must hold settings, not {value!r}.")
        if origin is None:
            return _build_dataclass(kind, value, path)
        return {str(k): build(arguments[1], item, f"{path}.{k}") for k, item in value.items()}
    # Hydra reads 2020 as a number, also where a name is meant.
    return str(value) if kind is str and isinstance(value, int | float) else value


def _build_dataclass(kind: Any, values: Mapping[str, Any], path: str) -> Any:
    prefix, hints = f"{path}." if path else "", get_type_hints(kind)
    flat = hasattr(kind, "from_config")
    built = {
        name: value if flat or name not in hints else build(hints[name], value, f"{prefix}{name}")
        for name, value in values.items()
    }
    try:
        if flat:
            return kind.from_config(built)
        if set(built) <= set(hints):
            for each in fields(kind):
                needed = each.default is MISSING and each.default_factory is MISSING
                require(each.name in built or not needed, f"The setting {each.name} is missing.")
        return build_settings(kind, built)
    except InputError as error:
        raise InputError(f"In {path}: {error}" if path else str(error)) from None


def plain(value: Any) -> Any:
    """The reverse of `build`: values that YAML and JSON can hold, with every default filled in."""
    if hasattr(value, "to_config"):
        return value.to_config()
    if is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under the dotted keys that override them."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        nested = isinstance(value, Mapping)
        flat |= flatten(value, f"{prefix}{name}.") if nested else {f"{prefix}{name}": value}
    return flat
