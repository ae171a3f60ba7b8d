"""The choices that define clusters and features. A model keeps those that it was trained with."""

from dataclasses import dataclass

from quakesift.catalog.windows import WINDOWS
from quakesift.errors import require, unknown


@dataclass(frozen=True)
class NestoreSettings:
    """How NESTORE's clusters and features are defined.

    Parameters
    ----------
    window
        The space-time window of a cluster: `kagan`, `gardner-knopoff`, `gruenthal` or `uhrhammer`.
    min_magnitude
        The smallest magnitude, as the catalog lists it, that opens a cluster.
    default_mc
        The completeness assumed for a cluster of fewer than 80 events, which should be set for your
        network.
    ambiguous_dm_from
        A cluster is dropped as a close call if its first event's magnitude less the largest later
        one is from this to `ambiguous_dm_to`.
    ambiguous_dm_to
        The upper end of that range, which keeps every cluster if it is below the lower end.
    substitute_mainshock
        Whether a cluster's largest event becomes its mainshock if it comes within six hours.
    scaled_energy
        Whether QLCum and QLCum2 are multiplied by 10^(Mm/2), as the published thresholds need.
    compatibility
        Whether to follow the NESTOREv1.0 toolbox where it departs from the paper, which implies
        `scaled_energy`.
    """

    window: str = "kagan"
    min_magnitude: float = 4.0
    default_mc: float = 3.0
    ambiguous_dm_from: float = 0.8
    ambiguous_dm_to: float = 1.2
    substitute_mainshock: bool = False
    scaled_energy: bool = False
    compatibility: bool = False

    def __post_init__(self) -> None:
        if self.window not in WINDOWS:
            raise unknown("window", self.window, WINDOWS)
        for name in ("min_magnitude", "default_mc", "ambiguous_dm_from", "ambiguous_dm_to"):
            require(-3 <= getattr(self, name) <= 10, f"{name} must be between -3 and 10.")
