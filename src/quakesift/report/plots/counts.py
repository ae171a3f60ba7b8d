"""Figures of a forecast of counts: the map, and the ranges by magnitude."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.forecasting.core.counts import period_name
from quakesift.forecasting.outlook.result import Outlook
from quakesift.forecasting.regional.result import RegionalForecast
from quakesift.report.plots.coastlines import Extent, draw_basemap
from quakesift.report.plots.marks import date_numbers, legend_above, say_empty, time_axis
from quakesift.report.style import BLUE, INK, PALETTE, VERMILION, axes

_DECADES = 5
_RECENT_DAYS, _MOST_MARKS = 7, 30


def plot_expected(forecast: Outlook | RegionalForecast, ax: Axes | None = None) -> Axes:
    """The expected number in each cell, with the largest recent earthquakes."""
    ax, cells, expected = axes(ax), forecast.cells, forecast.grid["expected"].to_numpy()
    if not (expected > 0).any():
        return say_empty(ax, "No forecast was made")
    west, east, south, north = cells.bounds
    extent = Extent.around(np.linspace(south, north, 50), np.linspace(west, east, 50))
    draw_basemap(ax, extent, over_colour=True)
    image = np.ma.masked_invalid(cells.raster(np.where(expected > 0, expected, np.nan)))
    least = max(np.quantile(expected[expected > 0], 0.05), expected.max() / 10**_DECADES)
    norm = LogNorm(min(least, expected.max() / 10), expected.max())
    for turn in (-360, 0, 360):
        if west + turn < extent.east and east + turn > extent.west:
            box = west + turn, east + turn, south, north
            style: dict[str, Any] = {
                "cmap": "YlOrRd",
                "norm": norm,
                "interpolation": "nearest",
                "zorder": 1,
            }
            shown = ax.imshow(image, extent=box, origin="lower", aspect=extent.stretch, **style)
    ax.set(xlim=extent[:2], ylim=extent[2:])
    label = f"Expected M ≥ {forecast.from_magnitude:g} per cell, next {period_name(forecast.days)}"
    ax.figure.colorbar(shown, ax=ax, label=label, shrink=0.85)
    if isinstance(forecast, Outlook):
        events = forecast.cluster.events
        _mark(ax, extent, events.take(np.arange(1, len(events))), "Largest aftershocks")
        style = {"color": INK, "markeredgecolor": "white", "markersize": 13, "label": "Mainshock"}
        ax.plot(extent.x(events.longitude[:1]), events.latitude[:1], "*", zorder=4, **style)
    else:
        since_us = forecast.as_of_us - _RECENT_DAYS * MICROSECONDS_PER_DAY
        events = forecast.history.take(forecast.history.time_us > since_us)
        _mark(ax, extent, events, "Largest of the past week")
    if ax.get_legend_handles_labels()[0]:
        legend_above(ax)
    return ax


def _mark(ax: Axes, extent: Extent, events: Events, label: str) -> None:
    if len(events := events.take(np.argsort(-events.magnitude, kind="stable")[:_MOST_MARKS])):
        x, y = extent.x(events.longitude), events.latitude
        ax.plot(x, y, "o", color=INK, mfc="white", mew=0.5, ms=3.5, zorder=3, label=label)


def plot_counts(counts: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The median and the 95% range by magnitude, for each period of a forecast's `counts`."""
    ax, periods = axes(ax), counts.groupby("days")
    if counts.empty:
        return say_empty(ax, "No forecast was made")
    places = {size: k for k, size in enumerate(counts["min_magnitude"].unique())}
    for k, (days, rows) in enumerate(periods):
        x = rows["min_magnitude"].map(places) + 0.18 * (k - (len(periods) - 1) / 2)
        spans = rows["median"] - rows["low"], rows["high"] - rows["median"]
        label = f"Next {period_name(days)}"
        ax.errorbar(x, rows["median"], spans, fmt="o", color=PALETTE[k], capsize=3, label=label)
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.set_xticks(list(places.values()), [f"≥ {size:g}" for size in places])
    ax.set(xlabel="Magnitude", ylabel="Number of earthquakes", xlim=(-0.5, len(places) - 0.5))
    ax.set_ylim(-0.2, 2 * max(counts["high"].max(), 5))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    legend_above(ax)
    return ax


def plot_daily_counts(days: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A replay's expected and observed number on each day."""
    ax, time_us = axes(ax), _dates_us(days)
    x, seen = date_numbers(time_us), days["observed"].to_numpy()
    ax.plot(x, days["expected"], color=BLUE, linewidth=0.8, label="Expected")
    ax.plot(x[seen > 0], seen[seen > 0], "o", color=INK, markersize=2.5, label="Observed")
    time_axis(ax, time_us)
    ax.set(yscale="log", ylabel="Earthquakes a day")
    ax.yaxis.set_major_formatter("{x:g}")
    legend_above(ax)
    return ax


def plot_running_gain(days: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A replay's log-likelihood over the long-term map's, summed to each day, and its rival's."""
    ax, time_us = axes(ax), _dates_us(days)
    for name, label, colour in (("loglik", "Replay", BLUE), ("rival_loglik", "Rival", VERMILION)):
        if name in days:
            lead = (days[name] - days["map_loglik"]).cumsum()
            ax.plot(date_numbers(time_us), lead, color=colour, label=label)
    time_axis(ax, time_us)
    ax.set(ylabel="Gain over the long-term map (nats)")
    legend_above(ax)
    return ax


def _dates_us(days: pd.DataFrame) -> np.ndarray:
    return np.array(days["date"].tolist(), "datetime64[us]").view(np.int64)
