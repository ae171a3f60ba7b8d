"""The magnitude from which one period is complete, by how its small events thin out.

The events seen follow the Gutenberg-Richter law times a detection curve (Ogata & Katsura 1993),
here a logistic one. The curve's middle and width and the b-value are weighed on a grid. Where
later years tell how many events to expect, the period's count is evidence too.
"""

import math
from typing import NamedTuple

import numpy as np

from quakesift.numerics.arrays import Floats

_WIDTHS = np.array([0.004, 0.03, 0.06, 0.09, 0.13, 0.18, 0.25])
_WIDTH_CHANCES = np.array([0.2, 0.2, 0.2, 0.18, 0.13, 0.07, 0.02])
_B_VALUES = np.arange(0.4, 2.21, 0.04)
COMPLETE = 0.025  # The share of the events above a magnitude that may be missing.
# No real catalog follows the curve and the law exactly. So more events than this tell nothing new,
# and only the magnitudes around the most frequent one are judged.
_MOST_EVENTS = 800
_PEAKED_FROM, _BELOW_PEAK, _ABOVE_PEAK = 150, 0.35, 1.6
_RATE_SCATTER, _CHANGE_CHANCE = 0.15, 0.03


class Expectation(NamedTuple):
    """What later years promise: `expected` events from bin `lowest` up, judged from `events`."""

    lowest: int
    expected: float
    events: int


class Detected(NamedTuple):
    """The median share of the events that is `missed` from each bin up, and the b-value."""

    missed: Floats
    b: float
    b_error: float


class Detection:
    """The curves for the bins between `edges`, which are true magnitudes."""

    def __init__(self, edges: Floats) -> None:
        self.edges = edges
        middles = np.r_[edges[0] - 0.1 * np.arange(8, 0, -1), edges, edges[-1] + 0.3]
        # Two points in each bin tell a sharp cut at its edge from one within it.
        points = edges[:-1, None] + np.diff(edges)[:, None] * [0.22, 0.78]
        scaled = (points - middles[:, None, None, None]) / _WIDTHS[:, None, None]
        seen = (1 / (1 + np.exp(np.clip(-scaled, -40, 25)))).mean(axis=-1)
        self.seen = seen.reshape(-1, len(edges) - 1)
        self.log_seen = np.log(self.seen)
        self.law = -np.diff(10 ** -np.outer(_B_VALUES, edges - edges[0]), axis=1)
        usual = self.law[np.abs(_B_VALUES - 1).argmin()]
        self.missed = _from_each_bin((1 - self.seen) * usual) / _from_each_bin(usual)
        self.order = np.argsort(self.missed, axis=0)
        self.chance = np.tile(_WIDTH_CHANCES, len(middles))

    def judge(
        self, counts: Floats, b: float, b_error: float, so_far: int, later: Expectation | None
    ) -> Detected:
        """`b` is the prior, and half of all belief is that the period is complete from `so_far`."""
        near = self._near_peak(counts)
        own, law = counts[near], self.law[:, near]
        total, mass = own.sum(), self.seen[:, near] @ law.T
        score = (self.log_seen[:, near] @ own)[:, None] + np.log(law) @ own - total * np.log(mass)
        score *= min(1, _MOST_EVENTS / max(total, 1))
        score -= ((_B_VALUES - b) / b_error) ** 2 / 2
        if later is not None:
            expected = later.expected * mass / self.law[:, later.lowest :].sum(axis=1)
            shape = 1 / (_RATE_SCATTER**2 + 1 / max(later.events, 1))
            same = np.log1p(-_CHANGE_CHANCE) + _count_score(total, expected, shape)
            changed = np.log(_CHANGE_CHANCE) + _count_score(total, expected, 1.0)
            score += np.maximum(same, changed) + np.log(1 + _exp(-np.abs(same - changed)))
        is_same = self.missed[:, so_far] <= COMPLETE
        half = np.where(is_same, self.chance @ is_same, self.chance @ ~is_same)
        score += np.log(self.chance / half)[:, None]
        belief = _exp(score - score.max())
        belief /= belief.sum()
        bins = np.arange(len(counts))
        middle = (belief.sum(axis=1)[self.order].cumsum(axis=0) < 0.5).sum(axis=0)
        missed = self.missed[self.order[middle, bins], bins]
        mean = float(belief.sum(axis=0) @ _B_VALUES)
        spread = float(np.sqrt(belief.sum(axis=0) @ (_B_VALUES - mean) ** 2))
        return Detected(np.where(bins < near.start, 1.0, missed), mean, spread)

    def _near_peak(self, counts: Floats) -> slice:
        if counts.sum() < _PEAKED_FROM:
            return slice(0, None)
        density = np.pad(counts / np.diff(self.edges), 1)
        peak = np.convolve(density, [1, 2, 1], "valid").argmax()
        ends = self.edges[peak] - _BELOW_PEAK, self.edges[peak] + _ABOVE_PEAK
        return slice(*np.searchsorted(self.edges, ends))


def _exp(x: Floats) -> Floats:
    """At least e^-100, since an exponential that underflows is many times slower."""
    return np.exp(np.maximum(x, -100))


def _from_each_bin(values: Floats) -> Floats:
    return values[..., ::-1].cumsum(axis=-1)[..., ::-1]


def _count_score(count: float, expected: Floats, shape: float) -> Floats:
    """The negative binomial law of a count whose mean is itself uncertain."""
    return (
        math.lgamma(count + shape)
        - math.lgamma(shape)
        + shape * np.log(shape)
        + count * np.log(expected)
        - (count + shape) * np.log(expected + shape)
    )
