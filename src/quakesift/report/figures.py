"""The figures of the report, as functions.

Each `plot_` function takes a result of `decluster`, or one read from a file, and returns the axes.

- Without axes, a function makes a figure that pyplot does not manage. Save it through `ax.figure`,
  or pass `plt.gca()` to show it. The functions follow your matplotlib style and never change it.
- The colours are Okabe and Ito's, which stay distinct with colour blindness. Dots shrink and fade
  as they grow in number. Large clouds are rasterized, so that PDF and SVG files stay small.
- Time axes are in matplotlib's date numbers. Years are astronomical, so year 0 is 1 BC.
- A map's x is longitude. On a map that crosses 180° it runs on, so 175°W is 185. A world map runs
  from −25 to 335. Maps are equirectangular, so they are stretched near the poles.
- Maps leave out a few very distant events rather than shrink the rest, and say how many.
- The coastlines suit maps down to about 100 km across, and omit lakes. Borders are there for
  orientation only.
"""

import os
from pathlib import Path

import pandas as pd

from quakesift.errors import InputError
from quakesift.report.pages import charts
from quakesift.report.plots.comparison import (
    plot_comparison,
    plot_disagreement_map,
    plot_disagreement_time,
)
from quakesift.report.plots.completeness import plot_completeness
from quakesift.report.plots.distributions import plot_depths, plot_magnitudes, plot_probabilities
from quakesift.report.plots.epicentres import plot_latitude_time, plot_map
from quakesift.report.plots.proximity import plot_proximity, plot_time_distance
from quakesift.report.plots.rates import plot_cumulative, plot_steadiness
from quakesift.report.plots.sequences import plot_sequence, plot_sequence_map
from quakesift.report.style import house_style, save_png
from quakesift.report.view import View

__all__ = [
    "plot_comparison",
    "plot_completeness",
    "plot_cumulative",
    "plot_depths",
    "plot_disagreement_map",
    "plot_disagreement_time",
    "plot_latitude_time",
    "plot_magnitudes",
    "plot_map",
    "plot_probabilities",
    "plot_proximity",
    "plot_sequence",
    "plot_sequence_map",
    "plot_steadiness",
    "plot_time_distance",
    "save_figures",
]


def save_figures(result: pd.DataFrame, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the figures of this result's report into `folder`, as PNG files.

    Parameters
    ----------
    result : pandas.DataFrame
        A result of `decluster`.
    folder : path
        It is made if it is missing.

    Returns
    -------
    list of pathlib.Path
        The files written.

    Examples
    --------
    >>> import quakesift
    >>> from quakesift.report import figures
    >>> result = quakesift.decluster(quakesift.simulate(events=500, slab_share=0.2), "nn-threshold")
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     len(figures.save_figures(result, folder)) > 5
    True
    """
    view, paths = View(result), []
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    for group in (
        charts.place_charts,
        charts.completeness_charts,
        charts.rate_charts,
        charts.separation_charts,
        charts.size_charts,
        charts.sequence_charts,
    ):
        for name, chart in group(view).items():
            paths.append(Path(folder, f"{name}.png"))
            with house_style():
                save_png(chart.figure(), paths[-1])
    return paths
