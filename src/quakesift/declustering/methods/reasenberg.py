"""Clusters linked by interaction zones in space and time (Reasenberg 1985)."""

from dataclasses import dataclass, replace

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import chord_km
from quakesift.completeness.estimate import Completeness
from quakesift.declustering.methods.reasenberg_links import (
    link_cluster2000x,
    link_standard,
    link_zmap,
)
from quakesift.declustering.outcome import Outcome
from quakesift.errors import require, unknown
from quakesift.numerics.arrays import Floats, Ints

# Each variant's own settings, with their defaults.
VARIANTS: dict[str, dict[str, float | None]] = {
    "standard": {},
    "cluster2000x": {
        "horizontal_error_km": 0.0,
        "depth_error_km": 0.0,
        "max_radius_km": 30.0,
        "tau0_days": None,
    },
    "zmap": {"horizontal_error_km": 1.5, "depth_error_km": 2.0},
}


@dataclass(frozen=True)
class Settings:
    """Each event links the later ones that lie near it within a look-ahead time (Reasenberg 1985).

    Parameters
    ----------
    tau_min_days, tau_max_days
        The shortest and the longest look-ahead time.
    p
        The look-ahead time is long enough to see the next event with this probability.
    xmeff
        The magnitude from which the catalog is complete. If unset, it is the catalog's lowest.
    xk
        During a cluster, `xmeff` is raised by this share of the largest magnitude.
    rfact
        The radius of an event's own zone, in crack radii. A crack radius is 0.011·10^(0.4·M) km.
    variant
        `standard`, `cluster2000x` to follow Reasenberg's own program, or `zmap` to follow classic
        ZMAP. The settings below belong to those two.
    horizontal_error_km, depth_error_km
        The location errors, by which distances are shortened. If unset, they are 0 in
        `cluster2000x`, and 1.5 and 2 km in `zmap`.
    max_radius_km
        In `cluster2000x`, the cap on the zone's radius. If unset, it is 30 km.
    tau0_days
        In `cluster2000x`, the look-ahead time outside a cluster and up to its largest event. If
        unset, it is `tau_min_days`.
    """

    tau_min_days: float = 1.0
    tau_max_days: float = 10.0
    p: float = 0.95
    xk: float = 0.5
    rfact: float = 10.0
    xmeff: float | None = None
    variant: str = "standard"
    horizontal_error_km: float | None = None
    depth_error_km: float | None = None
    max_radius_km: float | None = None
    tau0_days: float | None = None

    def __post_init__(self) -> None:
        require(
            0 < self.tau_min_days <= self.tau_max_days,
            "tau_min_days must be positive and no more than tau_max_days.",
        )
        require(0 < self.p < 1, "p must lie between 0 and 1.")
        require(0 <= self.xk <= 1, "xk must be from 0 to 1.")
        require(self.rfact > 0, "rfact must be positive.")
        if self.variant not in VARIANTS:
            raise unknown("variant", self.variant, VARIANTS)
        for name in VARIANTS["cluster2000x"]:
            if (value := getattr(self, name)) is not None:
                takers = " or ".join(variant for variant, own in VARIANTS.items() if name in own)
                require(name in VARIANTS[self.variant], f"{name} needs variant={takers}.")
                require(value >= 0, f"{name} must not be negative.")

    def of_variant(self, name: str) -> float:
        values = (getattr(self, name), VARIANTS[self.variant][name], self.tau_min_days)
        return float(next(value for value in values if value is not None))


def run(events: Events, completeness: Completeness, settings: Settings, seed: int) -> Outcome:
    magnitude = events.magnitude
    cutoff = magnitude.min() if settings.xmeff is None else settings.xmeff
    above_cutoff = (1 - settings.xk) * magnitude - cutoff
    if settings.variant != "cluster2000x":
        above_cutoff = np.maximum(above_cutoff, 0)
    crack_km = 0.011 * 10 ** (0.4 * magnitude)
    own_km = settings.rfact * crack_km
    wait_factor = -np.log1p(-settings.p) / 10 ** (2 * (above_cutoff - 1) / 3)
    shared = (events.days, events.xyz, magnitude, wait_factor)
    taus = (float(settings.tau_min_days), float(settings.tau_max_days))
    if settings.variant == "standard":
        zones = (chord_km(own_km) ** 2, chord_km(crack_km) ** 2)
        cluster, parent = link_standard(*shared, *zones, *taus)
    else:
        link = link_zmap if settings.variant == "zmap" else link_cluster2000x
        own = map(settings.of_variant, VARIANTS[settings.variant])
        cluster, parent = link(*shared, own_km, crack_km, *taus, events.depth, *own)
    parent = _with_strays(parent, cluster, magnitude)
    # Where times are rounded, an event at the same time passes the link on to its own parent.
    while (tied := (parent >= 0) & (events.time_us[parent] == events.time_us)).any():
        parent[tied] = parent[parent[tied]]
    outcome = Outcome.from_clusters(cluster)
    # One at the time of its cluster's first is left without a parent, yet is no background.
    first = outcome.p_background
    return replace(
        outcome, parent=parent, columns={"p_background": first, "is_background": first == 1}
    )


def _with_strays(parent: Ints, cluster: Ints, magnitude: Floats) -> Ints:
    """An event that only a later one ties to its cluster gets the largest member before it."""
    order = np.argsort(cluster, kind="stable")
    is_first = np.diff(cluster[order], prepend=-1) != 0
    # Whole ranks, raised cluster by cluster, so that one running maximum serves them all.
    size = np.unique(magnitude, return_inverse=True)[1][order] + np.cumsum(is_first) * len(order)
    is_record = np.diff(np.maximum.accumulate(size), prepend=-1) > 0
    largest = order[np.maximum.accumulate(np.where(is_record, np.arange(len(order)), 0))]
    before = np.empty(len(order), dtype=np.int64)
    before[order] = np.where(is_first, -1, np.roll(largest, 1))
    return np.where(parent < 0, before, parent)
