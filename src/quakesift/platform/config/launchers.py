"""Which of Hydra's launcher plugins a configuration asks for."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.core.object_type import ObjectType
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from omegaconf import DictConfig, OmegaConf

from quakesift.errors import require, unknown

GROUP, PREFIX = "hydra/launcher", "hydra.launcher."
_BASIC = "BasicLauncher"

# The plugin's settings with its `_target_`, or None where `execution` decides.
Launcher = dict[str, Any] | None


def launcher_names(folders: Sequence[Path]) -> list[str]:
    """Those that are installed, and a user's own YAML files."""
    Plugins.instance()  # Each plugin enters its names when Hydra finds it.
    store = ConfigStore.instance()
    stored = [n for n in store.list(GROUP) if store.get_type(f"{GROUP}/{n}") is ObjectType.CONFIG]
    own = [path.name for folder in folders for path in (folder / GROUP).glob("*.yaml")]
    return sorted({name.removesuffix(".yaml") for name in (*stored, *own)})


def is_hydras(key: str) -> bool:
    return key.split(".")[0].split("/")[0] == "hydra"


def hydra_line(override: Override, value: str, folders: Sequence[Path]) -> str:
    key = override.key_or_group
    require(
        key == GROUP or key.startswith(PREFIX),
        f"{key} has no effect. Of Hydra's own keys only {GROUP}=NAME and {PREFIX}KEY=VALUE are "
        "used: the tracking group says where results go, and --multirun makes a sweep.",
    )
    require(not override.is_sweep_override(), f"{key} cannot be swept: all points share it.")
    if override.is_delete():
        return str(override.input_line)
    if key == GROUP and value not in (known := launcher_names(folders)):
        raise unknown("launcher", value, known)
    # Unlike ours, these have a schema in Hydra, so a + means what it does there.
    return f"{override.get_key_element()}={value}"


def launcher_of(hydra: DictConfig) -> Launcher:
    """Values such as ${hydra.sweep.dir} stay open until the sweep has a folder."""
    if str(hydra.launcher.get("_target_")).endswith(_BASIC):
        return None
    raw: Any = OmegaConf.to_container(hydra.launcher)
    resolved: Any = OmegaConf.to_container(hydra.launcher, resolve=True, throw_on_missing=True)
    return {key: value if "${hydra." in str(value) else resolved[key] for key, value in raw.items()}
