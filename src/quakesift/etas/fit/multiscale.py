"""A background map at several scales, each judged on events that it has not seen."""

import numpy as np

from quakesift.arrays import Floats
from quakesift.catalog.events import Events
from quakesift.catalog.geometry import east_north
from quakesift.catalog.region import Region
from quakesift.etas.model.background import box_area_km2
from quakesift.etas.model.boundary import Boundary
from quakesift.etas.model.smoothing import Apart, Gaussians, Smoother
from quakesift.jit import thread_count

# For each number of background events that sets a radius: the kernel widths as fractions of it.
SCALES = {16: (0.15, 0.3, 0.6), 128: (0.3, 0.7)}
SCALE_COUNT = 1 + sum(map(len, SCALES.values()))
_NEIGHBORS = 24
# Events closer in time than this share of the catalog may be one cluster, and so do not vouch
# for each other as background.
_GAP = 0.07
# How much of the neighbours' elongation a kernel takes on, since some of it is chance.
_TRUST = 0.75


class Multiscale:
    """Kernel estimates of the background from other times, with a uniform one last.

    Kernels sit on a random subset of events that favours likely background ones, weighted to
    make up for the rest, so that crowded sequences and broad kernels cost little.
    """

    def __init__(
        self, events: Events, region: Region, boundary: Boundary, min_width_km: float
    ) -> None:
        self._xyz, self._min_width_km = events.xyz, min_width_km
        self._boundary = boundary
        self._smoother, self._area_km2 = Smoother(events.xyz), box_area_km2(region)
        self._days, self._gap_days = events.days, _GAP * events.days[-1]
        self._lot = np.random.default_rng(0).random(len(events))
        self._scales: list[tuple[np.ndarray, Floats, Gaussians]] = []

    def place_kernels(self, p_background: Floats) -> None:
        from scipy.spatial import KDTree

        self._scales = []
        for size, fractions in SCALES.items():
            chance = np.minimum(p_background * _NEIGHBORS / size, 1)
            chosen = np.flatnonzero(self._lot < chance)
            if len(chosen) < 4:
                chosen, chance = np.arange(min(len(chance), 2000)), np.ones(len(chance))
            xyz, weight = self._xyz[chosen], (p_background / chance)[chosen] + 1e-12
            ranks = range(2, min(_NEIGHBORS, len(chosen) - 1) + 2)
            distance, near = KDTree(xyz).query(xyz, ranks, workers=thread_count())
            radius_km = distance[:, -1] * np.sqrt(np.minimum(size / weight[near].sum(axis=1), 4))
            narrowing = _narrowing(xyz, xyz[near] - xyz[:, None], weight[near])
            for fraction in fractions:
                width_km = np.clip(fraction * radius_km, self._min_width_km, 3000)
                kernels = Gaussians(xyz, width_km, narrowing / width_km[:, None])
                # What spills over the edge is made up for, as it is for the aftershock kernels.
                mean_km = width_km / (1 + (narrowing**2).sum(axis=1)) ** 0.25
                inside = np.maximum(self._boundary.gaussian_share(mean_km, chosen), 0.1)
                self._scales.append((chosen, 1 / (chance[chosen] * inside), kernels))

    def densities(self, p_background: Floats) -> Floats:
        """One row a scale: the density per km² at each event, of the background at other times."""
        days, gap = self._days, self._gap_days
        before = np.r_[0, np.cumsum(p_background)]
        near = before[np.searchsorted(days, days + gap, "right")]
        total = before[-1] - (near - before[np.searchsorted(days, days - gap)]) + 1e-9
        rows = [
            self._smoother.density(
                kernels, p_background[chosen] * boost, 4.0, Apart(days, days[chosen], gap)
            )
            / total
            for chosen, boost, kernels in self._scales
        ]
        return np.array([*rows, np.full(len(p_background), 1 / self._area_km2)])


def _narrowing(xyz: Floats, offsets: Floats, weight: Floats) -> Floats:
    """Stretch each kernel along the line that its neighbours lie on, as far as they do."""
    east, north = east_north(xyz)
    z = np.einsum("ikc,ic->ik", offsets, east) + 1j * np.einsum("ikc,ic->ik", offsets, north)
    z -= ((z * weight).sum(axis=1) / weight.sum(axis=1))[:, None]
    # The mean of z² has twice the bearing of the long axis, and the difference of the variances.
    moment = (z**2 * weight).sum(axis=1) / ((np.abs(z) ** 2 * weight).sum(axis=1) + 1e-12)
    ratio = np.sqrt((1 + _TRUST * np.abs(moment)) / (1 - _TRUST * np.abs(moment)))
    angle = np.angle(moment)[:, None] / 2
    return (north * np.cos(angle) - east * np.sin(angle)) * np.sqrt(ratio**2 - 1)[:, None]
