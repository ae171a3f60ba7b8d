"""Running one method on one catalog."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from quakesift.completeness.estimate import Completeness
from quakesift.completeness.given import given_mc, given_table
from quakesift.completeness.table import describe
from quakesift.completeness.usable import usable_events
from quakesift.declustering.methods import DEFAULT_METHOD, METHODS, learned
from quakesift.declustering.result import result_table
from quakesift.declustering.second_opinion import disagreement, second_opinions
from quakesift.errors import require, unknown, warn
from quakesift.learn.model import Model
from quakesift.numerics.jit import meanwhile
from quakesift.settings import build_settings, check_seed

SELECTIONS = ("threshold", "sample")


def settings_class(method: str, model: Model | None = None) -> type:
    """The dataclass of what can be set in a model, or else in the method."""
    return METHODS[method].settings if model is None else learned.settings_of(model)


def run_method(
    catalog: Any,
    method: str | None = None,
    model: Model | None = None,
    mc: float | str | None = None,
    select: str = "threshold",
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    completeness: Any = None,
) -> pd.DataFrame:
    """The result table, with its summary as JSON values in `attrs["declustering"]`.

    `mc` of None is the method's own default. `completeness` is as in `given_mc`, or False to leave
    it and the checks out of the result. A model starts from the settings that it was trained with.
    """
    require(model is None or method in (None, "learned"), "Give a method or a model, not both.")
    name = DEFAULT_METHOD if method is None else method
    if name not in METHODS:
        raise unknown("method", name, METHODS)
    if select not in SELECTIONS:
        raise unknown("select", select, SELECTIONS)
    check_seed(seed)
    entry = METHODS[name]
    trained_with = {} if model is None else model.features.settings
    chosen: Any = build_settings(settings_class(name, model), {**trained_with, **(settings or {})})
    if mc is None:
        mc = entry.mc if model is None else model.features.mc
    usable = usable_events(catalog, mc)
    is_surveyed, given = completeness is not False, None if completeness is False else completeness
    found = Completeness(usable.events, given_mc(usable.events, usable.catalog, given))
    with meanwhile(lambda: second_opinions(found, name) if is_surveyed else {}) as checked:
        if model is None:
            outcome = entry.run(usable.events, found, chosen, seed)
        else:
            outcome = learned.apply_model(found, model, chosen, seed)
        others = checked()
    result = result_table(usable, found.local_mc if is_surveyed else None, outcome, select, seed)
    background = int(result["is_background"].sum())
    checks = [{"method": other, "background": count} for other, count in others.items()]
    warnings = [*disagreement(background, others), *outcome.warnings]
    summary = describe(found, given_table(usable.catalog, given)) if is_surveyed else None
    for message in warnings:
        warn(message)
    result.attrs["declustering"] = {
        "method": name if model is None else "model",
        "settings": vars(chosen),
        "parts": outcome.parts,
        "mc": usable.mc,
        "select": select,
        "seed": int(seed),
        "rows": dict(Counter(usable.status.tolist())),
        "background": background,
        "expected_background": float(result["p_background"].sum()),
        "details": outcome.details,
        "completeness": summary,
        "second_opinion": checks[0] if checks else None,
        "checks": checks,
        "warnings": warnings,
        "references": list(entry.references),
    }
    return result
