"""Where the events are: on a map, and in latitude against time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import at_least
from quakesift.numerics.arrays import Bools, Floats
from quakesift.report.plots.coastlines import Extent, degrees, draw_basemap
from quakesift.report.plots.marks import (
    COLOURS,
    date_numbers,
    dots,
    layers,
    legend_above,
    say_outside,
    time_axis,
)
from quakesift.report.style import HALF, INK, WIDE, Size, axes
from quakesift.report.view import Result, View

_MOST_RINGS = 30


def plot_map(result: Result, ax: Axes | None = None, *, show: str = "all") -> Axes:
    """Epicentres over coastlines.

    Parameters
    ----------
    result : pandas.DataFrame
        A result of `decluster`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    show : "all", "background", "triggered" or "mainshocks"
        Which events to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import quakesift
    >>> from quakesift.report import figures
    >>> result = quakesift.decluster(quakesift.simulate(events=500, slab_share=0.2), "nn-threshold")
    >>> ax = figures.plot_map(result)
    """
    view = View.of(result)
    ax, x = catalog_map(ax, view.events)
    _draw_events(ax, view, x, show)
    return ax


def plot_latitude_time(result: Result, ax: Axes | None = None, *, show: str = "all") -> Axes:
    """Sequences show as vertical stripes.

    Parameters
    ----------
    result : pandas.DataFrame
        A result of `decluster`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    show : "all", "background", "triggered" or "mainshocks"
        Which events to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import quakesift
    >>> from quakesift.report import figures
    >>> result = quakesift.decluster(quakesift.simulate(events=500, slab_share=0.2), "nn-threshold")
    >>> ax = figures.plot_latitude_time(result)
    """
    view, ax = View.of(result), axes(ax, WIDE)
    _draw_events(ax, view, date_numbers(view.events.time_us), show)
    latitude_time_axes(ax, view.events)
    return ax


def catalog_map(ax: Axes | None, events: Events) -> tuple[Axes, Floats]:
    """An empty map for these events, and their x on it."""
    extent, ax = _extent(events), ax or axes(size=map_size(events))
    draw_basemap(ax, extent)
    say_outside(ax, ~extent.holds(events.latitude, events.longitude))
    return ax, extent.x(events.longitude)


def map_size(events: Events) -> Size:
    """A long map gets the page's whole width."""
    shape = _extent(events).shape
    width = WIDE[0] if shape > 1.9 else HALF[0]
    return width, round(min((width - 0.8) / shape, 5.3) + 0.8, 1)


def latitude_time_axes(ax: Axes, events: Events) -> None:
    time_axis(ax, events.time_us)
    latitude = events.latitude[_core(events)]
    margin = 0.03 * np.ptp(latitude) or 0.1
    south, north = latitude.min() - margin, latitude.max() + margin
    ax.set(ylabel="Latitude", ylim=(south, north))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: degrees(y, "SN")))
    say_outside(ax, (events.latitude < south) | (events.latitude > north))


def _extent(events: Events) -> Extent:
    core = _core(events)
    return Extent.around(events.latitude[core], events.longitude[core])


def _core(events: Events) -> Bools:
    """All but far strays: a few teleseisms or rows at 0°, 0° would shrink the rest to a speck."""
    reach = np.linalg.norm(events.xyz - np.median(events.xyz, axis=0), axis=1)
    return reach <= 4 * np.quantile(reach, 0.995, method="higher")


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
