"""What a feature set returns."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from quakesift.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Features:
    """One row for each event in time order, with its likeliest parent (-1 if none is earlier).

    `summary` holds what was estimated for the catalog as a whole.
    """

    table: pd.DataFrame
    parent: Ints
    summary: dict[str, float] = field(default_factory=dict)


def finite_table(columns: dict[str, Floats]) -> pd.DataFrame:
    """float32 columns, in which a missing neighbour counts as the farthest one seen."""
    table = {}
    for name, values in columns.items():
        known = np.isfinite(values)
        farthest = values[known].max() if known.any() else 0.0
        table[name] = np.where(known, values, farthest).astype(np.float32)
    return pd.DataFrame(table)
