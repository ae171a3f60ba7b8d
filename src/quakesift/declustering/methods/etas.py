"""Stochastic declustering from a fitted ETAS model (Zhuang et al. 2002)."""

from quakesift.catalog.events import Events
from quakesift.declustering.outcome import Outcome
from quakesift.etas.fit import FitSettings, fit_events
from quakesift.etas.parents import likeliest_parents

Settings = FitSettings


def run(events: Events, settings: Settings, seed: int) -> Outcome:
    fit, p_background = fit_events(events, settings)
    return Outcome(
        p_background,
        likeliest_parents(events, fit.triggering),
        details={**fit.parameters, "branching_ratio": fit.branching_ratio},
        warnings=fit.warnings,
    )
