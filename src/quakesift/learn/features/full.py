"""The features of `portable`, on the full form of ETAS, for catalogs that are not cut or steady.

Time is told by a clock that hurries through sparse years, and magnitudes count from the median, so
that historical events and a few tiny ones leave them alone.
"""

from dataclasses import dataclass

import numpy as np

from quakesift.catalog.draws import EventDraws
from quakesift.completeness.estimate import Completeness
from quakesift.etas.fit.anisotropic_pairs import AnisotropicPairs
from quakesift.etas.fit.corrections_em import unrounded
from quakesift.etas.fit.map_em import MapEmFit, decays_promptly, fit_map_em
from quakesift.etas.fit.settings import FullFormSettings
from quakesift.learn.features import portable
from quakesift.learn.features.table import Features

COLUMNS = (*portable.COLUMNS, "log_seen", "parent_boost", "slow_decay")
_MEDIAN_EXCESS = 0.3  # Of magnitudes above their cut, where b is 1.


@dataclass(frozen=True)
class FeatureSettings(FullFormSettings):
    """The settings that a model on these features is trained with: the fit's, and one more.

    Parameters
    ----------
    generic_aftershocks
        Whether the largest earthquakes of a sparse record also trigger at the worldwide rate. Such
        a record lacks the small aftershocks that would show their productivity.
    """

    generic_aftershocks: bool = True


def compute(completeness: Completeness, settings: FeatureSettings) -> Features:
    fit = fit_full_form(completeness, settings)
    if settings.generic_aftershocks:
        fit = fit.with_generic_aftershocks(completeness)
    return describe(completeness, fit)


def fit_full_form(
    completeness: Completeness, settings: FullFormSettings, seed: int = 0
) -> MapEmFit:
    """The fit that these features describe."""
    magnitude = unrounded(completeness.events, EventDraws(completeness.events, seed))
    m0 = float(np.median(magnitude)) - _MEDIAN_EXCESS
    return fit_map_em(completeness, settings, m0=m0, seed=seed)


def describe(completeness: Completeness, fit: MapEmFit) -> Features:
    """This frees the fit's pairs, which take more memory than anything else."""
    events, state, exposure = completeness.events, fit.state, fit.state.exposure
    if isinstance(state.pairs, AnisotropicPairs):
        likeliest = state.pairs.strongest(state.model)
    else:
        likeliest = portable.likeliest(events, state.model)
    del state.pairs
    if (generic := fit.generic) is not None:
        theirs = generic.source, generic.source_odds * fit.background, generic.spread
        stronger = theirs[1] > likeliest[1]
        parent, rate, spread = (
            np.where(stronger, *both) for both in zip(theirs, likeliest, strict=True)
        )
        likeliest = parent, rate, spread
    extra = {
        "log_seen": np.log(exposure.detection_factor[exposure.step]),
        "parent_boost": np.log(state.correction_em.productivity_factor[likeliest[0]]),
        "slow_decay": np.full(len(events), float(not decays_promptly(state.model))),
    }
    clock = exposure.clock(state.p_background)[0]
    return portable.describe(events, fit, clock, likeliest, extra)
