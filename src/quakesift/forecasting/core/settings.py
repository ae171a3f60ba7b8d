"""The choices that define clusters and features. A model keeps those that it was trained with."""

from dataclasses import dataclass

from quakesift.catalog.windows import WINDOWS
from quakesift.errors import require, unknown


@dataclass(frozen=True)
class NestoreSettings:
    # The space-time window that an o-mainshock opens.
    window: str = "kagan"
    # The smallest magnitude, as given, that opens a cluster.
    min_magnitude: float = 4.0
    # The completeness of clusters that are too small to estimate their own.
    default_mc: float = 3.0
    # Clusters with Dm in this range, ends included, are too close to call. Reverse it to keep all.
    ambiguous_dm_from: float = 0.8
    ambiguous_dm_to: float = 1.2
    # Make the cluster's largest event the o-mainshock when it comes within six hours.
    substitute_mainshock: bool = False
    # Multiply QLCum and QLCum2 by 10^(Mm/2), the scale of the published thresholds.
    scaled_energy: bool = False
    # Follow the NESTOREv1.0 toolbox where it departs from the paper. Implies scaled_energy.
    compatibility: bool = False

    def __post_init__(self) -> None:
        if self.window not in WINDOWS:
            raise unknown("window", self.window, WINDOWS)
        for name in ("min_magnitude", "default_mc", "ambiguous_dm_from", "ambiguous_dm_to"):
            require(-3 <= getattr(self, name) <= 10, f"{name} must be between -3 and 10.")
