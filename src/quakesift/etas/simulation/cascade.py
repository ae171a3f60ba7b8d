"""The descendants of events that are still to come: how many on average, and how far they lie.

The mean number within τ days solves m(τ) = ∫ (1 + m(τ − s)) dΦ(s), where Φ(s) is the mean number
of direct aftershocks within s days (Helmstetter & Sornette 2003).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from quakesift.etas.model.corrections import LAYERS, kind_of
from quakesift.etas.simulation.aftershock_law import AftershockLaw
from quakesift.etas.simulation.magnitudes import ListedMagnitudes
from quakesift.numerics.arrays import Floats, Ints

MEMBERS = 16
# From 1 up a sequence runs away. Productivity is lowered until the period's ratio is this.
MOST_BRANCHING = 0.95
_TIMES, _SIZES, _WALKS = 60, 200, 20_000
_FIRST_DAYS = 1e-5


@dataclass(frozen=True, eq=False)
class Cascade:
    """Over `days`, for an ensemble of `MEMBERS` that differ in b and in productivity.

    Productivity has the relative standard error `error`. It does not grow beyond the magnitude
    `largest`, since the fit has seen nothing to say that it does.
    """

    law: AftershockLaw
    magnitudes: ListedMagnitudes
    largest: float
    error: float
    days: float

    @cached_property
    def b(self) -> Floats:
        """By member."""
        spread = self.magnitudes.b_error / self.magnitudes.b
        return self.magnitudes.b * np.exp(spread * _normal_quantiles())

    @cached_property
    def _wanted(self) -> Floats:
        factor = np.exp(self.error * _normal_quantiles()[(7 * np.arange(MEMBERS) + 4) % MEMBERS])
        return factor / factor.mean()

    @cached_property
    def branching_ratio(self) -> Floats:
        """By member, within the period and before any bound."""
        matrices = self._direct(np.array([self.days]))[..., 0, None] * self.law.corrections.coupling
        return np.abs(np.linalg.eigvals(matrices)).max(axis=1) * self._wanted

    @cached_property
    def productivity(self) -> Floats:
        """By member, the factor on the aftershocks of events that are still to come."""
        return self._wanted / np.maximum(self.branching_ratio / MOST_BRANCHING, 1)

    def rate(self, magnitude: Floats) -> Floats:
        return self.law.model.initial_rate(np.minimum(magnitude, self.largest))

    def descendants(self, layer: Ints, days_left: Floats, floor: Floats) -> Floats:
        """Of events whose magnitudes start from `floor`, on average over the members."""
        found, place = np.empty(len(layer)), np.log(np.maximum(days_left, 1e-300))
        for each in np.unique(layer):
            rows = layer == each
            found[rows] = np.interp(place[rows], np.log(self._times), self._mean[each], left=0)
        sizes, shares = self._sizes
        weight = shares.mean(axis=0)[::-1]
        above = (np.cumsum(weight * self.rate(sizes[::-1])) / np.cumsum(weight))[::-1]
        return (
            found * np.interp(floor, sizes - (sizes[0] - self.magnitudes.lowest), above) / above[0]
        )

    @cached_property
    def distances_km(self) -> Floats:
        """A sample of how far a descendant lies from the event that began its line."""
        rng, law, (sizes, shares) = np.random.default_rng(0), self.law, self._sizes
        kind = kind_of(sizes - law.model.m0, np.zeros(_SIZES, int))
        so_far = law.so_far(kind, np.full(_SIZES, self.days / 2))
        weight = shares.mean(axis=0) * self.rate(sizes) * so_far + 1e-300
        steps = rng.geometric(1 - min(weight.sum(), MOST_BRANCHING), _WALKS)
        size = rng.choice(_SIZES, steps.sum(), p=weight / weight.sum())
        delay_days = law.delay_days(kind[size], so_far[size] * rng.random(len(size)))
        scaled = law.scaled_distance(kind[size], delay_days, rng.random(len(size)))
        squared = scaled**2 * law.model.sigma_km2(np.minimum(sizes, self.largest))[size]
        return np.sqrt(np.bincount(np.repeat(np.arange(_WALKS), steps), squared))

    @cached_property
    def _sizes(self) -> tuple[Floats, Floats]:
        """Magnitudes, and each member's share of events at them."""
        edges = np.linspace(self.magnitudes.lowest, self.magnitudes.highest, _SIZES + 1)
        shares = -np.diff(10 ** (-self.b[:, None] * (edges - edges[0])))
        return (edges[1:] + edges[:-1]) / 2, shares / shares.sum(axis=1, keepdims=True)

    def _direct(self, days: Floats) -> Floats:
        """Φ by member, layer and time, before the coupling of the layers."""
        sizes, shares = self._sizes
        kind = kind_of(sizes - self.law.model.m0, np.arange(LAYERS)[:, None])
        by_size = self.law.so_far(kind[..., None], days) * self.rate(sizes)[:, None]
        return np.einsum("ks,lst->klt", shares, by_size)

    @cached_property
    def _times(self) -> Floats:
        return np.geomspace(min(_FIRST_DAYS, self.days / 10), self.days, _TIMES)

    @cached_property
    def _mean(self) -> Floats:
        """m by layer and time. It is linear between the times, which makes the equation too."""
        times, coupling = self._times, self.law.corrections.coupling
        delays = np.r_[0, np.geomspace(times[0] / 10, self.days, 8 * _TIMES)]
        direct = self._direct(delays) * self.productivity[:, None, None]
        # The share of each step of delay that is over by each time, and the time then left.
        over = np.clip((times[:, None] - delays[:-1]) / np.diff(delays), 0, 1)
        left = np.maximum(times[:, None] - delays[:-1] - over * np.diff(delays) / 2, 0)
        place = np.interp(left, times, np.arange(_TIMES))
        hats = np.maximum(1 - np.abs(place[..., None] - np.arange(_TIMES)), 0) * over[..., None]
        blocks = np.tensordot(np.diff(direct), hats, (2, 1))
        matrix = np.einsum("kltu,lm->kltmu", blocks, coupling).reshape(
            MEMBERS, *[LAYERS * _TIMES] * 2
        )
        mean = np.linalg.solve(np.eye(LAYERS * _TIMES) - matrix, matrix.sum(axis=2, keepdims=True))
        return mean.mean(axis=0).reshape(LAYERS, _TIMES)


def _normal_quantiles() -> Floats:
    return ndtri((np.arange(MEMBERS) + 0.5) / MEMBERS)
