"""The table of counts for one sequence."""

import math

import numpy as np
import pandas as pd

from quakesift.forecasting.core.counts import COLUMNS, QUANTILES
from quakesift.forecasting.outlook.counts.mixture import Mixture
from quakesift.forecasting.outlook.periods import PERIOD_DAYS
from quakesift.forecasting.outlook.sequence import Mc
from quakesift.numerics.arrays import Floats

# Networks list earthquakes of this size everywhere.
_LISTED_WORLDWIDE = 5
_LARGEST = 9


def whole_magnitudes(mm_tenths: int, mc: Mc) -> Floats:
    """From Mc to the first above the mainshock. An Mc from few events is often too high."""
    lowest = math.ceil(mc.tenths / 10)
    if not mc.certain:
        lowest = min(lowest, _LISTED_WORLDWIDE, mm_tenths // 10 - 1)
    highest = min(mm_tenths // 10 + 1, _LARGEST)
    return np.arange(min(lowest, highest), highest + 1.0)


def count_table(mixture: Mixture, magnitude: Floats) -> pd.DataFrame:
    """From one row's mixture. A longer period never has less than a shorter one."""
    columns = mixture.probability, mixture.expected, *map(mixture.quantile, QUANTILES)
    values = [np.maximum.accumulate(each[0].T).ravel() for each in columns]
    asked = np.repeat(PERIOD_DAYS, len(magnitude)), np.tile(magnitude, len(PERIOD_DAYS))
    return pd.DataFrame(dict(zip(COLUMNS, (*asked, *values), strict=True)))
