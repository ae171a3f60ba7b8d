"""Magnitude against time, with the completeness that was found."""

import numpy as np
from matplotlib.axes import Axes

from quakesift.catalog.events import unformat_time
from quakesift.report.plots.marks import date_numbers, dots, legend_above, say_outside, time_axis
from quakesift.report.style import BLUE, GREY, VERMILION, axes
from quakesift.report.view import Result, View


def plot_completeness(result: Result, ax: Axes | None = None) -> Axes:
    """Every event, by whether it reaches the local completeness, and that of the whole catalog.

    Parameters
    ----------
    result : pandas.DataFrame
        A result of `decluster`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import quakesift
    >>> from quakesift.report import figures
    >>> result = quakesift.decluster(quakesift.simulate(events=500, slab_share=0.2), "nn-threshold")
    >>> ax = figures.plot_completeness(result)
    """
    view, ax = View.of(result), axes(ax)
    events = view.events
    x = date_numbers(events.time_us)
    # A few events centuries before the rest would squeeze all others into a corner.
    first = int(0.003 * len(x))
    first *= bool(x[first] - x[0] > x[-1] - x[first])
    local = view.table["mc_local"].iloc[events.row] if "mc_local" in view.table else -np.inf
    below = events.magnitude < np.asarray(local, float) - 1e-6
    for name, chosen, colour in (("Below the local Mc", below, GREY), ("Above", ~below, BLUE)):
        if chosen.any():
            dots(ax, x[chosen], events.magnitude[chosen], colour, name, len(x))
    periods = view.completeness["periods"]
    times = [each["start"] for each in periods] + [periods[-1]["end"]]
    edges = date_numbers(np.array([unformat_time(time) for time in times]))
    low, high = ax.get_ylim()
    mc = [each["mc"] for each in periods]
    ax.stairs(mc, edges, baseline=None, color=VERMILION, lw=1.6, label="Mc of the whole", zorder=3)
    time_axis(ax, events.time_us[first:])
    say_outside(ax, np.arange(len(x)) < first)
    ax.set(ylim=(low, high), ylabel="Magnitude")
    legend_above(ax)
    return ax
