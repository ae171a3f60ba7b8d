"""How Mc falls back to the catalog's own after a mainshock (Helmstetter et al. 2006)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from quakesift.numerics.arrays import Floats

# In California, Mc is Mm − CALIFORNIA_GAP − RECOVERY_PER_DECADE·log10(t in days).
CALIFORNIA_GAP, RECOVERY_PER_DECADE = 4.5, 0.75
# A catalog that is complete only from here up comes from distant stations.
TELESEISMIC_MC = 4.0


@dataclass(frozen=True)
class McAfterMainshock:
    """Mc(t) = max(catalog_mc, f·Mm − g − h·log10 t). The fields broadcast against each other."""

    mm: Any
    catalog_mc: Any
    f: Any
    g: Any
    h: Any

    @classmethod
    def usual(cls, mm: ArrayLike, catalog_mc: ArrayLike) -> Self:
        """The USGS's worldwide curve for a teleseismic catalog, and else its Californian one."""
        far = np.greater_equal(catalog_mc, TELESEISMIC_MC)
        f, g = np.where(far, 0.5, 1.0), np.where(far, 0.25, CALIFORNIA_GAP)
        h = np.where(far, 1.0, RECOVERY_PER_DECADE)
        return cls(mm, catalog_mc, f, g, h)

    @property
    def recovery_days(self) -> Floats:
        """From then on, Mc(t) is the catalog's own."""
        return 10 ** ((self.f * self.mm - self.g - self.catalog_mc) / self.h)

    def at(self, days: ArrayLike) -> Floats:
        early = self.f * self.mm - self.g - self.h * np.log10(np.maximum(days, 1e-12))
        return np.maximum(self.catalog_mc, early)
