"""Reasenberg and Jones's forecast with Bayesian updating, for every question."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from quakesift.completeness.recovery import TELESEISMIC_MC
from quakesift.forecasting.core.reasenberg_jones import (
    CONTINENTAL,
    SUBDUCTION,
    ReasenbergJones,
)
from quakesift.forecasting.outlook.counts.mixture import POISSON, Mixture
from quakesift.forecasting.outlook.features import completeness_of
from quakesift.forecasting.outlook.periods import (
    BELOW_MM,
    PERIOD_DAYS,
    PERIODS,
    SIZES,
    bounded,
    period_ends,
)
from quakesift.numerics.arrays import Floats


@dataclass(frozen=True)
class Updating:
    """The USGS picks a prior from a tectonic map. Without one, the catalog's Mc picks it here:
    most sequences that only distant stations record are in subduction zones.
    """

    teleseismic: ReasenbergJones = SUBDUCTION
    local: ReasenbergJones = CONTINENTAL

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Updating":
        return cls(ReasenbergJones(**saved["teleseismic"]), ReasenbergJones(**saved["local"]))

    def chances(self, measured: pd.DataFrame) -> Floats:
        return self._chances(measured, updated=True)

    def usual_chances(self, measured: pd.DataFrame) -> Floats:
        return self._chances(measured, updated=False)

    def drivers(self, measured: pd.DataFrame) -> dict[str, Floats]:
        gain = logit(self.chances(measured)) - logit(self.usual_chances(measured))
        return {"aftershocks": np.exp(gain[0])}

    def mixture(self, measured: pd.DataFrame, magnitude: Floats) -> Mixture:
        """By row, magnitude and period: a Poisson count for each value of a."""
        age, seen = (measured[name].to_numpy(float) for name in ("age_days", "seen"))
        below_mm = (measured["magnitude"].to_numpy()[:, None] - magnitude)[..., None]
        start, is_far = age[:, None, None], measured["mc"].to_numpy() >= TELESEISMIC_MC
        far, near = (
            (
                law.posterior(seen, completeness_of(measured), age)[:, None, None],
                law.expected(below_mm, start, start + PERIOD_DAYS),
            )
            for law in (self.teleseismic, self.local)
        )
        weight, mean = (
            np.where(is_far[:, None, None, None], *each) for each in zip(far, near, strict=True)
        )
        return Mixture(weight, mean, np.array(POISSON))

    def _chances(self, measured: pd.DataFrame, updated: bool) -> Floats:
        chance = np.empty((len(measured), len(SIZES), len(PERIODS)))
        age, window = measured["age_days"].to_numpy(), measured["window_days"].to_numpy()
        ends = np.maximum(period_ends(age, window), age[:, None])
        is_far = measured["mc"].to_numpy() >= TELESEISMIC_MC
        for law, rows in ((self.teleseismic, is_far), (self.local, ~is_far)):
            seen, days = updated * measured["seen"].to_numpy()[rows], updated * age[rows]
            posterior = law.posterior(seen, completeness_of(measured[rows]), days)
            for size, below_mm in enumerate(BELOW_MM):
                chance[rows, size] = law.chance(
                    posterior[:, None], below_mm, age[rows, None], ends[rows]
                )
        return bounded(chance, age, window)
