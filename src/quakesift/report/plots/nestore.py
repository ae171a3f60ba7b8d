"""Figures of one forecast: its probability, its sequence and its features."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from quakesift.catalog.geometry import east_north
from quakesift.errors import unknown
from quakesift.forecasting.core.cluster import FEATURE_TENTHS, HORIZONS_DAYS, HORIZONS_US
from quakesift.forecasting.core.result import UNCERTAIN_BAND, SequenceForecast
from quakesift.forecasting.nestore.features import NAMES
from quakesift.forecasting.outlook.result import Outlook
from quakesift.numerics.arrays import Bools, Floats
from quakesift.report.plots.marks import legend_above, say_empty
from quakesift.report.style import BLUE, GREY, INK, VERMILION, axes

_UNITS = {"N2": "events", "Vm": "magnitude units"}
_SECONDS_PER_DAY = 86_400
_MARKS = {"A": ("^", VERMILION), "uncertain": ("s", GREY), "B": ("v", BLUE)}


def horizon_axis(ax: Axes) -> None:
    ax.set_xscale("log")
    labelled = [0.25, 0.5, 1, 2, 3, 5, 7]
    ax.set_xticks(labelled, [f"{days:g}" for days in labelled])
    ax.set_xticks(HORIZONS_DAYS, [""] * len(HORIZONS_DAYS), minor=True)
    ax.set(xlim=(0.2, 8.5), xlabel="Time since the mainshock (days)")


def plot_probability(forecast: SequenceForecast, ax: Axes | None = None) -> Axes:
    """P(A) at each horizon. The line breaks where the model abstains."""
    ax, horizons, cluster = axes(ax), forecast.horizons, forecast.cluster
    if horizons["p_a"].isna().all():
        return say_empty(ax, "No forecast was made")
    ax.axhspan(*UNCERTAIN_BAND, color=GREY, alpha=0.2, linewidth=0, label="Uncertain")
    ax.plot(horizons["days"], horizons["p_a"], color=INK, linewidth=1)
    for verdict, (marker, colour) in _MARKS.items():
        made = horizons[horizons["verdict"] == verdict]
        label = verdict if len(made) and verdict != "uncertain" else None
        ax.plot(made["days"], made["p_a"], marker, color=colour, markersize=8, label=label)
    if not cluster.is_open[-1] and cluster.first_strong is not None:
        days = cluster.events.days[cluster.first_strong]
        ax.axvline(days, color=VERMILION, linestyle="--", label="Strong event")
    horizon_axis(ax)
    ax.set(ylim=(-0.04, 1.04), ylabel=f"Probability of M ≥ {forecast.target_magnitude:.1f}")
    legend_above(ax, columns=4)
    return ax


def _shown(forecast: SequenceForecast) -> Bools:
    """The later events; for NESTORE only up to the strong one, or else up to the last horizon."""
    cluster, strong = forecast.cluster, forecast.cluster.first_strong
    until_us = HORIZONS_US[-1] if strong is None else cluster.delay_us[strong]
    if isinstance(forecast, Outlook):
        until_us = cluster.delay_us[-1]
    return (cluster.delay_us <= until_us) & (np.arange(len(cluster.events)) > 0)


def _draw_events(ax: Axes, forecast: SequenceForecast, x: Floats, y: Floats) -> None:
    cluster = forecast.cluster
    shown, large = _shown(forecast), cluster.tenths >= cluster.mm_tenths - FEATURE_TENTHS
    if (small := shown & ~large).any():
        ax.plot(x[small], y[small], ".", color=GREY, markersize=3, alpha=0.6, label="Smaller")
    strong = cluster.first_strong
    large &= shown & (np.arange(len(x)) != strong)
    least = (cluster.mm_tenths - FEATURE_TENTHS) / 10
    ax.plot(x[large], y[large], "o", color=BLUE, markersize=5, label=f"M ≥ {least:.1f}")
    if strong is not None:
        ax.plot(x[strong], y[strong], "D", color=VERMILION, markersize=7, label="Strong event")


def plot_sequence(forecast: SequenceForecast, ax: Axes | None = None) -> Axes:
    """Magnitude against time, with the levels that count for the features and as strong."""
    ax, cluster = axes(ax), forecast.cluster
    days = np.maximum(cluster.events.days, 1 / _SECONDS_PER_DAY)
    _draw_events(ax, forecast, days, cluster.tenths / 10)
    levels = cluster.mm_tenths / 10 - np.arange(3)
    for level in levels:
        ax.axhline(level, color=INK, linewidth=0.7, linestyle=":", zorder=1)
    ax.secondary_yaxis("right").set_ticks(levels, ["Mm", "Mm − 1", "Mm − 2"])
    span = np.r_[days[_shown(forecast)], 60 / _SECONDS_PER_DAY, HORIZONS_DAYS[-1]]
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_xlim(span.min() / 2, span.max() * 1.5)
    ax.set(xlabel="Time since the mainshock (days)", ylabel="Magnitude")
    legend_above(ax)
    return ax


def plot_area(forecast: SequenceForecast, ax: Axes | None = None) -> Axes:
    """The epicentres, in the circle that the forecast applies to."""
    ax, cluster = axes(ax), forecast.cluster
    xyz, reach_km = cluster.events.xyz, 1.08 * cluster.radius_km
    east, north = east_north(xyz[0])
    _draw_events(ax, forecast, xyz @ east, xyz @ north)
    ax.plot(0, 0, "*", color=INK, markeredgecolor="white", markersize=14, label="Mainshock")
    ax.add_patch(Circle((0, 0), cluster.radius_km, fill=False, color=INK, linewidth=0.8))
    ax.update_datalim([(-reach_km, -reach_km), (reach_km, reach_km)])
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xlabel="East of the mainshock (km)", ylabel="North of the mainshock (km)")
    legend_above(ax, columns=4)
    return ax


def plot_feature(
    forecast: SequenceForecast, ax: Axes | None = None, *, feature: str = "N2"
) -> Axes:
    """One feature against its threshold. A frozen feature votes with its earlier value."""
    if feature not in NAMES:
        raise unknown("feature", feature, NAMES)
    ax, running = axes(ax), forecast.features[feature].dropna()
    if running.empty:
        return say_empty(ax, f"{feature} was not measured")
    ax.plot(running.index, running, ".-", color=GREY, linewidth=1, label="Running value")
    votes = forecast.evidence[forecast.evidence["feature"] == feature]
    if len(votes):
        ax.plot(votes["days"], votes["threshold"], "_", color=INK, markersize=16, label="Threshold")
    is_over = votes["value"] >= votes["threshold"]
    for side, label, verdict in ((votes[is_over], "Over", "A"), (votes[~is_over], "Under", "B")):
        if len(side):
            marker, colour = _MARKS[verdict]
            ax.plot(side["days"], side["value"], marker, color=colour, markersize=8, label=label)
    horizon_axis(ax)
    top = np.r_[running, votes["threshold"]].max() or 1.0
    ax.set(ylim=(-0.05 * top, 1.1 * top), ylabel=f"{feature} ({_UNITS.get(feature, 'no unit')})")
    legend_above(ax, columns=4)
    return ax
