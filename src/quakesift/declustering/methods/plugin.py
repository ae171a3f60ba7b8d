"""A method from another package: a function from a catalog to background probabilities."""

import inspect
from collections.abc import Callable
from dataclasses import field, make_dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.declustering.outcome import Outcome
from quakesift.errors import InputError, require
from quakesift.learn.features.plugin import as_frame, in_given_order, nearest_parent
from quakesift.numerics.arrays import Ints
from quakesift.plugins import failure

_KINDS = {"bool": bool, "int": int, "float": float, "str": str}


def settings_of(name: str, function: Callable[..., Any]) -> type:
    """The function's arguments after the catalog, other than `seed`, as a settings class."""
    fields = []
    for each in list(inspect.signature(function).parameters.values())[1:]:
        if each.name != "seed" and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            require(
                each.default is not each.empty,
                f"The setting {each.name} of {name} needs a default.",
            )
            default = field(default_factory=partial(lambda value: value, each.default))
            fields.append((each.name, _kind(each), default))
    return make_dataclass("Settings", fields, frozen=True)


def run(
    name: str,
    function: Callable[..., Any],
    events: Events,
    settings: Any,
    seed: int,
) -> Outcome:
    seeded = {"seed": seed} if "seed" in inspect.signature(function).parameters else {}
    try:
        result = function(as_frame(events), **vars(settings), **seeded)
    except Exception as error:
        raise failure(f"The method {name}", error) from error
    try:
        table = pd.DataFrame(
            result if isinstance(result, pd.DataFrame | dict) else {"p_background": result}
        )
        p_background = table["p_background"].to_numpy(float)
        parent = table["parent"].fillna(-1).to_numpy(np.int64) if "parent" in table else None
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"The method {name} must return a probability for each event, or a table with "
            "p_background and perhaps parent."
        ) from None
    in_given_order(f"The method {name}", table, len(events))
    require(
        ((p_background >= 0) & (p_background <= 1)).all(),
        f"The method {name} gave probabilities that are missing or not from 0 to 1.",
    )
    return Outcome(p_background, _parents(name, events, parent))


def _parents(name: str, events: Events, given: Ints | None) -> Ints:
    """Where the method names no parent, it is the nearest neighbour by η."""
    if given is None:
        return nearest_parent(events)
    require(
        (given < np.arange(len(events))).all(),
        f"The method {name} gave a parent that is not an earlier row.",
    )
    return np.where(given < 0, nearest_parent(events), given)


def _kind(parameter: inspect.Parameter) -> Any:
    """What `--set` converts text to: the annotation, or else the type of the default."""
    annotation = parameter.annotation
    text = annotation.__name__ if isinstance(annotation, type) else str(annotation)
    words = text.removeprefix("typing.").removeprefix("Optional[").rstrip("]").split(" | ")
    kind: Any = _KINDS.get(words[0]) or _KINDS.get(type(parameter.default).__name__, Any)
    optional = parameter.default is None or "None" in words
    return kind | None if optional and kind is not Any else kind
