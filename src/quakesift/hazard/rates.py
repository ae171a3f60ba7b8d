"""From a declustered catalog to yearly rates by magnitude and by cell."""

import math
import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import TOLERANCE, at_least
from quakesift.completeness.changes import Change, find_changes
from quakesift.completeness.coverage import rows_of
from quakesift.completeness.recurrence import Recurrence
from quakesift.completeness.zones import CRUST_KM
from quakesift.hazard.cautions import cautions
from quakesift.hazard.counting import counted_rates
from quakesift.hazard.grid import Grid
from quakesift.hazard.smoothing import Smoothing, smooth
from quakesift.hazard.traits import Declustered
from quakesift.numerics.arrays import Floats
from quakesift.settings import build_settings

_STEP = 0.5
_LEAST_DEEP_SHARE = 0.01  # Fewer are more likely bad depths than a layer.
_SHARE_ERROR = 0.2  # Small events tell a small area's share of the large ones no better.


class Layer(NamedTuple):
    """The shallow or the deep earthquakes: their yearly `rates` by cell, and their known depths."""

    name: str
    rates: Floats
    depths_km: Floats


@dataclass(frozen=True, eq=False)
class Rates:
    """How often earthquakes come, and where. Intervals hold the truth 90% of the time.

    Attributes
    ----------
    b, b_interval : float, (float, float)
        The b-value of the counted events.
    annual_rate, annual_rate_interval : float, (float, float)
        The yearly number of `from_magnitude` or more, in all cells and at all depths.
    completeness : list of dict
        The `year` from which the whole area is complete for each `magnitude`, latest first.
    zones : list of dict
        Where zones differ: each one's `region`, `depth_km`, `table` and `annual_rate`.
    by_magnitude : DataFrame
        `annual_rate`, `low` and `high` from each `magnitude` up, and beside them the complete
        `events` of that size and the rate `counted` from them without any law.
    grid : DataFrame
        `longitude`, `latitude` and `annual_rate`. If 1% or more lie below 70 km, it also has
        `shallow_annual_rate` and `deep_annual_rate`, whose sum that is.
    changes : list
        The spans of complete years, from `start` to `end`, in which mainshocks were `ratio` times
        as frequent as since. `shift` is how much higher their magnitudes then read, or None if
        the change looks real.
    warnings : list of str
        The reasons to doubt the rates.
    """

    past: Declustered
    law: Recurrence
    count: str
    from_magnitude: float
    method: str
    cells: Grid
    is_part: bool
    smoothing: Smoothing

    @cached_property
    def counted(self) -> Events:
        return self.past.counted(self.count)

    @property
    def b(self) -> float:
        return self.law.b

    @property
    def b_interval(self) -> tuple[float, float]:
        return self.law.b_interval

    @property
    def annual_rate(self) -> float:
        return float(self.law.rate(self.from_magnitude)) * self.share

    @property
    def annual_rate_interval(self) -> tuple[float, float]:
        low, high = self.band(np.array([self.from_magnitude]))[1:, 0]
        return float(low), float(high)

    @property
    def completeness(self) -> list[dict[str, float]]:
        return rows_of(self.past.coverage.table)

    @property
    def zones(self) -> list[dict[str, Any]]:
        shares = self.law.zone_rates / self.law.zone_rates.sum()
        total, found = (
            self.law.rate(self.from_magnitude),
            self.past.coverage.to_json(self.past.events),
        )
        return [
            zone | {"annual_rate": float(total * share)}
            for zone, share in zip(found["zone_tables"], shares, strict=False)
        ]

    @cached_property
    def by_magnitude(self) -> pd.DataFrame:
        lowest = min(math.ceil(self.law.lowest / _STEP - TOLERANCE) * _STEP, self.from_magnitude)
        highest = max(float(self.counted.magnitude.max()) + _STEP, self.from_magnitude)
        steps = _STEP * np.arange(math.ceil(lowest / _STEP), highest / _STEP)
        return self.table(np.union1d(steps, [self.from_magnitude]))

    @cached_property
    def changes(self) -> list[Change]:
        return find_changes(self.past.counted("mainshocks"), self.past.coverage, self.b)

    @cached_property
    def warnings(self) -> list[str]:
        doubts = cautions(self.counted, self.past.coverage, self.law, self.from_magnitude)
        return [*(change.text for change in self.changes), *doubts]

    @cached_property
    def grid(self) -> pd.DataFrame:
        parts = {f"{each.name}_annual_rate": each.rates for each in self.layers}
        apart = parts if self.deep_share > 0 else {}
        if len(apart) == 1:
            apart = {"shallow_annual_rate": np.zeros(len(self.cells)), **apart}
        return self.cells.table(annual_rate=sum(parts.values()), **apart)

    def band(self, magnitude: Floats) -> Floats:
        """The yearly rate from each magnitude up, and the two ends of its interval, as rows."""
        inside = (self.cells.cell_of(*self._mainshock_places) >= 0).sum() if self.is_part else 1
        more = math.sqrt((1 - self.share) * (1 / max(inside, 1) + _SHARE_ERROR**2))
        ends = self.law.rate_interval(magnitude, more)
        return self.share * np.array([self.law.rate(magnitude), *ends])

    def table(self, magnitude: Floats) -> pd.DataFrame:
        """The rows of `by_magnitude` for an array of your own magnitudes."""
        events = self.counted
        if self.is_part:
            events = events.take(self.cells.cell_of(events.latitude, events.longitude) >= 0)
        found = counted_rates(events, self.past.coverage, magnitude)
        band = dict(zip(("annual_rate", "low", "high"), self.band(magnitude), strict=True))
        return pd.DataFrame(
            {"magnitude": magnitude, **band, "counted": found.rate, "events": found.events}
        )

    @property
    def share(self) -> float:
        """The part of the whole catalog's rate that falls in the cells."""
        if not self.is_part:
            return 1.0
        total = sum(layer.rates.sum() for layer in self.layers)
        return min(float(total / self.law.rate(self.from_magnitude)), 1.0)

    @cached_property
    def deep_share(self) -> float:
        """The part of the whole catalog's rate that lies below 70 km."""
        events, coverage, rates = self.counted, self.past.coverage, self.law.zone_rates
        events = events.take(coverage.holds(events) & at_least(events.magnitude, self.law.lowest))
        zone = coverage.zones.of(events)
        deep = np.bincount(zone, events.depth > CRUST_KM, len(rates))
        share = float(
            rates @ (deep / np.maximum(np.bincount(zone, None, len(rates)), 1)) / rates.sum()
        )
        return share if share >= _LEAST_DEEP_SHARE else 0.0

    @cached_property
    def layers(self) -> list[Layer]:
        """Each is smoothed from its own earthquakes alone."""
        is_deep, found = self.past.events.depth > CRUST_KM, []
        for name, own, share in (
            ("shallow", ~is_deep, 1 - self.deep_share),
            ("deep", is_deep, self.deep_share),
        ):
            if share > 1e-12:
                past = self.past.take(own)
                shares, inside = smooth(past, self.cells, self.smoothing, self.count)
                rate = share * self.law.rate(self.from_magnitude) * (inside if self.is_part else 1)
                depths = past.events.depth[past.coverage.holds(past.events)]
                found.append(Layer(name, rate * shares, depths[np.isfinite(depths)]))
        return found

    @property
    def _mainshock_places(self) -> tuple[Floats, Floats]:
        mainshocks = self.past.counted("mainshocks")
        return mainshocks.latitude, mainshocks.longitude

    def write(self, path: str | os.PathLike[str], **assumptions: Any) -> list[str]:
        """Write a .csv grid, a .dat CSEP forecast or an .xml OpenQuake source model.

        Parameters
        ----------
        path : path
            The file to write. Its extension chooses the format.
        **assumptions
            The :doc:`settings </reference/settings>` that a catalog cannot give, such as
            `max_magnitude`, `rake` or the forecast's length in `years`.

        Returns
        -------
        list of str
            What was assumed, in words.
        """
        from quakesift.hazard.export import Assumptions, write_rates

        return write_rates(self, path, build_settings(Assumptions, assumptions))

    def to_json(self) -> dict[str, Any]:
        """What `quakesift rates --json` prints."""
        rows = self.by_magnitude.astype(object).where(self.by_magnitude.notna(), None)
        return {
            "b": self.b,
            "b_interval": list(self.b_interval),
            "annual_rate": self.annual_rate,
            "annual_rate_interval": list(self.annual_rate_interval),
            "completeness": self.completeness,
            "completeness_given": self.past.coverage.given,
            "end_year": self.past.coverage.end,
            "zones": self.zones,
            "count": self.count,
            "method": self.method,
            "from_magnitude": self.from_magnitude,
            "b_from": self.law.lowest,
            "b_events": self.law.count,
            "deep_share": self.deep_share,
            "share_in_cells": self.share,
            "by_magnitude": rows.to_dict("records"),
            "changes": [change._asdict() for change in self.changes],
            "warnings": self.warnings,
        }

    def __repr__(self) -> str:
        return (
            f"Rates(count={self.count!r}, b={self.b:.3g}, annual_rate={self.annual_rate:.3g}, "
            f"from_magnitude={self.from_magnitude:g})"
        )
