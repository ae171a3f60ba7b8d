"""Maps of the background rate: uniform, synthetic, or smoothed from a catalog."""

from dataclasses import dataclass

import numpy as np

from quakesift.catalog.geometry import EARTH_RADIUS_KM, displace, east_north, to_latlon, to_xyz
from quakesift.catalog.region import Region
from quakesift.etas.model.smoothing import Gaussians, Smoother
from quakesift.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class BackgroundMap:
    """Events per day: Gaussians with the rates `per_day`, on a uniform floor.

    The floor spreads `uniform_per_day` over the region's bounding box. Only what falls inside
    the region happens.
    """

    region: Region
    kernels: Gaussians
    per_day: Floats
    uniform_per_day: float = 0.0

    @property
    def total_per_day(self) -> float:
        return float(self.per_day.sum()) + self.uniform_per_day

    def scaled(self, factor: float) -> "BackgroundMap":
        rates = self.per_day * factor, self.uniform_per_day * factor
        return BackgroundMap(self.region, self.kernels, *rates)

    def density(self, xyz: Floats) -> Floats:
        """Events per day and km² at points inside the region."""
        floor = self.uniform_per_day / box_area_km2(self.region)
        return floor + Smoother(xyz).density(self.kernels, self.per_day, reach=6.0)

    def draw(self, days: float, rng: np.random.Generator) -> Floats:
        """The positions of one period's background events."""
        which = np.repeat(np.arange(len(self.per_day)), rng.poisson(self.per_day * days))
        east, north = rng.normal(size=(2, len(which))) * self.kernels.width_km[which]
        if self.kernels.across is not None:
            east, north = _narrowed(self.kernels, which, east, north)
        floor = uniform_points(self.region, rng.poisson(self.uniform_per_day * days), rng)
        xyz = np.concatenate([displace(self.kernels.xyz[which], east, north), floor])
        return xyz[self.region.contains(*to_latlon(xyz))]


def _narrowed(
    kernels: Gaussians, which: Ints, east: Floats, north: Floats
) -> tuple[Floats, Floats]:
    """Shrink offsets that were drawn from round kernels, in the direction of `across`."""
    across = np.asarray(kernels.across)
    x, y = ((axis * across).sum(axis=1)[which] for axis in east_north(kernels.xyz))
    squared = x**2 + y**2 + 1e-300
    loss = (1 - (1 + squared * kernels.width_km[which] ** 2) ** -0.5) * (east * x + north * y)
    return east - loss * x / squared, north - loss * y / squared


def area_km2(region: Region) -> float:
    """Green's theorem along edges that are straight in longitude and latitude."""
    longitude, latitude = np.radians(region.vertices).T
    mean_sine = np.sin((latitude[1:] + latitude[:-1]) / 2) * np.sinc(
        np.diff(latitude) / (2 * np.pi)
    )
    return float(EARTH_RADIUS_KM**2 * abs((mean_sine * np.diff(longitude)).sum()))


def box_area_km2(region: Region) -> float:
    west, east, south, north = np.radians(region.bounds)
    return float(EARTH_RADIUS_KM**2 * (east - west) * (np.sin(north) - np.sin(south)))


def uniform_points(region: Region, count: int, rng: np.random.Generator) -> Floats:
    west, east, south, north = region.bounds
    height = rng.uniform(np.sin(np.radians(south)), np.sin(np.radians(north)), count)
    return to_xyz(np.degrees(np.arcsin(height)), rng.uniform(west, east, count))


def adaptive_kernels(xyz: Floats, neighbors: int, min_width_km: float) -> Gaussians:
    """A kernel on each epicentre, as wide as the distance to its n-th nearest other epicentre."""
    from scipy.spatial import KDTree

    distance = KDTree(xyz).query(xyz, [min(neighbors + 1, len(xyz))])[0][:, 0]
    return Gaussians(xyz, np.maximum(distance, min_width_km))


def uniform_map(region: Region, rng: np.random.Generator) -> BackgroundMap:
    return BackgroundMap(region, Gaussians(np.empty((0, 3)), np.empty(0)), np.empty(0), 1.0)


def diffuse_map(region: Region, rng: np.random.Generator) -> BackgroundMap:
    """Between 5 and 60 overlapping patches, each 2 to 20% of the region wide."""
    count = round(_log_uniform(5, 60, rng))
    width_km = np.sqrt(box_area_km2(region)) * 0.02 * 10 ** rng.random(count)
    kernels = Gaussians(uniform_points(region, count, rng), np.minimum(width_km, 2000))
    return _with_floor(region, kernels, rng.lognormal(0, 1, count), rng)


def fault_map(region: Region, rng: np.random.Generator) -> BackgroundMap:
    """Between 3 and 30 winding zones, each 0.4 to 3% of the region wide, with patchy activity."""
    size_km = np.sqrt(box_area_km2(region))
    trend, scatter = rng.uniform(0, np.pi), rng.uniform(0.1, 1.0)
    typical_km, patchiness = size_km * _log_uniform(0.006, 0.02, rng), rng.uniform(0.3, 1.2)
    centres, widths, rates = [], [], []
    for start in uniform_points(region, round(_log_uniform(3, 30, rng)), rng):
        width_km = typical_km * _log_uniform(2 / 3, 1.5, rng)
        steps = 2 + int(size_km * _log_uniform(0.1, 0.7, rng) / width_km)
        heading = rng.normal(trend, scatter) + np.cumsum(rng.normal(0, 0.08, steps))
        path = np.cumsum(width_km * np.array([np.sin(heading), np.cos(heading)]), axis=1)
        east, north = path - path.mean(axis=1, keepdims=True)
        activity = np.convolve(rng.normal(size=steps + 4), np.full(5, 5**-0.5), "valid")
        centres.append(displace(np.tile(start, (steps, 1)), east, north))
        widths.append(np.full(steps, width_km))
        rates.append(np.exp(rng.normal(0, 0.8) + patchiness * activity))
    kernels = Gaussians(np.concatenate(centres), np.concatenate(widths))
    return _with_floor(region, kernels, np.concatenate(rates), rng)


def _with_floor(
    region: Region, kernels: Gaussians, rates: Floats, rng: np.random.Generator
) -> BackgroundMap:
    floor = _log_uniform(0.003, 0.2, rng)
    return BackgroundMap(region, kernels, rates / rates.sum() * (1 - floor), floor)


def _log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return low * (high / low) ** rng.random()


SYNTHETIC_MAPS = {"uniform": uniform_map, "diffuse": diffuse_map, "faults": fault_map}
