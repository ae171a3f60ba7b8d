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
from quakesift.declustering.result import largest_of_each, roots
from quakesift.declustering.run import run_method
from quakesift.errors import InputError, require
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.learn.metrics import score
from quakesift.learn.model import Model

_FEWEST_FOR_B = 50
_LARGEST_SHARE, _FEWEST_LARGEST = 0.01, 10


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
    result = _predict(method, catalog.filter([*REQUIRED, "depth"]), seed)
    # Rounding can make two events one duplicate, and the second is then no background.
    p_background = result["p_background"].fillna(0).to_numpy()
    about = result.attrs.get("declustering", {})
    scores = {"cpu_seconds": time.process_time() - started}
    scores |= score(p_background, truth, catalog.get(POSTERIOR))
    magnitude = catalog["magnitude"].to_numpy()
    kept = magnitude[p_background >= 0.5], magnitude[truth]
    if all(len(each) >= _FEWEST_FOR_B and np.ptp(each) > 0 for each in kept):
        scores["b_bias"] = b_value(kept[0]).b - b_value(kept[1]).b
    scores |= _score_largest(catalog, result)
    if interval := about.get("details", {}).get("background_interval"):
        scores["interval_covers"] = float(interval[0] <= truth.sum() <= interval[1])
        scores["warned"] = float(bool(about["warnings"]))
    return scores


def _predict(method: NamedMethod, events: pd.DataFrame, seed: int) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        if method.model is None and method.name not in METHODS:
            p_background = np.asarray(find_peer(method.name)(events.copy()), dtype=float)
            require(
                p_background.shape == (len(events),)
                and ((p_background >= 0) & (p_background <= 1)).all(),
                "It must return a probability from 0 to 1 for each row.",
            )
            return pd.DataFrame({"p_background": p_background})
        return method.decluster(events, mc="none", seed=seed)


def _score_largest(catalog: pd.DataFrame, result: pd.DataFrame) -> dict[str, float]:
    """The share of the largest events with the right label, and with the right mainshock status.

    A true mainshock is the largest recorded event of its true family.
    """
    magnitude = catalog["magnitude"].to_numpy()
    count = max(round(_LARGEST_SHARE * len(catalog)), _FEWEST_LARGEST)
    largest = np.argsort(-magnitude, kind="stable")[:count]
    right = (result["p_background"] >= 0.5).to_numpy() == catalog[LABEL].to_numpy(bool)
    scores = {"largest_accuracy": float(right[largest].mean())}
    if "is_mainshock" in result and "refused" in catalog.attrs:  # Only the simulator gives parents.
        truth = largest_of_each(roots(catalog["true_parent"].to_numpy()), magnitude)
        right = result["is_mainshock"].fillna(False).to_numpy(bool) == truth
        scores["mainshock_accuracy"] = float(right[largest].mean())
    return scores
