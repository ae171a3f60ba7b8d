"""Figures of a forecast's outlook: how it has moved, and what drives it."""

import numpy as np
from matplotlib.axes import Axes

from quakesift.errors import unknown
from quakesift.forecasting.outlook.periods import PERIODS
from quakesift.forecasting.outlook.result import Outlook
from quakesift.forecasting.outlook.wording import DRIVER_NAMES
from quakesift.report.plots.marks import legend_above, say_empty
from quakesift.report.style import BLUE, GREY, INK, VERMILION, axes


def _check(period: str) -> str:
    if period not in PERIODS:
        raise unknown("period", period, PERIODS)
    return "until the window ends" if period == "window" else f"in the next {period}"


def plot_outlook(forecast: Outlook, ax: Axes | None = None, *, period: str = "week") -> Axes:
    """The probability for one period as it stood at each time, beside the usual rate."""
    ax, label = axes(ax), _check(period)
    course = forecast.course.query("period == @period and age_days > 0").dropna()
    if course.empty:
        return say_empty(ax, "No forecast was made after the mainshock")
    names = f"M ≥ {forecast.target_magnitude:.1f}", "Larger than the mainshock"
    sizes = course.groupby("size", sort=False)
    for (_, rows), name, colour in zip(sizes, names, (BLUE, VERMILION), strict=True):
        days = rows["age_days"]
        ax.plot(days, rows["probability"], "o-", color=colour, markevery=[-1], label=name)
        ax.plot(days, rows["usual"], ":", color=colour, linewidth=1.2)
    ax.plot([], [], ":", color=GREY, label="Usual")
    ax.set(xscale="log", yscale="log", xlabel="Time since the mainshock (days)")
    ax.set(
        ylabel=f"Probability {label}",
        ylim=(0.7 * course[["probability", "usual"]].min(axis=None), 1),
    )
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter(lambda chance, _: f"{100 * chance:g}%")
    ax.tick_params(axis="y", which="minor", labelleft=False)
    legend_above(ax)
    return ax


def plot_drivers(forecast: Outlook, ax: Axes | None = None, *, period: str = "week") -> Axes:
    """Each driver's factor on the odds of an event within one unit."""
    ax, label = axes(ax), _check(period)
    drivers = forecast.drivers.query("size == 'within_one' and period == @period")[::-1]
    if drivers.empty:
        return say_empty(ax, "No forecast was made")
    doublings = np.log2(drivers["factor"])
    colours = np.where(doublings > 0, VERMILION, BLUE)
    ax.barh(drivers["driver"].map(DRIVER_NAMES), doublings, 0.6, color=colours)
    ax.axvline(0, color=INK, linewidth=0.8)
    reach = max(1, int(np.ceil(doublings.abs().max())))
    ticks = [tick for tick in range(-reach, reach + 1) if tick % (1 + reach // 5) == 0]
    ax.set_xticks(ticks, [f"×{2**tick}" if tick >= 0 else f"÷{2**-tick}" for tick in ticks])
    ax.set(xlim=(-reach, reach), xlabel=f"Odds of M ≥ {forecast.target_magnitude:.1f} {label}")
    return ax
