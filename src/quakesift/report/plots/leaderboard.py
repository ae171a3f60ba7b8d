"""The figure of the leaderboard."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from quakesift.report.style import GREY, INK, PALETTE, literal

_MARKERS = "osD^v<>PX*"


def plot_gaps(ax: Axes, gaps: pd.DataFrame) -> Axes:
    """`gaps` has a row for each world and a column for each method, in percentage points."""
    places = np.arange(len(gaps))
    for number, method in enumerate(gaps):
        ax.plot(
            places + 0.6 * ((number + 0.5) / gaps.shape[1] - 0.5),
            gaps[method],
            _MARKERS[number % len(_MARKERS)],
            color=PALETTE[number] if number < len(PALETTE) else GREY,
            markersize=4.5,
            label=literal(method),
        )
    for edge in places[1:] - 0.5:
        ax.axvline(edge, color="0.9", linewidth=0.6, zorder=0)
    ax.axhline(0, color=INK, linewidth=0.6)
    ax.set_yscale("symlog", linthresh=1)
    ticks = [0, 0.5, 1, 2, 5, 10, 20, 50]
    ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_ylim(min(gaps.min(axis=None), 0) - 0.1, 1.3 * max(gaps.max(axis=None), 1))
    ax.set_xticks(places, map(literal, gaps.index), rotation=30, ha="right")
    ax.set(xlim=(-0.5, len(gaps) - 0.5), ylabel="Accuracy below the ceiling (points)")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return ax
