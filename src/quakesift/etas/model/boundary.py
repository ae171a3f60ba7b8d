"""The share of each event's kernel that lies inside a region.

For a round kernel that holds F(r) within a distance r, the share is ∮ F(r) dθ / 2π along the
boundary, where θ is the bearing from the event. That holds for concave polygons and for events
outside. F is smooth in ln r², so each event's boundary is reduced once to weights on a fixed grid
of ln r², and any kernel's share is then a short dot product.
"""

import math

import numpy as np

from quakesift.catalog.geometry import EARTH_RADIUS_KM, east_north, to_latlon
from quakesift.catalog.region import Region
from quakesift.neighbors.tree import build_tree
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import exp32, f32, log32
from quakesift.numerics.jit import inline, kernel, over_rows

_NODES = 96
_SPACING = 0.35
_LOWEST = math.log(4 * EARTH_RADIUS_KM**2) - (_NODES - 3) * _SPACING  # About one metre.
_SQUARED_KM = np.exp(_LOWEST + _SPACING * np.arange(_NODES)).astype(f32)
# A step along an edge is at most this fraction of its distance from the event.
_STEP = 0.35
_MOST_SITES = 20_000


class Boundary:
    """With `rough`, close events of a large catalog share one trace of the boundary."""

    def __init__(self, region: Region, xyz: Floats, rough: bool = False) -> None:
        self._site = np.arange(len(xyz))
        if rough and len(xyz) > _MOST_SITES:
            order, start, _ = build_tree(xyz, -(-2 * len(xyz) // _MOST_SITES))
            self._site[order] = np.repeat(np.arange(len(start) - 1), np.diff(start))
            xyz = xyz[order[(start[:-1] + start[1:]) // 2]]
        weights = np.zeros((len(xyz), _NODES), f32)
        frames = np.stack([*east_north(xyz), xyz / EARTH_RADIUS_KM], axis=1)
        over_rows(_trace, len(xyz), 4096, frames, np.radians(region.vertices), weights)
        # A boundary that encloses the antipode winds round the event backwards.
        weights[:, _NODES - 3] += region.contains(*to_latlon(-xyz))
        # Few nodes have any weight. Whole vectors of them are kept.
        used = np.flatnonzero(weights.any(axis=0))
        spare = -len(used) % 16
        self._squared_km = np.pad(_SQUARED_KM[used], (0, spare))
        self._weights = np.pad(np.take(weights, used, axis=1), ((0, 0), (0, spare)))

    def gaussian_share(self, width_km: Floats, rows: Ints | None = None) -> Floats:
        """For a kernel on each event, or on those in `rows`."""
        site, share = self._site if rows is None else self._site[rows], np.empty(len(width_km))
        nodes = site, self._weights, self._squared_km
        over_rows(_gaussian, len(share), 16384, *nodes, -0.5 / width_km**2, share)
        return np.clip(share, 0, 1)

    def power_law_share(self, sigma_km2: Floats, q: float) -> Floats:
        """Rows: the share of the ETAS kernel, and its derivatives by ln σ and by q."""
        out = np.empty((3, len(sigma_km2)))
        nodes = self._site, self._weights, self._squared_km
        over_rows(_power_law, len(sigma_km2), 16384, *nodes, sigma_km2, f32(q), out)
        return out

    def share_by_size(self, sigma_km2: Floats, size: Ints, q: float) -> Floats:
        """`power_law_share` of `sigma_km2[size]`, and faster where many events have each size."""
        if 4 * len(sigma_km2) > len(size):
            return self.power_law_share(sigma_km2[size], q)
        spread = self._squared_km / sigma_km2[:, None]
        span = np.log1p(spread)
        beyond = np.exp((1 - q) * span)
        terms = np.stack([1 - beyond, (1 - q) * beyond * spread / (1 + spread), beyond * span], 1)
        terms[np.abs(terms) < 1e-20] = 0  # Subnormal products are slow.
        out = np.empty((3, len(size)))
        over_rows(_dot, len(size), 65536, self._site, self._weights, size, terms.astype(f32), out)
        return out


@kernel()
def _gaussian(
    first: int,
    last: int,
    site: Ints,
    weights: Floats,
    squared_km: Floats,
    sharpness: Floats,
    out: Floats,
) -> None:
    for row in range(first, last):
        share = 0.0
        for node in range(len(squared_km)):
            weight, power = weights[site[row], node], squared_km[node] * sharpness[row]
            if weight:
                share -= weight * (math.expm1(power) if power > -40 else -1.0)
        out[row] = share


@kernel(vector=True)
def _dot(
    first: int, last: int, site: Ints, weights: Floats, size: Ints, terms: Floats, out: Floats
) -> None:
    for row in range(first, last):
        own, kind = site[row], size[row]
        share = by_sigma = by_q = f32(0)
        for node in range(weights.shape[1]):
            share += weights[own, node] * terms[kind, 0, node]
            by_sigma += weights[own, node] * terms[kind, 1, node]
            by_q += weights[own, node] * terms[kind, 2, node]
        out[0, row], out[1, row], out[2, row] = share, by_sigma, by_q


@kernel(vector=True)
def _power_law(
    first: int,
    last: int,
    site: Ints,
    weights: Floats,
    squared_km: Floats,
    sigma_km2: Floats,
    q: float,
    out: Floats,
) -> None:
    for row in range(first, last):
        inverse_sigma, own = f32(1 / sigma_km2[row]), weights[site[row]]
        share = by_sigma = by_q = f32(0)
        for node in range(len(own)):
            spread = squared_km[node] * inverse_sigma
            span = log32(f32(1) + spread)
            beyond = own[node] * exp32((f32(1) - q) * span)
            share += own[node] - beyond
            by_sigma += beyond * spread / (f32(1) + spread)
            by_q += beyond * span
        out[0, row], out[1, row], out[2, row] = share, (1 - q) * by_sigma, by_q


@inline
def _turn(frames: Floats, row: int, lon: float, lat: float, d_lon: float, d_lat: float) -> tuple:
    """dθ per unit of the edge, and the squared sine and chord from the event to this point."""
    cos_lat, sin_lat, cos_lon, sin_lon = math.cos(lat), math.sin(lat), math.cos(lon), math.sin(lon)
    x, y, z = cos_lat * cos_lon, cos_lat * sin_lon, sin_lat
    dx = -y * d_lon - sin_lat * cos_lon * d_lat
    dy = x * d_lon - sin_lat * sin_lon * d_lat
    dz = cos_lat * d_lat
    east = frames[row, 0, 0] * x + frames[row, 0, 1] * y
    north = frames[row, 1, 0] * x + frames[row, 1, 1] * y + frames[row, 1, 2] * z
    d_east = frames[row, 0, 0] * dx + frames[row, 0, 1] * dy
    d_north = frames[row, 1, 0] * dx + frames[row, 1, 1] * dy + frames[row, 1, 2] * dz
    chord = (frames[row, 2, 0] - x) ** 2 + (frames[row, 2, 1] - y) ** 2
    chord += (frames[row, 2, 2] - z) ** 2
    sine = east * east + north * north + 1e-20
    return (east * d_north - north * d_east) / sine, sine, chord


@kernel()
def _trace(first: int, last: int, frames: Floats, ring: Floats, weights: Floats) -> None:
    """Two-point Gauss quadrature along each edge, spread over the grid by cubic interpolation."""
    for edge in range(len(ring) - 1):
        lon, lat = ring[edge, 0], ring[edge, 1]
        d_lon, d_lat = ring[edge + 1, 0] - lon, ring[edge + 1, 1] - lat
        nearest_equator = 0.0 if lat * (lat + d_lat) <= 0 else min(abs(lat), abs(lat + d_lat))
        length = math.hypot(d_lon * math.cos(nearest_equator), d_lat)
        if length < 1e-12:
            continue
        longest = _STEP / math.hypot(d_lon, d_lat)
        for row in range(first, last):
            done = 0.0
            sine = _turn(frames, row, lon, lat, d_lon, d_lat)[1]
            while done < 1:
                step = min(_STEP * max(math.sqrt(sine), 1e-9) / length, longest, 1 - done)
                for fraction in (0.21132486540518713, 0.7886751345948129):
                    s = done + step * fraction
                    turn, sine, chord = _turn(
                        frames, row, lon + s * d_lon, lat + s * d_lat, d_lon, d_lat
                    )
                    at = (math.log(chord * EARTH_RADIUS_KM**2 + 1e-30) - _LOWEST) / _SPACING
                    if at < 1:
                        continue
                    node = min(int(at), _NODES - 3)
                    u, weight = at - node, turn * step / (4 * math.pi)
                    weights[row, node - 1] -= weight * u * (u - 1) * (u - 2) / 6
                    weights[row, node] += weight * (u + 1) * (u - 1) * (u - 2) / 2
                    weights[row, node + 1] -= weight * (u + 1) * u * (u - 2) / 2
                    weights[row, node + 2] += weight * (u + 1) * u * (u - 1) / 6
                done += step
