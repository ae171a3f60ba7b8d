"""The figure of an evaluation."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from quakesift.report.style import BLUE, GREY, literal


def plot_accuracies(ax: Axes, accuracies: pd.DataFrame) -> Axes:
    """`accuracies` has a row for each catalog and a column for each method, best first."""
    places = np.arange(accuracies.shape[1])
    ax.plot(100 * accuracies.to_numpy().T, places, ".-", color=GREY, linewidth=0.5, alpha=0.6)
    ax.plot(100 * accuracies.mean(), places, "o", color=BLUE, markersize=7)
    ax.set_yticks(places, [literal(name.removeprefix("models:/")[-24:]) for name in accuracies])
    ax.set(xlabel="Accuracy (%)", ylim=(len(places) - 0.5, -0.5))
    ax.set_title("Grey: each catalog. Blue: the mean")
    return ax
