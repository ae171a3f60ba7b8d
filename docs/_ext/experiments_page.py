"""The reference of `quakesift run`: each experiment's keys, and each group's options."""

import re
from collections.abc import Iterator
from dataclasses import MISSING
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, get_origin

import yaml
from described import Key, Source, introduction, keys_of, nested_class, with_nested
from hydra import compose, initialize_config_dir
from key_tables import (
    Row,
    aside,
    assignments,
    heading,
    key_rows,
    key_table,
    meaning_of,
    prose,
    table,
)
from omegaconf import OmegaConf

from quakesift import read_catalog
from quakesift.declustering.methods import sml
from quakesift.etas.fit.request import FitSettings
from quakesift.etas.simulation.world import World
from quakesift.hazard.smoothing import Smoothing
from quakesift.io.selection import Selection
from quakesift.learn.estimators import ESTIMATORS
from quakesift.learn.features import FeatureSet
from quakesift.platform.config.compose import PACKAGED_CONF, options
from quakesift.platform.config.schema import Execution, RunConfig, Tracking, build, flatten, plain
from quakesift.platform.config.workflows import workflow_module, workflow_names
from quakesift.platform.datasets.choice import Catalogs
from quakesift.platform.training.estimator import ModelConfig
from quakesift.platform.training.packaged import PACKAGED, OnPackaged
from quakesift.platform.tuning.space import Dimension, Tuning

# What several experiments share is listed once, under its usual key. Any other class is listed
# within its experiment.
_SHARED: dict[str, Source] = {
    "etas": World,
    "catalogs": Catalogs,
    "features": FeatureSet,
    "model": ModelConfig,
    "search": Dimension,
    "tuning": Tuning,
    "reading": read_catalog,
    "selection": Selection,
    "tracking": Tracking,
    "execution": Execution,
}
_LINKS: dict[Source, str] = {
    **{source: f"[the group `{name}`](#group-{name})" for name, source in _SHARED.items()},
    FitSettings: "[the settings of `fit-etas`](#settings-fit-etas)",
    sml.Settings: "[the settings of `sml`](#settings-sml)",
    Smoothing: "[the settings of the map](#settings-map)",
}
# These keys are plain tables, so their type does not say what they hold.
_LINKS_BY_KEY = {"reading": _LINKS[read_catalog], "settings": "[the settings](#settings-decluster)"}
_ESTIMATORS: dict[str, Source] = {**ESTIMATORS, PACKAGED: OnPackaged}
_MOST_OPTIONS = 6
_LONGEST_VALUES = (
    500  # Characters. Beyond that a cell names the entries, and the file has the rest.
)


class Experiment(NamedTuple):
    """`values` are the composed ones, and `written` the dotted keys that YAML files set.

    `chosen` has the group and the option that fills a key.
    """

    name: str
    kind: type
    values: dict[str, Any]
    written: set[str]
    chosen: dict[str, tuple[str, str]]


def sources() -> list[Source]:
    """All that the page takes descriptions from."""
    configs = [workflow_module(name).Config for name in workflow_names()]
    nested = [each for config in configs for each in with_nested(config)]
    return [*nested, read_catalog, *_ESTIMATORS.values()]


def comment_of(file: Path) -> str:
    """The comment at the top of a YAML file, without Hydra's own line."""
    top = re.match(r"(?:# @package.*\n)?((?:#.*\n)*)", file.read_text(encoding="utf-8"))
    return " ".join(line.lstrip("# ") for line in top[1].splitlines()) if top else ""


def blocks() -> Iterator[str]:
    experiments = [_experiment(name) for name in _options("experiment")]
    yield heading(2, "every-experiment", "Keys of every experiment")
    yield key_table(_rows(keys_of(RunConfig), RunConfig))

    yield heading(2, "each-experiment", "Experiments")
    purposes = [
        (_option_link("experiment", each.name), re.split(r"(?<=\.) (?=[A-Z`])", _about(each))[0])
        for each in experiments
    ]
    yield table(("Experiment", "What it does"), purposes)
    for each in experiments:
        yield from _experiment_section(each, next(e for e in experiments if e.kind is each.kind))

    yield heading(2, "each-group", "Groups")
    yield (
        "Several experiments share these keys. A default below holds unless the chosen option, or "
        "the experiment itself, sets another."
    )
    folders = sorted({path.parent.name for path in PACKAGED_CONF.glob("*/*.yaml")} - {"experiment"})
    for group in dict.fromkeys([*_SHARED, *folders]):
        yield from _group_section(group, experiments)


