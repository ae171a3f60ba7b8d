"""Made-up results of declustering, whose every label is known, for the report's tests."""

import numpy as np
import pandas as pd

from quakesift.catalog.geometry import wrap_longitude


def made_up_result(background=120, first_year=2000, years=10, latitude=-38.0, longitude=180.0):
    """Lone events, then 40 with an M6.5 as their third, and 10 with an M5.5 as their first."""
    rng = np.random.default_rng(0)
    lone = np.sort(rng.uniform(0, 1, background))
    share = np.r_[lone, 0.3 + 1e-5 * np.arange(40) ** 2, 0.7 + 1e-5 * np.arange(10) ** 2]
    cluster = np.r_[np.arange(background), [background] * 40, [background + 1] * 10]
    first = np.diff(cluster, prepend=-1) > 0
    spread = np.where(cluster < background, 1.0, 0.03)
    magnitude = np.minimum(np.round(2.95 + rng.exponential(0.43, len(share)), 1), 5.0)
    magnitude[[background + 2, background + 40]] = 6.5, 5.5
    start = np.datetime64(first_year - 1970, "Y").astype("datetime64[us]")
    delay = (share * years * 365.25 * 86400e6).astype("timedelta64[us]")
    return pd.DataFrame(
        {
            "time": pd.DatetimeIndex(start + delay, tz="UTC"),
            "latitude": np.clip(latitude + spread * rng.normal(size=len(share)), -90, 90),
            "longitude": wrap_longitude(longitude + spread * rng.normal(size=len(share))),
            "depth": rng.uniform(0, 20, len(share)),
            "magnitude": magnitude,
            "status": "used",
            "p_background": np.where(first, 0.92, 0.12),
            "is_background": first,
            "cluster_id": cluster,
            "is_mainshock": (cluster < background) | (magnitude > 5),
        }
    )


def made_up_catalog(**options):
    return made_up_result(**options).iloc[:, :5]
