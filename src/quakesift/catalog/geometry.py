"""Positions and distances on a sphere of radius 6371 km."""

import numpy as np
from numpy.typing import ArrayLike

from quakesift.numerics.arrays import Floats

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def to_xyz(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Earth-centred coordinates in km, shape (..., 3)."""
    lat, lon = np.radians(latitude), np.radians(longitude)
    ring = np.cos(lat)
    return EARTH_RADIUS_KM * np.stack([ring * np.cos(lon), ring * np.sin(lon), np.sin(lat)], -1)


def to_latlon(xyz: Floats) -> tuple[Floats, Floats]:
    x, y, z = np.moveaxis(xyz, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def arc_km(chord_km: ArrayLike) -> Floats:
    half = np.asarray(chord_km) / (2 * EARTH_RADIUS_KM)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(half, 1.0))


def chord_km(arc: ArrayLike) -> Floats:
    half_angle = np.asarray(arc) / (2 * EARTH_RADIUS_KM)
    return 2 * EARTH_RADIUS_KM * np.sin(np.minimum(half_angle, np.pi / 2))


def distance_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Great-circle distance; the arguments broadcast."""
    return arc_km(np.linalg.norm(to_xyz(lat1, lon1) - to_xyz(lat2, lon2), axis=-1))


def east_north(xyz: Floats) -> tuple[Floats, Floats]:
    """The unit vectors of the tangent plane at each point."""
    lon = np.arctan2(xyz[..., 1], xyz[..., 0])
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], -1)
    return east, np.cross(xyz / EARTH_RADIUS_KM, east)


def displace(xyz: Floats, east_km: Floats, north_km: Floats) -> Floats:
    """Move points by a planar offset whose length is taken as the chord.

    The area within a chord r of a point is exactly πr², so a density on the plane stays the same
    density on the sphere. Offsets longer than the diameter give NaN.
    """
    east, north = east_north(xyz)
    drop = (east_km**2 + north_km**2) / (2 * EARTH_RADIUS_KM**2)
    along = np.sqrt(np.where(drop <= 2, 1 - drop / 2, np.nan))
    step = east * east_km[..., None] + north * north_km[..., None]
    return xyz * (1 - drop)[..., None] + step * along[..., None]


def wrap_longitude(longitude: ArrayLike, centre: float = 0.0) -> Floats:
    """The same meridians within 180° of `centre`; values already there are left exact."""
    values = np.asarray(longitude, dtype=float)
    return values - 360 * np.round((values - centre) / 360)


def longitude_span(longitude: ArrayLike) -> tuple[float, float]:
    """West and east ends of the shortest span that holds every longitude. East may pass 180."""
    ordered = np.unique(wrap_longitude(longitude))
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    first = int(np.argmax(gaps))
    return float(ordered[first]), float(ordered[first - 1] + (360 if first else 0))
