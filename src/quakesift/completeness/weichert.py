"""Weichert's (1980) likelihood, with one b-value and a rate for each zone.

It is written for magnitudes that are rounded in any way or not at all, and equals the binned form
where they lie on one step. Sizes above the largest event count as empty.
"""

import math
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import Events, decimal_years
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.coverage import Coverage, only_years_known
from quakesift.completeness.rounding import Rounding, find_rounding
from quakesift.numerics.arrays import Floats, Ints

LN10 = math.log(10)
_BETA_LIMITS = 0.05 * LN10, 6 * LN10
_BLOCKS = 16


class Strata(NamedTuple):
    """One entry for each row of each zone's table, and the complete events with their `stratum`."""

    zone: Ints
    start: Floats
    stop: Floats
    mc: Floats
    roundings: list[Rounding]
    stratum: Ints
    years: Floats
    magnitude: Floats


def stratify(complete: Events, coverage: Coverage) -> Strata:
    years, zone = decimal_years(complete.time_us), coverage.zones.of(complete)
    smallest = complete.magnitude.min()  # The catalog may have been cut above its table.
    stratum, roundings = np.zeros(len(complete), np.int64), []
    rows: list[tuple[int, float, float, float]] = []
    for number, table in enumerate(coverage.tables):
        for level, later in zip(
            table, [coverage.end, *(each.year for each in table)], strict=False
        ):
            until = min(later, coverage.end)
            during = slice(*np.searchsorted(years, [level.year, later]))
            stratum[during][zone[during] == number] = len(rows)
            rows.append((number, min(level.year, until), until, max(level.mc, smallest)))
            sizes = complete.magnitude[during]
            roundings.append(find_rounding(sizes if len(sizes) >= 50 else complete.magnitude))
    numbers, start, stop, mc = np.array(rows).T
    start, stop, years = (coverage.live_years(each) for each in (start, stop, years))
    return Strata(
        numbers.astype(int), start, stop, mc, roundings, stratum, years, complete.magnitude
    )


class Weichert:
    """The estimate from the listed magnitude `lowest` up. Magnitudes count from `pivot`."""

    def __init__(self, strata: Strata, lowest: float, top: float) -> None:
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
        self.beta, blur = LN10, float(variance.sum())
        for _ in range(60):
            exposure, self.mean, spread = self._moments()
            # Within its bin, an event is on average a little smaller than the listed value.
            slope = self.counts @ self.mean + self.beta * blur
            self.information = max(float(self.counts @ spread - blur), 1e-9)
            step = float(np.clip(slope / self.information, -0.5, 0.5))
            self.beta = float(np.clip(self.beta + step, *_BETA_LIMITS))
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
        exposure, first, second = (
            np.bincount(self.strata.zone, each).astype(float) for each in weighted
        )
        exposure = np.maximum(exposure, 1e-300)
        return exposure, first / exposure, second / exposure - (first / exposure) ** 2

    @property
    def _lever(self) -> float:
        """How the logarithm of the total rate moves with β, for the same counts."""
        return float(np.average(self.mean, weights=self.zone_rates)) - 1 / self.beta

    @property
    def covariance(self) -> Floats:
        """Of the logarithm of the total rate and of b, if events are independent."""
        share = self.zone_rates / self.zone_rates.sum()
        along = np.array([self._lever, 1 / LN10])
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
        pulls = np.array([more + self._lever * beta, beta / LN10])
        scattered = pulls @ pulls.T * len(overlap) / max(len(overlap) - 2, 1)
        # In each direction, the larger of the two.
        root = np.linalg.cholesky(self.covariance)
        inverse = np.linalg.inv(root)
        ratios, axes = np.linalg.eigh(inverse @ scattered @ inverse.T)
        widened = root @ axes @ np.diag(np.maximum(ratios, 1)) @ axes.T @ root.T
        squares = (axes[:, -1] @ inverse @ pulls) ** 2
        blocks = 2 * squares.sum() ** 2 / max((squares**2).sum(), 1e-300)
        return widened, float(max(blocks, 3) / max(1 - 1 / max(ratios[-1], 1), 0.05) ** 2)
