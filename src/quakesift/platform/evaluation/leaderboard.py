"""One method on one simulated catalog: its scores and its processor time, cached by content."""

import pkgutil
import time
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.completeness.magnitudes import b_value
from quakesift.declustering.methods import METHODS
from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.declustering.run import run_method
from quakesift.errors import InputError, require
from quakesift.io.frame import REQUIRED
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.learn.metrics import score
from quakesift.numerics.arrays import Floats
from quakesift.platform.datasets.simulated import CACHE, Recipe, cached
from quakesift.platform.versioning.provenance import digest, file_digest, source_digest

_SOURCES = (
    "declustering/methods/*.py",
    "learn/*.py",
    "declustering/sequences.py",
    "declustering/warnings.py",
    "declustering/result.py",
    "platform/evaluation/leaderboard.py",
)
_WARM_UP_EVENTS = 400


class Entry(NamedTuple):
    """`method` is one of ours, or `module:function` that maps a catalog to `p_background`."""

    method: str
    recipe: Recipe


def find_peer(address: str) -> Callable[[pd.DataFrame], Any]:
    try:
        peer = pkgutil.resolve_name(address)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"Cannot load the peer {address} ({error}). Check PYTHONPATH.") from None
    require(callable(peer), f"The peer {address} is not a function. Write it as module:function.")
    return peer


def contest(entry: Entry) -> dict[str, float]:
    """A peer's code is not ours to digest, so its scores are never cached."""
    if entry.method not in METHODS:
        return _measure(entry)
    own = file_digest(PACKAGED_MODEL) if entry.method == "learned" else METHODS.code(entry.method)
    key = digest([entry.recipe.key("any"), entry.method, own, source_digest(*_SOURCES)])
    table = cached(CACHE / "scores" / f"{key}.pq", lambda: pd.DataFrame([_measure(entry)]))
    return dict(table.iloc[0])


def _measure(entry: Entry) -> dict[str, float]:
    catalog = entry.recipe.catalog()
    truth = catalog[LABEL].to_numpy()
    _warm_up(entry.method)
    started = time.process_time()
    try:
        p_background, about = _predict(entry.method, catalog.filter([*REQUIRED, "depth"]))
    except InputError:
        return {"events": len(catalog), "refused": 1}
    scores = {"events": len(catalog), "refused": 0, "cpu_seconds": time.process_time() - started}
    scores |= score(p_background, truth, catalog[POSTERIOR])
    magnitude = catalog["magnitude"].to_numpy()
    if min(truth.sum(), (p_background >= 0.5).sum()) >= 50:
        scores["b_bias"] = b_value(magnitude[p_background >= 0.5]).b - b_value(magnitude[truth]).b
    if interval := about.get("details", {}).get("background_interval"):
        scores["interval_covers"] = float(interval[0] <= truth.sum() <= interval[1])
        scores["warned"] = float(bool(about["warnings"]))
    return scores


def _predict(method: str, catalog: pd.DataFrame) -> tuple[Floats, dict[str, Any]]:
    with warnings.catch_warnings(action="ignore"):
        if method not in METHODS:
            return np.asarray(find_peer(method)(catalog), dtype=float), {}
        result = run_method(catalog, method, mc="none")
    # Rounding can make two events one duplicate, and the second is then no background.
    return result["p_background"].fillna(0).to_numpy(), result.attrs["declustering"]


@cache
def _warm_up(method: str) -> None:
    """Compiling and importing are no part of a method's time. sml is warmed by its parts."""
    from quakesift.etas.api import simulate

    catalog = simulate(events=_WARM_UP_EVENTS, posterior=False)[list(REQUIRED)]
    for name in ("learned", "etas") if method == "sml" else (method,):
        _predict(name, catalog)
