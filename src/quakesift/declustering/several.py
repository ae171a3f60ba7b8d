"""Several methods on one catalog."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

from quakesift.declustering.methods import DEFAULT_METHOD, METHODS
from quakesift.declustering.result import add_columns
from quakesift.declustering.run import run_method
from quakesift.errors import require, unknown
from quakesift.learn.model import Model
from quakesift.settings import build_settings

Plan = dict[str, dict[str, Any]]


def share_settings(methods: Sequence[str], settings: Mapping[str, Any]) -> Plan:
    """Check every name and value. KEY goes to each method that has it; METHOD.KEY to that one."""
    plan: Plan = {name: {} for name in methods or [DEFAULT_METHOD]}
    for name in plan:
        if name not in METHODS:
            raise unknown("method", name, METHODS)
    known = {name: [field.name for field in fields(METHODS[name].settings)] for name in plan}
    for key in sorted(settings, key=lambda key: "." in key):
        owner, _, setting = key.rpartition(".")
        takers = [name for name in plan if setting in known[name] and owner in ("", name)]
        if not takers:
            choices = dict.fromkeys(setting for names in known.values() for setting in names)
            require(choices, f"Unknown setting {key!r}: {' and '.join(plan)} has no settings.")
            raise unknown(f"setting of {' or '.join(plan)}", key, choices)
        for name in takers:
            plan[name][setting] = settings[key]
    for name, values in plan.items():
        build_settings(METHODS[name].settings, values)
    return plan


def run_methods(
    catalog: pd.DataFrame,
    plan: Plan,
    model: Model | None,
    mc: str | None,
    select: str,
    seed: int,
    completeness: Any = None,
) -> dict[str, pd.DataFrame]:
    """Methods are compared on the same events: if one cuts at Mc by default, all do."""
    if mc is None and any(METHODS[name].mc == "auto" for name in plan):
        mc = "auto"
    results = [
        run_method(catalog, name, model, mc, select, seed, plan[name], completeness)
        for name in plan
    ]
    return {result.attrs["declustering"]["method"]: result for result in results}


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
