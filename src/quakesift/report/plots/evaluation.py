"""The figures of an evaluation."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from quakesift.report.style import BLUE, GREY, VERMILION, literal

_RATIOS = {
    "whole_over_alone": ("Mainshocks of the complete part, whole over alone", BLUE, "o"),
    "near_mainshocks": ("Background after large mainshocks, over usual", VERMILION, "s"),
}


def plot_accuracies(ax: Axes, accuracies: pd.DataFrame) -> Axes:
    """`accuracies` has a row for each catalog and a column for each method, best first."""
    places = np.arange(accuracies.shape[1])
    ax.plot(100 * accuracies.to_numpy().T, places, ".-", color=GREY, linewidth=0.5, alpha=0.6)
    ax.plot(100 * accuracies.mean(), places, "o", color=BLUE, markersize=7)
    ax.set(xlabel="Accuracy (%)", title="Grey: each catalog. Blue: the mean")
    return _name_rows(ax, list(accuracies))


def plot_differences(
    ax: Axes, names: Sequence[str], differences: Mapping[str, Any], scale: float, label: str
) -> Axes:
    """A row for each of `names`, with the `mean`, `low` and `high` of any difference it has."""
    for place, name in enumerate(names):
        if (found := differences.get(name)) is None:
            continue
        if found.low is not None:
            ax.hlines(place, scale * found.low, scale * found.high, color=BLUE)
        ax.plot(scale * found.mean, place, "o", color=BLUE)
        text = f"{scale * found.mean:+.2g}" if found.mean else "0"
        ax.annotate(
            text, (scale * found.mean, place), (0, 6), textcoords="offset points", ha="center"
        )
    ax.axvline(0, color=GREY, linewidth=0.8, zorder=0)
    ax.margins(x=0.1)
    ax.set_xlabel(f"{label}, with 95% interval")
    return _name_rows(ax, names)


def plot_checks(ax: Axes, checks: pd.DataFrame) -> Axes:
    """`checks` has a row for each method, and any of the ratios that should be 1 as columns."""
    for name, (label, colour, marker) in _RATIOS.items():
        if name in checks:
            ax.plot(checks[name], range(len(checks)), marker, color=colour, label=label)
    if ax.lines:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), frameon=False)
    ax.axvline(1, color=GREY, linewidth=0.8, zorder=0)
    return _name_rows(ax, list(checks.index))


def _name_rows(ax: Axes, names: Sequence[str]) -> Axes:
    labels = [literal(name.removeprefix("models:/")[-24:]) for name in names]
    ax.set_yticks(range(len(names)), labels)
    ax.set_ylim(len(names) - 0.5, -0.5)
    return ax
