"""The features of `portable`, on the full form of ETAS, for catalogs that are not cut or steady.

Time is told by a clock that hurries through sparse years, and magnitudes count from the median, so
that historical events and a few tiny ones leave them alone.
"""

import numpy as np

from quakesift.catalog.events import Events
from quakesift.etas.fit.halo import halo
from quakesift.etas.fit.quick import decays_promptly, quick_fit
from quakesift.etas.fit.shaped_pairs import ShapedPairs
from quakesift.etas.fit.shaping import Parts
from quakesift.learn.features import portable
from quakesift.learn.features.table import Features

COLUMNS = (*portable.COLUMNS, "log_seen", "parent_boost", "slow_decay")
_MEDIAN_EXCESS = 0.3  # Of magnitudes above their cut, where b is 1.


def compute(events: Events) -> Features:
    m0 = float(np.median(events.magnitude)) - _MEDIAN_EXCESS
    fit = quick_fit(events, Parts(fading=True), m0=m0)
    state, exposure, log_odds = fit.state, fit.state.exposure, fit.log_odds
    assert isinstance(state.pairs, ShapedPairs)
    parent, rate, spread = state.pairs.strongest(state.model)
    level = exposure.level[exposure.step]
    if state.shaping.has_table:
        ratio, cause = halo(events, state.shaping.layer, level, state.p_background)
        handed_back = state.background * (1 - 1 / ratio)
        log_odds = log_odds - np.log(ratio + (ratio - 1) * np.exp(log_odds))
        parent = np.where(handed_back > rate, cause, parent)
    clock = exposure.clock(state.p_background)[0]
    extra = {
        "log_seen": np.log(exposure.seen[exposure.step]),
        "parent_boost": np.log(state.shaping.boost[parent]),
        "slow_decay": np.full(len(events), float(not decays_promptly(state.model))),
    }
    return portable.describe(events, fit, log_odds, clock, (parent, rate, spread), extra)
