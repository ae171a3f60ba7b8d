"""The one loop behind every fit: the map, then the parameters, then the parts, in turn."""

from typing import NamedTuple, Protocol

import numpy as np

from quakesift.catalog.draws import EventDraws
from quakesift.catalog.events import Events
from quakesift.catalog.region import Region
from quakesift.completeness.estimate import Completeness
from quakesift.etas.fit.anisotropic_pairs import AnisotropicPairs
from quakesift.etas.fit.corrections_em import KernelCorrectionEM
from quakesift.etas.fit.exposure import DetectionEM
from quakesift.etas.fit.likelihood import (
    LOG_D,
    LOG_MU,
    Background,
    Evaluation,
    Likelihood,
    from_theta,
    to_theta,
)
from quakesift.etas.fit.optimize import Maximizer, first_guess
from quakesift.etas.fit.pairs import AllPairs, Pairs, SampledPairs
from quakesift.etas.fit.repeats import spread_repeats
from quakesift.etas.fit.settings import FullFormSettings
from quakesift.etas.model.boundary import Boundary
from quakesift.etas.model.corrections import omori_by_bin
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import together
from quakesift.numerics.memory import release_unused

# Beyond so many events the fit does one job at a time, to save memory.
HUGE_FROM = 500_000


class Target(NamedTuple):
    """The events that are scored, and the period and region that they fill. All events trigger."""

    rows: Ints
    start_days: float
    end_days: float
    region: Region

    @classmethod
    def everything(cls, events: Events) -> "Target":
        region = Region.around(events.latitude, events.longitude)
        return cls(np.arange(len(events)), 0.0, float(events.days[-1]), region)


class Map(Protocol):
    def smooth(self, state: "EtasEM") -> None:
        """Spread the state's probabilities over space, while its detection is being estimated."""

    def background(self, state: "EtasEM") -> Background:
        """The steady background at the targets, once both are done."""


class EtasEM:
    """Arrays follow the targets. `prior` has the means and spreads of a Gaussian on θ.

    `background` and `triggered` are rates per day and km², both over what the network saw of
    triggered events at the time, which cancels in their ratio.
    """

    events: Events
    boundary: Boundary
    likelihood: Likelihood
    correction_em: KernelCorrectionEM
    exposure: DetectionEM
    latest: Evaluation
    pairs: Pairs
    p_background: Floats
    background: Floats
    triggered: Floats
    unit_background: Background

    def __init__(
        self,
        completeness: Completeness,
        target: Target,
        m0: float,
        limits: Floats,
        settings: FullFormSettings,
        prior: Floats | None = None,
        seed: int = 0,
    ) -> None:
        events, self.target, self.settings = completeness.events, target, settings
        self._prior, period = prior, (target.start_days, target.end_days)
        # Stored models on classic ETAS stand on numbers that are dealt out in time order.
        self.draws = EventDraws(events, seed) if settings.correct_kernel else None

        def places() -> None:
            self.events = spread_repeats(events, self.draws)
            self.boundary = Boundary(target.region, self.events.xyz, rough=settings.correct_kernel)
            self.likelihood = Likelihood(self.events, m0, *period, self.boundary)

        def history() -> None:
            self.correction_em = KernelCorrectionEM(
                events, completeness.nearest.parent, m0, settings, self.draws
            )
            layer = self.correction_em.layer
            self.exposure = DetectionEM(completeness, target.rows, *period, settings, layer)

        together(places, history)
        guess = first_guess(
            self.events, m0, completeness.nearest if settings.correct_kernel else None
        )
        self.maximizer = Maximizer(to_theta(1.0, guess), limits)
        self.p_background = np.full(len(target.rows), 0.5)
        self.background, self.triggered = np.ones((2, len(target.rows)))
        self._by_delay: Floats | None = None
        self._inside: tuple[bytes, Floats] = b"", np.empty(0)

    @property
    def mu(self) -> float:
        return from_theta(self.maximizer.theta, self.likelihood.m0)[0]

    @property
    def model(self) -> Triggering:
        return from_theta(self.maximizer.theta, self.likelihood.m0)[1]

    def pairs_for(self, rows: Ints, sources: int | None, seed: int = 0) -> Pairs:
        """Under the classic kernel. None is all sources."""
        if sources is None:
            return AllPairs(self.events, rows)
        return SampledPairs(self.events, rows, self.model, sources, seed)

    def sample(self, sources: int | None, seed: int = 0) -> None:
        """Choose the pairs, guided by the parameters as they now are."""
        self.__dict__.pop("pairs", None)  # The old ones would double the memory.
        release_unused(len(self.events))
        if self.draws is not None and sources is not None:
            classes = self.correction_em.layer, self.correction_em.kind
            self.pairs = AnisotropicPairs(
                self.events, self.target.rows, self.model, sources, seed, *classes, self.draws
            )
            self.correction_em.apply(self.pairs, self.model)
        else:
            self.pairs = self.pairs_for(self.target.rows, sources, seed)
        release_unused(len(self.events))

    def round(self, map: Map, steps: int, tolerance: float, stage: str = "") -> None:
        """At most `steps` of Newton's method. `stage` is as in `KernelCorrectionEM.update`."""
        exposure, correction_em = self.exposure, self.correction_em
        release_unused(len(self.events))
        together(self._expose, lambda: map.smooth(self), when=len(self.events) <= HUGE_FROM)
        steady = map.background(self)
        release_unused(len(self.events))
        relative = (exposure.background_factor / exposure.detection_factor)[exposure.step]
        self.unit_background = Background(steady.rate * relative, steady.expected)
        if correction_em.has_table:  # The table's rings are set by the parameters, which so stay.
            self.maximizer.theta[LOG_MU] = 0.0
        else:
            self.latest = self.maximizer.run(self.objective, steps, tolerance)
            self.triggered = self.latest.triggered
        self.background = self.mu * self.unit_background.rate
        if isinstance(self.pairs, AnisotropicPairs) and self._by_delay is not None:
            release_unused(len(self.events))
            rates = self.background, self.triggered
            exposed = self._by_delay, self.inside()
            self.triggered = correction_em.update(self.pairs, self.model, rates, *exposed, stage)
        self.p_background = self.background / (self.background + self.triggered)
        release_unused(len(self.events))

    def objective(self, theta: Floats) -> Evaluation:
        found = self.likelihood(theta, self.pairs, self.unit_background)
        if self._prior is None:
            return found
        mean, spread = self._prior
        z = (theta - mean) / spread
        return Evaluation(
            found.value - float(z @ z) / 2,
            found.gradient - z / spread,
            found.information + np.diag(spread**-2),
            found.triggered,
        )

    def inside(self) -> Floats:
        """The share of each event's kernel that lies in the region."""
        model, key = self.model, self.maximizer.theta[LOG_D:].tobytes()
        if key != self._inside[0]:
            self._inside = key, self.likelihood.inside(model)[0].copy()
        return self._inside[1]

    def _expose(self) -> None:
        if not any(self.settings.extensions.values()):
            return
        model, correction_em = self.model, self.correction_em
        if self.settings.correct_kernel and not correction_em.has_table:
            self.exposure.share_out(self.events, model)
            release_unused(len(self.events))
        size = model.initial_rate(self.events.magnitude) * correction_em.size * self.inside()
        by_delay = correction_em.corrections.in_time * omori_by_bin(model)
        self.exposure.estimate(self.p_background, by_delay, correction_em.kind, size)
        self._by_delay = self.exposure.by_delay(self._by_delay)
        self.likelihood.weigh(self._by_delay, correction_em.size)
        release_unused(len(self.events))
