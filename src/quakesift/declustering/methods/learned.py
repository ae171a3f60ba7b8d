"""Declustering by a trained model: the one in the package, or any other."""

from dataclasses import dataclass, replace
from pathlib import Path

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.declustering.default.settings import DefaultSettings
from quakesift.declustering.default.stages import run_stages
from quakesift.declustering.outcome import Outcome
from quakesift.declustering.sequences import SequenceRules
from quakesift.declustering.trained import with_interval_and_warnings
from quakesift.learn.model import Model
from quakesift.progress import step

PACKAGED_MODEL = Path(__file__).parents[2] / "assets" / "learned.npz"

Settings = DefaultSettings


@dataclass(frozen=True)
class ModelRules(SequenceRules):
    """A model on features other than `full` takes only the conventions that end a sequence.

    By default it cuts no link for its length.
    """

    longest_link_km: float | None = None


def run(events: Events, completeness: Completeness, settings: Settings, seed: int) -> Outcome:
    return run_stages(completeness, Model.load(PACKAGED_MODEL), settings, seed)


def settings_of(model: Model) -> type:
    return DefaultSettings if model.features.name == "full" else ModelRules


def apply_model(
    completeness: Completeness, model: Model, settings: SequenceRules, seed: int
) -> Outcome:
    """`settings` are of the class that `settings_of` gives."""
    if isinstance(settings, DefaultSettings):
        return run_stages(completeness, model, settings, seed)
    with step(0.93):
        features = model.features.compute(completeness.events, completeness)
    outcome = Outcome.from_parents(model.predict(features.table), features.parent, features.summary)
    outcome = with_interval_and_warnings(completeness, model, outcome)
    return replace(outcome, sequence_rules=settings)
