"""Methods and trained models by the names that users give them, and their scores on a catalog."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.declustering.methods import METHODS
from quakesift.declustering.run import run_method
from quakesift.errors import InputError, require, unknown
from quakesift.io.frame import REQUIRED
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.learn.metrics import score
from quakesift.learn.model import Model
from quakesift.numerics.arrays import Floats
from quakesift.platform.datasets.files import LabelledFile
from quakesift.platform.datasets.simulated import Recipe
from quakesift.platform.evaluation.leaderboard import find_peer
from quakesift.platform.models.registry import fetch_model, pinned
from quakesift.platform.tracking.store import Store

# A run has the parameter evaluated.KEY for each contestant, and its metrics under methods/KEY/.
EVALUATED, SCORES = "evaluated", "methods"
_PEER = re.compile(r"[\w.]+:[\w.]+")


class Contestant(NamedTuple):
    """`name` is a method, a model's address or file, or `module:function`."""

    name: str
    model: Model | None = None


class Task(NamedTuple):
    contestant: Contestant
    source: Recipe | LabelledFile
    seed: int


def is_address(name: str) -> bool:
    return name.startswith(("models:/", "runs:/"))


def check_contestant(name: str) -> None:
    """All that can be checked without a store."""
    if name in METHODS or is_address(name) or Path(name).is_file():
        return
    if not _PEER.fullmatch(name):
        raise InputError(
            f"{unknown('method', name, METHODS)} A trained model is models:/NAME/VERSION, "
            "models:/NAME@ALIAS or the path of its file."
        )
    find_peer(name)


def contestants(store: Store, names: Sequence[str]) -> dict[str, Contestant]:
    """Each once, by a key that MLflow takes in the name of a metric."""
    exact = [
        each for n in names for each in (pinned(store, n) if n.startswith("models:/") else [n])
    ]
    found: dict[str, Contestant] = {}
    for name in dict.fromkeys(exact):
        key = re.sub(r"^models:/(.*)/(\d+)$", r"\1.v\2", name)
        key = re.sub(r"[^\w.-]+", "_", key, flags=re.ASCII).strip("._")[-100:] or "model"
        while key in found:
            key += "_"
        found[key] = Contestant(name, _load(store, name))
    return found


def score_task(task: Task) -> dict[str, float] | str:
    """The scores on every event of one catalog, or why the contestant refused it."""
    catalog = task.source.catalog()
    # The labels stay out of the contestant's reach.
    events = catalog[[name for name in (*REQUIRED, "depth") if name in catalog]]
    try:
        with warnings.catch_warnings(action="ignore"):
            p_background = _predict(task.contestant, events, task.seed)
    except InputError as error:
        return str(error)
    return score(p_background, catalog[LABEL], catalog.get(POSTERIOR))


def _load(store: Store, name: str) -> Model | None:
    if name in METHODS or not (is_address(name) or Path(name).is_file()):
        return None
    file = fetch_model(name, store) if is_address(name) else Path(name)
    try:
        return Model.load(file)
    except InputError as error:
        raise InputError(str(error).replace(str(file), name)) from None


def _predict(contestant: Contestant, events: pd.DataFrame, seed: int) -> Floats:
    name, model = contestant
    if model is None and name not in METHODS:
        p_background = np.asarray(find_peer(name)(events.copy()), dtype=float)
        require(
            p_background.shape == (len(events),)
            and ((p_background >= 0) & (p_background <= 1)).all(),
            "It must return a probability from 0 to 1 for each row.",
        )
        return p_background
    result = run_method(events, None if model else name, model, mc="none", seed=seed)
    # Rounding can make two events one duplicate, and the second is then no background.
    return result["p_background"].fillna(0).to_numpy()
