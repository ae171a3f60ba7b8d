"""How close each event is to its nearest earlier neighbour (Zaliapin et al. 2008)."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter

from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.declustering.diagnostics import fit_weibull
from quakesift.numerics.arrays import Floats
from quakesift.report.plots.marks import COLOURS, count_axis, dots, layers, legend_above, say_empty
from quakesift.report.style import INK, VERMILION, axes
from quakesift.report.view import Result, View

_DENSITY_FROM = 1000
_NO_LINKS = "No event has an earlier neighbour."


def plot_time_distance(result: Result, ax: Axes | None = None) -> Axes:
    """The density of rescaled time T and distance R, or for a small catalog the events.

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
    >>> ax = figures.plot_time_distance(result)
    """
    view, ax = View.of(result), axes(ax)
    if not view.linked.any():
        return say_empty(ax, _NO_LINKS)
    log_t, log_r = view.links.log_t[view.linked, 0], view.links.log_r[view.linked, 0]
    limits = _limits(log_t), _limits(log_r)
    if len(log_t) >= _DENSITY_FROM:
        _draw_density(ax, log_t, log_r, limits)
    else:
        for name in layers("all"):
            chosen = view.sets[name][view.linked]
            dots(ax, log_t[chosen], log_r[chosen], COLOURS[name], name.capitalize(), len(log_t))
    if view.log_eta0 is not None:
        ends = np.array(limits[0])
        ax.plot(ends, view.log_eta0 - ends, "--", color=INK, linewidth=1, label=_threshold(view))
    ax.set(xlim=limits[0], xlabel="Rescaled time, log₁₀ T (years)", ylim=limits[1])
    ax.set_ylabel(f"Rescaled distance, log₁₀ R (km$^{{{view.metric.fractal_dimension:.2g}}}$)")
    if ax.get_legend_handles_labels()[0]:
        legend_above(ax, 2)
    return ax


def plot_proximity(result: Result, ax: Axes | None = None) -> Axes:
    """The histogram of log η with a Weibull fit to each label, or nn-threshold's two Gaussians.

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
    >>> ax = figures.plot_proximity(result)
    """
    view, ax = View.of(result), axes(ax)
    if not view.linked.any():
        return say_empty(ax, _NO_LINKS)
    log_eta = view.links.log_eta[view.linked, 0]
    edges = np.linspace(*_limits(log_eta), int(np.clip(2 * len(log_eta) ** 0.4, 12, 90)))
    x, width = np.linspace(edges[0], edges[-1], 400), edges[1] - edges[0]
    ax.stairs(np.histogram(log_eta, edges)[0], edges, color=INK, linewidth=0.8, label="All events")
    fits, family = [], "Weibull"
    for name in layers("all"):
        values = log_eta[view.sets[name][view.linked]]
        counts = np.histogram(values, edges)[0]
        ax.stairs(counts, edges, fill=True, alpha=0.55, color=COLOURS[name], label=name.title())
        if len(values) >= MIN_EVENTS and np.ptp(values) > 0:
            fits.append(fit_weibull(values, len(values) / len(log_eta)).density(x))
    if view.has_own_threshold and view.mixture:
        fits, family = list(view.mixture.components(x)), "Gaussian"
    for i, density in enumerate(fits):
        label = None if i else f"{family} fits"
        ax.plot(x, density * len(log_eta) * width, color=VERMILION, linewidth=1.2, label=label)
    if view.log_eta0 is not None:
        ax.axvline(view.log_eta0, linestyle="--", color=INK, linewidth=1, label=_threshold(view))
    unit = f"years km$^{{{view.metric.fractal_dimension:.2g}}}$"
    ax.set(xlim=edges[[0, -1]], xlabel=f"Proximity, log₁₀ η ({unit})")
    count_axis(ax, f"Events per {width:.2g} of log₁₀ η")
    legend_above(ax)
    return ax


def _threshold(view: View) -> str:
    return f"log₁₀ η₀ = {view.log_eta0:.2f}".replace("-", "−")


def _limits(values: Floats) -> tuple[float, float]:
    low, high = np.quantile(values, [0.0005, 0.9995])
    return float(low) - 0.4, float(high) + 0.4


def _draw_density(
    ax: Axes, log_t: Floats, log_r: Floats, limits: tuple[tuple[float, float], ...]
) -> None:
    counts, x, y = np.histogram2d(log_t, log_r, 160, limits)
    cell = np.array([x[1] - x[0], y[1] - y[0]])
    bandwidth = 0.8 * len(log_t) ** (-1 / 6)
    density = gaussian_filter(counts, bandwidth / cell) / (len(log_t) * cell.prod())
    centres = (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2
    levels = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(0, density.max())
    # A low first level outlines the sparse fringe, and leaves the empty plane white.
    filled = ax.contourf(*centres, density.T, [levels[1] / 5, *levels[1:]], cmap="YlGnBu")
    ax.figure.colorbar(filled, ax=ax, format="{x:g}", label="Share of events per unit area")
