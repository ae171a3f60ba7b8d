"""Methods and trained models by the names that users give them, and their scores on a catalog."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from quakesift.declustering.methods import METHODS
from quakesift.declustering.run import settings_class
from quakesift.errors import InputError, unknown, warn
from quakesift.evaluation.paired import Difference
from quakesift.evaluation.scoring import NamedMethod, find_peer, score_method
from quakesift.learn.model import Model
from quakesift.platform.datasets.files import LabelledFile
from quakesift.platform.datasets.simulated import Drawn
from quakesift.platform.models.registry import fetch_model, pinned
from quakesift.platform.tracking.run import Run
from quakesift.platform.tracking.store import Store

# A run has the parameter evaluated.KEY for each method, and its metrics under methods/KEY/.
EVALUATED, SCORES = "evaluated", "methods"
_PEER = re.compile(r"[\w.]+:[\w.]+")

Source = TypeVar("Source", bound=Drawn | LabelledFile)


class Task(NamedTuple):
    method: NamedMethod
    source: Drawn | LabelledFile
    seed: int


def is_address(name: str) -> bool:
    return name.startswith(("models:/", "runs:/"))


def check_method(name: str) -> None:
    """All that can be checked without a store."""
    if name in METHODS or is_address(name) or Path(name).is_file():
        return
    if not _PEER.fullmatch(name):
        raise InputError(
            f"{unknown('method', name, METHODS)} A trained model is models:/NAME/VERSION, "
            "models:/NAME@ALIAS or the path of its file."
        )
    find_peer(name)


def named_methods(
    store: Store, names: Sequence[str], settings: Mapping[str, Any] | None = None
) -> dict[str, NamedMethod]:
    """Each once, by a key that MLflow takes in a metric's name, with the settings that it has."""
    exact = [
        each for n in names for each in (pinned(store, n) if n.startswith("models:/") else [n])
    ]
    found: dict[str, NamedMethod] = {}
    for name in dict.fromkeys(exact):
        key = re.sub(r"^models:/(.*)/(\d+)$", r"\1.v\2", name)
        key = re.sub(r"[^\w.-]+", "_", key, flags=re.ASCII).strip("._")[-100:] or "model"
        while key in found:
            key += "_"
        found[key] = NamedMethod(name, _load(store, name))
    known = {key: _setting_names(each) for key, each in found.items()}
    for setting in settings or {}:
        if not any(setting in each for each in known.values()):
            raise unknown("setting", setting, sorted(set().union(*known.values())))
    return {
        key: each._replace(settings={k: v for k, v in (settings or {}).items() if k in known[key]})
        for key, each in found.items()
    }


def _setting_names(method: NamedMethod) -> set[str]:
    if method.model is None and method.name not in METHODS:
        return set()
    return {field.name for field in fields(settings_class(method.name, method.model))}


def score_all(
    run: Run, entered: Sequence[NamedMethod], sources: Sequence[Source]
) -> tuple[list[Source], dict[str, pd.DataFrame]]:
    """The catalogs that every method takes, and for each method a row of scores on each.

    A catalog that one refuses is left out for all, so that their means stay comparable.
    """
    tasks = [Task(each, source, run.config.seed) for source in sources for each in entered]
    results = iter(run.workers.map(score_task, tasks, "Scoring"))
    kept, refusals = [], []
    outcomes: dict[str, list[dict[str, float]]] = {each.name: [] for each in entered}
    for number, source in enumerate(sources):
        row = {each.name: next(results) for each in entered}
        label = source.file if isinstance(source, LabelledFile) else f"simulated catalog {number}"
        causes = [f"{n} refused {label}: {why}" for n, why in row.items() if isinstance(why, str)]
        refusals += causes
        if not causes:
            kept.append(source)
            for name, scores in row.items():
                outcomes[name].append(scores)
    if not kept:
        raise InputError(f"No catalog is left that every method takes. {refusals[0]}")
    for cause in refusals:
        warn(f"{cause} It is left out for every method.")
    return kept, {name: pd.DataFrame(rows) for name, rows in outcomes.items()}


def difference_cells(behind: Mapping[str, Difference], name: str) -> dict[str, str | None]:
    """How a printed table shows one method's difference from the first of `behind`."""
    found = behind[name]
    cells: dict[str, str | None] = {"difference": f"{found.mean:+.2g}", "interval": found.interval}
    cells["verdict"] = found.verdict()
    return {} if len(behind) == 1 else dict.fromkeys(cells) if name == next(iter(behind)) else cells


def score_task(task: Task) -> dict[str, float] | str:
    """The scores on every event of one catalog, or why the method refused it."""
    try:
        scores = score_method(task.method, task.source.catalog(), task.seed)
    except InputError as error:
        return str(error)
    del scores["cpu_seconds"]  # It includes compiling, and a repeated run must give the same.
    return scores


def _load(store: Store, name: str) -> Model | None:
    if name in METHODS or not (is_address(name) or Path(name).is_file()):
        return None
    file = fetch_model(name, store) if is_address(name) else Path(name)
    try:
        return Model.load(file)
    except InputError as error:
        raise InputError(str(error).replace(str(file), name)) from None
