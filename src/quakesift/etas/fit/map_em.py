"""The regularised fit in a fixed number of rounds, on which the full form and the features stand.

It differs from the classic fit in what it is for: good probabilities and forecasts, rather than
maximum-likelihood parameters. It samples few pairs, holds the parameters near common values where
the catalog says little, allows p below 1, and chooses the scales of the background map by how
well they predict events at other times.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from quakesift.catalog.epicentres import resolution_km
from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.completeness.estimate import Completeness
from quakesift.errors import require
from quakesift.etas.fit.anisotropic_pairs import AnisotropicPairs
from quakesift.etas.fit.background_map import MultiscaleMap
from quakesift.etas.fit.em import HUGE_FROM, EtasEM, Target
from quakesift.etas.fit.generic import Generic, generic_aftershocks
from quakesift.etas.fit.likelihood import ALPHA, GAMMA, LOG_C, LOG_D, LOG_KC, LOG_MU, LOG_TAIL, P
from quakesift.etas.fit.optimize import bounds
from quakesift.etas.fit.settings import FullFormSettings, without_extensions
from quakesift.etas.model.background import area_km2
from quakesift.etas.model.triggering import Triggering
from quakesift.neighbors.tree import build_tree
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import in_threads, meanwhile, together
from quakesift.numerics.memory import release_unused
from quakesift.progress import step

_LONGEST_CLASSIC_C_DAYS = 2.0
# Of the region's side. Kernels that are wider mimic the background, with the luck of the sample.
_WIDEST_D = 1 / 25
_HIGHEST_ALPHA, _LONGEST_C_DAYS, _HIGHEST_GAMMA = 2.8, 1.0, 2.6
_PROMPT_C_DAYS, _MOSTLY_BACKGROUND = 0.02, 0.75
# Below the first q, most of a kernel lies beyond any region. The second is a common value.
_FLAT_Q, _COMPACT_Q = 1.2, 1.5
_NEW_KERNELS_AT = (0, 3, 10)
_NEW_STEPS_AT = (0, 2, 4, 10)
_NEW_PAIRS_AT = 3
_REFITTING_STEPS, _NEIGHBOURS = 12, 16
_SAMPLING_SHARE = 0.38  # Of the time, for the progress bar.
_SEQUENCES_AT, _TABLE_AT = 3, 4


class _Effort(NamedTuple):
    """Sources for each event in the `first` rounds, and `later`, where 0 keeps the first ones.

    In the rounds of `old_map` the map is only rescaled, and those `left_out` do not take place.
    """

    first: int
    later: int
    old_map: tuple[int, ...] = ()
    left_out: tuple[int, ...] = ()

    @classmethod
    def affordable(cls, count: int, is_full: bool, sources: int | None) -> "_Effort":
        """Under the full form a small catalog gets more, and a large one less."""
        if is_full and count <= 3000:
            return cls(32, sources or 64)
        if not is_full or sources or count <= 80_000:
            return cls(12, sources or 32)
        return cls(6, 16, (1, 4, 6)) if count <= HUGE_FROM else cls(12, 0, (2, 4, 6), (1,))


@dataclass(frozen=True, eq=False)
class MapEmFit:
    """`sums` is as in `Pairs.sums`. `previous` has the probabilities before the last round.

    `generic` holds the generic aftershocks of large earthquakes, once they have been added.
    """

    state: EtasEM
    map: MultiscaleMap
    sums: Floats
    previous: Floats
    generic: Generic | None = None

    @property
    def triggering(self) -> Triggering:
        return self.state.model

    @property
    def background(self) -> Floats:
        return self.state.background

    @property
    def scales(self) -> Floats:
        """The background rate that each scale of the map gives alone."""
        exposure = self.state.exposure
        return (
            self.state.mu
            * self.map.scales
            * (exposure.background_factor / exposure.detection_factor)[exposure.step]
        )

    @property
    def parts_taken_up(self) -> list[str]:
        """The parts of the full form that the catalog showed."""
        em, exposure = self.state.correction_em, self.state.exposure
        taken = {
            "detection": len(exposure.start) > 1,
            "depth": em.corrections.has_layers,
            "productivity": em.corrections.productivity_prior is not None,
            "ruptures": em.corrections.rupture_prior is not None or em.corrections.trend != 0,
            "kernel": em.has_table,
            "generic_aftershocks": self.generic is not None,
        }
        return [name for name, is_taken in taken.items() if is_taken]

    @property
    def log_odds(self) -> Floats:
        odds = (self.sums[:, 0] + 1e-300) / self.background
        return np.clip(-np.log(odds if self.generic is None else odds + self.generic.odds), -20, 20)

    def counts_with_tapers(self, years: Sequence[float]) -> Floats:
        """The expected background if the Omori tail began to fade after each of `years`.

        Only the background is fitted again: its rate in each zone and period, and around each few
        neighbours. Fitting everything again can move the count further.
        """
        state, pairs = self.state, self.state.pairs
        assert isinstance(pairs, AnisotropicPairs)
        order, *rates = together(
            lambda: build_tree(state.events.xyz, _NEIGHBOURS // 2).order,
            *(partial(state.correction_em.rate_with_taper, pairs, state.model, y) for y in years),
        )
        groups = state.exposure.step, np.argsort(order) // _NEIGHBOURS
        release_unused(len(order))
        counts = in_threads(partial(self._refitted_count, groups), rates)
        release_unused(len(order))
        return np.array(counts)

    def _refitted_count(self, groups: tuple[Ints, Ints], triggered: Floats) -> float:
        rate, expected = self.background, self.state.p_background
        for _ in range(_REFITTING_STEPS):
            for group in groups:
                found, before = (
                    np.bincount(group, each) + 1e-9
                    for each in (rate / (rate + triggered), expected)
                )
                factor = (found / before)[group]
                rate, expected = rate * factor, expected * factor
        return float(np.sum(rate / (rate + triggered)))

    def with_generic_aftershocks(self, completeness: Completeness) -> "MapEmFit":
        """For a fit whose targets are all the events."""
        state, exposure = self.state, self.state.exposure
        relative = (exposure.background_factor / exposure.detection_factor)[exposure.step]
        layer, steady = state.correction_em.layer, self.background / relative
        generic = generic_aftershocks(completeness, layer, steady, state.p_background)
        return replace(self, generic=generic) if generic.odds.any() else self


def decays_promptly(model: Triggering) -> bool:
    """With hardly any triggering, c drifts to its bound and the kernel patches up the map."""
    return model.c < 0.9 * _LONGEST_C_DAYS


def _patches_the_map(state: EtasEM) -> bool:
    """A slow kernel that explains few events, or one that is as flat in space as in time.

    Made prompt and compact, it needs true aftershocks to live on.
    """
    return not decays_promptly(state.model) and (
        state.p_background.mean() > _MOSTLY_BACKGROUND or state.model.q < _FLAT_Q
    )


def fit_map_em(
    completeness: Completeness,
    settings: FullFormSettings | None = None,
    target: Target | None = None,
    m0: float | None = None,
    seed: int = 0,
) -> MapEmFit:
    """The maximum a posteriori fit, by a fixed number of rounds of EM.

    Without `settings` the model is classic ETAS, on which the feature sets `portable` and `sml`
    stand. It has detection where the catalog is not steady, or the Omori tail would stand in for
    the background.
    """
    events = completeness.events
    require(
        len(events) >= MIN_EVENTS,
        f"Too few events to learn how this catalog clusters: {len(events)}, where at least "
        f"{MIN_EVENTS} are needed. Lower mc, or use a window method such as gardner-knopoff.",
    )
    require(
        events.days[-1] > 0, "All events have the same time, so none can have triggered another."
    )
    settings = settings or without_extensions(detection=not completeness.is_steady)
    if not settings.burst_filter:
        completeness = Completeness(events, completeness.given_mc, burst_filter=False)
    target = target or Target.everything(events)
    m0 = float(events.magnitude.min()) if m0 is None else m0
    with step(0.07, "Finding the completeness"):
        limits = _limits(events, target, settings)
        state = EtasEM(completeness, target, m0, limits, settings, prior(settings), seed)
    first, later, old_map, left_out = _Effort.affordable(
        len(events), settings.correct_kernel, settings.sampled_sources
    )
    numbers = [number for number in range(settings.rounds) if number not in left_out]
    share = _SAMPLING_SHARE * first / (first + later)
    new_map = partial(MultiscaleMap, state, 2 * resolution_km(events.latitude))
    with step(share, "Sampling pairs"), meanwhile(new_map) as made:
        state.sample(first)
        maps = made()
    state.triggered = state.pairs.sums(state.model)[:, 0]
    if settings.detection:
        state.p_background = completeness.rough_p_background[target.rows]
    else:
        middle = np.quantile(state.triggered, 0.65) + 1e-30
        state.p_background = middle / (middle + state.triggered)
    stages = {_SEQUENCES_AT: "sequences", _TABLE_AT: "table"}

    def rearrange(number: int) -> None:
        if number in _NEW_KERNELS_AT:
            maps.place_kernels(state.p_background)

    for number in numbers:
        with meanwhile(partial(rearrange, number)) as rearranged:
            if number == _NEW_PAIRS_AT and later:
                with step(_SAMPLING_SHARE - share, "Sampling pairs"):
                    state.sample(later, seed=1)
            if number in _NEW_STEPS_AT:
                state.exposure.find_steps(state.p_background)
            rearranged()
        with step((0.93 - _SAMPLING_SHARE) / len(numbers), "Learning how the catalog clusters"):
            maps.fresh = number not in old_map
            previous = state.p_background
            # Without a prompt Omori decay, free parts would turn a large event into the background.
            stage = stages.get(number, "") if decays_promptly(state.model) else ""
            if settings.cap_c and settings.correct_kernel and _patches_the_map(state):
                state.maximizer.cap(LOG_C, np.log(_PROMPT_C_DAYS))
                state.maximizer.floor(LOG_TAIL, np.log(_COMPACT_Q - 1))
                stage, stages = "", {}
            state.round(maps, 3, 0.05, stage)
    return MapEmFit(state, maps, state.pairs.sums(state.model), previous)


def prior(settings: FullFormSettings) -> Floats:
    """The means and standard deviations of a Gaussian on θ.

    Those that cannot be set are wide enough to hold published fits from all over the world.
    """
    by_parameter = {
        LOG_MU: (0.0, 3.0),
        LOG_KC: (-4.0, 2.5),
        ALPHA: (settings.alpha_prior, settings.alpha_prior_sd),
        LOG_C: (-4.5, 1.7),
        P: (settings.p_prior, settings.p_prior_sd),
        LOG_D: (0.0, 2.0),
        LOG_TAIL: (-0.4, 0.6),
        GAMMA: (settings.gamma_prior, settings.gamma_prior_sd),
    }
    return np.array([by_parameter[place] for place in sorted(by_parameter)]).T


def _limits(events: Events, target: Target, settings: FullFormSettings) -> Floats:
    low, high = limits = bounds(events, settings.lowest_p, _LONGEST_CLASSIC_C_DAYS)
    if settings.correct_kernel:
        widest = np.log(_WIDEST_D * np.sqrt(area_km2(target.region)))
        high[LOG_D] = np.clip(widest, low[LOG_D] + 2, np.log(50.0))
        high[[ALPHA, LOG_C, GAMMA]] = (
            _HIGHEST_ALPHA,
            np.log(_LONGEST_C_DAYS),
            _HIGHEST_GAMMA,
        )
    return limits
