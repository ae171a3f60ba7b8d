"""Every method on real catalogs, which have no labels: shares, Poisson tests and figures."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from harness import header, reference, row, socal

from quakesift import InputError, decluster, read_catalog, sample_path
from quakesift.declustering.diagnostics import event_sets, poisson_by_set
from quakesift.declustering.methods import METHODS
from quakesift.report.figures import plot_cumulative, plot_depths
from quakesift.report.plots.experiments import figure_file
from quakesift.report.style import axes, house_style, save_png

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
TITLE_PAD = 28  # Clears the labels of the largest earthquakes.
SEQUENCES = {
    "Landers": "1992-06-28T11:57Z",
    "Hector Mine": "1999-10-16T09:46Z",
    "El Mayor": "2010-04-04T22:40Z",
    "Ridgecrest": "2019-07-04T17:33Z",
}


def catalogs() -> dict[str, tuple[pd.DataFrame, float]]:
    california = read_catalog(socal())
    italy, zealand, globe = (
        read_catalog(reference(f"catalogs/{name}.csv.gz"))
        for name in ("italy_horus_1960_2019", "nz_geonet_2001_2004_m3", "global_iscgem_1900_2012")
    )
    return {
        "Southern California, M ≥ 2.3": (california, 2.3),
        "Southern California, M ≥ 3": (california, 3.0),
        "Italy from 1985, M ≥ 3": (italy[italy["time"] >= "1985"], 3.0),
        "New Zealand, M ≥ 3": (zealand, 3.0),
        "Globe from 1964, M ≥ 5.8": (globe[globe["time"] >= "1964"], 5.8),
    }


def describe(result: pd.DataFrame) -> list[str]:
    events, sets = event_sets(result)
    tests = poisson_by_set(events, sets)
    shown = [
        " / ".join("<0.001" if p < 0.001 else f"{p:.2g}" for p in tests[name])
        for name in ("background", "sampled")
    ]
    shares = sets["background"].mean(), result["p_background"].mean()
    return [*(f"{share:.0%}" for share in shares), *shown]


def steps(results: dict[str, pd.DataFrame]) -> None:
    header("Events in the 90 days after (a quarter of the year before)", *SEQUENCES)
    for name, result in results.items():
        used = result[result["status"] == "used"]
        for label, weight in (("all", np.ones(len(used))), ("background", used["is_background"])):
            cells = []
            for time in SEQUENCES.values():
                days = (used["time"] - pd.Timestamp(time)) / pd.Timedelta(days=1)
                after, before = (weight[days.between(*span)].sum() for span in ((0, 90), (-360, 0)))
                cells.append(f"{after:,.0f} ({before / 4:,.0f})")
            row(f"{name}, {label}", *cells)


def main() -> None:
    learned = {}
    for name, (catalog, mc) in catalogs().items():
        header(name, "Background", "Expected", "KS / BZ, background", "KS / BZ, random draw")
        for method in METHODS:
            try:
                result = decluster(catalog, method, mc=mc)
            except InputError as error:
                row(f"`{method}`", error, "", "", "")
                continue
            row(f"`{method}`", *describe(result))
            if method == "learned":
                learned[name] = result
        about = learned[name].attrs["declustering"]
        print(f"\n{about['rows']['used']:,} events. {' '.join(about['warnings'])}")

    steps(dict(list(learned.items())[:2]))
    zealand = learned["New Zealand, M ≥ 3"].query("status == 'used'")
    header("New Zealand, depth in km", "Events", "Background")
    for depths, part in zealand.groupby(pd.cut(zealand["depth"], [-10, 25, 50, 100, 200, 700])):
        row(depths, f"{len(part):,}", f"{part['is_background'].mean():.0%}")
    draw(learned)


def draw(learned: dict[str, pd.DataFrame]) -> None:
    FIGURES.mkdir(exist_ok=True)
    with house_style():
        sample = decluster(read_catalog(sample_path()))
        ax = plot_cumulative(sample, axes(size=(8.0, 3.2)))
        ax.set_title("California, M ≥ 3.5", pad=TITLE_PAD)
        save_png(ax.figure, FIGURES / "california.png")
    with figure_file(FIGURES / "real_catalogs.png", 2, 3) as panels:
        for ax, (name, result) in zip(panels.flat, learned.items(), strict=False):
            plot_cumulative(result, ax).set_title(name, pad=TITLE_PAD)
        plot_depths(learned["New Zealand, M ≥ 3"], panels[-1, -1]).set_title(
            "New Zealand by depth", pad=TITLE_PAD
        )


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
