"""The manual's figures of real catalogs. Their numbers come from `experiment=real_catalogs`."""

import warnings
from pathlib import Path

from harness import reference

from quakesift import decluster, sample_path
from quakesift.report.figures import plot_completeness, plot_cumulative
from quakesift.report.plots.experiments import figure_file
from quakesift.report.style import axes, house_style, save_png

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
TITLE_PAD = 28  # Clears the labels of the largest earthquakes.
CATALOGS = {
    "Western US (USGS)": "us_west_nshm_1769_2006",
    "Japan (ISC)": "japan_isc_1904_2024",
    "Oklahoma (USGS)": "oklahoma_2011_2016_m3",
}


def main() -> None:
    with house_style():
        ax = plot_cumulative(decluster(sample_path()), axes(size=(8.0, 3.2)))
        ax.set_title("California, M ≥ 3.5", pad=TITLE_PAD)
        save_png(ax.figure, FIGURES / "california.png")
    with figure_file(FIGURES / "real_catalogs.png", 2, len(CATALOGS)) as panels:
        for (left, right), (title, name) in zip(panels, CATALOGS.items(), strict=True):
            result = decluster(reference(f"catalogs/{name}.csv.gz"))
            plot_completeness(result, left).set_title(title, pad=TITLE_PAD)
            plot_cumulative(result, right)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
