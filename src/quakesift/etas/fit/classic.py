"""Fitting ETAS by maximum likelihood, alternating with Zhuang's kernel background."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.region import Region
from quakesift.completeness.estimate import Completeness
from quakesift.etas.fit.em import EtasEM
from quakesift.etas.fit.likelihood import LOG_KC, NAMES, Background, P, log_rate_terms
from quakesift.etas.fit.optimize import bounds
from quakesift.etas.fit.pairs import AllPairs
from quakesift.etas.fit.request import ClassicSettings, FitSettings, Request
from quakesift.etas.fit.residuals import expected_aftershocks
from quakesift.etas.fit.settings import without_extensions
from quakesift.etas.fitted import EtasFit
from quakesift.etas.model.background import BackgroundMap, adaptive_kernels
from quakesift.etas.model.smoothing import Smoother
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats
from quakesift.progress import progress

__all__ = ["FitSettings", "Fitted", "fit_classic", "fit_events"]

_LOWEST_P = 1.001
_ROUGH_SOURCES = 32
_CHECKED_PAIRS = 16e9
_NEW_STEPS_AT = (0, 2, 5)


class Fitted(NamedTuple):
    """The fit, and at each target the steady background rate and the triggered one.

    Both are per day and km². Under detection, the triggered rate is scaled to keep their ratio.
    `steady_days` is how long the best-recorded steps would take to give the whole background.
    """

    fit: EtasFit
    background: Floats
    triggered: Floats
    steady_days: float


def fit_events(
    events: Events,
    settings: ClassicSettings,
    m0: float | None = None,
    start_us: int | None = None,
    end_us: int | None = None,
    region: Region | None = None,
) -> Fitted:
    return fit_classic(Request.of(Completeness(events), m0, start_us, end_us, region), settings)


def fit_classic(request: Request, settings: ClassicSettings, detection: bool = False) -> Fitted:
    """With `detection`, the map is that of the average time."""
    events, target = request.events, request.target
    limits = bounds(events, _LOWEST_P)
    state = EtasEM(request.completeness, target, request.m0, limits, without_extensions(detection))
    maps = _KernelMap(state, settings)
    if detection:
        state.p_background = request.completeness.rough_p_background[target.rows]
    exact = len(events) <= settings.exact_up_to
    if len(events) > 3000:  # A rough fit first leaves few rounds for the costly pairs.
        maps.settle(_ROUGH_SOURCES, tolerance=0.02)
    settled = maps.settle(None if exact else settings.sources_for(len(events)), tolerance=0.002)
    covariance, mu, model = _covariance(state), state.mu, state.model
    fit = EtasFit(
        mu=mu,
        triggering=model,
        standard_errors=_standard_errors(mu, model, covariance),
        log_likelihood=state.latest.value,
        converged=settled and state.maximizer.converged,
        on_bound=tuple(np.array(NAMES)[state.maximizer.on_bound].tolist()),
        approximation_error=None if exact else _sampling_error(state, covariance),
        expected_background=mu * state.unit_background.expected,
        magnitudes=request.magnitudes,
        start_us=request.start_us,
        end_us=request.end_us,
        background=BackgroundMap(target.region, maps.kernels, mu * maps.kernel_rates),
        transformed_times=_transformed_times(state),
        p_background=pd.Series(maps.p_background, index=events.row, name="p_background"),
        settings=settings.used,
    )
    steady, level = (
        mu * maps.rate[target.rows],
        state.exposure.background_factor[state.exposure.step],
    )
    days = (target.end_days - target.start_days) / np.average(level, weights=state.p_background)
    return Fitted(fit, steady, state.triggered * steady / state.background, float(days))


class _KernelMap:
    """Zhuang's map: a Gaussian on every event, target or not, weighted by its probability."""

    kernel_rates: Floats
    rate: Floats

    def __init__(self, state: EtasEM, settings: ClassicSettings) -> None:
        self._state, self._rounds, xyz = state, settings.max_rounds, state.events.xyz
        self._smoother = Smoother(xyz)
        self.kernels = adaptive_kernels(
            xyz, settings.bandwidth_neighbors, settings.min_bandwidth_km
        )
        self._inside = state.boundary.gaussian_share(self.kernels.width_km)
        self.p_background = np.full(len(xyz), 0.5)

    def smooth(self, state: EtasEM) -> None:
        rows, start_days, end_days, _ = state.target
        self.p_background[rows] = state.p_background
        self.kernel_rates = self.p_background / (end_days - min(start_days, 0))
        self.rate = self._smoother.density(self.kernels, self.kernel_rates) + 1e-30

    def background(self, state: EtasEM) -> Background:
        rows, start_days, end_days, _ = state.target
        count = (self.kernel_rates * self._inside).sum() * (end_days - start_days)
        return Background(self.rate[rows], float(count))

    def settle(self, sources: int | None, tolerance: float) -> bool:
        """Alternate until no event's background probability moves by `tolerance`."""
        state = self._state
        others = np.setdiff1d(np.arange(len(state.events)), state.target.rows)
        state.sample(sources)
        other_pairs = state.pairs_for(others, sources)
        for number in progress(range(self._rounds), "Fitting ETAS"):
            if number in _NEW_STEPS_AT:
                state.exposure.find_steps(state.p_background)
            state.round(self, 30, tolerance / 10)
            previous, rate = self.p_background.copy(), state.mu * self.rate[others]
            self.p_background[state.target.rows] = state.p_background
            self.p_background[others] = rate / (rate + other_pairs.sums(state.model)[:, 0])
            if np.abs(self.p_background - previous).max() < tolerance:
                return True
        return False


