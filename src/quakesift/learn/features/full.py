"""The features of `portable`, on the full form of ETAS, for catalogs that are not cut or steady.

Time is told by a clock that hurries through sparse years, and magnitudes count from the median, so
that historical events and a few tiny ones leave them alone.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from quakesift.catalog.events import Events
from quakesift.declustering.default.halo import without_halos
from quakesift.etas.fit.anisotropic_pairs import AnisotropicPairs
from quakesift.etas.fit.corrections_em import EtasExtensions
from quakesift.etas.fit.map_em import decays_promptly, fit_map_em
from quakesift.learn.features import portable
from quakesift.learn.features.table import Features
from quakesift.progress import step

COLUMNS = (*portable.COLUMNS, "log_seen", "parent_boost", "slow_decay")
_MEDIAN_EXCESS = 0.3  # Of magnitudes above their cut, where b is 1.


def compute(events: Events) -> Features:
    m0 = float(np.median(events.magnitude)) - _MEDIAN_EXCESS
    with step(0.97):
        fit = fit_map_em(events, EtasExtensions(fading=True), m0=m0)
    state, exposure = fit.state, fit.state.exposure
    assert isinstance(state.pairs, AnisotropicPairs)
    parent, rate, spread = state.pairs.strongest(state.model)
    del state.pairs  # They take more memory than anything else.
    clock = exposure.clock(state.p_background)[0]
    extra = {
        "log_seen": np.log(exposure.detection_factor[exposure.step]),
        "parent_boost": np.log(state.correction_em.productivity_factor[parent]),
        "slow_decay": np.full(len(events), float(not decays_promptly(state.model))),
    }
    features = portable.describe(events, fit, clock, (parent, rate, spread), extra)
    if not state.correction_em.has_table:  # The catalog is as classic ETAS would make it.
        return features
    level, share = (
        exposure.background_factor[exposure.step],
        rate / (state.background + state.triggered),
    )
    return replace(
        features, finish=partial(without_halos, events, state.correction_em.layer, level, share)
    )
