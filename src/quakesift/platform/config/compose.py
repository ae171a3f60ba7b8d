"""From the command line's overrides to checked configurations, through Hydra.

The dataclasses are the schemas and hold the defaults, so a YAML file lists only what differs.
Hydra is therefore told to accept any key, and `schema.build` refuses the unknown ones.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml.error import YAMLError

from quakesift.errors import InputError, require, unknown
from quakesift.platform.config.effective import CIRCUMSTANCES
from quakesift.platform.config.launchers import (
    GROUP,
    PREFIX,
    Launcher,
    hydra_line,
    is_hydras,
    launcher_names,
    launcher_of,
)
from quakesift.platform.config.overrides import (
    MOST_POINTS,
    as_text_where_wanted,
    choices,
    full_key,
    parse,
)
from quakesift.platform.config.passwords import redact
from quakesift.platform.config.schema import INPUT_FILES, RunConfig, build
from quakesift.platform.config.workflows import workflow_module

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel holds conf/ inside the package; a checkout has it at the top.
PACKAGED_CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parents[1] / "conf"

# A whole configuration to start from, or its file.
Base = Path | Mapping[str, Any] | None


class Point(NamedTuple):
    """One configuration, and the swept values that tell it from the others, as typed."""

    config: RunConfig
    swept: dict[str, str]
    launcher: Launcher = None


def load_config(overrides: Sequence[str]) -> Any:
    """The one checked configuration that `quakesift run` would use."""
    return load_points(overrides)[0].config


def load_points(
    overrides: Sequence[str],
    multirun: bool = False,
    config_dir: Path | None = None,
    base: Base = None,
) -> list[Point]:
    """Every point, checked before any runs."""
    folders = config_folders(config_dir)
    try:
        parsed = [parse(text) for text in overrides]
        product = itertools.product(
            *(
                choices(each, multirun, _complete_options(each.key_or_group, folders))
                for each in parsed
            )
        )
        grid = list(itertools.islice(product, MOST_POINTS + 1))
        require(0 < len(grid) <= MOST_POINTS, f"A sweep needs from 1 to {MOST_POINTS:,} points.")
        return [_point(list(zip(parsed, values, strict=True)), folders, base) for values in grid]
    except InputError as error:
        raise InputError(redact(str(error))) from None


def config_folders(config_dir: Path | None = None) -> list[Path]:
    """Where YAML files are looked for. The first folder that has a file wins."""
    require(config_dir is None or config_dir.is_dir(), f"There is no folder {config_dir}.")
    folders = (config_dir, Path("conf"), PACKAGED_CONF)
    return list(dict.fromkeys(each.resolve() for each in folders if each and each.is_dir()))


def options(group: str, folders: Sequence[Path]) -> list[str]:
    return sorted({path.stem for folder in folders for path in (folder / group).glob("*.yaml")})


def groups(config_dir: Path | None) -> dict[str, list[str]]:
    """Each group with its options."""
    folders = config_folders(config_dir)
    names = sorted({path.parent.name for folder in folders for path in folder.glob("*/*.yaml")})
    return {name: options(name, folders) for name in names} | {GROUP: launcher_names(folders)}


def describe_groups(config_dir: Path | None) -> str:
    return "\n".join(f"{name}: {', '.join(known)}" for name, known in groups(config_dir).items())


def compose_values(lines: list[str], folders: Sequence[Path], base: Base = None) -> Any:
    """What the YAML files and the overrides say, as plain values, before defaults and checks."""
    return _compose(lines, folders, base)[0]


def _compose(lines: list[str], folders: Sequence[Path], base: Base) -> tuple[Any, Launcher]:
    try:
        root: dict[str, Any] = {"defaults": ["config", "_self_"]} if base is None else _root(base)
        # A root of our own lets the user's folder come first without holding a config.yaml.
        root["hydra"] = {"searchpath": [f"file://{folder}" for folder in folders[1:]]}
        ConfigStore.instance().store("quakesift_root", root)
        with initialize_config_dir(str(folders[0]), version_base="1.3"):
            config = compose("quakesift_root", lines, return_hydra_config=True)
        OmegaConf.set_struct(config, False)
        experiment = config.hydra.runtime.choices.get("experiment")
        config.setdefault("name", experiment or config.get("workflow"))
        launcher = launcher_of(config.hydra)
        del config["hydra"]
        return OmegaConf.to_container(config, resolve=True, throw_on_missing=True), launcher
    except InputError:
        raise
    except (HydraException, OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        cause = str(error).split("\nConfig search path")[0].split("\n    full_key")[0].strip()
        if unset := re.search(r"Environment variable '(\w+)' not found", cause):
            key = getattr(error, "full_key", None)
            raise InputError(
                f"The environment variable {unset[1]} is not set, and this configuration needs "
                f"it. Set it{f', or give {key}=VALUE' if key else ''}."
            ) from None
        if "No match in the defaults list" in cause:
            cause = f"{cause.split('. No match')[0]}: this experiment has no such group."
        elif cause.startswith(f"Could not override '{PREFIX}"):
            cause = (
                f"{cause.splitlines()[0]} The launcher has no such key: `--cfg hydra` lists those "
                f"of {GROUP}=NAME. A new entry of a table needs a + before it."
            )
        raise InputError(f"Cannot compose the configuration. {cause}") from None


def read_whole(path: Path) -> dict[Any, Any]:
    try:
        values = OmegaConf.to_container(OmegaConf.load(path))
    except (OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        raise InputError(f"Cannot compose the configuration. {redact(str(error))}") from None
    if not isinstance(values, dict) or "workflow" not in values:
        raise InputError(f"{path} is not a whole configuration, such as a run's config.yaml.")
    return values


def _complete_options(group: str, folders: Sequence[Path]) -> Iterator[str]:
    """For glob(): without those that leave a value to the user with ???, or that ask for it."""
    for name in options(group, folders):
        file = next(path for each in folders if (path := each / group / f"{name}.yaml").exists())
        if not re.search(rb"^[^#\n]*: *['\"]?\?\?\?|^# Not in glob", file.read_bytes(), re.M):
            yield name


def _root(base: Path | Mapping[str, Any]) -> dict[str, Any]:
    values = read_whole(base) if isinstance(base, Path) else dict(base)
    values.pop(INPUT_FILES, None)
    if "name" in values and values.get("register") == values["name"]:
        # A stored configuration is resolved, and has lost the tie between the two.
        values["register"] = "${name}"
    return {"defaults": ["_self_"], **values}


def _point(pairs: list[tuple[Override, str]], folders: Sequence[Path], base: Base) -> Point:
    lines = [_line(each, value, folders, base) for each, value in pairs]
    values, launcher = _compose(lines, folders, base)
    # Only now is the schema known, and with it which values are text.
    schema = workflow_module(values.get("workflow")).Config
    as_text = [
        _line(each, as_text_where_wanted(schema, each.key_or_group, value), folders, base)
        for each, value in pairs
    ]
    if as_text != lines:
        values = compose_values(as_text, folders, base)
    swept = {full_key(each): redact(value) for each, value in pairs if each.is_sweep_override()}
    return Point(build(schema, values), swept, launcher)


def _line(override: Override, value: str, folders: Sequence[Path], base: Base) -> str:
    key = override.key_or_group
    if is_hydras(key):
        return hydra_line(override, value, folders)
    if override.is_delete():
        return str(override.input_line)
    if known := options(key, folders):
        require(
            base is None or key in CIRCUMSTANCES,
            f"With --from, change single values, not the group {key}.",
        )
        if value not in known:
            raise unknown(key, value, known)
        return f"{'' if base is None else '+'}{full_key(override)}={value}"
    return f"++{key}={value}"