def _covariance(state: EtasEM) -> Floats:
    """The inverse of the observed information, given the background map.

    It comes from differences of the analytic gradient. It is NaN for parameters on a bound,
    and for all if the point is no maximum.
    """
    free = np.flatnonzero(~state.maximizer.on_bound)
    hessian = np.empty((len(free), len(free)))
    for row, shift in enumerate(np.eye(len(NAMES))[free] * 5e-4):
        ahead, behind = (state.objective(state.maximizer.theta + move) for move in (shift, -shift))
        hessian[row] = (behind.gradient - ahead.gradient)[free] / 1e-3
    hessian = (hessian + hessian.T) / 2
    covariance = np.full((len(NAMES), len(NAMES)), np.nan)
    if np.all(np.linalg.eigvalsh(hessian) > 0):
        covariance[np.ix_(free, free)] = np.linalg.inv(hessian)
    return covariance


def _sampling_error(state: EtasEM, covariance: Floats) -> float:
    """How far all pairs would move the worst parameter, in standard errors.

    This is one Newton step on the difference between the exact and the sampled gradient.
    In very large catalogs it is taken on evenly spaced events and scaled as noise.
    """
    events, targets, mu, model = state.events, state.target.rows, state.mu, state.model
    stride = int(np.ceil(len(events) * len(targets) / _CHECKED_PAIRS))
    rate, rows = state.unit_background.rate, targets[::stride]
    sampled = log_rate_terms(state.pairs, mu, model, rate)[1][:, ::stride]
    exact = log_rate_terms(AllPairs(events, rows), mu, model, rate[::stride])[1]
    shift = np.nan_to_num(covariance) @ (exact - sampled).sum(axis=1) * np.sqrt(stride)
    return float(np.fmax.reduce(np.abs(shift) / np.sqrt(np.diag(covariance))))


def _transformed_times(state: EtasEM) -> Floats:
    events, model, (targets, start_days, end_days, _) = state.events, state.model, state.target
    start = int(np.searchsorted(events.days, start_days))
    expected = expected_aftershocks(
        np.insert(events.days, start, start_days),
        np.insert(model.initial_rate(events.magnitude) * state.inside(), start, 0.0),
        model.c,
        model.p,
    )
    elapsed = (events.days[targets] - start_days) / (end_days - start_days)
    background = state.mu * state.unit_background.expected * elapsed
    return expected[targets + 1] - expected[start] + background


def _standard_errors(mu: float, model: Triggering, covariance: Floats) -> dict[str, float]:
    """The delta method, from θ to the parameters that are reported."""
    jacobian = np.diag([mu, model.A, 1, model.c, 1, model.D, model.q - 1, 1])
    jacobian[LOG_KC, P] = -model.A / (model.p - 1)
    variance = np.diag(jacobian @ np.nan_to_num(covariance) @ jacobian.T).copy()
    variance[(jacobian != 0) @ np.isnan(np.diag(covariance))] = np.nan
    return dict(zip(NAMES, np.sqrt(variance).tolist(), strict=True))
