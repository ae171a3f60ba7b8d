"""The b-value and the yearly rate, from periods and zones of unequal completeness.

Small events would decide it, so they are left out as long as they disagree with larger ones.
"""

import math
from dataclasses import dataclass

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import MIN_EVENTS, TOLERANCE, at_least
from quakesift.completeness.coverage import Coverage
from quakesift.completeness.rounding import Rounding, find_rounding
from quakesift.completeness.weichert import LN10, Strata, Weichert, stratify
from quakesift.errors import require
from quakesift.numerics.arrays import Floats, Ints

HAZARD_MAGNITUDE = 5.0
LEVEL = 0.9
_NARROWEST = 0.35
_MISSING_LARGE = 7.0  # Events that the law promises above the largest, for that to be a cut.
_FEWEST_TO_COMPARE, _DISAGREEMENT, _SLACK = 80, 3.0, 0.04
_FEWEST_LARGE = 12
_FLOOR_STEP = 0.2
_BY_CHANCE = 2.0  # Variances of a gap that are put down to chance.
# An estimated table is never exact, and beyond the data no law is.
_TABLE_B_ERROR, _TABLE_RATE_ERROR, _BEYOND_B_ERROR = 0.02, 0.01, 0.07


@dataclass(frozen=True, eq=False)
class Recurrence:
    """The Gutenberg-Richter law of the `count` complete events listed as `lowest` or more.

    `zone_rates` are yearly, from the true magnitude `pivot` up, and rest on `zone_counts` events.
    `covariance` is that of the
    logarithm of their sum and of b, with `freedom` degrees. Ten events or more support the law
    within `supported`. `cut` is the largest listed magnitude, if larger ones were cut off.
    """

    b: float
    zone_rates: Floats
    zone_counts: Ints
    pivot: float
    covariance: Floats
    freedom: float
    lowest: float
    count: int
    supported: tuple[float, float]
    rounding: Rounding
    cut: float | None

    @property
    def b_error(self) -> float:
        return math.sqrt(self.covariance[1, 1])

    @property
    def b_interval(self) -> tuple[float, float]:
        reach = self._quantile * self.b_error
        return self.b - reach, self.b + reach

    def rate(self, listed: float | Floats) -> Floats:
        """The yearly number of events that are listed with that magnitude or more."""
        return self.zone_rates.sum() * 10 ** (-self.b * (self.rounding.edge(listed) - self.pivot))

    def rate_interval(
        self, listed: float | Floats, more_error: float = 0.0
    ) -> tuple[Floats, Floats]:
        """`more_error` is a further relative standard error."""
        lever = -LN10 * (self.rounding.edge(listed) - self.pivot)
        (level, both), (_, slope) = self.covariance
        beyond = np.abs(listed - np.clip(listed, *self.supported)) * LN10 * _BEYOND_B_ERROR
        variance = level + 2 * both * lever + slope * lever**2 + beyond**2 + more_error**2
        factor = np.exp(self._quantile * np.sqrt(variance))
        return self.rate(listed) / factor, self.rate(listed) * factor

    @property
    def _quantile(self) -> float:
        from scipy.special import stdtrit  # Slow to import, and only intervals need it.

        return float(stdtrit(self.freedom, (1 + LEVEL) / 2))


def fit_recurrence(
    events: Events, coverage: Coverage, from_magnitude: float = HAZARD_MAGNITUDE
) -> Recurrence:
    """Fit the Gutenberg-Richter law to the complete events.

    Parameters
    ----------
    events : Events
        Those to count: all of a catalog, or its mainshocks.
    coverage : Coverage
        A user's table is used whole. Of an estimated one the smallest events may be left out.
    from_magnitude : float
        No complete event of this size or more is left out.

    Returns
    -------
    Recurrence

    References
    ----------
    Weichert (1980), Bull. Seismol. Soc. Am. 70, 1337–1346.

    Examples
    --------
    >>> from quakesift import read_catalog, sample_path
    >>> from quakesift.completeness.coverage import Level
    >>> events = Events.from_frame(read_catalog(sample_path()))
    >>> round(fit_recurrence(events, Coverage((Level(1981, 3.5),), 2020.0)).b, 1)
    1.0
    """
    complete = events.take(coverage.holds(events))
    require(
        len(complete) >= MIN_EVENTS,
        f"Too few events to estimate a b-value: {len(complete)} are complete, where at least "
        f"{MIN_EVENTS} are needed. Take a longer period or a larger region.",
    )
    low, high = float(complete.magnitude.min()), float(complete.magnitude.max())
    require(
        high - low >= _NARROWEST,
        f"The complete events span only M {low:g} to {high:g}, which is too narrow a range to "
        "estimate a b-value. Give the catalog with its smaller and larger events.",
    )
    strata, rounding = stratify(complete, coverage), find_rounding(complete.magnitude)
    cut = upper_cut(complete.magnitude, rounding)
    top = np.inf if cut is None else float(rounding.edge(cut + 0.005))
    lowest = float(strata.mc.min())
    if not coverage.given:
        lowest = _agreeing_from(strata, rounding, top, from_magnitude)
    fit = Weichert(strata, lowest, top)
    covariance, freedom = fit.clustered_covariance()
    if not coverage.given:
        covariance = covariance + np.diag([_TABLE_RATE_ERROR, _TABLE_B_ERROR]) ** 2
        higher = min(from_magnitude, _highest_choice(strata, top))
        if higher > lowest + _FLOOR_STEP:
            covariance = covariance + _misfit(fit, Weichert(strata, higher, top))
    tenth_largest = float(np.sort(complete.magnitude)[-10])
    return Recurrence(
        fit.beta / LN10,
        fit.zone_rates,
        fit.counts,
        fit.pivot,
        covariance,
        freedom,
        lowest,
        len(fit.excess),
        (lowest, max(tenth_largest, lowest)),
        find_rounding(complete.magnitude[at_least(complete.magnitude, lowest)]),
        cut,
    )


