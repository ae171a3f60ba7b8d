"""Gardner-Knopoff labels beside OpenQuake's own, and what the variants of Reasenberg keep.

Run it where openquake.engine is installed. OpenQuake breaks ties in magnitude as its sort happens
to, so both are also given a catalog without ties.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from harness import header, reference, row, socal
from openquake.hmtk.parsers.catalogue.csv_catalogue_parser import CsvCatalogueParser
from openquake.hmtk.seismicity.declusterer.dec_gardner_knopoff import GardnerKnopoffType1
from openquake.hmtk.seismicity.declusterer.distance_time_windows import GardnerKnopoffWindow

from quakesift import decluster, read_catalog, write_catalog
from quakesift.io.frame import REQUIRED, row_status


def load(path: Path, mc: float) -> pd.DataFrame:
    catalog = read_catalog(path)
    used = (row_status(catalog) == "used") & (catalog["magnitude"] >= mc)
    return catalog.loc[used, [*REQUIRED, "depth"]].reset_index(drop=True)


def openquake_mainshocks(catalog: pd.DataFrame, fraction: float) -> np.ndarray:
    """Through our HMTK file and their parser, as a hazard model would have it."""
    with tempfile.TemporaryDirectory() as folder:
        write_catalog(catalog, path := Path(folder) / "catalog.hmtk")
        theirs = CsvCatalogueParser(str(path)).read_file()
    settings = {"time_distance_window": GardnerKnopoffWindow(), "fs_time_prop": fraction}
    return GardnerKnopoffType1().decluster(theirs, settings)[1] == 0


def our_mainshocks(catalog: pd.DataFrame, fraction: float, **settings: str | bool) -> np.ndarray:
    result = decluster(catalog, "gardner-knopoff", foreshock_fraction=fraction, **settings)
    return result["is_mainshock"].to_numpy(bool)


def untied(catalog: pd.DataFrame) -> pd.DataFrame:
    """No two magnitudes alike."""
    nudge = np.random.default_rng(0).permutation(len(catalog)) * 1e-11
    return catalog.assign(magnitude=catalog["magnitude"] + nudge)


def main() -> None:
    warnings.simplefilter("ignore")
    catalogs = {
        "Southern California, M ≥ 3": load(socal(), 3),
        "Aegean, M ≥ 4.5": load(reference("catalogs/aegean_1904_2012.csv.gz"), 4.5),
    }
    header(
        *("Catalog", "Events", "Foreshock fraction", "OpenQuake keeps", "`standard` keeps"),
        *("`openquake` keeps", "Labels that differ", "With `whole_days`", "And no ties"),
    )
    for name, catalog in catalogs.items():
        for fraction in (0, 0.1, 1):
            theirs = openquake_mainshocks(catalog, fraction)
            standard = our_mainshocks(catalog, fraction)
            ours = our_mainshocks(catalog, fraction, variant="openquake")
            rounded, level = (
                our_mainshocks(rows, fraction, variant="openquake", whole_days=True)
                for rows in (catalog, untied(catalog))
            )
            differ = level != openquake_mainshocks(untied(catalog), fraction)
            counts = (theirs, standard, ours, ours != theirs, rounded != theirs, differ)
            row(name, f"{len(catalog):,}", fraction, *(f"{x.sum():,}" for x in counts))
    variants = ("standard", "cluster2000x", "zmap")
    header("Catalog", *variants)
    for name, catalog in catalogs.items():
        results = (decluster(catalog, "reasenberg", variant=variant) for variant in variants)
        row(name, *(f"{result['is_mainshock'].sum():,}" for result in results))


if __name__ == "__main__":
    main()
