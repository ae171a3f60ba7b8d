"""The ETAS log-likelihood and its analytic gradient, for a given shape of the background."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import Events
from quakesift.etas.fit.pairs import Pairs
from quakesift.etas.model.boundary import Boundary
from quakesift.etas.model.corrections import DELAY_EDGES, DELAYS
from quakesift.etas.model.triggering import Triggering, exprel
from quakesift.numerics.arrays import Floats
from quakesift.numerics.jit import kernel, over_rows, together

# The optimiser works on θ = (ln μ, ln(K·c), α, ln c, p, ln D, ln(q − 1), γ).
NAMES = ("mu", "A", "alpha", "c", "p", "D", "q", "gamma")
LOG_MU, LOG_KC, ALPHA, LOG_C, P, LOG_D, LOG_TAIL, GAMMA = range(len(NAMES))
_IN_LOGS = [LOG_MU, LOG_KC, LOG_C, LOG_D, LOG_TAIL]
_BLOCK = 16384


def to_theta(mu: float, model: Triggering) -> Floats:
    values = np.array(
        [mu, model.K * model.c, model.alpha, model.c, model.p, model.D, model.q - 1, model.gamma]
    )
    values[_IN_LOGS] = np.log(values[_IN_LOGS])
    return values


def from_theta(theta: Floats, m0: float) -> tuple[float, Triggering]:
    mu, kc, _, c, _, scale, tail, _ = np.exp(theta).tolist()
    _, _, alpha, _, p, _, _, gamma = theta.tolist()
    return mu, Triggering(kc / c, alpha, c, p, scale, 1 + tail, gamma, m0)


class Background(NamedTuple):
    """The rate per day and km² at each target, and the expected count, both for μ = 1."""

    rate: Floats
    expected: float


class Evaluation(NamedTuple):
    """`information` is Σ ∇ln λ ∇ln λᵀ, which estimates minus the Hessian."""

    value: float
    gradient: Floats
    information: Floats
    triggered: Floats


def log_rate_terms(
    pairs: Pairs, mu: float, model: Triggering, background_rate: Floats
) -> tuple[Floats, Floats]:
    """Each target's triggered rate, and the gradient of its ln λ by θ as one row a parameter."""
    return _rate_terms(pairs.sums(model), mu, model, background_rate)


def _rate_terms(
    sums: Floats, mu: float, model: Triggering, background_rate: Floats
) -> tuple[Floats, Floats]:
    rate, by_m, by_u, by_time, by_v, by_space, by_mv = sums.T
    scores = np.array(
        [
            mu * background_rate,
            rate,
            by_m,
            model.p * by_u - rate,
            -by_time,
            2 * (model.q * by_v - rate),
            rate - (model.q - 1) * by_space,
            model.q * by_mv - by_m,
        ]
    )
    scores /= mu * background_rate + rate
    return rate, scores


class Likelihood:
    """All events trigger; only the targets of `pairs`, in the period and region, are scored."""

    def __init__(
        self, events: Events, m0: float, start_days: float, end_days: float, boundary: Boundary
    ) -> None:
        self.m0, self._magnitude, self._boundary = m0, events.magnitude, boundary
        self._history = int(np.searchsorted(events.days, start_days))
        self._to_start = start_days - events.days[: self._history]
        self._to_end = np.maximum(end_days - events.days, 0)
        self._weights: tuple[Floats, Floats] | None = None
        self._sizes, self._size = np.unique(events.magnitude, return_inverse=True)

    def inside(self, model: Triggering) -> Floats:
        """Rows: the share of each event's kernel in the region, and that by ln σ and by q."""
        return self._boundary.share_by_size(model.sigma_km2(self._sizes), self._size, model.q)

    def weigh(self, exposure: Floats, size: Floats) -> None:
        """From now on, expect `size` times as many of each source, and see `exposure` of them.

        The exposure is by source and bin of delay, and so also holds the ends of the period.
        """
        self._weights = exposure, size

    def __call__(self, theta: Floats, pairs: Pairs, background: Background) -> Evaluation:
        mu, model = from_theta(theta, self.m0)
        sums, aftershocks = together(
            lambda: pairs.sums(model),
            lambda: self._expected_aftershocks(model),
            when=len(self._size) > _BLOCK,
        )

        def block(first: int, last: int) -> tuple[float, Floats, Floats]:
            steady = background.rate[first:last]
            rate, scores = _rate_terms(sums[first:last], mu, model, steady)
            information = np.einsum("in,jn->ij", scores, scores)
            return np.log(mu * steady + rate).sum(), scores.sum(axis=1), information

        blocks = zip(*over_rows(block, len(sums), _BLOCK), strict=True)
        value, gradient, information = (reduce(np.add, each) for each in blocks)
        expected = np.r_[mu * background.expected, aftershocks]
        value -= expected[0] + expected[1]
        return Evaluation(float(value), gradient - expected, information, sums[:, 0].copy())

    def _expected_aftershocks(self, model: Triggering) -> Floats:
        """Their gradient by θ without μ. The first entry is also their number."""
        if self._weights is None:
            in_time = _omori_terms(self._to_end, model)
            in_time[:, : self._history] -= _omori_terms(self._to_start, model)
        else:
            in_time = np.empty((3, len(self._magnitude)))
            by_bin = np.diff(_omori_terms(DELAY_EDGES, model))
            over_rows(_weigh, in_time.shape[1], 32768, *self._weights, by_bin, in_time)
        in_time *= model.initial_rate(self._sizes)[self._size]
        span, by_c, by_p = in_time
        share, by_sigma, by_q = self.inside(model)
        by_m = span * (self._magnitude - self.m0)
        terms = (
            (1, span, share),
            (1, by_m, share),
            (1, by_c, share),
            (1, by_p, share),
            (2, span, by_sigma),
            (model.q - 1, span, by_q),
            (1, by_m, by_sigma),
        )
        return np.array([factor * np.einsum("n,n", *both) for factor, *both in terms])


def _omori_terms(delay_days: Floats, model: Triggering) -> Floats:
    """The Omori integral, and its derivatives by ln c (at constant K·c) and by p."""
    span = np.log1p(delay_days / model.c)
    x = (1 - model.p) * span
    mean, growth = exprel(x), np.exp(x)
    small = np.abs(x) < 1e-4
    slope = np.where(small, 0.5 + x / 3, (growth - mean) / np.where(small, 1, x))
    return model.c * np.array(
        [span * mean, -growth * delay_days / (model.c + delay_days), -(span**2) * slope]
    )


@kernel(vector=True)
def _weigh(
    first: int, last: int, exposure: Floats, size: Floats, by_bin: Floats, out: Floats
) -> None:
    for i in range(first, last):
        for term in range(3):
            total = 0.0
            for delay in range(DELAYS):
                total += exposure[i, delay] * by_bin[term, delay]
            out[term, i] = size[i] * total
