"""Keeping the events of a time span, a region, a range of depth or magnitude, or a type."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.event_types import is_earthquake, plain_words, quakeml_type
from quakesift.catalog.status import labels_where
from quakesift.errors import require, warn
from quakesift.io.values.remarks import is_large_share, plural
from quakesift.io.values.times import parse_time
from quakesift.numerics.arrays import Bools


@dataclass(frozen=True)
class Selection:
    """Which events of a real catalog to keep.

    Every bound is included except `end`. An event that lacks a bounded value is left out.

    Parameters
    ----------
    start, end
        The period to keep. Each is a year, a date or a time.
    region
        The area to keep, as `[W,E,S,N]` in degrees or as the file of a polygon.
    min_depth_km, max_depth_km
        The range of depths to keep.
    min_magnitude, max_magnitude
        The range of magnitudes to keep.
    event_types
        The types of event to keep, such as `[earthquake]`. An empty list keeps all.
    """

    start: Any = None
    end: Any = None
    region: Any = None
    min_depth_km: float | None = None
    max_depth_km: float | None = None
    min_magnitude: float | None = None
    max_magnitude: float | None = None
    event_types: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        start, end = self._span_us()
        require(start < end, f"--start {self.start} must be before --end {self.end}.")
        for name, low, high in self._ranges():
            require(low <= high, f"--min-{name} and --max-{name} must be numbers, in that order.")

    def apply(self, catalog: pd.DataFrame) -> pd.DataFrame:
        """The selected rows, renumbered, with the others counted in `attrs["selection"]`."""
        keep = np.ones(len(catalog), dtype=bool)
        left_out = {}
        for reason, passes in self._tests(catalog):
            if count := int((keep & ~passes).sum()):
                left_out[reason] = count
                if reason == "without a depth":
                    _warn_of_no_depth(catalog["magnitude"], keep & ~passes, keep & passes)
            keep &= passes
        selected = catalog[keep].reset_index(drop=True) if left_out else catalog.copy(deep=False)
        selected.attrs["selection"] = left_out
        return selected

    def _span_us(self) -> tuple[float, float]:
        return (
            -math.inf if self.start is None else parse_time(self.start, "--start"),
            math.inf if self.end is None else parse_time(self.end, "--end"),
        )

    def _ranges(self) -> Iterator[tuple[str, float, float]]:
        for name, low, high in (
            ("depth", self.min_depth_km, self.max_depth_km),
            ("magnitude", self.min_magnitude, self.max_magnitude),
        ):
            if low is not None or high is not None:
                yield name, -math.inf if low is None else low, math.inf if high is None else high

    def _tests(self, catalog: pd.DataFrame) -> Iterator[tuple[str, Bools]]:
        if self.start is not None or self.end is not None:
            start, end = self._span_us()
            times = catalog["time"].to_numpy(dtype="datetime64[us]")
            time_us = times.view(np.int64)
            yield "outside the time span", ~np.isnat(times) & (time_us >= start) & (time_us < end)
        if self.region is not None:
            from quakesift.catalog.region import as_area  # Brings shapely.

            inside = as_area(self.region).contains(catalog["latitude"], catalog["longitude"])
            yield "outside the region", np.asarray(inside)
        for name, low, high in self._ranges():
            require(
                name in catalog,
                f"The catalog has no {name} column to select by. If it is under another name, "
                f"give --columns {name}=NAME.",
            )
            values = catalog[name].to_numpy(dtype=float)
            yield f"without a {name}", ~np.isnan(values)
            # Single-precision files hold 2.3 as 2.29999995.
            yield f"outside the {name} range", (values >= low - 1e-6) & (values <= high + 1e-6)
        if self.event_types:
            untyped = pd.Series("", index=catalog.index)
            labels = catalog.get("event_type", untyped).astype("str").fillna("")
            yield "of another event type", labels_where(labels, self._wants_type)

    def _wants_type(self, label: str) -> bool:
        wanted = {quakeml_type(name) or plain_words(name) for name in self.event_types}
        if "earthquake" in wanted and is_earthquake(label):
            return True
        return (quakeml_type(label) or plain_words(label)) in wanted


def _warn_of_no_depth(magnitude: pd.Series, lost: Bools, kept: Bools) -> None:
    """Historical earthquakes, which are often the largest, tend to have no depth."""
    count, largest = int(lost.sum()), magnitude[lost].max()
    if is_large_share(count, count + int(kept.sum())) or largest > magnitude[kept].max():
        warn(
            f"Selecting by depth leaves out {plural(count, 'row')} without one, up to "
            f"M {largest:g}. To keep them, give them a depth."
        )
