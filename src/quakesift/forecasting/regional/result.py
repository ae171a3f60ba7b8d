"""A region's forecast, as tables, as JSON and in words."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, format_time, to_times
from quakesift.catalog.geometry import to_latlon
from quakesift.etas.simulation.continuation import Continuation, Simulated
from quakesift.forecasting.core.counts import (
    COLUMNS,
    QUANTILES,
    aligned,
    count_rows,
    describe_peak,
    explain_range,
)
from quakesift.forecasting.core.result import DISCLAIMER, records
from quakesift.forecasting.regional.forecaster import Forecaster, Mean
from quakesift.hazard.grid import Grid
from quakesift.io.writing.catalog_forecast import write_catalog_forecast
from quakesift.io.writing.grids import csep_magnitude_edges
from quakesift.numerics.arrays import Floats

# With fewer simulated catalogs that have an event, their share is too rough a probability.
_ENOUGH_HITS, _IMAGINED_HITS = 400, 5
_SHALLOW_KM = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class RegionalForecast:
    """How many earthquakes a region will have in the coming days, and where.

    Read `counts`, `grid`, `catalogs` and `warnings`, call `to_dict()`, or print it.
    """

    forecaster: Forecaster
    ahead: Continuation
    mean: Mean
    warnings: tuple[str, ...]

    @property
    def as_of_us(self) -> int:
        return self.ahead.start_us

    @property
    def days(self) -> float:
        return self.forecaster.settings.days

    @property
    def from_magnitude(self) -> float:
        return self.forecaster.settings.from_magnitude

    @property
    def cells(self) -> Grid:
        return self.forecaster.grid

    @property
    def history(self) -> Events:
        return self.ahead.sources.events

    @property
    def n_catalogs(self) -> int:
        return self.forecaster.count_catalogs(self.mean)

    @cached_property
    def grid(self) -> pd.DataFrame:
        """Each cell's `longitude`, `latitude`, and `expected` number from `from_magnitude` up."""
        return self.cells.table(expected=self.mean.by_cell)

    @cached_property
    def _simulated(self) -> Simulated:
        return self.forecaster.simulate(self.ahead, self.mean)

    @cached_property
    def catalogs(self) -> pd.DataFrame:
        """The simulated events in the cells. `catalog_id` runs from 0 to `n_catalogs` − 1, and an
        empty catalog has no row. `depth` is only the usual one of the event's layer.
        """
        events, full = self._simulated, self.forecaster.fit.full
        latitude, longitude = to_latlon(events.xyz)
        # Whole milliseconds inside the period, so that a written time lies inside it too.
        first, last = self.as_of_us // 1000 + 1, (self._until_us - 1) // 1000
        time_ms = np.clip(first + (events.days * MICROSECONDS_PER_DAY // 1000), first, last)
        return pd.DataFrame(
            {
                "time": to_times(1000 * time_ms.astype(np.int64)),
                "latitude": latitude,
                "longitude": longitude,
                "depth": _SHALLOW_KM if full is None else full.layer_depths_km[events.layer],
                "magnitude": events.magnitude,
                "catalog_id": events.catalog,
            }
        )

    @cached_property
    def counts(self) -> pd.DataFrame:
        """In all the cells, from `from_magnitude` and from each whole magnitude above it: the
        `probability` of any, the `expected` number, and its `median` and 95% range.
        """
        events, least, rows = self._simulated, self.from_magnitude, []
        whole = np.arange(np.floor(least) + 1, self.forecaster.magnitudes.highest - 0.25)
        for magnitude in (least, *whole.tolist()):
            sizes = np.bincount(
                events.catalog[events.magnitude >= magnitude - 1e-6], None, self.n_catalogs
            )
            expected = float(self.forecaster.expected(self.mean, magnitude)[0])
            quantiles = np.quantile(sizes, QUANTILES, method="inverted_cdf")
            rows.append((self.days, magnitude, _probability(sizes, expected), expected, *quantiles))
        table = pd.DataFrame(rows, columns=COLUMNS)
        return table.assign(probability=table["probability"].cummin())

    @property
    def magnitude_bins(self) -> tuple[Floats, Floats]:
        """The edges of CSEP's bins, and each bin's share of the events."""
        edges = csep_magnitude_edges(self.from_magnitude)
        from_edge = np.append(self.forecaster.expected(self.mean, edges[:-1]), 0)
        return edges, -np.diff(from_edge) / from_edge[0]

    def write_catalogs(self, path: str | os.PathLike[str]) -> None:
        """Write the simulated catalogs as a CSEP catalog forecast."""
        write_catalog_forecast(self.catalogs, self.n_catalogs, path)

    @property
    def _until_us(self) -> int:
        return self.as_of_us + round(self.days * MICROSECONDS_PER_DAY)

    @property
    def period(self) -> str:
        return f"{format_time(self.as_of_us, 's')} to {format_time(self._until_us, 's')}"

    @property
    def area(self) -> str:
        box = ",".join(f"{side:.6g}" for side in self.cells.bounds)
        return f"{len(self.cells):,} cells of {self.cells.width_degrees:g}° within {box} (W,E,S,N)"

    @property
    def method(self) -> str:
        fit, magnitudes = self.forecaster.fit, self.forecaster.magnitudes
        return (
            f"{'Classic' if fit.full is None else 'Full'} ETAS from M {fit.triggering.m0:g}, "
            f"fitted to {fit.n_target:,} events up to {format_time(fit.end_us)[:10]}, with b = "
            f"{magnitudes.b:.2f} and no magnitude above {magnitudes.highest:g}"
        )

    @property
    def explanation(self) -> str:
        return explain_range(self.counts)

    @property
    def where(self) -> str:
        return describe_peak(self.cells, self.mean.by_cell)

    def to_dict(self) -> dict[str, Any]:
        """What `forecast --days --json` prints."""
        fit, magnitudes = self.forecaster.fit, self.forecaster.magnitudes
        return {
            "version": 1,
            "as_of": format_time(self.as_of_us),
            "until": format_time(self._until_us),
            "days": self.days,
            "from_magnitude": self.from_magnitude,
            "counts": records(self.counts),
            "explanation": self.explanation,
            "n_cells": len(self.cells),
            "bounds": list(self.cells.bounds),
            "n_catalogs": self.n_catalogs,
            "model": {
                "method": "etas",
                "description": self.method,
                "mc": float(fit.triggering.m0),
                "b": float(magnitudes.b),
                "max_magnitude": float(magnitudes.highest),
                "branching_ratio": float(self.forecaster.cascade.branching_ratio.mean()),
            },
            "warnings": list(self.warnings),
            "disclaimer": DISCLAIMER,
        }

    def __repr__(self) -> str:
        head = f"Period  {self.period}\nArea    {self.area}\nModel   {self.method}"
        words = f"{self.explanation}\n{self.where}"
        return "\n\n".join([head, aligned(count_rows(self.counts)), words, DISCLAIMER])


def _probability(sizes: np.ndarray, expected: float) -> float:
    """A rare event's is its expected number, over how many come together in the simulations."""
    hits = np.count_nonzero(sizes)
    if hits >= min(_ENOUGH_HITS, len(sizes) / 4):
        return min(hits / (len(sizes) + 1), -np.expm1(-expected))
    together = (sizes.sum() + _IMAGINED_HITS) / (hits + _IMAGINED_HITS)
    return float(-np.expm1(-expected / together))