def _experiment_section(experiment: Experiment, first: Experiment) -> Iterator[str]:
    """One that has the same workflow as the `first` lists only what differs."""
    yield heading(3, f"experiment-{experiment.name}", f"`{experiment.name}`")
    yield _about(experiment)
    rows = _experiment_rows(experiment)
    path = f"conf/experiment/{experiment.name}.yaml"
    where = f"Its file is [`{path}`](../../{path})."
    if experiment is first:
        yield from map(prose, introduction(experiment.kind)[1:])
    else:
        listed = _experiment_rows(first)
        rows = [row for row in rows if row not in listed]
        where += f" It has the keys of {_option_link('experiment', first.name)}"
        where += ", with these differences." if rows else "."
    yield where
    if rows:
        yield key_table(rows)


def _experiment_rows(experiment: Experiment) -> list[Row]:
    """The catalog comes first, then the workflow's own keys, and then those that it inherits."""
    usual = {key.name: plain(key.default) for key in keys_of(RunConfig)}
    usual |= {"name": experiment.name, "workflow": experiment.values["workflow"]}
    lineage = list[Source](experiment.kind.__mro__)
    keys = [
        key
        for key in keys_of(experiment.kind)
        if usual.get(key.name, MISSING) != experiment.values[key.name]
    ]
    keys.sort(key=lambda k: (k.name != "catalog", lineage.index(k.entry.owner) if k.entry else 0))
    return _rows(keys, experiment.kind, experiment=experiment)


def _rows(
    keys: list[Key], parent: Source, prefix: str = "", experiment: Experiment | None = None
) -> list[Row]:
    """With an `experiment`, its values take the place of the class's defaults."""
    rows = []
    for holds_keys, run in groupby(keys, _holds_keys):
        if holds_keys:
            rows += [row for key in run for row in _holder_rows(key, parent, prefix, experiment)]
        elif experiment:
            values = flatten(experiment.values)
            rows += key_rows((k._replace(default=values[prefix + k.name]) for k in run), prefix)
        else:
            rows += key_rows(run, prefix)
    return rows


def _holds_keys(key: Key) -> bool:
    return bool(nested_class(key.hint)) or get_origin(key.hint) is dict


def _holder_rows(key: Key, parent: Source, prefix: str, experiment: Experiment | None) -> list[Row]:
    """A key that holds others: a link to their table, or else their own rows below it."""
    path, inner, by_name = prefix + key.name, nested_class(key.hint), get_origin(key.hint) is dict
    link = _LINKS.get(inner) if inner else _LINKS_BY_KEY.get(key.name)
    meaning = meaning_of(key) + (f" See {link}." if link else "")
    default = ""
    if experiment and (link or by_name):
        picked = [option for at, option in experiment.chosen.items() if _is_within(at, path)]
        names = [_option_link(*option) for option in picked]
        default = "<br>".join(names)
        if len(names) > _MOST_OPTIONS:
            default = f"[{len(names)} options](#options-{picked[0][0]})"
        meaning += aside(_changes(experiment, path, None if by_name else inner))
    rows = [Row(f"`{path}`", default, meaning)]
    if inner is None or link or inner in getattr(parent, "__mro__", ()):
        return rows
    if by_name:
        return rows + _rows(keys_of(inner), inner, f"{path}.NAME.")
    return rows + _rows(keys_of(inner), inner, f"{path}.", experiment)


def _changes(experiment: Experiment, path: str, kind: type | None) -> str:
    """The values under `path` that follow from neither its class nor its chosen option."""
    usual = {f"{path}.{key.name}": plain(key.default) for key in keys_of(kind)} if kind else {}
    for at, (group, option) in experiment.chosen.items():
        if _is_within(at, path):
            usual |= flatten(_option_values(group, option), f"{at}.")
    changed = {
        name: value
        for name, value in flatten(experiment.values).items()
        if _is_within(name, path)
        and (value != usual[name] if name in usual else name in experiment.written)
    }
    entries: dict[str, Any] = {}
    for name, value in changed.items():
        entry, _, rest = name.removeprefix(f"{path}.").partition(".")
        key = f"{path}.{entry}"
        entries[key] = {**entries.get(key, {}), rest: value} if rest else value
    if len(text := assignments(entries)) > _LONGEST_VALUES:
        text = " ".join(f"`{name.removeprefix(f'{path}.')}`" for name in entries)
    return text and f"This experiment sets {text}"


