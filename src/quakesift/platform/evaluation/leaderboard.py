"""One method on one simulated catalog: its scores and its processor time, cached by content."""

from functools import cache
from typing import NamedTuple

import pandas as pd

from quakesift.declustering.methods import METHODS
from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.errors import InputError
from quakesift.etas.api import simulate
from quakesift.evaluation.scoring import NamedMethod, score_method
from quakesift.platform.datasets.simulated import CACHE, Recipe, cached
from quakesift.platform.versioning.provenance import code_digest, digest, file_digest

_WARM_UP_EVENTS = 400


class Entry(NamedTuple):
    """`method` is one of ours, or `module:function` that maps a catalog to `p_background`."""

    method: str
    recipe: Recipe


def score_entry(entry: Entry) -> dict[str, float]:
    """A peer's code is not ours to digest, so its scores are never cached."""
    if entry.method not in METHODS:
        return _measure(entry)
    own = file_digest(PACKAGED_MODEL) if entry.method == "learned" else METHODS.code(entry.method)
    key = digest([entry.recipe.key(), entry.method, own, code_digest(__name__)])
    table = cached(CACHE / "scores" / f"{key}.pq", lambda: pd.DataFrame([_measure(entry)]))
    return dict(table.iloc[0])


def _measure(entry: Entry) -> dict[str, float]:
    catalog = entry.recipe.catalog()
    _warm_up(entry.method)
    try:
        scores = score_method(NamedMethod(entry.method), catalog)
    except InputError:
        return {"events": len(catalog), "refused": 1}
    return {"events": len(catalog), "refused": 0, **scores}


@cache
def _warm_up(method: str) -> None:
    """Compiling and importing are no part of a method's time. sml is warmed by its parts."""
    catalog = simulate(events=_WARM_UP_EVENTS, posterior=False)
    for name in ("learned", "etas") if method == "sml" else (method,):
        score_method(NamedMethod(name), catalog)
