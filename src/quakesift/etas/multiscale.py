"""A background map at several scales, each judged on events that it has not seen."""

import numpy as np

from quakesift.arrays import Floats
from quakesift.catalog.events import Events
from quakesift.catalog.geometry import east_north
from quakesift.catalog.region import Region
from quakesift.etas.background import box_area_km2
from quakesift.etas.smoothing import Gaussians, Smoother
from quakesift.jit import thread_count

# Each scale: the background events within a kernel's radius, and whether it follows their shape.
SCALES = ((4, False), (12, False), (12, True), (40, True), (200, False))
_NEIGHBORS = 24


class Multiscale:
    """Leave-one-out kernel estimates of the background, with a uniform one last.

    Kernels sit on a random subset of events that favours likely background ones, weighted to
    make up for the rest, so that crowded sequences and broad kernels cost little.
    """

    def __init__(self, events: Events, region: Region, min_width_km: float) -> None:
        self._xyz, self._min_width_km = events.xyz, min_width_km
        self._smoother, self._area_km2 = Smoother(events.xyz), box_area_km2(region)
        self._lot = np.random.default_rng(0).random(len(events))
        self._scales: list[tuple[np.ndarray, Floats, Gaussians]] = []

    def place_kernels(self, p_background: Floats) -> None:
        from scipy.spatial import KDTree

        self._scales = []
        for size, shaped in SCALES:
            chance = np.minimum(p_background * min(_NEIGHBORS / size, 4), 1)
            chosen = np.flatnonzero(self._lot < chance)
            if len(chosen) < 4:
                chosen, chance = np.arange(min(len(chance), 2000)), np.ones(len(chance))
            xyz, weight = self._xyz[chosen], (p_background / chance)[chosen]
            ranks = range(2, min(_NEIGHBORS, 4 * size, len(chosen) - 1) + 2)
            distance, near = KDTree(xyz).query(xyz, ranks, workers=thread_count())
            held = np.cumsum(weight[near], axis=1)
            last = np.minimum((held < size).sum(axis=1), len(ranks) - 1)
            rows = np.arange(len(chosen))
            radius = distance[rows, last] * np.sqrt(np.clip(size / held[rows, last], 1, 4))
            kernels = Gaussians(xyz, np.clip(0.6 * radius, self._min_width_km, 3000))
            if shaped:
                kernels = _follow_shape(kernels, xyz[near] - xyz[:, None], weight[near])
            self._scales.append((chosen, chance[chosen], kernels))

    def densities(self, p_background: Floats) -> Floats:
        """One row a scale: the density per km² at each event, of the other events' background."""
        total = p_background.sum()
        rows = [
            self._smoother.density(kernels, p_background[chosen] / chance / total, 4.0, chosen)
            for chosen, chance, kernels in self._scales
        ]
        return np.array([*rows, np.full(len(p_background), 1 / self._area_km2)])


def _follow_shape(kernels: Gaussians, offsets: Floats, weight: Floats) -> Gaussians:
    """Stretch each kernel along the line that its neighbours lie on, as far as they do."""
    east, north = east_north(kernels.xyz)
    z = np.einsum("ikc,ic->ik", offsets, east) + 1j * np.einsum("ikc,ic->ik", offsets, north)
    z -= ((z * weight).sum(axis=1) / weight.sum(axis=1))[:, None]
    # The mean of z² has twice the bearing of the long axis, and the difference of the variances.
    moment = (z**2 * weight).sum(axis=1) / ((np.abs(z) ** 2 * weight).sum(axis=1) + 1e-12)
    ratio = np.sqrt((1 + 0.95 * np.abs(moment)) / (1 - 0.95 * np.abs(moment)))
    angle = np.angle(moment)[:, None] / 2
    narrowing = np.sqrt(ratio**2 - 1) / kernels.width_km
    across = (north * np.cos(angle) - east * np.sin(angle)) * narrowing[:, None]
    return Gaussians(kernels.xyz, kernels.width_km, across)
