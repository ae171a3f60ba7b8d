"""From the command line's overrides to checked configurations, through Hydra.

The dataclasses are the schemas and hold the defaults, so a YAML file lists only what differs.
Hydra is therefore told to accept any key, and `schema.build` refuses the unknown ones.
"""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, OverrideType, Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml.error import YAMLError

from quakesift.errors import InputError, require, unknown
from quakesift.platform.config.schema import RunConfig, build
from quakesift.platform.config.workflows import workflow_module

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel holds conf/ inside the package; a checkout has it at the top.
PACKAGED_CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parents[1] / "conf"
_MOST_POINTS = 10_000


class Point(NamedTuple):
    """One configuration, and the swept values that tell it from the others, as typed."""

    config: RunConfig
    swept: dict[str, str]


def load_config(overrides: Sequence[str]) -> Any:
    """The one checked configuration that `quakesift run` would use."""
    return load_points(overrides)[0].config


def load_points(
    overrides: Sequence[str],
    multirun: bool = False,
    config_dir: Path | None = None,
    base: Path | None = None,
) -> list[Point]:
    """Every point, checked before any runs. `base` is a whole configuration to start from."""
    folders = config_folders(config_dir)
    parsed = [_parse(text) for text in overrides]
    choices = [_choices(each, multirun) for each in parsed]
    points = []
    for values in itertools.islice(itertools.product(*choices), _MOST_POINTS + 1):
        pairs = list(zip(parsed, values, strict=True))
        lines = [_line(each, value, folders, base) for each, value in pairs]
        swept = {each.key_or_group: value for each, value in pairs if each.is_sweep_override()}
        points.append((lines, swept))
    require(0 < len(points) <= _MOST_POINTS, f"A sweep needs from 1 to {_MOST_POINTS:,} points.")
    return [Point(_check(compose_values(lines, folders, base)), swept) for lines, swept in points]


def config_folders(config_dir: Path | None = None) -> list[Path]:
    """Where YAML files are looked for. The first folder that has a file wins."""
    require(config_dir is None or config_dir.is_dir(), f"There is no folder {config_dir}.")
    folders = (config_dir, Path("conf"), PACKAGED_CONF)
    return list(dict.fromkeys(each.resolve() for each in folders if each and each.is_dir()))


def options(group: str, folders: Sequence[Path]) -> list[str]:
    return sorted({path.stem for folder in folders for path in (folder / group).glob("*.yaml")})


def describe_groups(config_dir: Path | None) -> str:
    folders = config_folders(config_dir)
    groups = sorted({path.parent.name for folder in folders for path in folder.glob("*/*.yaml")})
    return "\n".join(f"{group}: {', '.join(options(group, folders))}" for group in groups)


def compose_values(lines: list[str], folders: Sequence[Path], base: Path | None = None) -> Any:
    """What the YAML files and the overrides say, as plain values, before defaults and checks."""
    try:
        root = {"defaults": ["config", "_self_"]} if base is None else _read(base)
        # A root of our own lets the user's folder come first without holding a config.yaml.
        root["hydra"] = {"searchpath": [f"file://{folder}" for folder in folders[1:]]}
        ConfigStore.instance().store("quakesift_root", root)
        with initialize_config_dir(str(folders[0]), version_base="1.3"):
            config = compose("quakesift_root", lines, return_hydra_config=True)
        OmegaConf.set_struct(config, False)
        experiment = config.pop("hydra").runtime.choices.get("experiment")
        config.setdefault("name", experiment or config.get("workflow"))
        return OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except (HydraException, OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        cause = str(error).split("\nConfig search path")[0].split("\n    full_key")[0].strip()
        if "No match in the defaults list" in cause:
            cause = f"{cause.split('. No match')[0]}: this experiment has no such group."
        raise InputError(f"Cannot compose the configuration. {cause}") from None


def _read(path: Path) -> dict[Any, Any]:
    values = OmegaConf.to_container(OmegaConf.load(path))
    if not isinstance(values, dict) or "workflow" not in values:
        raise InputError(f"{path} is not a whole configuration, such as a run's config.yaml.")
    return values


def _check(values: dict[str, Any]) -> RunConfig:
    return build(workflow_module(values.get("workflow")).Config, values)


def _parse(text: str) -> Override:
    key, equals, value = text.partition("=")
    attempts = [text]
    if equals and not set(value) & set("[]{}'\",") and not value.endswith(")"):
        # Hydra's grammar wants quotes round file names with accents or parentheses.
        attempts.append(f"{key}={QuotedString(value, Quote.single).with_quotes()}")
    for attempt in attempts:
        try:
            return OverridesParser.create().parse_overrides([attempt])[0]
        except HydraException:
            continue
    raise InputError(
        f"Cannot read the override {text!r}. Write KEY=VALUE, as in etas.p=1.1 or "
        "'etas.p=[1.0,1.3]', and put quotes round text that holds commas or brackets."
    )


def _choices(override: Override, multirun: bool) -> list[str]:
    line = override.input_line
    if not override.is_sweep_override():
        return [override.get_value_element_as_str()]
    require(multirun, f"{line} gives several values. Add --multirun, or write a range as [a,b].")
    require(
        override.is_choice_sweep() or override.is_range_sweep(),
        f"{line} cannot be swept. List the values, or use range(start,stop,step).",
    )
    return [str(v) for v in itertools.islice(override.sweep_string_iterator(), _MOST_POINTS + 1)]


def _line(override: Override, value: str, folders: Sequence[Path], base: Path | None) -> str:
    key = override.key_or_group
    require(
        key.split(".")[0].split("/")[0] != "hydra",
        f"{key} has no effect: the execution and tracking groups say where runs go.",
    )
    if override.is_delete():
        return str(override.input_line)
    if known := options(key, folders):
        require(base is None, f"With --from, change single values, not the group {key}.")
        if value not in known:
            raise unknown(key, value, known)
        element = override.get_key_element()
        return f"{element if override.type is OverrideType.CHANGE else element.lstrip('+')}={value}"
    return f"++{key}={value}"
