"""The range of catalogs that a model learned from, and how far another catalog lies outside it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least
from quakesift.completeness.magnitudes import b_value, estimate_mc
from quakesift.errors import InputError

# Where a model's metadata holds its `Scope`.
KEY = "learned_from"
FORMAT_VERSION = 1


class _Measure(NamedTuple):
    """A few catalogs do not show all that their source gives, so a range has a `margin`.

    It is a factor if the measure `is_ratio`, and otherwise a difference.
    """

    words: str
    margin: float
    is_ratio: bool = True

    def margins(self, value: float, other: float) -> float:
        if self.is_ratio:
            return abs(math.log(value / other, self.margin))
        return abs(value - other) / self.margin


_MEASURES = {
    "events": _Measure("number of events", 4),
    "days": _Measure("span in days", 3),
    "events_per_day": _Measure("usual number of events a day", 3),
    "width_km": _Measure("width in km", 3),
    "mc": _Measure("completeness magnitude", 0.75, False),
    "b": _Measure("b-value", 0.25, False),
}


def profile(events: Events) -> dict[str, float]:
    """What can be measured without labels. Medians keep one large sequence from deciding it."""
    days, facts = float(events.days[-1]), {"events": float(len(events))}
    if days > 0:
        counts = np.histogram(events.days, int(np.clip(len(events) // 50, 1, 20)))[0]
        facts |= {"days": days, "events_per_day": max(np.median(counts), 1) * len(counts) / days}
    # Each cell of a coarse grid counts once, however many aftershocks it holds.
    xyz = events.xyz - np.median(events.xyz, axis=0)
    if cell := np.quantile(np.linalg.norm(xyz, axis=1), 0.99) / 20:
        cells = np.unique(np.round(xyz / cell) @ [1, 1e4, 1e8], return_index=True)[1]
        offsets = xyz[cells] - np.median(xyz[cells], axis=0)
        if width := 2 * np.quantile(np.linalg.norm(offsets, axis=1), 0.8):
            facts["width_km"] = width
    if len(events) >= MIN_EVENTS:
        facts["mc"] = estimate_mc(events.magnitude)
        try:
            b, error = b_value(events.magnitude[at_least(events.magnitude, facts["mc"])])
            facts |= {"b": b} if error < _MEASURES["b"].margin / 3 else {}
        except InputError:
            pass  # Too few events, or all of one size.
    return {name: float(f"{value:.4g}") for name, value in facts.items()}


@dataclass(frozen=True)
class Scope:
    """The lowest and highest value of each measure, over so many `catalogs`."""

    ranges: dict[str, tuple[float, float]]
    catalogs: int

    @classmethod
    def of(cls, profiles: Sequence[Mapping[str, float]]) -> "Scope":
        values = {name: [each[name] for each in profiles if name in each] for name in _MEASURES}
        return cls({name: (min(v), max(v)) for name, v in values.items() if v}, len(profiles))

    def to_json(self) -> dict[str, Any]:
        ranges = {name: list(ends) for name, ends in self.ranges.items()}
        return {"format_version": FORMAT_VERSION, "catalogs": self.catalogs, "ranges": ranges}

    @classmethod
    def from_json(cls, stored: Any) -> "Scope | None":
        """None if there is none that this release can read: the model works without it."""
        try:
            ranges = {
                name: (float(low), float(high))
                for name, (low, high) in stored["ranges"].items()
                if name in _MEASURES
            }
            sound = all(low > 0 or not _MEASURES[n].is_ratio for n, (low, _) in ranges.items())
            known = stored["format_version"] <= FORMAT_VERSION
            return cls(ranges, int(stored["catalogs"])) if ranges and sound and known else None
        except (TypeError, KeyError, ValueError, AttributeError):
            return None

    def distances(self, facts: Mapping[str, float]) -> dict[str, float]:
        """How far each measure is from its range, in margins: above 1 is outside."""
        return {
            name: _MEASURES[name].margins(facts[name], min(max(facts[name], low), high))
            for name, (low, high) in self.ranges.items()
            if name in facts
        }

    def outside(self, facts: Mapping[str, float]) -> dict[str, str]:
        """For each measure that is outside, the farthest first, words that say so."""
        distances, found = self.distances(facts), {}
        for name in sorted(distances, key=distances.__getitem__, reverse=True):
            if distances[name] > 1:
                span = " to ".join(dict.fromkeys(map(_number, self.ranges[name])))
                found[name] = f"{_MEASURES[name].words} {_number(facts[name])}, against {span}"
        return found


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
