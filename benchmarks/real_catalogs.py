"""The README's figure of the California sample."""

import warnings
from pathlib import Path

from quakesift import decluster, sample_path
from quakesift.report.figures import plot_cumulative
from quakesift.report.style import axes, house_style, save_png

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
TITLE_PAD = 28  # Clears the labels of the largest earthquakes.


def main() -> None:
    with house_style():
        ax = plot_cumulative(decluster(sample_path()), axes(size=(8.0, 3.2)))
        ax.set_title("California, M ≥ 3.5", pad=TITLE_PAD)
        save_png(ax.figure, FIGURES / "california.png")


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
