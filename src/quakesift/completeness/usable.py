"""Choosing the rows of a catalog that an analysis uses."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.magnitudes import estimate_mc
from quakesift.errors import InputError, require
from quakesift.io.frame import as_catalog, row_status
from quakesift.io.merging import warn_of_duplicates


class Usable(NamedTuple):
    """A checked catalog, each row's status, the `used` rows as events, and the Mc applied."""

    catalog: pd.DataFrame
    status: np.ndarray
    events: Events
    mc: float | None


def usable_events(catalog: Any, mc: float | str | None) -> Usable:
    """Complete, distinct earthquakes from `mc` up: a number, "auto", or "none" for all."""
    frame = as_catalog(catalog)
    warn_of_duplicates(frame)
    status = np.array(row_status(frame), dtype=object)
    used = status == "used"
    require(
        used.any(),
        f"None of the catalog's {len(frame):,} rows is an earthquake with a time, "
        "a position and a magnitude.",
    )
    magnitude = frame["magnitude"].to_numpy(dtype=float, na_value=np.nan)
    cut = _settle(mc, magnitude[used])
    if cut is not None:
        below = used & ~at_least(magnitude, cut)
        require(
            below.sum() < used.sum(),
            f"No earthquake reaches Mc {cut:g}: the largest is {magnitude[used].max():g}.",
        )
        status[below], used[below] = "below_mc", False
    return Usable(frame, status, Events.from_frame(frame, used), cut)


def _settle(mc: float | str | None, magnitude: np.ndarray) -> float | None:
    word = str(mc).lower()
    if word == "none":
        return None
    if word == "auto":
        return estimate_mc(magnitude)
    try:
        if math.isfinite(float(word)):
            return float(word)
    except ValueError:
        pass
    raise InputError(f"mc must be a magnitude, auto or none, not {mc!r}.")
