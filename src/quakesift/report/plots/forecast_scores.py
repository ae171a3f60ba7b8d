"""Figures of held-out forecasts: skill for each question, and reliability diagrams."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quakesift.forecasting.outlook.periods import PERIODS, SIZES
from quakesift.report.plots.marks import legend_above, say_empty
from quakesift.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    axes,
    new_figure,
)

# A method has the same name, colour and marker in every figure.
METHODS = {
    "learned": ("Learned", INK, "o"),
    "start": ("Starting model", GREY, "h"),
    "nestore": ("NESTORE", BLUE, "o"),
    "rnestore": ("rNESTORE", VERMILION, "s"),
    "california": ("Published rNESTORE", ORANGE, "p"),
    "base_rate": ("Base rate", INK, "x"),
    "n2": ("N2 alone", GREEN, "^"),
    "logistic": ("Logistic", PURPLE, "v"),
    "etas": ("ETAS", ORANGE, "D"),
    "reasenberg_jones": ("Reasenberg-Jones", SKY, "P"),
    "reasenberg_jones_fitted": ("Reasenberg-Jones, fitted", GREY, "X"),
}
_SIZES = {"within_one": "Within one unit", "larger": "Larger"}
_PERIODS = {"day": "next day", "week": "next week", "month": "next month", "window": "whole window"}
_FEWEST_IN_BIN = 5


def plot_reliability(bins: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """How often each forecast came true, with 95% intervals, from one question's rows of
    `reliability.csv`. Every bin is drawn, and one of under five forecasts is hollow.
    """
    ax = axes(ax)
    if bins.empty:
        return say_empty(ax, "Too few forecasts")
    ax.plot([0, 1], [0, 1], ":", color=GREY, zorder=1)
    for method, rows in bins.groupby("method", sort=False):
        name, colour, marker = METHODS[str(method)]
        spread = np.abs(rows[["low", "high"]].to_numpy().T - rows["observed"].to_numpy())
        point = rows["forecast"], rows["observed"]
        few = (rows["n"] < _FEWEST_IN_BIN).to_numpy()
        style: dict[str, Any] = {"marker": marker, "color": colour, "markersize": 5}
        style |= {"clip_on": False, "in_layout": False}  # Small bins often lie on the frame.
        for chosen, alpha in ((~few, 0.6), (few, 0.2)):
            if chosen.any():
                x, y = (each[chosen] for each in point)
                ax.errorbar(x, y, spread[:, chosen], fmt="none", color=colour, lw=0.8, alpha=alpha)
        ax.plot(*(each[~few] for each in point), linewidth=1, label=name, **style)
        ax.plot(*(each[few] for each in point), linestyle="", markerfacecolor="white", **style)
    if (bins["n"] < _FEWEST_IN_BIN).any():
        label = f"Hollow: under {_FEWEST_IN_BIN} forecasts"
        ax.plot([], [], "o", color=GREY, markerfacecolor="white", markersize=5, label=label)
    top = min(1.0, 1.1 * bins[["forecast", "high"]].to_numpy().max())
    ax.set(xlim=(0, top), ylim=(0, top), xlabel="Forecast probability", ylabel="Observed frequency")
    ax.legend(loc="upper left", frameon=False)
    return ax


def reliability_figure(bins: pd.DataFrame) -> Figure:
    """The learned model, Reasenberg-Jones and N2 alone, for an event within one unit."""
    figure = new_figure((10.2, 8.0))
    shown = bins["method"].isin(["learned", "reasenberg_jones", "n2"]) & (bins["size"] == SIZES[0])
    for ax, period in zip(figure.subplots(2, 2).flat, PERIODS, strict=True):
        plot_reliability(bins[shown & (bins["period"] == period)], ax)
        ax.set_title(f"{_SIZES[SIZES[0]]}, {_PERIODS[period]}")
    return figure


def plot_skill(scores: pd.DataFrame, ax: Axes | None = None, *, size: str = SIZES[0]) -> Axes:
    """How far each rival's Brier score is above the model's, with paired 95% intervals, from the
    rows of `scores.csv` of one group and age. A rival that always abstains is left out.
    """
    ax, scores = axes(ax), scores[scores["size"] == size]
    own = scores[scores["method"] == "learned"].set_index("period")["brier"].clip(lower=1e-6)
    rivals = scores[(scores["method"] != "learned") & (scores["abstentions"] < scores["n"])]
    count = rivals["method"].nunique()
    for k, (method, rows) in enumerate(rivals.groupby("method", sort=False)):
        name, colour, marker = METHODS[str(method)]
        x = rows["period"].map(PERIODS.index) + 0.09 * (k - (count - 1) / 2)
        values = rows[["behind", "behind_low", "behind_high"]].to_numpy().T
        mean, low, high = 100 * values / own[rows["period"]].to_numpy()
        ax.vlines(x, low, high, color=colour, linewidth=1)
        ax.plot(x, mean, marker, color=colour, markersize=6, label=name)
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.set_xticks(range(len(PERIODS)), map(str.capitalize, _PERIODS.values()))
    ax.set(ylabel=f"{_SIZES[size]}: Brier score above the model's (%)", xlim=(-0.5, 3.5))
    legend_above(ax, columns=8)
    return ax


def skill_figure(scores: pd.DataFrame) -> Figure:
    figure = new_figure((10.2, 7.6))
    for ax, size in zip(figure.subplots(len(SIZES)), SIZES, strict=True):
        plot_skill(scores, ax, size=size)
    return figure
