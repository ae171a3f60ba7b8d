"""Figures of experiments: comparisons, importances and confusion matrices."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from quakesift.report.style import (
    BLUE,
    HALF,
    INK,
    PALETTE,
    VERMILION,
    house_style,
    literal,
    new_figure,
    save_figure,
)

_LABELS = {"accuracy": "Accuracy (%)"}
_CLASSES = ("background", "triggered")


@contextmanager
def figure_file(path: Path, columns: int = 1, rows: int = 1) -> Iterator[Any]:
    """Yield axes, as `subplots` gives them, and then save their figure as PNG and SVG."""
    with house_style():
        figure = new_figure((HALF[0] * columns, HALF[1] * rows))
        yield figure.subplots(rows, columns)
        save_figure(figure, path)


def plot_comparison(ax: Axes, table: pd.DataFrame) -> Axes:
    """Mean `accuracy` of each `method` against the number of `features`, under the `ceiling`.

    A band is one standard error over the test catalogs. A method with one row is a level line.
    """
    for (name, rows), color in zip(table.groupby("method", sort=False), cycle(PALETTE)):
        mean = 100 * rows["accuracy"]
        if len(rows) == 1:
            ax.axhline(mean.iloc[0], color=color, linestyle="--", label=literal(name))
            continue
        error = 100 * rows["accuracy_std"] / np.sqrt(rows["catalogs"])
        ax.plot(rows["features"], mean, "o-", color=color, label=literal(name))
        ax.fill_between(rows["features"], mean - error, mean + error, color=color, alpha=0.15, lw=0)
    if table["ceiling"].notna().any():  # Labelled files have none.
        ax.axhline(100 * table["ceiling"].iloc[0], color=INK, linestyle=":", label="ceiling")
    ax.set(xlabel="Number of features", ylabel=_LABELS["accuracy"])
    ax.set_xticks(sorted(set(table["features"])))
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=4, frameon=False)
    return ax


def plot_neighbors(ax: Axes, table: pd.DataFrame, final_accuracy: float) -> Axes:
    """`accuracy` against the number of `neighbors`, under the final model and the `ceiling`."""
    ax.plot(table["neighbors"], 100 * table["accuracy"], "o-", color=BLUE, label="neighbours alone")
    ax.axhline(100 * final_accuracy, color=VERMILION, linestyle="--", label="final model")
    ax.axhline(100 * table["ceiling"].iloc[0], color=INK, linestyle=":", label="ceiling")
    ax.set(xlabel="Number of neighbours", ylabel=_LABELS["accuracy"], xticks=table["neighbors"])
    ax.legend()
    return ax


def plot_importances(ax: Axes, shares: pd.DataFrame) -> Axes:
    """Bars for each feature (a row), side by side for each model (a column). At most 20 show."""
    shares = shares[shares.max(axis=1).rank(ascending=False, method="first") <= 20]
    height = 0.8 / shares.shape[1]
    for number, (name, color) in enumerate(zip(shares, cycle(PALETTE))):
        place = np.arange(len(shares)) + height * (number + 0.5) - 0.4
        ax.barh(place, 100 * shares[name], height, color=color, label=literal(name))
    ax.set_yticks(range(len(shares)), map(literal, shares.index))
    ax.invert_yaxis()
    ax.set_xlabel("Importance (%)")
    if shares.shape[1] > 1:
        ax.legend()
    return ax


def plot_confusion(ax: Axes, counts: np.ndarray, title: str = "") -> Axes:
    """`counts` by true class (rows) and predicted class, shown as shares of each true class."""
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    ax.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), share in np.ndenumerate(shares):
        text, color = f"{share:.1%}\n{counts[row, column]:,}", "white" if share > 0.6 else INK
        ax.text(column, row, text, ha="center", va="center", color=color)
    ax.set_xticks([0, 1], _CLASSES)
    ax.set_yticks([0, 1], _CLASSES, rotation=90, va="center")
    ax.set(xlabel="Predicted", ylabel="True", title=literal(title))
    return ax
