"""Figures of held-out scores by horizon, from the table that a NESTORE experiment writes."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quakesift.errors import unknown
from quakesift.forecasting.core.cluster import HORIZONS_DAYS, horizon_label
from quakesift.numerics.arrays import Floats
from quakesift.report.plots.forecast_scores import METHODS
from quakesift.report.plots.marks import legend_above
from quakesift.report.style import GREY, axes, new_figure

_LABELS = {
    "tpr": "True positive rate (recall)",
    "fpr": "False positive rate",
    "precision": "Precision",
    "accuracy": "Accuracy",
    "informedness": "Informedness (TPR − FPR)",
    "brier": "Brier score (lower is better)",
}
_HORIZON_MARKERS = "os^vD<>PXp"


def _errors(rows: pd.DataFrame, name: str) -> Floats:
    return np.abs(rows[[f"{name}_low", f"{name}_high"]].to_numpy().T - rows[name].to_numpy())


def _by_horizon(ax: Axes, scores: pd.DataFrame, method: str, x: str, y: str) -> None:
    if method not in set(scores["method"]):
        raise unknown("scored method", method, scores["method"].unique())
    for t, days in enumerate(HORIZONS_DAYS):
        row = scores[(scores["method"] == method) & (scores["days"] == days)].dropna(subset=[x, y])
        if row.empty:
            continue
        colour = colormaps["viridis"](t / 10)
        spread: dict[str, Any] = {"xerr": _errors(row, x), "yerr": _errors(row, y)}
        ax.errorbar(row[x], row[y], **spread, fmt="none", color=colour, linewidth=0.8, alpha=0.45)
        style: dict[str, Any] = {"color": colour, "mec": "white", "markersize": 9, "zorder": 3}
        tested, abstentions = (row["n_a"] + row["n_b"]).item(), row["abstentions"].item()
        label = f"{horizon_label(days)}: {tested - abstentions} of {tested}"
        ax.plot(row[x], row[y], _HORIZON_MARKERS[t], label=label, **style)
        if y == "precision":
            chance = row["n_a"].item() / tested
            ax.axhline(chance, color=colour, linestyle=":", linewidth=0.8, zorder=1)
    ax.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04), xlabel=_LABELS[x], ylabel=_LABELS[y])


def _legend_beside(ax: Axes, method: str) -> Axes:
    title = f"{METHODS[method][0]},\nclusters forecast"
    ax.legend(title=title, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return ax


def plot_roc(scores: pd.DataFrame, ax: Axes | None = None, *, method: str = "nestore") -> Axes:
    """One point for each horizon, with 95% intervals."""
    ax = axes(ax)
    _by_horizon(ax, scores, method, "fpr", "tpr")
    ax.plot([0, 1], [0, 1], ":", color=GREY, zorder=1, label="Chance")
    return _legend_beside(ax, method)


def plot_precision_recall(
    scores: pd.DataFrame, ax: Axes | None = None, *, method: str = "nestore"
) -> Axes:
    """One point for each horizon, with 95% intervals. Chance is that horizon's share of A."""
    ax = axes(ax)
    _by_horizon(ax, scores, method, "tpr", "precision")
    ax.plot([], [], ":", color=GREY, label="Chance")
    return _legend_beside(ax, method)


def plot_rivals(scores: pd.DataFrame, ax: Axes | None = None, *, score: str = "brier") -> Axes:
    """One score of every method at each horizon, with 95% intervals."""
    if score not in _LABELS:
        raise unknown("score", score, _LABELS)
    ax, methods = axes(ax), scores["method"].unique()
    for k, method in enumerate(methods):
        rows = scores[scores["method"] == method]
        x = np.searchsorted(HORIZONS_DAYS, rows["days"]) + 0.11 * (k - (len(methods) - 1) / 2)
        name, colour, marker = METHODS[method]
        ax.errorbar(x, rows[score], _errors(rows, score), fmt="none", color=colour, linewidth=0.8)
        ax.plot(x, rows[score], marker, color=colour, markersize=5, label=name)
        for at, top, count in zip(
            x, rows[f"{score}_high"].fillna(rows[score]), rows["abstentions"], strict=True
        ):
            if count and np.isfinite(top):
                ax.annotate(
                    str(count),
                    (at, top),
                    (0, 2),
                    textcoords="offset points",
                    ha="center",
                    color=colour,
                    size="x-small",
                )
    ax.margins(y=0.1)
    ax.set_xticks(range(len(HORIZONS_DAYS)), map(horizon_label, HORIZONS_DAYS))
    ax.set(
        xlabel="Time since the mainshock (small numbers count abstentions)", ylabel=_LABELS[score]
    )
    legend_above(ax, columns=len(methods))
    return ax


def scores_figure(scores: pd.DataFrame, method: str) -> Figure:
    """The ROC and precision-recall plots of one method, over its comparison with the others."""
    figure = new_figure((10.2, 9.0))
    grid = figure.add_gridspec(2, 1, height_ratios=[4, 5])
    top, bottom = (figure.add_subfigure(grid[row]) for row in range(2))
    roc, precision = top.subplots(1, 2)
    plot_roc(scores, roc, method=method)
    plot_precision_recall(scores, precision, method=method)
    for ax, score in zip(bottom.subplots(2, 1), ("informedness", "brier"), strict=True):
        plot_rivals(scores, ax, score=score)
    return figure
