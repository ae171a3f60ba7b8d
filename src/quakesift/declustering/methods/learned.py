"""Declustering by a trained model: the one in the package, or any other."""

from dataclasses import dataclass
from pathlib import Path

from quakesift.catalog.events import Events
from quakesift.declustering.outcome import Outcome
from quakesift.learn.model import Model

PACKAGED_MODEL = Path(__file__).parents[2] / "assets" / "learned.npz"


@dataclass(frozen=True)
class Settings:
    """There is nothing to set."""


def run(events: Events, settings: Settings, seed: int) -> Outcome:
    return apply_model(events, Model.load(PACKAGED_MODEL))


def apply_model(events: Events, model: Model) -> Outcome:
    features = model.features.compute(events)
    return Outcome(model.predict(features.table), features.parent, details=features.summary)
