"""Several methods and models on one catalog."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

from quakesift.declustering.methods import DEFAULT_METHOD, METHODS
from quakesift.declustering.result import add_columns
from quakesift.declustering.run import run_method, settings_class
from quakesift.errors import require, unknown
from quakesift.learn.model import Model
from quakesift.settings import build_settings

Plan = dict[str, dict[str, Any]]
_ONLY_MODEL = "model"


def label_models(addresses: Sequence[str], methods: Sequence[str]) -> dict[str, str]:
    """Each model's address or path, once, by a short name for its columns and its settings.

    models:/italy@champion becomes italy_champion, and runs/a/ours.npz becomes ours. A model that
    runs alone is simply called model.
    """
    addresses = list(dict.fromkeys(addresses))
    if len(addresses) == 1 and not methods:
        return {_ONLY_MODEL: addresses[0]}
    labels: dict[str, str] = {}
    for address in addresses:
        short = re.sub(r"^(?:models:/|runs:/(\w{1,8}).*|.*[/\\])", r"\1", address)
        label = first = _column_suffix(short.removesuffix(".npz")) or _ONLY_MODEL
        taken, number = {*labels, *map(_column_suffix, METHODS)}, 1
        while label in taken:
            label = f"{first}_{(number := number + 1)}"
        labels[label] = address
    return labels


def share_settings(
    methods: Sequence[str], settings: Mapping[str, Any], models: Mapping[str, Model] = {}
) -> Plan:
    """Check every name and value. KEY goes to each that has it, and NAME.KEY to that one.

    The methods come first, and then the `models` under their labels.
    """
    for name in methods:
        if name not in METHODS:
            raise unknown("method", name, METHODS)
    plan: Plan = {name: {} for name in [*methods, *models] or [DEFAULT_METHOD]}
    kinds = {name: settings_class(name, models.get(name)) for name in plan}
    known = {name: [field.name for field in fields(kind)] for name, kind in kinds.items()}
    # A model that runs alone also answers to the default method's name.
    alias = DEFAULT_METHOD if list(plan) == [_ONLY_MODEL] else ""
    for key in sorted(settings, key=lambda key: "." in key):
        owner, _, setting = key.rpartition(".")
        takers = [name for name in plan if setting in known[name] and owner in ("", alias, name)]
        if not takers:
            choices = dict.fromkeys(setting for names in known.values() for setting in names)
            require(choices, f"Unknown setting {key!r}: {' and '.join(plan)} has no settings.")
            raise unknown(f"setting of {' or '.join(plan)}", key, choices)
        for name in takers:
            plan[name][setting] = settings[key]
    for name, values in plan.items():
        build_settings(kinds[name], values)
    return plan


def run_methods(
    catalog: pd.DataFrame,
    plan: Plan,
    models: Mapping[str, Model],
    mc: str | None,
    select: str,
    seed: int,
    completeness: Any = None,
) -> dict[str, pd.DataFrame]:
    """All are compared on the same events: if one cuts at Mc by default, all do."""
    cuts = (models[name].features.mc if name in models else METHODS[name].mc for name in plan)
    if mc is None and "auto" in cuts:
        mc = "auto"
    results = {}
    for name, settings in plan.items():
        method, model = (None, models[name]) if name in models else (name, None)
        results[name] = run_method(catalog, method, model, mc, select, seed, settings, completeness)
        results[name].attrs["declustering"]["method"] = name
    return results


def side_by_side(results: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One method's result as it is, or the catalog with columns such as `p_background_etas`."""
    first = next(iter(results.values()))
    if len(results) == 1:
        return first
    columns = {"status": first["status"].array}
    for method, result in results.items():
        for name in result.columns[result.columns.get_loc("status") + 1 :]:
            columns[f"{name}_{method.replace('-', '_')}"] = result[name].array
    return add_columns(first.iloc[:, : first.columns.get_loc("status")], columns)


def _column_suffix(name: str) -> str:
    return re.sub(r"\W+", "_", name).strip("_")
