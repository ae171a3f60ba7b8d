"""The default method, stage by stage. The numbers are the sections of docs/mathematics.md."""

from dataclasses import replace

from quakesift.completeness.estimate import Completeness
from quakesift.declustering.default.halo import without_halos
from quakesift.declustering.default.settings import DefaultSettings
from quakesift.declustering.outcome import Outcome
from quakesift.declustering.trained import with_interval_and_warnings
from quakesift.learn.features import full
from quakesift.learn.model import Model
from quakesift.numerics.logistic import logistic
from quakesift.progress import step


def run_stages(completeness: Completeness, model: Model, settings: DefaultSettings) -> Outcome:
    """`model` is the packaged one, or any other on the `full` features."""
    # 1. The completeness by zone and period comes from `run_method`, which all methods share.
    events = completeness.events

    # 2 to 4. Fit ETAS to the catalog: the background map, the parameters and the parts, in turn.
    with step(0.9):
        fit = full.fit_full_form(completeness, settings)

    # 5. Describe each event by the fit, find its likeliest parent, and correct its probability.
    features = full.describe(events, fit)
    p_background = model.predict(features.table) if settings.trees else logistic(fit.log_odds)
    outcome = Outcome.from_parents(p_background, features.parent, features.summary)

    # 6. Hand a surplus of background after a large earthquake back to it.
    if settings.halo and "kernel" in fit.parts_taken_up:
        outcome = without_halos(events, fit, features.table["parent_share"].to_numpy(), outcome)

    # 7. Give the count an interval, and say what is unusual about the catalog.
    outcome = with_interval_and_warnings(completeness, model, outcome)

    # 8. `result_table` joins the events into clusters, and ends each sequence by these rules.
    return replace(outcome, sequence_rules=settings, parts=fit.parts_taken_up)
