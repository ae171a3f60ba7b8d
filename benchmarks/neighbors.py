"""The neighbour search beside bruces, and how it grows with the catalog."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import header, process, row, socal, timed
from peers import bruces_catalog

from quakesift import nearest_neighbors, read_catalog, simulate


def beside_bruces() -> None:
    catalog = read_catalog(socal())
    bruces_catalog(catalog.head(200)).time_space_distances()
    nearest_neighbors(catalog.head(200))
    ours, links = timed(lambda: nearest_neighbors(catalog, min_distance_km=1e-6), 5)
    theirs, (log_t, log_r) = timed(bruces_catalog(catalog).time_space_distances)
    header(f"{len(catalog):,} events", "Seconds", "Times faster than bruces")
    row("bruces, one neighbour", theirs, 1)
    row("quakesift, one neighbour", ours, round(theirs / ours))
    row("quakesift, ten neighbours", timed(lambda: nearest_neighbors(catalog, 10), 3)[0], "")
    difference = np.abs(links.log_eta[1:, 0] - (log_t + log_r)[1:])
    print(f"\nMedian difference in log10 η: {np.nanmedian(difference):.2g}")


def growth() -> None:
    header("Simulated events", "Ten neighbours, seconds", "Peak memory of the process, GB")
    # The same region and period, so that the larger catalog is ten times as dense.
    for count in (100_000, 1_000_000):
        catalog = simulate(events=count, posterior=False, seed=1)
        catalog = catalog.head(count)[["time", "latitude", "longitude", "magnitude"]]
        with tempfile.TemporaryDirectory() as folder:
            catalog.to_parquet(path := Path(folder) / "catalog.parquet")
            _, peak_gb, seconds = process(__file__, path)
        row(f"{len(catalog):,}", float(seconds), peak_gb)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        table = pd.read_parquet(sys.argv[1])
        print(timed(lambda: len(nearest_neighbors(table, 10).index), 3)[0])
    else:
        beside_bruces()
        growth()
