"""Several methods on one catalog, compared on the events that all of them used."""

from collections.abc import Mapping
from functools import reduce
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from quakesift.errors import require
from quakesift.numerics.arrays import Bools, Floats
from quakesift.report.plots.epicentres import catalog_map, latitude_time_axes
from quakesift.report.plots.marks import cumulative, date_numbers, dots, legend_above
from quakesift.report.plots.rates import finish_cumulative
from quakesift.report.style import PALETTE, VERMILION, WIDE, axes, literal
from quakesift.report.view import Result, View


class Comparison:
    """Window methods keep the events below Mc, so only shared events can be compared.

    `shared[name]` picks them from that method's events, and `background[name]` follows `events`.
    """

    def __init__(self, results: Mapping[str, Result]) -> None:
        require(len(results) > 1, "Give two or more results to compare, keyed by their names.")
        self.views = {name: View.of(result) for name, result in results.items()}
        first = next(iter(self.views.values()))
        rows = reduce(np.intersect1d, (view.events.row for view in self.views.values()))
        self.shared = {name: np.isin(view.events.row, rows) for name, view in self.views.items()}
        self.events = first.events.take(np.isin(first.events.row, rows))
        require(
            len(rows)
            and all(
                len(view.table) == len(first.table)
                and np.array_equal(view.events.time_us[self.shared[name]], self.events.time_us)
                for name, view in self.views.items()
            ),
            "These results are not of the same rows. Decluster one catalog by each method.",
        )
        self.background = {
            name: view.sets["background"][self.shared[name]] for name, view in self.views.items()
        }
        votes = np.sum(list(self.background.values()), axis=0)
        self.disputed: Bools = (votes > 0) & (votes < len(results))


def plot_comparison(results: Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """Each method's cumulative background, and dashed its expected number where that differs.

    Parameters
    ----------
    results : mapping of str to pandas.DataFrame
        Results of `decluster` for one catalog, by name.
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
    >>> other = quakesift.decluster(result, "reasenberg")
    >>> ax = figures.plot_comparison({"eta": result, "links": other})
    """
    comparison, ax = Comparison(results), axes(ax, WIDE)
    time_us = comparison.events.time_us
    for (name, view), colour in zip(comparison.views.items(), cycle(PALETTE)):
        kept = comparison.background[name]
        label = f"{literal(name)} ({kept.sum():,})"
        cumulative(ax, time_us, kept * 1.0, color=colour, label=label)
        if view.is_probabilistic:
            p = view.p_background[comparison.shared[name]]
            label = f"{literal(name)}, expected ({p.sum():,.0f})"
            cumulative(ax, time_us, p, color=colour, linestyle="--", linewidth=1, label=label)
    finish_cumulative(ax, comparison.events, "Cumulative background events")
    return ax


def plot_disagreement_map(results: Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """The events that some methods call background and others triggered.

    Parameters
    ----------
    results : mapping of str to pandas.DataFrame
        Results of `decluster` for one catalog, by name.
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
    >>> other = quakesift.decluster(result, "reasenberg")
    >>> ax = figures.plot_disagreement_map({"eta": result, "links": other})
    """
    comparison = Comparison(results)
    ax, x = catalog_map(ax, comparison.events)
    _draw_disputed(ax, comparison, x)
    return ax


def plot_disagreement_time(results: Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """The events of `plot_disagreement_map`, in latitude against time.

    Parameters
    ----------
    results : mapping of str to pandas.DataFrame
        Results of `decluster` for one catalog, by name.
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
    >>> other = quakesift.decluster(result, "reasenberg")
    >>> ax = figures.plot_disagreement_time({"eta": result, "links": other})
    """
    comparison, ax = Comparison(results), axes(ax, WIDE)
    _draw_disputed(ax, comparison, date_numbers(comparison.events.time_us))
    latitude_time_axes(ax, comparison.events)
    return ax


def _draw_disputed(ax: Axes, comparison: Comparison, x: Floats) -> None:
    y, disputed = comparison.events.latitude, comparison.disputed
    dots(ax, x[~disputed], y[~disputed], "#bbbbbb", "All agree", len(x))
    dots(ax, x[disputed], y[disputed], VERMILION, "Methods disagree", len(x))
    legend_above(ax)
