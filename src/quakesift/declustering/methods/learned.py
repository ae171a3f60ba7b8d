"""Declustering by a trained model: the one in the package, or any other."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from quakesift.catalog.events import Events
from quakesift.declustering.outcome import Outcome
from quakesift.declustering.warnings import catalog_warnings
from quakesift.learn.interval import CountInterval
from quakesift.learn.model import Model
from quakesift.progress import step

PACKAGED_MODEL = Path(__file__).parents[2] / "assets" / "learned.npz"


@dataclass(frozen=True)
class Settings:
    """There is nothing to set."""


def run(events: Events, settings: Settings, seed: int) -> Outcome:
    return apply_model(events, Model.load(PACKAGED_MODEL))


def apply_model(events: Events, model: Model) -> Outcome:
    with step(0.93):
        features = model.features.compute(events)
    parent = features.parent
    p_background = np.where(parent < 0, 1.0, model.predict(features.table))
    if features.finish is not None:
        p_background, parent = features.finish(p_background, parent)
    details: dict[str, Any] = dict(features.summary)
    if "count_interval" in model.metadata:
        interval = CountInterval(**model.metadata["count_interval"])
        details["background_interval"] = list(interval.around(p_background))
    warnings = catalog_warnings(events, p_background, parent, details.get("alpha"), model.metadata)
    # Stored models on the other features keep the labels that they gave when they were made.
    bounds = {"bounded": True, "any_distance": model.features.name != "full"}
    return Outcome(p_background, parent, None, {}, details, warnings, **bounds)
