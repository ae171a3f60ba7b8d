"""Rates by magnitude, by year and by cell."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from quakesift.catalog.events import decimal_years
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.coverage import Table
from quakesift.completeness.recurrence import Recurrence
from quakesift.hazard.rates import Layer, Rates
from quakesift.numerics.arrays import Floats
from quakesift.report.plots.coastlines import Extent, draw_basemap
from quakesift.report.plots.marks import dots, legend_above, say_outside
from quakesift.report.style import (
    BLUE,
    GREY,
    HALF,
    INK,
    PALETTE,
    VERMILION,
    WIDE,
    Size,
    axes,
    literal,
)

_DECADES = 4


def _magnitudes(rates: Rates) -> Floats:
    lowest = min(min(level.mc for level in rates.past.coverage.table), rates.from_magnitude)
    highest = max(rates.counted.magnitude.max(), rates.from_magnitude) + 0.3
    return np.arange(np.ceil(10 * lowest - 1e-6), 10 * highest) / 10


def _rate_axes(ax: Axes) -> None:
    ax.set(yscale="log", xlabel="Magnitude", ylabel="Events a year of M or more")
    ax.yaxis.set_major_formatter("{x:g}")
    legend_above(ax)


def plot_recurrence(rates: Rates, ax: Axes | None = None) -> Axes:
    """The fitted Gutenberg-Richter law with its 90% band, and the rates that were counted.

    Parameters
    ----------
    rates : Rates
        What `quakesift.rates` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, table = axes(ax), rates.table(_magnitudes(rates))
    x, counted = table["magnitude"], table["counted"].where(table["events"] > 0)
    fitted = at_least(x.to_numpy(), rates.law.lowest)
    ax.fill_between(x, table["low"], table["high"], color=BLUE, alpha=0.25, lw=0, label="90% band")
    ax.plot(x, table["annual_rate"], color=BLUE, lw=1.2, label=f"Fitted, b = {rates.b:.2f}")
    ax.plot(x[fitted], counted[fitted], "o", color=INK, ms=3, label="Counted")
    if counted[~fitted].notna().any():
        ax.plot(x[~fitted], counted[~fitted], "o", color=GREY, mfc="none", ms=3, label="Not fitted")
    _rate_axes(ax)
    return ax


def plot_methods(rates: Rates, laws: Mapping[str, Recurrence], ax: Axes) -> None:
    x = _magnitudes(rates)
    x = x[at_least(x, min(rates.from_magnitude, *(law.lowest for law in laws.values())))]
    for (name, law), colour in zip(laws.items(), (INK, *PALETTE), strict=False):
        ax.plot(x, rates.share * law.rate(x), color=colour, lw=1.2, label=literal(name))
    _rate_axes(ax)


def plot_coverage(rates: Rates, ax: Axes) -> None:
    events, coverage = rates.past.events, rates.past.coverage
    years, complete = decimal_years(events.time_us), coverage.holds(events)
    for name, own, colour in (("Not used", ~complete, GREY), ("Complete", complete, BLUE)):
        if own.any():
            dots(ax, years[own], events.magnitude[own], colour, name, len(events))
    low, high = ax.get_ylim()

    def stairs(table: Table, **style: object) -> None:
        edges = [*(level.year for level in table[::-1]), max(coverage.end, table[0].year)]
        mc = [level.mc for level in table[::-1]]
        ax.stairs(mc, edges, baseline=None, zorder=3, **style)  # type: ignore[arg-type]

    for number, table in enumerate(coverage.zone_tables):
        stairs(table, color=INK, lw=0.5, alpha=0.6, label=None if number else "Zones")
    stairs(coverage.table, color=VERMILION, lw=1.8, label="Whole area")
    oldest = min(table[-1].year for table in coverage.tables)
    first = max(min(years[0], oldest), oldest - 0.3 * (coverage.end - oldest))
    margin = 0.01 * (coverage.end - first)
    say_outside(ax, years < first)
    ax.set(xlim=(first - margin, coverage.end + margin), ylim=(low, high))
    ax.set(xlabel="Year", ylabel="Magnitude")
    ax.ticklabel_format(axis="x", useOffset=False)
    legend_above(ax, 4)


def _extent(rates: Rates) -> Extent:
    west, east, south, north = rates.cells.bounds
    return Extent(west, east, max(south, -90.0), min(north, 90.0))


def map_size(rates: Rates) -> Size:
    shape = _extent(rates).shape
    width = WIDE[0] if shape > 1.5 or len(rates.layers) == 1 else HALF[0]
    return width, round(float(np.clip((width - 1.8) / shape, 1.5, 6.0)) + 0.7, 1)


def plot_rate_map(rates: Rates, ax: Axes | None = None, *, layer: Layer | None = None) -> Axes:
    """The yearly rate in each cell, for every 10,000 km².

    Parameters
    ----------
    rates : Rates
        What `quakesift.rates` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    layer : Layer, optional
        One of `rates.layers`. By default it is the first, which leaves out a deep layer.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, layer = axes(ax), layer or rates.layers[0]
    density = rates.cells.raster(1e4 * layer.rates / rates.cells.area_km2)
    highest = float(np.nanquantile(density[density > 0], 0.999))
    scale = LogNorm(highest / 10**_DECADES, highest, clip=True)
    draw_basemap(ax, _extent(rates), over_colour=True)
    image = ax.imshow(
        np.maximum(density, scale.vmin or 0.0),
        cmap="YlOrRd",
        norm=scale,
        origin="lower",
        extent=rates.cells.bounds,
        aspect=_extent(rates).stretch,
        zorder=1,
    )
    label = f"Events of M ≥ {rates.from_magnitude:g} a year in 10,000 km²"
    ax.figure.colorbar(image, ax=ax, label=label, extend="both", shrink=0.8)
    return ax
