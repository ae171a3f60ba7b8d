"""Figures of a sweep or a study: the effect of each setting, the history and the importances."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from quakesift.report.style import BLUE, GREY, VERMILION, literal
from quakesift.report.tables import printable

_MOST_LEVELS = 8
_LOG_FROM_RATIO = 10
_LABEL_LETTERS = 52  # That fit side by side under one panel.
_NAMES = {
    "validation_accuracy": "Validation accuracy",
    "accuracy": "Test accuracy",
    "cv_accuracy": "Cross-validated accuracy",
    "cv_brier": "Cross-validated Brier score",
    "brier": "Brier score",
    "ceiling_gap": "Points below the ceiling",
}


@dataclass(frozen=True)
class Score:
    """A metric, and how to show it."""

    name: str
    smaller_is_better: bool = False

    @property
    def scale(self) -> int:
        return 100 if self.name.endswith("accuracy") else 1

    @property
    def words(self) -> str:
        return _NAMES.get(self.name, self.name)

    @property
    def in_sentence(self) -> str:
        words = self.words
        return words if words.startswith("Brier") else words[0].lower() + words[1:]

    @property
    def label(self) -> str:
        return literal(self.words) + " (%)" * (self.scale == 100)

    def text(self, value: float) -> str:
        return f"{value:.2%}" if self.scale == 100 and value == value else printable(value)

    def best_first(self, values: pd.Series) -> pd.Series:
        return values.dropna().sort_values(ascending=self.smaller_is_better, kind="stable")


def plot_effect(ax: Axes, table: pd.DataFrame, key: str, score: Score) -> Axes:
    """Each row's score against its value of `key`, with the mean of each value and the best row.

    A few listed values stand evenly apart, whatever their sizes, so that labels never collide.
    """
    table = table.dropna(subset=score.name)
    numbers, y = pd.to_numeric(table[key], errors="coerce"), score.scale * table[score.name]
    values = table[key].map(printable)
    if numbers.notna().all() and (table[key].dtype == float or numbers.nunique() > _MOST_LEVELS):
        x = numbers
        if 0 < numbers.min() < numbers.max() / _LOG_FROM_RATIO:
            ax.set_xscale("log")
    else:
        in_order = values.loc[numbers.sort_values().index] if numbers.notna().all() else values
        levels = list(in_order.unique())
        x = values.map(levels.index)
        _label_levels(ax, levels)
    ax.plot(x, y, "o", color=GREY, markersize=4, alpha=0.7)
    if x.duplicated().any():
        means = y.groupby(x).mean()
        line = "-" if numbers.notna().all() else ""
        ax.plot(means.index, means, "D", linestyle=line, color=BLUE, markersize=6)
    best = score.best_first(y).index[:1]
    ax.plot(x[best], y[best], "*", color=VERMILION, markersize=13)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set(xlabel=literal(key), ylabel=score.label)
    return ax


def effect_caption(table: pd.DataFrame, keys: Sequence[str]) -> str:
    """What the marks of `plot_effect` mean. Only a value that several runs share has a mean."""
    has_means = any(table[key].map(printable).duplicated().any() for key in keys)
    return f"Dot: one run. {'Diamond: the mean. ' if has_means else ''}Star: the best."


def plot_history(ax: Axes, trials: pd.DataFrame, score: Score) -> Axes:
    """Each trial's score in the order of the study, and the best so far."""
    y, complete = score.scale * trials[score.name], trials["state"] == "COMPLETE"
    ax.plot(trials["trial"][complete], y[complete], "o", color=BLUE, label="Trial")
    if not complete.all():
        ax.plot(trials["trial"][~complete], y[~complete], "x", color=GREY, label="Stopped early")
    so_far = y.where(complete).cummin() if score.smaller_is_better else y.where(complete).cummax()
    ax.step(trials["trial"], so_far.ffill(), where="post", color=VERMILION, label="Best so far")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set(xlabel="Trial", ylabel=score.label)
    ax.legend()
    return ax


def _label_levels(ax: Axes, levels: list[str]) -> None:
    width = _LABEL_LETTERS // len(levels)
    if width >= 12 or max(map(len, levels)) <= width:
        lines = (
            textwrap.wrap(level, max(width, 1), max_lines=3, placeholder="…") for level in levels
        )
        ax.set_xticks(range(len(levels)), ["\n".join(map(literal, each)) for each in lines])
    else:
        shown = np.arange(0, len(levels), -(-len(levels) // 24))
        ax.set_xticks(shown, [literal(levels[n][-18:]) for n in shown], rotation=90)
    ax.set_xlim(-0.5, len(levels) - 0.5)
