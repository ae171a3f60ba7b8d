"""Clusters linked by interaction zones in space and time (Reasenberg 1985)."""

from dataclasses import dataclass

import numpy as np

from quakesift.arrays import Floats, Ints
from quakesift.catalog.events import Events
from quakesift.catalog.geometry import chord_km
from quakesift.declustering.outcome import Outcome
from quakesift.errors import require
from quakesift.jit import inline, kernel


@dataclass(frozen=True)
class Settings:
    """`xmeff`, the magnitude that the catalog is complete from, defaults to its lowest.

    During a cluster that is raised by `xk` times the largest magnitude. The look-ahead time is
    long enough to see the next event with probability `p`. `rfact` is in crack radii.
    """

    tau_min_days: float = 1.0
    tau_max_days: float = 10.0
    p: float = 0.95
    xk: float = 0.5
    rfact: float = 10.0
    xmeff: float | None = None

    def __post_init__(self) -> None:
        require(
            0 < self.tau_min_days <= self.tau_max_days,
            "tau_min_days must be positive and no more than tau_max_days.",
        )
        require(0 < self.p < 1, "p must lie between 0 and 1.")
        require(0 <= self.xk <= 1, "xk must be from 0 to 1.")
        require(self.rfact > 0, "rfact must be positive.")


def run(events: Events, settings: Settings, seed: int) -> Outcome:
    magnitude = events.magnitude
    cutoff = magnitude.min() if settings.xmeff is None else settings.xmeff
    above_cutoff = np.maximum((1 - settings.xk) * magnitude - cutoff, 0)
    crack_km = 0.011 * 10 ** (0.4 * magnitude)
    return Outcome.from_clusters(
        _link(
            events.days,
            events.xyz,
            magnitude,
            chord_km(settings.rfact * crack_km) ** 2,
            chord_km(crack_km) ** 2,
            -np.log1p(-settings.p) / 10 ** (2 * (above_cutoff - 1) / 3),
            settings.tau_min_days,
            settings.tau_max_days,
        )
    )


@inline
def _find(leader: Ints, i: int) -> int:
    while leader[i] != i:
        leader[i] = leader[leader[i]]
        i = leader[i]
    return i


@inline
def _squared_km(xyz: Floats, i: int, j: int) -> float:
    dx, dy, dz = xyz[j, 0] - xyz[i, 0], xyz[j, 1] - xyz[i, 1], xyz[j, 2] - xyz[i, 2]
    return dx * dx + dy * dy + dz * dz


@kernel()
def _link(
    days: Floats,
    xyz: Floats,
    magnitude: Floats,
    own_zone: Floats,
    main_zone: Floats,
    wait_factor: Floats,
    tau_min: float,
    tau_max: float,
) -> Ints:
    """Each event links the later ones in its own zone, or in that of its cluster's largest so far.

    Zones are squared radii. A cluster's leader is its first event.
    """
    leader, largest = np.arange(len(days)), np.arange(len(days))
    for i in range(len(days)):
        head = _find(leader, i)
        if magnitude[i] >= magnitude[largest[head]]:
            largest[head] = i
        main = largest[head]
        tau = min(max(wait_factor[main] * (days[i] - days[main]), tau_min), tau_max)
        for j in range(i + 1, len(days)):
            if days[j] - days[i] > tau:
                break
            if leader[j] == head or (
                _squared_km(xyz, i, j) > own_zone[i] and _squared_km(xyz, main, j) > main_zone[main]
            ):
                continue
            other = _find(leader, j)
            head, joined = min(head, other), max(head, other)
            if joined <= i and magnitude[largest[joined]] > magnitude[largest[head]]:
                largest[head] = largest[joined]
            leader[joined] = head
    for i in range(len(days)):
        leader[i] = _find(leader, i)
    return leader
