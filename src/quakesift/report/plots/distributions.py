"""Histograms of probability and depth, and the magnitude-frequency distribution."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from quakesift.catalog.magnitudes import at_least, magnitude_step
from quakesift.numerics.arrays import Floats
from quakesift.report.plots.marks import (
    COLOURS,
    layers,
    legend_above,
    plain_log_ticks,
    say_empty,
    say_outside,
)
from quakesift.report.style import INK, axes
from quakesift.report.view import Result, View
from quakesift.report.wording import b_text, mc_text

# Over such a range the shallow peak would flatten the deep events on a linear scale.
_DEEP_RANGE_KM = 150


def plot_probabilities(result: Result, ax: Axes | None = None) -> Axes:
    """The histogram of `p_background`, coloured by the label that each event got.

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
    >>> ax = figures.plot_probabilities(result)
    """
    view, ax = View.of(result), axes(ax)
    edges = np.arange(21) / 20
    counts = {
        name: np.histogram(view.p_background[view.sets[name]], edges)[0] for name in layers("all")
    }
    for name, count in counts.items():
        ax.bar(
            edges[:-1] + 0.025,
            count,
            0.046,
            color=COLOURS[name],
            alpha=0.8,
            label=name.capitalize(),
        )
    plain_log_ticks(ax)
    ax.set_ylim(0.6, max(12, 1.5 * max(count.max() for count in counts.values())))
    ax.set(xlim=(0, 1), xlabel="Probability of being background", ylabel="Number of events")
    legend_above(ax)
    return ax


def plot_magnitudes(result: Result, ax: Axes | None = None) -> Axes:
    """Magnitude-frequency of the complete years, before and after declustering, with Mc and b.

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
    >>> ax = figures.plot_magnitudes(result)
    """
    view, ax = View.of(result), axes(ax)
    recent = view.events.time_us >= view.part.start_us
    magnitude, table = view.events.magnitude[recent], view.table
    since = table["time"].to_numpy("datetime64[us]").view(np.int64) >= view.part.start_us
    below = table["magnitude"][(table["status"] == "below_mc") & (since | recent.all())].to_numpy(
        float
    )
    every = np.r_[below, magnitude]
    rounding = magnitude_step(magnitude)
    step = max(0.1, rounding)
    ends = (np.array([every.min(), every.max()]) - magnitude.min() + 1e-6) // step
    grid = magnitude.min() + step * np.arange(ends[0], ends[1] + 1)
    in_bin = -np.diff(_exceeding(every, grid), append=0)
    ax.bar(
        grid + (step - rounding) / 2,
        in_bin,
        0.9 * step,
        color="#dddddd",
        label=f"All events, bins of {step:g}",
    )
    for name, marker in (("all", "s"), ("background", "o"), ("mainshocks", "^")):
        values = magnitude[view.sets[name][recent]]
        count = _exceeding(every if name == "all" else values, grid)
        shown = (count > 0) & (name == "all" or at_least(grid, magnitude.min()))
        label = "All events" if name == "all" else name.capitalize()
        if name in view.b and view.b_from is not None:
            label += f", b = {b_text(view.b[name])}"
            complete = values[at_least(values, view.b_from)]
            span = np.array([complete.min(), magnitude.max()])
            fitted = len(complete) * 10 ** (-view.b[name].b * (span - span[0]))
            ax.plot(span, fitted, color=COLOURS[name], linewidth=0.7)
        ax.plot(grid[shown], count[shown], marker, color=COLOURS[name], markersize=3, label=label)
    if view.b_from is not None:
        is_cut = abs(view.b_from - magnitude.min()) < step / 2
        label = f"Mc = {mc_text(view.b_from)}{'' if is_cut else ', estimated'}"
        ax.axvline(view.b_from, color=INK, linestyle="--", linewidth=0.8, label=label)
    plain_log_ticks(ax)
    # Headroom for the legend.
    ax.set_ylim(0.6, max(12, len(every) ** 1.25))
    ax.set(xlabel="Magnitude M", ylabel="Number of events")
    ax.legend(loc="upper right", frameon=False, handletextpad=0.4, labelspacing=0.3)
    return ax


def plot_depths(result: Result, ax: Axes | None = None) -> Axes:
    """How background and triggered events are each spread in depth.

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
    >>> ax = figures.plot_depths(result)
    """
    view, ax = View.of(result), axes(ax)
    known = ~np.isnan(view.events.depth)
    if not known.any():
        return say_empty(ax, "The catalog has no depths.")
    depth = view.events.depth[known]
    low, high = np.quantile(depth, [0.001, 0.999], method="nearest")
    bins = int(np.clip(np.sqrt(len(depth)), 8, 50))
    edges = MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(low, max(high, low + 1))
    for name in layers("all"):
        values = depth[view.sets[name][known]]
        if len(values):
            share = 100 * np.histogram(values, edges)[0] / len(values)
            label = f"{name.capitalize()} ({len(values):,})"
            ax.stairs(
                share, edges, orientation="horizontal", lw=1.6, color=COLOURS[name], label=label
            )
    say_outside(ax, (depth < edges[0]) | (depth > edges[-1]))
    if edges[-1] - edges[0] > _DEEP_RANGE_KM:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.set(ylim=(edges[-1], edges[0]), ylabel="Depth (km)")
    ax.set_xlabel(f"Share of each set per {edges[1] - edges[0]:g} km (%)")
    legend_above(ax)
    return ax


def _exceeding(magnitude: Floats, grid: Floats) -> Floats:
    return len(magnitude) - np.searchsorted(np.sort(magnitude), grid - 1e-6).astype(float)
