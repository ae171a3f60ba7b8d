"""The regularised fit in a fixed number of rounds, on which the full form and the features stand.

It differs from the classic fit in what it is for: good probabilities and forecasts, rather than
maximum-likelihood parameters. It samples few pairs, holds the parameters near common values where
the catalog says little, allows p below 1, and chooses the scales of the background map by how
well they predict events at other times.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from quakesift.catalog.epicentres import resolution_km
from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.completeness.estimate import survey
from quakesift.errors import require
from quakesift.etas.fit.background_map import HUGE_FROM, MultiscaleMap
from quakesift.etas.fit.corrections_em import EtasExtensions
from quakesift.etas.fit.em import NO_EXTENSIONS, EtasEM, Target
from quakesift.etas.fit.optimize import bounds
from quakesift.etas.model.background import area_km2
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats
from quakesift.progress import step

# A Gaussian prior on θ, wide enough to hold published fits from all over the world.
_PRIOR = np.array(
    [[0.0, -4.0, 1.6, -4.5, 1.13, 0.0, -0.4, 1.3], [3.0, 2.5, 0.6, 1.7, 0.08, 2.0, 0.6, 0.6]]
)
# The lowest p and the longest c in days. A slower decay is steady enough to stand in for the
# background, and does so where there is little triggering.
_SLOWEST_DECAY = 0.9, 2.0
ROUNDS = 8
# Of the region's side. Kernels that are wider mimic the background, with the luck of the sample.
_WIDEST_D = 1 / 25
_HIGHEST_ALPHA, _LONGEST_C_DAYS, _HIGHEST_GAMMA = 2.8, 1.0, 2.6
_PROMPT_C_DAYS, _MOSTLY_BACKGROUND = 0.02, 0.75
_NEW_KERNELS_AT = (0, 3, 10)
_NEW_STEPS_AT = (0, 2, 4, 10)
_NEW_PAIRS_AT = 3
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
    def affordable(cls, count: int, shaped: bool, sources: int | None) -> "_Effort":
        """Under the full form a small catalog gets more, and a large one less."""
        if shaped and count <= 3000:
            return cls(32, sources or 64)
        if not shaped or sources or count <= 80_000:
            return cls(12, sources or 32)
        return cls(6, 16, (1, 4, 6)) if count <= HUGE_FROM else cls(12, 0, (2, 4, 6), (1,))


@dataclass(frozen=True, eq=False)
class MapEmFit:
    """`sums` is as in `Pairs.sums`. `previous` has the probabilities before the last round."""

    state: EtasEM
    map: MultiscaleMap
    sums: Floats
    previous: Floats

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
    def log_odds(self) -> Floats:
        return np.clip(np.log(self.background / (self.sums[:, 0] + 1e-300)), -20, 20)


def decays_promptly(model: Triggering) -> bool:
    """With hardly any triggering, c drifts to its bound and the kernel patches up the map."""
    return model.c < 0.9 * _LONGEST_C_DAYS


def _patches_the_map(state: EtasEM) -> bool:
    """A slow kernel that explains few events. With a short c, it needs prompt ones to live on."""
    return not decays_promptly(state.model) and state.p_background.mean() > _MOSTLY_BACKGROUND


def classic_parts(events: Events) -> EtasExtensions:
    """None on a steady catalog. Elsewhere the Omori tail would stand in for the background."""
    return replace(NO_EXTENSIONS, detection=not survey(events).is_steady)


def fit_map_em(
    events: Events,
    parts: EtasExtensions | None = None,
    target: Target | None = None,
    m0: float | None = None,
    rounds: int = ROUNDS,
    sources: int | None = None,
) -> MapEmFit:
    """Stored models stand on what this gives for a steady catalog without `parts`."""
    require(
        len(events) >= MIN_EVENTS,
        f"Too few events to learn how this catalog clusters: {len(events)}, where at least "
        f"{MIN_EVENTS} are needed. Lower mc, or use a window method such as gardner-knopoff.",
    )
    require(
        events.days[-1] > 0, "All events have the same time, so none can have triggered another."
    )
    parts, target = parts or classic_parts(events), target or Target.everything(events)
    m0 = float(events.magnitude.min()) if m0 is None else m0
    limits = bounds(events, *_SLOWEST_DECAY)
    if parts.correct_kernel:
        widest = np.log(_WIDEST_D * np.sqrt(area_km2(target.region)))
        limits[1, 5] = np.clip(widest, limits[0, 5] + 2, np.log(50.0))
        limits[1, [2, 3, 7]] = _HIGHEST_ALPHA, np.log(_LONGEST_C_DAYS), _HIGHEST_GAMMA
    with step(0.07, "Surveying the catalog"):
        state = EtasEM(events, target, m0, limits, parts, _PRIOR)
        maps = MultiscaleMap(state, 2 * resolution_km(events.latitude))
    first, later, old_map, left_out = _Effort.affordable(len(events), parts.correct_kernel, sources)
    numbers = [number for number in range(rounds) if number not in left_out]
    share = _SAMPLING_SHARE * first / (first + later)
    with step(share, "Sampling pairs"):
        state.sample(first)
    state.triggered = state.pairs.sums(state.model)[:, 0]
    if parts.detection:
        state.p_background = survey(events).rough_p_background[target.rows]
    else:
        middle = np.quantile(state.triggered, 0.65) + 1e-30
        state.p_background = middle / (middle + state.triggered)
    stages = {_SEQUENCES_AT: "sequences", _TABLE_AT: "table"}
    for number in numbers:
        if number == _NEW_PAIRS_AT and later:
            with step(_SAMPLING_SHARE - share, "Sampling pairs"):
                state.sample(later, seed=1)
        with step((0.93 - _SAMPLING_SHARE) / len(numbers), "Learning how the catalog clusters"):
            if number in _NEW_KERNELS_AT:
                maps.place_kernels(state.p_background)
            if number in _NEW_STEPS_AT:
                state.exposure.find_steps(state.p_background)
            maps.fresh = number not in old_map
            previous = state.p_background
            # Without a prompt Omori decay, free parts would turn a large event into the background.
            stage = stages.get(number, "") if decays_promptly(state.model) else ""
            if parts.correct_kernel and _patches_the_map(state):
                state.maximizer.cap(3, np.log(_PROMPT_C_DAYS))
                stage, stages = "", {}
            state.round(maps, 3, 0.05, stage)
    return MapEmFit(state, maps, state.pairs.sums(state.model), previous)
