"""Marks that several figures use: dots for events, a time axis for any era, legends."""

from datetime import UTC
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import FuncFormatter, MaxNLocator

from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY
from quakesift.errors import unknown
from quakesift.io.values.remarks import plural
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.report.style import BLUE, GREEN, GREY, INK, ORANGE

COLOURS = {"all": INK, "background": BLUE, "triggered": ORANGE, "mainshocks": GREEN}
_CURVE_POINTS = 4000


def layers(show: str) -> tuple[str, ...]:
    """The sets of events that `show` asks for, lowest layer first."""
    if show not in COLOURS:
        raise unknown("set of events", show, COLOURS)
    return ("background", "triggered") if show == "all" else (show,)


def dots(ax: Axes, x: Floats, y: Floats, colour: str, name: str, crowd: int) -> None:
    """Dots that shrink and fade as the `crowd` on the axes grows, so that density still shows."""
    decades = np.log10(max(crowd, 1))
    size = float(np.interp(decades, [2, 3, 4, 5, 6], [4.5, 3.2, 2.0, 1.1, 0.6]))
    alpha = float(np.interp(decades, [2, 4, 5, 6], [0.9, 0.75, 0.55, 0.2]))
    style: dict[str, Any] = {"color": colour, "markeredgewidth": 0}
    ax.plot(x, y, "o", markersize=size, alpha=alpha, rasterized=crowd > 5000, **style)
    ax.plot([], [], "o", markersize=5, label=f"{name} ({len(x):,})", **style)


def legend_above(ax: Axes, columns: int = 3) -> None:
    """Outside the axes, where it hides no event."""
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        borderaxespad=0.1,
        borderpad=0.2,
        handlelength=1.4,
        handletextpad=0.4,
        columnspacing=1.0,
    )


def say_empty(ax: Axes, reason: str) -> Axes:
    ax.text(0.5, 0.5, reason, transform=ax.transAxes, ha="center", va="center", color=GREY)
    ax.set(xticks=[], yticks=[])
    return ax


def small_print(ax: Axes, x: float, y: float, text: str, align: str) -> None:
    """At a fraction of the axes, on a backing that keeps it legible over events."""
    backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    ax.text(x, y, text, transform=ax.transAxes, ha=align, va="bottom", size="small", bbox=backing)


def say_outside(ax: Axes, outside: Bools) -> None:
    if outside.any():
        note = f"{plural(int(outside.sum()), 'event')} outside this range"
        small_print(ax, 0.98, 0.02, note, "right")


def count_axis(ax: Axes, label: str) -> None:
    ax.set_ylabel(label)
    ax.set_ylim(bottom=0)
    ax.yaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter("{x:,.0f}")


def date_numbers(time_us: Ints) -> Floats:
    """Matplotlib's numbers for dates, also in years that its own converter refuses."""
    return time_us / MICROSECONDS_PER_DAY + date2num(np.datetime64(0, "us"))


def time_axis(ax: Axes, time_us: Ints) -> None:
    """An x axis of `date_numbers` that spans these times, which are in order."""
    first, last = date_numbers(time_us[[0, -1]])
    margin = 0.01 * (last - first) or 1.0
    years = time_us[[0, -1]].astype("datetime64[us]").astype("datetime64[Y]").astype(int) + 1970
    if years[0] >= 100 and years[1] < 9000 and last - first < 200 * DAYS_PER_YEAR:
        ax.xaxis_date(UTC)
        locator = AutoDateLocator(UTC, minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, UTC))
        ax.set_xlabel("Time (UTC)")
    else:
        ticks = MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]).tick_values(*years)
        starts = (np.array(ticks, int) - 1970).astype("datetime64[Y]").astype("datetime64[us]")
        labels = [f"{year:.0f}".replace("-", "−") for year in ticks]
        ax.set_xticks(date_numbers(starts.astype(np.int64)), labels)
        ax.set_xlabel("Year")
    ax.set_xlim(first - margin, last + margin)


def cumulative(ax: Axes, time_us: Ints, weight: Floats, **style: Any) -> None:
    """The running sum of `weight`, thinned to the steps that can be seen."""
    x, total = date_numbers(time_us), np.cumsum(weight)
    marks = np.linspace(0, 1, _CURVE_POINTS)
    by_time = np.searchsorted(x, x[0] + marks * (x[-1] - x[0]), side="right") - 1
    by_count = np.searchsorted(total, marks * total[-1])
    kept = np.unique(np.r_[0, by_time, by_count, len(x) - 1])
    ax.plot(np.r_[x[0], x[kept]], np.r_[0, total[kept]], drawstyle="steps-post", **style)


def plain_log_ticks(ax: Axes) -> None:
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:,.0f}"))
    ax.tick_params(axis="y", which="minor", labelleft=False)
