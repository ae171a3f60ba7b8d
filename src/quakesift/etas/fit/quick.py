"""A quick, regularised ETAS posterior for any catalog, on which the learned features stand.

It differs from `fit` in what it is for: good probabilities in a fixed number of steps, rather
than maximum-likelihood parameters. It samples few pairs, holds the parameters near common values
where the catalog says little, allows p below 1, and chooses the scales of the background map by
how well they predict events at other times.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from quakesift.arrays import Floats
from quakesift.catalog.epicentres import resolution_km, spread_repeats
from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.catalog.region import Region
from quakesift.errors import require
from quakesift.etas.fit.likelihood import Background, Evaluation, Likelihood, from_theta, to_theta
from quakesift.etas.fit.multiscale import SCALE_COUNT, Multiscale
from quakesift.etas.fit.optimize import Maximizer, bounds, first_guess
from quakesift.etas.fit.pairs import Pairs, SampledPairs
from quakesift.etas.model.boundary import Boundary
from quakesift.etas.model.triggering import Triggering
from quakesift.progress import progress

# A Gaussian prior on θ, wide enough to hold published fits from all over the world.
_PRIOR_MEAN = np.array([0.0, -4.0, 1.6, -4.5, 1.13, 0.0, -0.4, 1.3])
_PRIOR_SPREAD = np.array([3.0, 2.5, 0.6, 1.7, 0.08, 2.0, 0.6, 0.6])
# The lowest p and the longest c in days. A slower decay is steady enough to stand in for the
# background, and does so where there is little triggering.
_SLOWEST_DECAY = 0.9, 2.0
_ROUNDS = 8
_NEW_KERNELS_AT = (0, 3)
_NEW_PAIRS_AT = 3
_SOURCES = 32


@dataclass(frozen=True, eq=False)
class QuickFit:
    """Rates are per day and km² at each event. `sums` is as in `Pairs.sums`.

    `scales` has the background rate that each scale of the map gives alone.
    """

    triggering: Triggering
    background: Floats
    sums: Floats
    scales: Floats

    @property
    def log_odds(self) -> Floats:
        return np.clip(np.log(self.background / (self.sums[:, 0] + 1e-300)), -20, 20)


def quick_fit(events: Events) -> QuickFit:
    require(
        len(events) >= MIN_EVENTS,
        f"Too few events to learn how this catalog clusters: {len(events)}, where at least "
        f"{MIN_EVENTS} are needed. Lower mc, or use a window method such as gardner-knopoff.",
    )
    days, m0 = float(events.days[-1]), float(events.magnitude.min())
    require(days > 0, "All events have the same time, so none can have triggered another.")
    min_width_km, limits = 2 * resolution_km(events.latitude), bounds(events, *_SLOWEST_DECAY)
    events = spread_repeats(events)
    region, everyone = Region.around(events.latitude, events.longitude), np.arange(len(events))
    boundary = Boundary(region, events.xyz)
    likelihood = Likelihood(events, m0, 0.0, days, boundary)
    maps = Multiscale(events, region, boundary, min_width_km)
    model = first_guess(events, m0)
    maximizer = Maximizer(to_theta(1.0, model), limits)
    pairs = SampledPairs(events, everyone, model, 12)
    triggered = pairs.sums(model)[:, 0]
    middle = np.quantile(triggered, 0.65) + 1e-30
    p_background = middle / (middle + triggered)
    shares = np.full(SCALE_COUNT, 1 / SCALE_COUNT)
    for number in progress(range(_ROUNDS), "Learning how the catalog clusters"):
        if number in _NEW_KERNELS_AT:
            maps.place_kernels(p_background)
        if number == _NEW_PAIRS_AT:
            pairs = SampledPairs(events, everyone, model, _SOURCES, seed=1)
        count = float(p_background.sum())
        scales = maps.densities(p_background) * count / days
        shares = _mix(scales, triggered, shares)
        background = Background(np.einsum("s,sn->n", shares, scales), count)
        objective = partial(_with_prior, likelihood, pairs, background)
        triggered = maximizer.run(objective, steps=3, tolerance=0.05).triggered
        mu, model = from_theta(maximizer.theta, m0)
        p_background = mu * background.rate / (mu * background.rate + triggered)
    return QuickFit(model, mu * background.rate, pairs.sums(model), mu * scales)


def _mix(scales: Floats, triggered: Floats, weights: Floats) -> Floats:
    """EM for the weights of the scales. One imagined event each keeps every scale alive."""
    for _ in range(8):
        total = np.einsum("s,sn->n", weights, scales) + triggered
        claimed = weights * np.einsum("sn,n->s", scales, 1 / total) + 1
        weights = claimed / claimed.sum()
    return weights


def _with_prior(
    likelihood: Likelihood, pairs: Pairs, background: Background, theta: Floats
) -> Evaluation:
    value, gradient, information, triggered = likelihood(theta, pairs, background)
    z = (theta - _PRIOR_MEAN) / _PRIOR_SPREAD
    return Evaluation(
        value - float(z @ z) / 2,
        gradient - z / _PRIOR_SPREAD,
        information + np.diag(_PRIOR_SPREAD**-2),
        triggered,
    )
