"""Whether one method is better than another, from their scores on the same catalogs.

Catalogs differ far more than methods do, so the test is on each catalog's difference. The catalog
is the unit, because its events are not independent of each other.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

_FALSE_ALARMS = 0.05
_DRAWS = 400_000


class Difference(NamedTuple):
    """The mean over `catalogs`, and its interval. One catalog gives no interval."""

    mean: float
    low: float | None
    high: float | None
    catalogs: int

    def verdict(self, smaller_is_better: bool = False) -> str:
        if self.low is None or self.high is None:
            return "one catalog cannot tell"
        if self.low == self.high == 0:
            return "same"
        if self.low <= 0 <= self.high:
            return "within noise"
        return "better" if (self.mean < 0) == smaller_is_better else "worse"

    @property
    def interval(self) -> str:
        return "" if self.low is None else f"{self.low:+.2g} to {self.high:+.2g}"


def paired_difference(
    first: pd.Series, second: pd.Series, contenders: int = 2
) -> Difference | None:
    """`first - second` over the catalogs that both indexes hold, with a 95% interval.

    `contenders` is the number of methods from which `second` was picked as the best.
    """
    first, second = (scores[~scores.index.duplicated()] for scores in (first, second))
    differences = (first - second).dropna().to_numpy(float)
    if not (count := len(differences)):
        return None
    mean = float(differences.mean())
    if count == 1:
        return Difference(mean, None, None, 1)
    reach = _critical_t(count - 1, contenders) * float(differences.std(ddof=1) / np.sqrt(count))
    return Difference(mean, mean - reach, mean + reach, count)


@cache
def _critical_t(freedom: int, contenders: int) -> float:
    """What t exceeds by chance, between the best of so many equals and any other.

    For two that is Student's two-sided value. The best of more was picked for its luck, and the
    distribution of its lead is simulated.
    """
    if contenders <= 2:
        return float(stdtrit(freedom, 1 - _FALSE_ALARMS / 2))
    rng = np.random.default_rng(0)
    means = np.sort(rng.normal(size=(max(_DRAWS // contenders, 100), contenders)))
    leads = (means[:, -1:] - means[:, :-1]) / np.sqrt(2)
    spreads = np.sqrt(rng.chisquare(freedom, leads.shape) / freedom)
    return float(np.quantile(leads / spreads, 1 - _FALSE_ALARMS))
