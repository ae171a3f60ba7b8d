"""Where the events are: on a map, and in latitude against time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from quakesift.arrays import Floats
from quakesift.catalog.magnitudes import at_least
from quakesift.report.coastlines import Extent, degrees, draw_basemap
from quakesift.report.marks import COLOURS, date_numbers, dots, layers, legend_above, time_axis
from quakesift.report.style import HALF, INK, WIDE, Size, axes
from quakesift.report.view import Result, View

_MOST_RINGS = 30


def plot_map(result: Result, ax: Axes | None = None, *, show: str = "all") -> Axes:
    """Epicentres over coastlines. `show` is all, background, triggered or mainshocks."""
    view = View.of(result)
    extent = Extent.around(view.events.latitude, view.events.longitude)
    ax = axes(ax, map_size(extent))
    draw_basemap(ax, extent)
    _draw_events(ax, view, extent.x(view.events.longitude), show)
    return ax


def plot_latitude_time(result: Result, ax: Axes | None = None, *, show: str = "all") -> Axes:
    """Sequences show as vertical stripes. `show` is all, background, triggered or mainshocks."""
    view, ax = View.of(result), axes(ax, WIDE)
    _draw_events(ax, view, date_numbers(view.events.time_us), show)
    time_axis(ax, view.events.time_us)
    latitude_axis(ax, view.events.latitude)
    return ax


def map_size(extent: Extent) -> Size:
    """A long map gets the page's whole width."""
    width = WIDE[0] if extent.shape > 1.9 else HALF[0]
    return width, round(min((width - 0.8) / extent.shape, 5.3) + 0.8, 1)


def latitude_axis(ax: Axes, latitude: Floats) -> None:
    margin = 0.03 * np.ptp(latitude) or 0.1
    ax.set(ylabel="Latitude", ylim=(latitude.min() - margin, latitude.max() + margin))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: degrees(y, "SN")))


def _draw_events(ax: Axes, view: View, x: Floats, show: str) -> None:
    y, magnitude = view.events.latitude, view.events.magnitude
    for name in layers(show):
        chosen = view.sets[name]
        dots(ax, x[chosen], y[chosen], COLOURS[name], name.capitalize(), len(x))
    # Rings stay whatever is shown, since knots and holes are looked for around them.
    least = _ringed_from(magnitude)
    large = at_least(magnitude, least)
    if large.any():
        label = f"Any M ≥ {least:g}"
        ax.plot(
            x[large], y[large], "o", color=INK, mfc="none", mew=0.7, ms=7.5, zorder=3, label=label
        )
    legend_above(ax)


def _ringed_from(magnitude: Floats) -> float:
    """The lowest half unit of magnitude that only a few events reach."""
    few = min(_MOST_RINGS, len(magnitude) // 10)
    return float(np.floor(2 * np.sort(magnitude)[-few - 1] + 1e-6) + 1) / 2
