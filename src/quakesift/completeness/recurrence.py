"""The b-value and the yearly rate, from periods and zones of unequal completeness.

This is Weichert's (1980) likelihood, with one b-value and a rate for each zone. Small events would
decide it, so they are left out for as long as they disagree with larger ones.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import Events, decimal_years
from quakesift.catalog.magnitudes import MIN_EVENTS, TOLERANCE, at_least
from quakesift.completeness.coverage import Coverage, only_years_known
from quakesift.completeness.rounding import Rounding, find_rounding
from quakesift.errors import require
from quakesift.numerics.arrays import Floats, Ints

HAZARD_MAGNITUDE = 5.0
LEVEL = 0.9
_LN10 = math.log(10)
_B_LIMITS = 0.05, 6.0
_NARROWEST = 0.35
_MISSING_LARGE = 7.0  # Events that the law promises above the largest, for that to be a cut.
_FEWEST_TO_COMPARE, _DISAGREEMENT, _B_SLACK, _RATE_SLACK = 80, 3.0, 0.04, 0.06
_FLOOR_STEP = 0.2
_BLOCKS = 16
# An estimated table is never exact, and beyond the data no law is.
_TABLE_B_ERROR, _TABLE_RATE_ERROR, _BEYOND_B_ERROR = 0.02, 0.035, 0.07


@dataclass(frozen=True, eq=False)
class Recurrence:
    """The Gutenberg-Richter law of the `count` complete events listed as `lowest` or more.

    `zone_rates` are yearly, from the true magnitude `pivot` up. `covariance` is that of the
    logarithm of their sum and of b, with `freedom` degrees. Ten events or more support the law
    within `supported`. `cut` is the largest listed magnitude, if larger ones were cut off.
    """

    b: float
    zone_rates: Floats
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
        lever = -_LN10 * (self.rounding.edge(listed) - self.pivot)
        (level, both), (_, slope) = self.covariance
        beyond = np.abs(listed - np.clip(listed, *self.supported)) * _LN10 * _BEYOND_B_ERROR
        variance = level + 2 * both * lever + slope * lever**2 + beyond**2 + more_error**2
        factor = np.exp(self._quantile * np.sqrt(variance))
        return self.rate(listed) / factor, self.rate(listed) * factor

    @property
    def _quantile(self) -> float:
        from scipy.special import stdtrit  # Slow to import, and only intervals need it.

        return float(stdtrit(self.freedom, (1 + LEVEL) / 2))


class _Strata(NamedTuple):
    """One entry for each row of each zone's table, and the complete events with their `stratum`."""

    zone: Ints
    start: Floats
    stop: Floats
    mc: Floats
    roundings: list[Rounding]
    stratum: Ints
    years: Floats
    magnitude: Floats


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
    strata, rounding = _stratify(complete, coverage), find_rounding(complete.magnitude)
    cut = upper_cut(complete.magnitude, rounding)
    top = np.inf if cut is None else float(rounding.edge(cut + 0.005))
    lowest = float(strata.mc.min())
    if not coverage.given:
        lowest = _agreeing_from(strata, rounding, top, from_magnitude)
    fit = _Fit(strata, lowest, top)
    covariance, freedom = fit.clustered_covariance()
    if not coverage.given:
        covariance = covariance + np.diag([_TABLE_RATE_ERROR, _TABLE_B_ERROR]) ** 2
    tenth_largest = float(np.sort(complete.magnitude)[-10])
    return Recurrence(
        fit.beta / _LN10,
        fit.zone_rates,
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


def _stratify(complete: Events, coverage: Coverage) -> _Strata:
    years, zone = decimal_years(complete.time_us), coverage.zones.of(complete)
    smallest = complete.magnitude.min()  # The catalog may have been cut above its table.
    stratum, rows, roundings = np.zeros(len(complete), np.int64), [], []
    for number, table in enumerate(coverage.tables):
        for level, later in zip(
            table, [coverage.end, *(each.year for each in table)], strict=False
        ):
            stop = min(later, coverage.end)
            during = slice(*np.searchsorted(years, [level.year, later]))
            stratum[during][zone[during] == number] = len(rows)
            rows.append((number, min(level.year, stop), stop, max(level.mc, smallest)))
            sizes = complete.magnitude[during]
            roundings.append(find_rounding(sizes if len(sizes) >= 50 else complete.magnitude))
    numbers, start, stop, mc = np.array(rows).T
    start, stop, years = (coverage.live_years(each) for each in (start, stop, years))
    return _Strata(
        numbers.astype(int), start, stop, mc, roundings, stratum, years, complete.magnitude
    )


class _Fit:
    """The estimate from the listed magnitude `lowest` up. Magnitudes count from `pivot`."""

    def __init__(self, strata: _Strata, lowest: float, top: float) -> None:
        kept = at_least(strata.magnitude, lowest)
        self.strata, self.years = strata, strata.years[kept]
        stratum, self.pivot = strata.stratum[kept], float(strata.magnitude[kept].mean())
        self.zone = strata.zone[stratum]
        edges = [
            each.edge(max(mc, lowest)) for each, mc in zip(strata.roundings, strata.mc, strict=True)
        ]
        self.edge, self.top = np.minimum(edges, top) - self.pivot, min(top - self.pivot, 50.0)
        self.counts = np.bincount(self.zone, minlength=strata.zone.max() + 1)
        variance = np.array([each.variance for each in strata.roundings])[stratum]
        self.beta, blur = _LN10, float(variance.sum())
        for _ in range(60):
            exposure, self.mean, spread = self._moments()
            # Within its bin, an event is on average a little smaller than the listed value.
            slope = self.counts @ self.mean + self.beta * blur
            self.information = max(float(self.counts @ spread - blur), 1e-9)
            step = float(np.clip(slope / self.information, -0.5, 0.5))
            self.beta = float(np.clip(self.beta + step, *(_LN10 * b for b in _B_LIMITS)))
            if abs(step) < 1e-7:
                break
        self.excess = strata.magnitude[kept] - self.pivot - self.beta * variance
        self.zone_rates = self.counts / exposure

    def _integrals(self) -> Floats:
        """For each stratum, the integrals of 1, m and m² under the law from its edge to the top."""
        scale = 1 / self.beta

        def beyond(m: Floats) -> Floats:
            return np.exp(-self.beta * m) * [m**0, m + scale, (m + scale) ** 2 + scale**2]

        return beyond(self.edge) - beyond(np.array([self.top]))

    def _moments(self) -> tuple[Floats, Floats, Floats]:
        """For each zone: its exposure, and the mean and variance of its complete magnitudes."""
        weighted = self._integrals() * (self.strata.stop - self.strata.start)
        exposure, first, second = (np.bincount(self.strata.zone, each) for each in weighted)
        exposure = np.maximum(exposure, 1e-300)
        return exposure, first / exposure, second / exposure - (first / exposure) ** 2

    @property
    def covariance(self) -> Floats:
        """Of the logarithm of the total rate and of b, if events are independent."""
        share = self.zone_rates / self.zone_rates.sum()
        along = np.array([share @ self.mean, 1 / _LN10])
        counting = (share**2 / np.maximum(self.counts, 1)).sum()
        return np.outer(along, along) / self.information + np.diag([counting, 0])

    def clustered_covariance(self) -> tuple[Floats, float]:
        """From how spans of time pull the estimate apart, where that is more than chance."""
        strata, share = self.strata, self.zone_rates / self.zone_rates.sum()
        first, last = strata.start.min(), strata.stop.max()
        by_count = np.quantile(self.years, np.linspace(0, 1, _BLOCKS + 1)[1:-1])
        even = np.linspace(by_count[0], last, _BLOCKS + 1)
        cuts = np.r_[np.linspace(first, by_count[0], 4), even]
        cuts = np.unique(np.round(cuts) if only_years_known(self.years) else cuts)
        block = np.searchsorted(cuts[1:-1], self.years, "right")
        overlap = np.diff(np.clip(cuts[:, None], strata.start, strata.stop), axis=0)
        expected, total, _ = self._integrals() * self.zone_rates[strata.zone]
        weight = share / np.maximum(self.counts, 1)

        def surplus(by_event: Floats, by_stratum: Floats) -> Floats:
            return np.bincount(block, by_event, len(overlap)) - overlap @ by_stratum

        more = surplus(weight[self.zone], weight[strata.zone] * expected)
        larger = surplus(
            self.excess - self.mean[self.zone], total - expected * self.mean[strata.zone]
        )
        beta = -larger / self.information
        pulls = np.array([more + (share @ self.mean) * beta, beta / _LN10])
        scattered = pulls @ pulls.T * len(overlap) / max(len(overlap) - 2, 1)
        # In each direction, the larger of the two.
        root = np.linalg.cholesky(self.covariance)
        inverse = np.linalg.inv(root)
        ratios, axes = np.linalg.eigh(inverse @ scattered @ inverse.T)
        widened = root @ axes @ np.diag(np.maximum(ratios, 1)) @ axes.T @ root.T
        squares = (axes[:, -1] @ inverse @ pulls) ** 2
        blocks = 2 * squares.sum() ** 2 / max((squares**2).sum(), 1e-300)
        return widened, float(max(blocks, 3) / max(1 - 1 / max(ratios[-1], 1), 0.05) ** 2)


def _agreeing_from(strata: _Strata, rounding: Rounding, top: float, highest: float) -> float:
    """The lowest magnitude whose estimate agrees with all from higher up (Lepski's rule)."""
    lowest = float(strata.mc.min())
    ordered = np.sort(strata.magnitude)
    last = min(ordered[-min(_FEWEST_TO_COMPARE, len(ordered))], top - 2 * _NARROWEST, highest + 1)
    first = math.floor((lowest - highest) / _FLOOR_STEP + TOLERANCE) + 1
    steps = highest + _FLOOR_STEP * np.arange(first, (last - highest) / _FLOOR_STEP + TOLERANCE)
    choices = np.r_[lowest, steps.round(6)]
    if len(choices) == 1:
        return lowest
    fits = [_Fit(strata, each, top) for each in choices]
    values, variances = np.empty((2, len(fits), 2))
    for k, fit in enumerate(fits):
        lever = choices[-1] - fit.pivot
        along = np.array([[1, -_LN10 * lever], [0, 1]])
        values[k] = math.log(fit.zone_rates.sum()) - fit.beta * lever, fit.beta / _LN10
        variances[k] = np.diag(along @ fit.covariance @ along.T)
    slack = np.array([_RATE_SLACK, _B_SLACK])
    for k in range(len(choices)):
        chance = _DISAGREEMENT * np.sqrt(np.abs(variances[k + 1 :] - variances[k]))
        agrees = np.abs(values[k + 1 :] - values[k]) <= chance + slack
        if agrees.all() or choices[k + 1] > highest + TOLERANCE:
            break
    return float(choices[k])
