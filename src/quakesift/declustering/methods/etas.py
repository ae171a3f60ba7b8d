"""Stochastic declustering from a fitted ETAS model (Zhuang et al. 2002)."""

from dataclasses import dataclass

import numpy as np

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.declustering.outcome import Outcome
from quakesift.declustering.sequences import SequenceRules
from quakesift.etas.fit.classic import fit_classic
from quakesift.etas.fit.parents import likeliest_parents
from quakesift.etas.fit.request import ClassicSettings, Request
from quakesift.etas.model.background import box_area_km2


@dataclass(frozen=True)
class Settings(ClassicSettings):
    """Classic ETAS is fitted, and gives each event's probability (Zhuang et al. 2002).

    Parameters
    ----------
    leave_one_out
        Whether each event is judged without its own Gaussian in the background map, which is then
        spread over the whole region. Otherwise a stray aftershock supports itself as background.
    """

    leave_one_out: bool = True


def run(events: Events, completeness: Completeness, settings: Settings, seed: int) -> Outcome:
    fit, background, triggered, _ = fit_classic(
        Request.of(completeness), settings, detection=not completeness.is_steady
    )
    if settings.leave_one_out:
        peak = fit.background.per_day / (2 * np.pi * fit.background.kernels.width_km**2)
        spread = fit.background.per_day / box_area_km2(fit.background.region)
        background = np.maximum(background - peak, 0) + spread + 1e-300
    return Outcome(
        background / (background + triggered),
        likeliest_parents(events, fit.triggering),
        details={**fit.parameters, "branching_ratio": fit.branching_ratio},
        warnings=fit.warnings,
        sequence_rules=SequenceRules(),
    )