def upper_cut(magnitude: Floats, rounding: Rounding) -> float | None:
    """The largest magnitude, if the events crowd up to it as they do only where a list is cut."""
    ordered, step = np.sort(magnitude), math.sqrt(12 * rounding.variance)
    top = float(ordered[-1])
    width = max(step, 0.3 if not step else step * round(0.3 / step))
    last, before = -np.diff(np.searchsorted(ordered, top + TOLERANCE - width * np.arange(3)))
    # The law is continued with the slope of the two highest bins, but with b of at least 1.
    fall = min((last + 1) / (before + 1), 10**-width)
    return top if last * fall / (1 - fall) > _MISSING_LARGE + 2 * math.sqrt(last) else None


def _highest_choice(strata: Strata, top: float, events: int = _FEWEST_TO_COMPARE) -> float:
    return min(float(np.sort(strata.magnitude)[-events:][0]), top - 2 * _NARROWEST)


def _misfit(fit: Weichert, larger: Weichert) -> Floats:
    """The error of b that would explain how far the law misses the rate of `larger` events."""
    lever = float(larger.edge.min()) + larger.pivot - fit.pivot
    own, theirs = np.array([1, -LN10 * lever]), np.array([1, -LN10 * larger.edge.min()])
    gap = np.log(larger.zone_rates.sum() / fit.zone_rates.sum())
    gap += fit.beta * lever - larger.beta * larger.edge.min()
    chance = abs(theirs @ larger.covariance @ theirs - own @ fit.covariance @ own)
    return np.diag([0, max(gap**2 - _BY_CHANCE * chance, 0) / (LN10 * max(lever, 1)) ** 2])


def _agreeing_from(strata: Strata, rounding: Rounding, top: float, highest: float) -> float:
    """The lowest magnitude whose law agrees with each that is found higher up (Lepski's rule)."""
    lowest = float(strata.mc.min())
    well_known = min(_highest_choice(strata, top), highest + 1) + TOLERANCE
    last = min(_highest_choice(strata, top, _FEWEST_LARGE), highest + 1.6)
    first = math.floor((lowest - highest) / _FLOOR_STEP + TOLERANCE) + 1
    steps = highest + _FLOOR_STEP * np.arange(first, (last - highest) / _FLOOR_STEP + TOLERANCE)
    choices = np.r_[lowest, steps.round(6)]
    if len(choices) == 1:
        return lowest
    # Row k has what the law from choice k says, at each choice, of the rate and of b.
    values, variances = np.empty((2, 2, len(choices), len(choices)))
    for k, choice in enumerate(choices):
        fit = Weichert(strata, choice, top)
        along = np.array([np.ones(len(choices)), -LN10 * (rounding.edge(choices) - fit.pivot)])
        values[0, k] = np.array([math.log(fit.zone_rates.sum()), fit.beta / LN10]) @ along
        variances[0, k] = (along * (fit.covariance @ along)).sum(axis=0)
        values[1, k], variances[1, k] = fit.beta / LN10, fit.covariance[1, 1]
    agrees = choices <= max(min(highest + TOLERANCE, well_known), lowest)
    fallback = choices[max(int(agrees.sum()) - 1, 0)]
    gaps, spreads = (each.diagonal(0, 1, 2)[:, None] - each for each in (values, variances))
    allowed = _DISAGREEMENT * np.sqrt(np.abs(spreads)) + _SLACK
    # The largest events may taper off, so of them the law is asked only not to promise too few.
    differs = np.where(
        choices <= well_known, (np.abs(gaps) > allowed).any(axis=0), gaps[0] > allowed[0]
    )
    agrees &= ~np.triu(differs).any(axis=1)
    return float(choices[agrees.argmax()] if agrees.any() else fallback)
