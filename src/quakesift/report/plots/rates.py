"""Cumulative counts against time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import isotonic_regression

from quakesift.catalog.events import Events
from quakesift.numerics.arrays import Floats
from quakesift.report.plots.marks import (
    COLOURS,
    count_axis,
    cumulative,
    date_numbers,
    say_empty,
    time_axis,
)
from quakesift.report.style import GREY, VERMILION, axes
from quakesift.report.view import Result, View

_MARKED = 6
_KOLMOGOROV_95 = 1.358


def plot_cumulative(result: Result, ax: Axes | None = None) -> Axes:
    """Counts of all events, background events, their expected number and mainshocks.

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
    >>> ax = figures.plot_cumulative(result)
    """
    view, ax = View.of(result), axes(ax)
    for name, weight, style in [
        ("All events", np.ones(len(view.events)), {"color": COLOURS["all"]}),
        *_declustered(view),
    ]:
        label = f"{name} ({weight.sum():,.0f})"
        cumulative(ax, view.events.time_us, weight, label=label, **style)
    finish_cumulative(ax, view.events, "Cumulative number of events")
    return ax


def plot_steadiness(result: Result, ax: Axes | None = None) -> Axes:
    """In the complete part, each cumulative count less its own constant rate.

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
    >>> ax = figures.plot_steadiness(result)
    """
    view, ax = View.of(result), axes(ax)
    inside = view.part.inside
    events, days = view.events.take(inside), view.part.days[inside]
    if not len(events) or days[-1] == days[0]:
        return say_empty(ax, "The events span no time.")
    x = date_numbers(events.time_us)
    grid = np.linspace(x[0], x[-1], 2000)
    passed = np.searchsorted(x, grid[1:], side="right")
    elapsed = (np.interp(grid, x, days) - days[0]) / np.ptp(days)
    for name, weight, style in _declustered(view):
        total = np.r_[0, np.cumsum(weight[inside])[passed - 1]]
        ax.plot(grid, total - elapsed * total[-1], label=name, **style)
    reach = _KOLMOGOROV_95 * np.sqrt((view.sets["background"] & inside).sum())
    ax.axhspan(-reach, reach, color="#ececec", zorder=0, label="Steady rate, 95%")
    ax.axhline(0, color=GREY, linewidth=0.7, zorder=1)
    low, high = ax.get_ylim()
    # Headroom for the legend.
    ax.set(ylim=(low, high + 0.22 * (high - low)), ylabel="Events ahead of a constant rate")
    time_axis(ax, events.time_us)
    _mark_largest(ax, events)
    ax.legend(loc="upper center", ncols=2, framealpha=0.85, edgecolor="none")
    return ax


def finish_cumulative(ax: Axes, events: Events, label: str) -> None:
    time_axis(ax, events.time_us)
    count_axis(ax, label)
    _mark_largest(ax, events)
    ax.legend(loc="best", framealpha=0.85, edgecolor="none")


def _declustered(view: View) -> Iterator[tuple[str, Floats, dict[str, Any]]]:
    yield "Background", view.sets["background"] * 1.0, {"color": COLOURS["background"]}
    if view.is_probabilistic:
        yield "Expected background", view.p_background, {"color": VERMILION, "linewidth": 1.1}
    dashed = {"color": COLOURS["mainshocks"], "linewidth": 1.1, "linestyle": "--"}
    yield "Mainshocks", view.sets["mainshocks"] * 1.0, dashed


def _mark_largest(ax: Axes, events: Events) -> None:
    """The largest earthquakes, but only one of those that would share a line."""
    x = date_numbers(events.time_us)
    span = (x[-1] - x[0]) or 1.0
    marked: list[int] = []
    candidates = np.argsort(-events.magnitude, kind="stable")[: min(30, len(events) // 20 + 1)]
    for i in candidates:
        if len(marked) < _MARKED and all(abs(x[i] - x[j]) > 0.01 * span for j in marked):
            marked.append(i)
    marked.sort()
    # The places nearest to the lines at which labels keep their distance from each other.
    gaps = 0.035 * span * np.arange(len(marked))
    for i, place in zip(marked, isotonic_regression(x[marked] - gaps).x + gaps, strict=True):
        ax.axvline(x[i], color=GREY, linewidth=0.7, linestyle=":", zorder=1)
        ax.text(
            place,
            1.01,
            f"M{events.magnitude[i]:.1f}",
            transform=ax.get_xaxis_transform(),
            ha="center",
            va="bottom",
            rotation=90,
            size="small",
        )
