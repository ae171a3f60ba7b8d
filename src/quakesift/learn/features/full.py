"""The features of `portable`, on the full form of ETAS, for catalogs that are not cut or steady.

Time is told by a clock that hurries through sparse years, and magnitudes count from the median, so
that historical events and a few tiny ones leave them alone.
"""

import numpy as np

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.etas.fit.anisotropic_pairs import AnisotropicPairs
from quakesift.etas.fit.map_em import MapEmFit, decays_promptly, fit_map_em
from quakesift.etas.fit.settings import FullFormSettings
from quakesift.learn.features import portable
from quakesift.learn.features.table import Features

COLUMNS = (*portable.COLUMNS, "log_seen", "parent_boost", "slow_decay")
_MEDIAN_EXCESS = 0.3  # Of magnitudes above their cut, where b is 1.


def compute(completeness: Completeness, settings: FullFormSettings) -> Features:
    return describe(completeness.events, fit_full_form(completeness, settings))


def fit_full_form(completeness: Completeness, settings: FullFormSettings) -> MapEmFit:
    """The fit that these features describe."""
    m0 = float(np.median(completeness.events.magnitude)) - _MEDIAN_EXCESS
    return fit_map_em(completeness, settings, m0=m0)


def describe(events: Events, fit: MapEmFit) -> Features:
    """This frees the fit's pairs, which take more memory than anything else."""
    state, exposure = fit.state, fit.state.exposure
    if isinstance(state.pairs, AnisotropicPairs):
        likeliest = state.pairs.strongest(state.model)
    else:
        likeliest = portable.likeliest(events, state.model)
    del state.pairs
    extra = {
        "log_seen": np.log(exposure.detection_factor[exposure.step]),
        "parent_boost": np.log(state.correction_em.productivity_factor[likeliest[0]]),
        "slow_decay": np.full(len(events), float(not decays_promptly(state.model))),
    }
    clock = exposure.clock(state.p_background)[0]
    return portable.describe(events, fit, clock, likeliest, extra)
