"""Close-ups of the clusters with the most events."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from quakesift.catalog.geometry import distance_km
from quakesift.numerics.arrays import Bools, Floats
from quakesift.report.plots.coastlines import Extent, draw_basemap
from quakesift.report.plots.marks import COLOURS, dots, legend_above, say_outside
from quakesift.report.style import INK, axes
from quakesift.report.view import Cluster, Result, View

_LINEAR_DAYS = 0.01


def plot_sequence_map(result: Result, ax: Axes | None = None, *, rank: int = 1) -> Axes:
    """One cluster among the other events of its time.

    Parameters
    ----------
    result : pandas.DataFrame
        A result of `decluster`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    rank : int
        Which cluster to draw. 1 has the most events.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import quakesift
    >>> from quakesift.report import figures
    >>> result = quakesift.decluster(quakesift.simulate(events=500, slab_share=0.2), "nn-threshold")
    >>> ax = figures.plot_sequence_map(result)
    """
    view, ax = View.of(result), axes(ax)
    cluster = view.sequence(rank)
    extent, near = _surroundings(view, cluster)
    draw_basemap(ax, extent)
    _draw(ax, view, cluster, near, extent.x(view.events.longitude), view.events.latitude)
    say_outside(ax, ~extent.holds(view.events.latitude, view.events.longitude)[cluster.members])
    return ax


def plot_sequence(result: Result, ax: Axes | None = None, *, rank: int = 1) -> Axes:
    """Magnitude against time from the mainshock, for the events of `plot_sequence_map`.

    Parameters
    ----------
    result : pandas.DataFrame
        A result of `decluster`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    rank : int
        Which cluster to draw. 1 has the most events.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import quakesift
    >>> from quakesift.report import figures
    >>> result = quakesift.decluster(quakesift.simulate(events=500, slab_share=0.2), "nn-threshold")
    >>> ax = figures.plot_sequence(result)
    """
    view, ax = View.of(result), axes(ax)
    cluster = view.sequence(rank)
    days = view.events.days - view.events.days[cluster.mainshock]
    ax.set_xscale("symlog", linthresh=_LINEAR_DAYS, linscale=0.7)
    _draw(ax, view, cluster, _surroundings(view, cluster)[1], days, view.events.magnitude)
    first, last = days[cluster.members[[0, -1]]]
    ax.set_xlim(min(2 * first, -_LINEAR_DAYS / 2), max(2 * last, 2 * _LINEAR_DAYS))
    decades = 10.0 ** np.arange(-2, 8)
    ticks = np.r_[-decades, 0, decades]
    ticks = ticks[(ticks >= ax.get_xlim()[0]) & (ticks <= ax.get_xlim()[1])]
    if len(ticks) > 9:
        ticks = ticks[np.isin(np.abs(ticks), [0, *decades[1::2]])]
    ax.set_xticks(np.sort(ticks))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}".replace("-", "−")))
    ax.set(xlabel="Time from the mainshock (days)", ylabel="Magnitude")
    return ax


def reach_km(view: View, cluster: Cluster) -> Floats:
    """Each member's distance from the mainshock."""
    latitude, longitude = view.events.latitude, view.events.longitude
    centre = latitude[cluster.mainshock], longitude[cluster.mainshock]
    return distance_km(latitude[cluster.members], longitude[cluster.members], *centre)


def _surroundings(view: View, cluster: Cluster) -> tuple[Extent, Bools]:
    """A map of all but the farthest members, and the other events on it while the cluster lasts."""
    events, reach = view.events, reach_km(view, cluster)
    core = cluster.members[reach <= np.quantile(reach, 0.95, method="higher")]
    extent = Extent.around(events.latitude[core], events.longitude[core], shape=1.4)
    near = extent.holds(events.latitude, events.longitude)
    near[: cluster.members[0]] = near[cluster.members[-1] :] = near[cluster.members] = False
    return extent, near


def _draw(ax: Axes, view: View, cluster: Cluster, near: Bools, x: Floats, y: Floats) -> None:
    background = view.sets["background"]
    crowd = len(cluster.members) + int(near.sum())
    sequence = "Sequence", cluster.members, COLOURS["triggered"]
    kept = "Background", np.flatnonzero(near & background), COLOURS["background"]
    others = "Other triggered", np.flatnonzero(near & ~background), "#a8a8a8"
    # A few background events among aftershocks must show, but many must not bury the sequence.
    few = 5 * len(kept[1]) < len(cluster.members)
    for name, chosen, colour in (others, sequence, kept) if few else (others, kept, sequence):
        if len(chosen):
            dots(ax, x[chosen], y[chosen], colour, name, crowd)
    first, main = cluster.members[0], cluster.mainshock
    edged: dict[str, Any] = {"markeredgecolor": INK, "markeredgewidth": 0.6, "zorder": 3}
    ax.plot(x[main], y[main], "*", c=COLOURS["mainshocks"], ms=12, label="Mainshock", **edged)
    if first != main:
        ax.plot(
            x[first], y[first], "D", c=COLOURS["background"], ms=4, label="First event", **edged
        )
    legend_above(ax)
