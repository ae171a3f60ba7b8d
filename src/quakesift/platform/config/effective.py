"""Which of a configuration's settings decide its result."""

from collections.abc import Mapping
from typing import Any

from quakesift.platform.config.schema import RunConfig, flatten, plain

# Where and by whom it ran is no part of what a teammate repeats, and may hold a password.
CIRCUMSTANCES = ("tracking", "execution", "publish")


def repeatable(config: RunConfig) -> dict[str, Any]:
    """The plain values from which anyone can repeat a run."""
    return {name: value for name, value in plain(config).items() if name not in CIRCUMSTANCES}


def searched_keys(values: Mapping[str, Any]) -> dict[str, str]:
    """The estimators' settings that a study will choose, each with its key in the search space."""
    if not is_tuned(values):
        return {}
    spaces = [(group, "search", values.get("search", {})) for group in ("model", "learner")]
    spaces += [(f"models.{n}", f"searches.{n}", s) for n, s in values.get("searches", {}).items()]
    known = flatten(values)
    return {
        f"{model}.{name}": f"{search}.{name}"
        for model, search, space in spaces
        for name in space
        if f"{model}.{name}" in known
    }


def effective(config: RunConfig) -> dict[str, Any]:
    """By dotted key, leaving out what a study overrides, or without one what only a study reads."""
    values = repeatable(config)
    if "tuning" in values and not is_tuned(values):
        values = {n: v for n, v in values.items() if n not in ("tuning", "search", "searches")}
    searched = searched_keys(values)
    return {key: value for key, value in flatten(values).items() if key not in searched}


def is_tuned(values: Mapping[str, Any]) -> bool:
    tuning = values.get("tuning")
    return isinstance(tuning, Mapping) and bool(tuning.get("trials"))
