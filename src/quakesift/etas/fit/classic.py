"""Fitting ETAS by maximum likelihood, alternating with Zhuang's kernel background."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.arrays import Floats, Ints
from quakesift.catalog.epicentres import spread_repeats
from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.magnitudes import b_value, magnitude_step
from quakesift.catalog.region import Region
from quakesift.errors import require
from quakesift.etas.fit.likelihood import (
    NAMES,
    Background,
    Evaluation,
    Likelihood,
    from_theta,
    log_rate_terms,
    to_theta,
)
from quakesift.etas.fit.optimize import Maximizer, bounds, first_guess
from quakesift.etas.fit.pairs import AllPairs, Pairs, SampledPairs
from quakesift.etas.fit.residuals import expected_aftershocks
from quakesift.etas.fitted import EtasFit
from quakesift.etas.model.background import BackgroundMap, adaptive_kernels
from quakesift.etas.model.boundary import Boundary
from quakesift.etas.model.smoothing import Smoother
from quakesift.etas.model.triggering import GutenbergRichter, Triggering
from quakesift.progress import progress

MIN_TARGETS = 50
_LOWEST_P = 1.001
_ROUGH_SOURCES = 32
_MOST_PAIRS = 50_000_000
_CHECKED_PAIRS = 16e9


@dataclass(frozen=True)
class FitSettings:
    """Catalogs of more than `exact_up_to` events use `sampled_sources` sources for each event."""

    bandwidth_neighbors: int = 10
    min_bandwidth_km: float = 5.0
    max_rounds: int = 40
    exact_up_to: int = 5_000
    sampled_sources: int | None = None

    def __post_init__(self) -> None:
        require(self.bandwidth_neighbors >= 1, "bandwidth_neighbors must be at least 1.")
        require(self.min_bandwidth_km > 0, "min_bandwidth_km must be positive.")
        require(self.max_rounds >= 1, "max_rounds must be at least 1.")
        require(
            self.sampled_sources is None or 8 <= self.sampled_sources <= 4096,
            "sampled_sources must be from 8 to 4096.",
        )

    def sources_for(self, events: int) -> int:
        """More events have smaller standard errors and need more sources, while memory allows."""
        return self.sampled_sources or max(128, min(events // 300, _MOST_PAIRS // events))


class Fitted(NamedTuple):
    """The fit, and the two rates per day and km² at each event up to the end of the period."""

    fit: EtasFit
    background: Floats
    triggered: Floats


def fit_events(
    events: Events,
    settings: FitSettings,
    m0: float | None = None,
    start_us: int | None = None,
    end_us: int | None = None,
    region: Region | None = None,
) -> Fitted:
    """Events before the period or outside the region trigger, but are not scored."""
    m0 = float(events.magnitude.min()) if m0 is None else m0
    first_us, last_us = int(events.time_us[0]), int(events.time_us[-1])
    start_us = first_us if start_us is None else start_us
    end_us = last_us if end_us is None else end_us
    require(start_us < end_us, "The target period is empty: its end must come after its start.")
    region = region or Region.around(events.latitude, events.longitude)
    events = events.take(events.time_us <= end_us)
    scored = region.contains(events.latitude, events.longitude) & (events.time_us >= start_us)
    require(
        scored.sum() >= MIN_TARGETS,
        f"Too few events to fit ETAS: {scored.sum()} in the target period and region, "
        f"where at least {MIN_TARGETS} are needed. Lower mc or widen the target.",
    )
    start_days, end_days = ((t - first_us) / MICROSECONDS_PER_DAY for t in (start_us, end_us))
    state = _Alternation(
        spread_repeats(events), np.flatnonzero(scored), m0, start_days, end_days, region, settings
    )

    exact = len(events) <= settings.exact_up_to
    if len(events) > 3000:  # A rough fit first leaves few rounds for the costly pairs.
        state.settle(_ROUGH_SOURCES, tolerance=0.02)
    settled = state.settle(None if exact else settings.sources_for(len(events)), tolerance=0.002)
    covariance = state.covariance()
    mu, model = from_theta(state.maximizer.theta, m0)
    magnitude = events.magnitude[scored]
    step = magnitude_step(magnitude)
    fit = EtasFit(
        mu=mu,
        triggering=model,
        standard_errors=_standard_errors(mu, model, covariance),
        log_likelihood=state.latest.value,
        converged=settled and state.maximizer.converged,
        on_bound=tuple(np.array(NAMES)[state.maximizer.on_bound].tolist()),
        approximation_error=None if exact else state.sampling_error(covariance),
        expected_background=mu * state.background.expected,
        magnitudes=GutenbergRichter(
            b_value(magnitude).b,
            float(magnitude.min()) - step / 2,
            float(events.magnitude.max()) + step / 2,
        ),
        start_us=start_us,
        end_us=end_us,
        background=BackgroundMap(region, state.kernels, mu * state.kernel_rates),
        transformed_times=state.transformed_times(),
        p_background=pd.Series(state.p_background, index=events.row, name="p_background"),
        settings=vars(settings),
    )
    return Fitted(fit, *state.rates)


class _Alternation:
    """The state of the alternation between the parameters and the background map."""

    latest: Evaluation
    background: Background
    kernel_rates: Floats
    rates: tuple[Floats, Floats]
    _pairs: Pairs

    def __init__(
        self,
        events: Events,
        targets: Ints,
        m0: float,
        start_days: float,
        end_days: float,
        region: Region,
        settings: FitSettings,
    ) -> None:
        self._events, self._targets, self._rounds = events, targets, settings.max_rounds
        self._start_days, self._end_days = start_days, end_days
        self._boundary = Boundary(region, events.xyz)
        self._likelihood = Likelihood(events, m0, start_days, end_days, self._boundary)
        self._smoother = Smoother(events.xyz)
        self.kernels = adaptive_kernels(
            events.xyz, settings.bandwidth_neighbors, settings.min_bandwidth_km
        )
        self._inside = self._boundary.gaussian_share(self.kernels.width_km)
        self.maximizer = Maximizer(
            to_theta(1.0, first_guess(events, m0)), bounds(events, _LOWEST_P)
        )
        self.p_background = np.full(len(events), 0.5)

    def _model(self) -> tuple[float, Triggering]:
        return from_theta(self.maximizer.theta, self._likelihood.m0)

    def _make_pairs(self, rows: Ints, sources: int | None) -> Pairs:
        if sources is None:
            return AllPairs(self._events, rows)
        return SampledPairs(self._events, rows, self._model()[1], sources)

    def settle(self, sources: int | None, tolerance: float) -> bool:
        """Alternate until no event's background probability moves by `tolerance`."""
        others = np.setdiff1d(np.arange(len(self._events)), self._targets)
        self._pairs = self._make_pairs(self._targets, sources)
        other_pairs = self._make_pairs(others, sources)
        triggered = np.empty(len(self._events))
        for _ in progress(range(self._rounds), "Fitting ETAS"):
            self.kernel_rates = self.p_background / (self._end_days - min(self._start_days, 0))
            rate = self._smoother.density(self.kernels, self.kernel_rates) + 1e-30
            count = (self.kernel_rates * self._inside).sum() * (self._end_days - self._start_days)
            self.background = Background(rate[self._targets], float(count))
            objective = partial(self._likelihood, pairs=self._pairs, background=self.background)
            self.latest = self.maximizer.run(objective, steps=30, tolerance=tolerance / 10)
            mu, model = self._model()
            triggered[self._targets] = self.latest.triggered
            triggered[others] = other_pairs.sums(model)[:, 0]
            self.rates = mu * rate, triggered
            previous, self.p_background = self.p_background, mu * rate / (mu * rate + triggered)
            if np.abs(self.p_background - previous).max() < tolerance:
                return True
        return False

    def covariance(self) -> Floats:
        """The inverse of the observed information, given the background map.

        It comes from differences of the analytic gradient. It is NaN for parameters on a bound,
        and for all if the point is no maximum.
        """
        free = np.flatnonzero(~self.maximizer.on_bound)
        hessian = np.empty((len(free), len(free)))
        for row, shift in enumerate(np.eye(len(NAMES))[free] * 5e-4):
            ahead, behind = (
                self._likelihood(self.maximizer.theta + move, self._pairs, self.background)
                for move in (shift, -shift)
            )
            hessian[row] = (behind.gradient - ahead.gradient)[free] / 1e-3
        hessian = (hessian + hessian.T) / 2
        covariance = np.full((len(NAMES), len(NAMES)), np.nan)
        if np.all(np.linalg.eigvalsh(hessian) > 0):
            covariance[np.ix_(free, free)] = np.linalg.inv(hessian)
        return covariance

    def sampling_error(self, covariance: Floats) -> float:
        """How far all pairs would move the worst parameter, in standard errors.

        This is one Newton step on the difference between the exact and the sampled gradient.
        In very large catalogs it is taken on evenly spaced events and scaled as noise.
        """
        stride = int(np.ceil(len(self._events) * len(self._targets) / _CHECKED_PAIRS))
        mu, model = self._model()
        rate, rows = self.background.rate, self._targets[::stride]
        sampled = log_rate_terms(self._pairs, mu, model, rate)[1][:, ::stride]
        exact = log_rate_terms(AllPairs(self._events, rows), mu, model, rate[::stride])[1]
        shift = np.nan_to_num(covariance) @ (exact - sampled).sum(axis=1) * np.sqrt(stride)
        return float(np.fmax.reduce(np.abs(shift) / np.sqrt(np.diag(covariance))))

    def transformed_times(self) -> Floats:
        (mu, model), events = self._model(), self._events
        share = self._boundary.power_law_share(model.sigma_km2(events.magnitude), model.q)[0]
        start = int(np.searchsorted(events.days, self._start_days))
        expected = expected_aftershocks(
            np.insert(events.days, start, self._start_days),
            np.insert(model.initial_rate(events.magnitude) * share, start, 0.0),
            model.c,
            model.p,
        )
        elapsed = (events.days[self._targets] - self._start_days) / (
            self._end_days - self._start_days
        )
        return (
            expected[self._targets + 1] - expected[start] + mu * self.background.expected * elapsed
        )


def _standard_errors(mu: float, model: Triggering, covariance: Floats) -> dict[str, float]:
    """The delta method, from θ to the parameters that are reported."""
    jacobian = np.diag([mu, model.A, 1, model.c, 1, model.D, model.q - 1, 1])
    jacobian[1, 4] = -model.A / (model.p - 1)
    variance = np.diag(jacobian @ np.nan_to_num(covariance) @ jacobian.T).copy()
    variance[(jacobian != 0) @ np.isnan(np.diag(covariance))] = np.nan
    return dict(zip(NAMES, np.sqrt(variance).tolist(), strict=True))
