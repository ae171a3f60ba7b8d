"""Fitting the full form: for more rounds and on more pairs than in the default method."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.etas.fit.likelihood import NAMES
from quakesift.etas.fit.map_em import fit_map_em
from quakesift.etas.fit.request import FitSettings, Request
from quakesift.etas.fitted import EtasFit
from quakesift.etas.model.corrections import CONTEXTS, LAYERS
from quakesift.etas.model.full_form import FullForm

_SOURCES = 96
_MOST_PAIRS = 40_000_000
_SETTLED = 0.01  # The mean change of a probability in the last round.
_USUAL_DEPTHS_KM = (10.0, 110.0, 220.0, 450.0)


def fit_full(request: Request, settings: FitSettings) -> EtasFit:
    """The fit describes the network and the background rate as they were at its end."""
    events, target = request.events, request.target
    sources = settings.sampled_sources or int(np.clip(_MOST_PAIRS // len(events), 24, _SOURCES))
    full_form = replace(settings.full_form, sampled_sources=sources)
    fit = fit_map_em(request.completeness, full_form, target, request.m0)
    state, exposure = fit.state, fit.state.exposure
    change = np.abs(state.p_background - fit.previous).mean()
    zone, layer = exposure.zone[target.rows], state.correction_em.layer[target.rows]
    since_us = events.time_us[0] + np.round(exposure.start * MICROSECONDS_PER_DAY).astype(np.int64)
    full = FullForm(
        state.correction_em.corrections,
        exposure.zones,
        np.split(since_us, exposure.first[1:-1]),
        np.split(exposure.detection_factor, exposure.first[1:-1]),
        np.bincount(layer, state.p_background, LAYERS) / state.p_background.sum(),
        _typical_depths(events.take(target.rows), layer),
        np.bincount(state.correction_em.context, minlength=CONTEXTS) / len(events),
    )
    seen = exposure.detection_factor[exposure.step]
    return EtasFit(
        mu=state.mu,
        triggering=state.model,
        standard_errors=dict.fromkeys(NAMES, math.nan),
        log_likelihood=float(np.log((state.background + state.triggered) * seen).sum() - len(seen)),
        converged=bool(change < _SETTLED),
        on_bound=(),
        approximation_error=None,
        expected_background=float(state.p_background.sum()),
        magnitudes=request.magnitudes,
        start_us=request.start_us,
        end_us=request.end_us,
        background=fit.map.as_map(state, exposure.background_factor[exposure.first[1:] - 1][zone]),
        transformed_times=np.empty(0),
        p_background=pd.Series(state.p_background, events.row[target.rows], name="p_background"),
        settings=settings.used | {"sampled_sources": sources},
        full=full,
    )


def _typical_depths(events: Events, layer: np.ndarray) -> np.ndarray:
    known = [events.depth[(layer == k) & np.isfinite(events.depth)] for k in range(LAYERS)]
    pairs = zip(known, _USUAL_DEPTHS_KM, strict=True)
    return np.array([np.median(depths) if len(depths) else usual for depths, usual in pairs])