def _group_section(group: str, experiments: list[Experiment]) -> Iterator[str]:
    yield heading(3, f"group-{group}", f"`{group}`")
    source = _SHARED.get(group)
    if source is read_catalog:
        yield "These keys settle what a file cannot tell, as in `reading.columns.magnitude=ML`."
        yield key_table(_rows(keys_of(source)[1:], source, "reading."))
    elif source:
        yield from map(prose, introduction(source))
        prefix = "search.SETTING." if source is Dimension else f"{group}."
        keys = [key for key in keys_of(source) if (source, key.name) != (ModelConfig, "settings")]
        yield key_table(_rows(keys, source, prefix))
    else:
        users = [_option_link("experiment", e.name) for e in experiments if group in e.chosen]
        yield f"This group sets several keys at once, in {' and '.join(users)}."
    if names := _options(group):
        yield heading(4, f"options-{group}", f"Options of `{group}`")
        rows = [(f"`{group}={name}`", _option_text(group, name)) for name in names]
        yield table(("Option", "Meaning"), rows)
    if source is ModelConfig:
        for name, estimator in _ESTIMATORS.items():
            values = plain(build(ModelConfig, _option_values(group, name)))
            keys = [
                k._replace(default=values[k.name]) for k in keys_of(estimator) if k.name in values
            ]
            yield heading(4, f"estimator-{name}", f"Keys of `model={name}`")
            yield key_table(key_rows(keys, "model."))


def _option_text(group: str, name: str) -> str:
    """Its comment, and what its own file sets."""
    file = PACKAGED_CONF / group / f"{name}.yaml"
    own = yaml.safe_load(file.read_text(encoding="utf-8"))
    parts = []
    for each in own.pop("defaults", []):
        if isinstance(each, dict):
            ((place, option),) = each.items()
            parts.append(f"`{place.rpartition('/')[2].partition('@')[0]}={option}`")
        elif each != "_self_":
            parts.append(f"`{each}`")
    sentences = [f"It builds on {', '.join(parts)}."] if parts else []
    if values := {key: v for key, v in own.items() if v != {} and (key, v) != ("name", name)}:
        sentences.append(f"It sets {assignments(values)}")
    return prose(comment_of(file)) + aside(" ".join(sentences))


def _option_link(group: str, name: str) -> str:
    label = f"experiment-{name}" if group == "experiment" else f"options-{group}"
    return f"[`{name}`](#{label})"


def _about(experiment: Experiment) -> str:
    return prose(comment_of(PACKAGED_CONF / "experiment" / f"{experiment.name}.yaml"))


def _options(group: str) -> list[str]:
    return options(group, [PACKAGED_CONF])


def _is_within(key: str, path: str) -> bool:
    return f"{key}.".startswith(f"{path}.")


def _experiment(name: str) -> Experiment:
    written, choices = _compose("config", f"experiment={name}")
    chosen = {}
    for place, option in choices.items():
        group, _, key = place.partition("@")
        if option:
            chosen[key or group] = group, option
    kind = workflow_module(written["workflow"]).Config
    return Experiment(name, kind, plain(build(kind, written)), set(flatten(written)), chosen)


@cache
def _option_values(group: str, name: str) -> dict[str, Any]:
    return _compose(f"{group}/{name}")[0][group]


def _compose(file: str, *overrides: str) -> tuple[Any, dict[str, str | None]]:
    """The values, and each group's option. Only Hydra itself tells the second."""
    with initialize_config_dir(str(PACKAGED_CONF), version_base="1.3"):
        config = compose(file, list(overrides), return_hydra_config=True)
    choices = dict(config.hydra.runtime.choices)
    OmegaConf.set_struct(config, False)
    del config["hydra"]
    config.setdefault("name", choices.get("experiment"))
    return OmegaConf.to_container(config, resolve=True), choices
