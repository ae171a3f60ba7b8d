"""The three ways in which Reasenberg's method links events.

Each goes through the events in time order and links later ones that are near enough within the
look-ahead time. Each returns a label for every event's cluster, and the event that first reached
it, or -1. The look-ahead time is `wait_factor` of the cluster's largest times the time since it.
"""

import numpy as np

from quakesift.catalog.geometry import EARTH_RADIUS_KM
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import inline, kernel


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
def _offsets_km(xyz: Floats, depth: Floats, i: int, j: int) -> tuple[float, float]:
    """Along the surface, and in depth, which is 0 where either depth is unknown."""
    half_chord = min(np.sqrt(_squared_km(xyz, i, j)) / (2 * EARTH_RADIUS_KM), 1.0)
    down = abs(depth[i] - depth[j])
    return 2 * EARTH_RADIUS_KM * np.arcsin(half_chord), 0.0 if np.isnan(down) else down


def link_standard(
    days: Floats,
    xyz: Floats,
    magnitude: Floats,
    wait_factor: Floats,
    own_zone: Floats,
    main_zone: Floats,
    tau_min: float,
    tau_max: float,
) -> tuple[Ints, Ints]:
    """Within an event's own zone, or that of its cluster's largest so far.

    Zones are squared radii. A cluster's leader is its first event.
    """
    leader, largest, parent = np.arange(len(days)), np.arange(len(days)), np.full(len(days), -1)
    zones, taus = (own_zone, main_zone), (tau_min, tau_max)
    _link_standard(days, xyz, magnitude, wait_factor, *zones, *taus, leader, largest, parent)
    return leader, parent


@kernel()
def _link_standard(
    days: Floats,
    xyz: Floats,
    magnitude: Floats,
    wait_factor: Floats,
    own_zone: Floats,
    main_zone: Floats,
    tau_min: float,
    tau_max: float,
    leader: Ints,
    largest: Ints,
    parent: Ints,
) -> None:
    for i in range(len(days)):
        head = _find(leader, i)
        if magnitude[i] >= magnitude[largest[head]]:
            largest[head] = i
        main = largest[head]
        tau = min(max(wait_factor[main] * (days[i] - days[main]), tau_min), tau_max)
        for j in range(i + 1, len(days)):
            if days[j] - days[i] > tau:
                break
            if leader[j] == head:
                continue
            is_near = _squared_km(xyz, i, j) <= own_zone[i]
            if not is_near and _squared_km(xyz, main, j) > main_zone[main]:
                continue
            if parent[j] < 0:
                parent[j] = i if is_near else main
            other = _find(leader, j)
            head, joined = min(head, other), max(head, other)
            if joined <= i and magnitude[largest[joined]] > magnitude[largest[head]]:
                largest[head] = largest[joined]
            leader[joined] = head
    for i in range(len(days)):
        leader[i] = _find(leader, i)


# In both programs a cluster begins at the first event that links another, and the older of two
# survives a merger. So a cluster is known here by that event, and one with no link has no leader.


@kernel(allocates=True)
def link_cluster2000x(
    days: Floats,
    xyz: Floats,
    magnitude: Floats,
    wait_factor: Floats,
    own_km: Floats,
    crack_km: Floats,
    tau_min: float,
    tau_max: float,
    depth: Floats,
    horizontal_error: float,
    depth_error: float,
    max_radius: float,
    tau0: float,
) -> tuple[Ints, Ints]:
    """Within the sum of the event's zone and the crack of the largest linked, even a later one."""
    leader, largest, parent = np.full(len(days), -1), np.arange(len(days)), np.full(len(days), -1)
    for i in range(len(days)):
        head, tau = -1 if leader[i] < 0 else _find(leader, i), tau0
        if head >= 0 and days[i] > days[largest[head]]:
            wait = wait_factor[largest[head]] * (days[i] - days[largest[head]])
            tau = min(max(wait, tau_min), tau_max)
        for j in range(i + 1, len(days)):
            if days[j] - days[i] > tau:
                break
            other = -1 if leader[j] < 0 else _find(leader, j)
            if head >= 0 and other == head:
                continue
            across, down = _offsets_km(xyz, depth, i, j)
            distance = np.hypot(across, down)
            dip = np.arctan2(down, distance)  # As the program has it, not against `across`.
            distance -= 2 * np.hypot(horizontal_error * np.cos(dip), depth_error * np.sin(dip))
            # Outside a cluster, the program takes the largest magnitude as 0.
            main_km = 0.011 if head < 0 else crack_km[largest[head]]
            if distance > min(own_km[i] + main_km, max_radius):
                continue
            if parent[j] < 0:
                parent[j] = i
            if head < 0 and other < 0:
                head = leader[i] = i
            if head < 0:
                head, joined = other, i
            elif other < 0:
                joined = j
            else:
                head, joined = min(head, other), max(head, other)
            leader[joined] = head
            if magnitude[largest[joined]] > magnitude[largest[head]]:
                largest[head] = largest[joined]
    return _labels(leader), parent


@kernel(allocates=True)
def link_zmap(
    days: Floats,
    xyz: Floats,
    magnitude: Floats,
    wait_factor: Floats,
    own_km: Floats,
    crack_km: Floats,
    tau_min: float,
    tau_max: float,
    depth: Floats,
    horizontal_error: float,
    depth_error: float,
) -> tuple[Ints, Ints]:
    """Within the event's zone, or the crack of its cluster's largest once the wait has grown."""
    leader, largest, parent = np.full(len(days), -1), np.arange(len(days)), np.full(len(days), -1)
    for i in range(len(days)):
        head, main = -1 if leader[i] < 0 else _find(leader, i), i
        if head >= 0:
            if magnitude[i] >= magnitude[largest[head]]:
                largest[head] = i
            main = largest[head]
        tau = min(max(wait_factor[main] * (days[i] - days[main]), tau_min), tau_max)
        main_km = 0.0 if tau == tau_min else crack_km[main]
        for j in range(i + 1, len(days)):
            if days[j] - days[i] >= tau:
                break
            if head >= 0 and leader[j] >= 0 and _find(leader, j) == head:
                continue
            source = -1
            for centre in (main, i):
                radius = own_km[i] if centre == i else main_km
                across, down = _offsets_km(xyz, depth, centre, j)
                across, down = across - 1.5 * horizontal_error, down - depth_error
                if np.hypot(max(across, 0.0), max(down, 0.0)) <= radius:
                    source = centre
            if source < 0:
                continue
            if parent[j] < 0:
                parent[j] = source
            if head < 0:
                head = leader[i] = i
            other = j if leader[j] < 0 else _find(leader, j)
            # ZMAP keeps the older cluster's largest event, even if the other's is larger.
            head, joined = min(head, other), max(head, other)
            leader[joined] = head
    return _labels(leader), parent


@kernel(allocates=True)
def _labels(leader: Ints) -> Ints:
    label = np.arange(len(leader))
    for i in range(len(leader)):
        if leader[i] >= 0:
            label[i] = _find(leader, i)
    return label
