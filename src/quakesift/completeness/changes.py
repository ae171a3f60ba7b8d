"""Rates that changed while the catalog was complete: for real, or with the magnitude scale."""

import math
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import Events, decimal_years
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least
from quakesift.completeness.coverage import Coverage, only_years_known
from quakesift.completeness.steps import rate_steps
from quakesift.numerics.arrays import Bools, Floats

_LEAST_FACTOR, _LEAST_BRIEF_FACTOR, _EVIDENCE = 4 / 3, 2.5, 8.0
_LARGEST_SHIFT = 0.5  # Scales seldom move further.
_PARTS = 3  # The area is cut this often in each direction.
_WIDESPREAD = 0.75
_MOST_TOLD = 2


class Change(NamedTuple):
    """Mainshocks from `magnitude` were `ratio` times as frequent from `start` to `end` as since.

    `shift` is how much higher their magnitudes then read, or None if the change looks real.
    `is_given` says that only the user vouches for the completeness of those years.
    """

    start: float
    end: float
    magnitude: float
    ratio: float
    shift: float | None
    is_given: bool = False

    @property
    def text(self) -> str:
        digits = 0 if self.end - self.start >= 3 else 1
        fact = (
            f"Mainshocks from M {self.magnitude:g} were {self.ratio:.2g} times as frequent from "
            f"{self.start:.{digits}f} to {self.end:.{digits}f} as since."
        )
        if self.is_given and self.ratio < 1:
            return f"{fact} If your table claims those years wrongly, the rates are too low."
        if self.shift is None:
            return (
                f"{fact} The rate seems to have really changed, so the result is only an average. "
                "Choose the years that stand for the future with --start and --end."
            )
        return (
            f"{fact} The change covers the whole region, so the magnitude scale may have shifted: "
            f"these magnitudes would have read {abs(self.shift):.1f} "
            f"{'higher' if self.shift > 0 else 'lower'} then. If so, convert them to one scale."
        )


def find_changes(mainshocks: Events, coverage: Coverage, b: float) -> list[Change]:
    """The clearest changes, of which no two are about the same years."""
    years, offers = decimal_years(mainshocks.time_us), []
    live = coverage.live_years(years)
    for level in coverage.table:
        own = at_least(mainshocks.magnitude, level.mc) & (years >= level.year)
        if own.sum() < MIN_EVENTS:
            continue
        ends = coverage.live_years(np.array([level.year, coverage.end]))
        rows = coverage.live_years(np.array([each.year for each in coverage.table]))
        edges = rate_steps(live[own], np.ones(own.sum()), ends, float(np.ptp(ends)) / 12)
        edges = np.unique(np.ceil(edges)) if only_years_known(years) else edges
        spans = [(start, stop) for k, stop in enumerate(edges[:-1]) for start in edges[:k]]
        spans += [(ends[0], stop) for stop in rows if ends[0] < stop < ends[1]]
        for start, stop in spans:
            during, since = own & (live >= start) & (live < stop), own & (live >= stop)
            odds = (stop - start) / (ends[1] - stop)
            ratio = max(during.sum(), 0.5) / max(since.sum(), 0.5) / odds
            evidence = _evidence(int(during.sum()), int(since.sum()), odds)
            least = _LEAST_FACTOR if stop - start >= 1 else _LEAST_BRIEF_FACTOR
            if evidence > _EVIDENCE and abs(math.log(ratio)) > math.log(least):
                shift = math.log10(ratio) / b
                is_scale = abs(shift) <= _LARGEST_SHIFT and _is_widespread(
                    mainshocks, during, since, odds, ratio
                )
                first, last = (coverage.calendar_year(each) for each in (start, stop))
                change = Change(
                    first, last, level.mc, float(ratio), shift if is_scale else None, coverage.given
                )
                offers.append((evidence, change))
    told: list[Change] = []
    for _, change in sorted(offers, key=lambda offer: -offer[0]):
        if all(change.end <= other.start or change.start >= other.end for other in told):
            told.append(change)
    return told[:_MOST_TOLD]


def _evidence(during: int, since: int, odds: float) -> float:
    """The log-likelihood ratio of two rates against one."""
    expected = (during + since) * np.array([odds, 1]) / (1 + odds)
    return sum(
        n * math.log(n / mean) for n, mean in zip((during, since), expected, strict=True) if n
    )


def _is_widespread(events: Events, during: Bools, since: Bools, odds: float, ratio: float) -> bool:
    """Whether most equally active parts of the region show at least half of the change."""
    own = np.flatnonzero(during | since)
    offsets = events.xyz[own] - events.xyz[own].mean(axis=0)
    along, across = (offsets @ np.linalg.eigh(offsets.T @ offsets)[1][:, :0:-1]).T
    shown: list[Floats] = []
    for strip in np.array_split(np.argsort(along), _PARTS):
        for part in np.array_split(strip[np.argsort(across[strip])], _PARTS):
            local = (during[own[part]].sum() + 0.5) / (since[own[part]].sum() + 0.5) / odds
            shown.append(np.log(local) / math.log(ratio))
    return bool(np.mean(np.array(shown) > 0.5) >= _WIDESPREAD)
