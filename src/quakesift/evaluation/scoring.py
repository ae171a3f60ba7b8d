"""The one scorer: any method or model, run whole on a labelled catalog."""

import pkgutil
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.columns import REQUIRED
from quakesift.completeness.magnitudes import b_value
from quakesift.declustering.methods import METHODS
from quakesift.declustering.run import run_method
from quakesift.errors import InputError, require
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.learn.metrics import score
from quakesift.learn.model import Model
from quakesift.numerics.arrays import Floats

_FEWEST_FOR_B = 50


class NamedMethod(NamedTuple):
    """`name` is one of our methods, what the `model` is called, or a peer as `module:function`.

    A peer is a function from a catalog to each row's probability of being background.
    """

    name: str
    model: Model | None = None
    settings: dict[str, Any] | None = None

    def decluster(self, catalog: pd.DataFrame, **options: Any) -> pd.DataFrame:
        """`options` are those of `run_method`."""
        method = None if self.model else self.name
        return run_method(catalog, method, self.model, settings=self.settings, **options)


def find_peer(address: str) -> Callable[[pd.DataFrame], Any]:
    try:
        peer = pkgutil.resolve_name(address)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"Cannot load the peer {address} ({error}). Check PYTHONPATH.") from None
    require(callable(peer), f"The peer {address} is not a function. Write it as module:function.")
    return peer


def score_method(method: NamedMethod, catalog: pd.DataFrame, seed: int = 0) -> dict[str, float]:
    """The scores on every event. A method that refuses the catalog raises an InputError."""
    truth, started = catalog[LABEL].to_numpy(bool), time.process_time()
    # The labels stay out of the method's reach.
    p_background, about = _predict(method, catalog.filter([*REQUIRED, "depth"]), seed)
    scores = {"cpu_seconds": time.process_time() - started}
    scores |= score(p_background, truth, catalog.get(POSTERIOR))
    magnitude = catalog["magnitude"].to_numpy()
    kept = magnitude[p_background >= 0.5], magnitude[truth]
    if all(len(each) >= _FEWEST_FOR_B and np.ptp(each) > 0 for each in kept):
        scores["b_bias"] = b_value(kept[0]).b - b_value(kept[1]).b
    if interval := about.get("details", {}).get("background_interval"):
        scores["interval_covers"] = float(interval[0] <= truth.sum() <= interval[1])
        scores["warned"] = float(bool(about["warnings"]))
    return scores


def _predict(method: NamedMethod, events: pd.DataFrame, seed: int) -> tuple[Floats, dict[str, Any]]:
    with warnings.catch_warnings(action="ignore"):
        if method.model is None and method.name not in METHODS:
            p_background = np.asarray(find_peer(method.name)(events.copy()), dtype=float)
            require(
                p_background.shape == (len(events),)
                and ((p_background >= 0) & (p_background <= 1)).all(),
                "It must return a probability from 0 to 1 for each row.",
            )
            return p_background, {}
        result = method.decluster(events, mc="none", seed=seed)
    # Rounding can make two events one duplicate, and the second is then no background.
    return result["p_background"].fillna(0).to_numpy(), result.attrs["declustering"]
