"""The table of counts and the map that forecasts give: their words and their files."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd

from quakesift.hazard.grid import Grid
from quakesift.io.writing.grids import write_csep_grid, write_grid_csv
from quakesift.numerics.arrays import Floats

COLUMNS = ["days", "min_magnitude", "probability", "expected", "low", "median", "high"]
# Of `low`, `median` and `high`.
QUANTILES = (0.025, 0.5, 0.975)
HEADER = ("Next", "Magnitude", "Chance of any", "Median", "95% range", "Mean")

Rows = list[tuple[str, ...]]
_SHADES, _TEXT_ROWS = " ·░▒▓█", 11


class Mapped(Protocol):
    """A forecast with a map. `magnitude_bins` are the edges, and each bin's share of events."""

    @property
    def cells(self) -> Grid: ...
    @property
    def grid(self) -> pd.DataFrame: ...
    @property
    def magnitude_bins(self) -> tuple[Floats, Floats]: ...


def write_map(forecast: Mapped, path: Path) -> None:
    """A name that ends in .dat gets a CSEP gridded forecast, and any other a CSV table."""
    if path.suffix.lower() != ".dat":
        return write_grid_csv(forecast.grid, path)
    cells, (edges, shares) = forecast.cells, forecast.magnitude_bins
    size, expected = (cells.width_degrees, cells.height_degrees), forecast.grid["expected"]
    write_csep_grid(forecast.grid, size, edges, expected.to_numpy(), shares, path)


def percent(chance: float) -> str:
    """Never more exact than a forecast can be, and never 0% or 100%."""
    if chance != chance:
        return "-"
    if chance > 0.9949:
        return ">99%"
    return "<0.1%" if chance < 0.001 else f"{chance:.1%}" if chance < 0.0995 else f"{chance:.0%}"


def period_name(days: float) -> str:
    return "day" if days == 1 else f"{days * 24:g} hours" if days < 1 else f"{days:g} days"


def count_rows(counts: pd.DataFrame) -> Rows:
    """The counts in words, with the header first."""
    rows: Rows = [HEADER]
    return rows + [
        (
            period_name(row.days),
            f"{row.min_magnitude:g} or more",
            percent(row.probability),
            f"{row.median:,}",
            f"{row.low:,} to {row.high:,}" if row.high else "0",
            _mean(row.expected),
        )
        for row in counts.itertuples()
    ]


def explain_range(counts: pd.DataFrame) -> str:
    """One row of the counts for a reader who is no specialist: the largest size that is likely."""
    likely = counts[counts["median"] > 0]
    row = likely.iloc[-1] if len(likely) else counts.iloc[0]
    events = f"of M {row['min_magnitude']:g} or more in the next {period_name(row['days'])}"
    if not row["high"]:
        return (
            f"Most likely there will be no earthquake {events}. The chance of one or more is "
            f"{percent(row['probability'])}."
        )
    # The range is lopsided, so its middle would overstate what is likely.
    usually = f"no more than {row['median']:,.0f}" if row["median"] else "none"
    return (
        f"Expect {row['low']:,.0f} to {row['high']:,.0f} earthquakes {events}, and probably "
        f"{usually}. The number should fall in that range at least 19 times in 20. It can be far "
        "higher if a large earthquake sets off aftershocks of its own."
    )


def describe_peak(cells: Grid, expected: Floats) -> str:
    order = np.argsort(-expected / cells.area_km2, kind="stable")
    half = order[: np.searchsorted(np.cumsum(expected[order]), expected.sum() / 2) + 1]
    area_km2, peak = cells.area_km2[half].sum(), order[0]
    return (
        f"The rate is highest at latitude {cells.latitude[peak]:.3f}, longitude "
        f"{cells.longitude[peak]:.3f}. Half of the earthquakes are expected in "
        f"{float(f'{area_km2:.2g}'):,.8g} km², which is {percent(area_km2 / cells.area_km2.sum())} "
        "of the map."
    )


def text_map(cells: Grid, expected: Floats) -> str:
    """A square sketch with north up. Each lighter shade has a third of the rate."""
    rows, columns = (
        ((np.arange(count) + 0.5) * size / count).astype(int)
        for size, count in zip(cells.shape, (_TEXT_ROWS, 2 * _TEXT_ROWS + 1), strict=True)
    )
    image = np.nan_to_num(cells.raster(expected / cells.area_km2))[np.ix_(rows[::-1], columns)]
    thirds = np.log(image.max() / np.maximum(image, 1e-300) + 1e-300) // np.log(3)
    shade = np.where(image > 0, np.clip(len(_SHADES) - 1 - thirds, 1, len(_SHADES) - 1), 0)
    return "\n".join("".join(_SHADES[int(k)] for k in line).rstrip() for line in shade)


def aligned(rows: Iterable[tuple[str, ...]]) -> str:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _mean(expected: float) -> str:
    if expected < 0.001:
        return "<0.001"
    return f"{expected:,.{max(1 - math.floor(math.log10(expected)), 0)}f}"
