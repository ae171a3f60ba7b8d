"""Other people's declustering, as functions from a catalog to background flags.

The leaderboard takes them as `peers.bruces=peers:bruces_thinning`, with this folder on PYTHONPATH.
"""

from typing import Any

import numpy as np
import pandas as pd


def bruces_catalog(catalog: pd.DataFrame) -> Any:
    """Given planar km, since its own projection, one UTM zone, cannot hold a wide region."""
    import bruces

    north = np.radians(catalog["latitude"].to_numpy())
    east = np.radians(catalog["longitude"].to_numpy())
    return bruces.Catalog(
        origin_times=catalog["time"].dt.tz_localize(None).to_numpy().astype(object),
        eastings=6371 * (east - east.mean()) * np.cos(north),
        northings=6371 * north,
        depths=np.zeros(len(catalog)),
        magnitudes=catalog["magnitude"].to_numpy(),
    )


def _bruces(catalog: pd.DataFrame, **options: Any) -> np.ndarray:
    kept = bruces_catalog(catalog).decluster(return_indices=True, **options)
    return np.isin(np.arange(len(catalog)), kept)


def bruces_thinning(catalog: pd.DataFrame) -> np.ndarray:
    return _bruces(catalog, algorithm="nearest-neighbor", method="thinning", seed=0)


def bruces_reasenberg(catalog: pd.DataFrame) -> np.ndarray:
    return _bruces(catalog, algorithm="reasenberg")


def seismostats_mainshocks(catalog: pd.DataFrame) -> np.ndarray:
    from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow

    table = catalog[["time", "latitude", "longitude", "magnitude"]]
    table = table.assign(time=table["time"].dt.tz_localize(None)).reset_index(drop=True)
    return np.asarray(GardnerKnopoffType1(GardnerKnopoffWindow())(table), dtype=bool)
