"""Features that carry over between regions: ratios and shapes, with no place, date or unit.

They start from a quick ETAS posterior of the catalog itself. The other columns tell the model
when that posterior errs: what each scale of the map says, what kind of sources compete with the
background, how the background rate drifts, and how much evidence the catalog holds. That is the
only column that is constant over a catalog: given more, trees learn single catalogs by heart.
"""

import numpy as np

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.etas.fit.background_map import SCALE_COUNT
from quakesift.etas.fit.map_em import MapEmFit, fit_map_em
from quakesift.etas.fit.parents import likeliest_parents
from quakesift.etas.model.triggering import Triggering
from quakesift.learn.features.table import Features, finite_table
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.logistic import logistic

COLUMNS = (
    "log_odds",
    *(f"map_{scale}" for scale in range(SCALE_COUNT)),
    "source_magnitude",
    "source_delay",
    "source_distance",
    "source_outside",
    "parent_share",
    "parent_delay",
    "parent_distance",
    "parent_magnitude",
    "parent_log_odds",
    "magnitude",
    "elapsed",
    "rate_near",
    "rate_wide",
    "log_background_events",
)


def compute(completeness: Completeness) -> Features:
    events = completeness.events
    fit = fit_map_em(completeness)
    clock = fit.state.exposure.clock(fit.state.p_background)[0]
    return describe(events, fit, clock, likeliest(events, fit.triggering), {})


def likeliest(events: Events, model: Triggering) -> tuple[Ints, Floats, Floats]:
    """Each event's likeliest parent under the classic kernel, with its rate and r²/σ there."""
    parent = likeliest_parents(events, model)
    squared_km = ((events.xyz - events.xyz[parent]) ** 2).sum(axis=1)
    size = events.magnitude[parent]
    rate = model.rate(np.abs(events.days - events.days[parent]), squared_km, size)
    return parent, rate, squared_km / model.sigma_km2(size)


def describe(
    events: Events,
    fit: MapEmFit,
    clock: Floats,
    parents: tuple[Ints, Floats, Floats],
    extra: dict[str, Floats],
) -> Features:
    """`parents` is as `likeliest` gives it. `clock` is in days."""
    model, duration, (parent, rate, spread) = fit.triggering, clock[-1], parents
    log_odds = fit.log_odds
    p_background = logistic(log_odds)
    triggered = fit.sums[:, 0] + 1e-300
    _, by_m, _, by_time, by_v, by_space, _ = fit.sums.T / triggered
    delay_days = np.abs(events.days - events.days[parent])
    size = events.magnitude[parent]
    values = (
        log_odds,
        *np.log(fit.scales / fit.background + 1e-3),
        by_m,
        by_time - np.log1p(duration / model.c),
        by_space,
        by_v,
        np.minimum(rate / triggered, 1),
        np.log((delay_days + model.c) / duration),
        np.log1p(spread),
        size - model.m0,
        log_odds[parent],
        events.magnitude - model.m0,
        clock / duration,
        *(_relative_rate(clock, p_background, share) for share in (0.03, 0.12)),
        np.full(len(events), np.log(p_background.sum())),
    )
    summary = {name: getattr(model, name) for name in ("alpha", "c", "p", "D", "q", "gamma")}
    return Features(finite_table(dict(zip(COLUMNS, values, strict=True)) | extra), parent, summary)


def _relative_rate(days: Floats, p_background: Floats, share: float) -> Floats:
    """The log of the background rate around each event over the mean, shrunk where it is noisy."""
    start, end = (np.clip(days + side * share * days[-1], 0, days[-1]) for side in (-1, 1))
    before = np.r_[0, np.cumsum(p_background)]
    seen = before[np.searchsorted(days, end, "right")] - before[np.searchsorted(days, start)]
    return np.log((seen - p_background + 20) / (before[-1] * (end - start) / days[-1] + 20))
