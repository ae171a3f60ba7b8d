"""Sums of power-law kernels, integrated over the cells of a grid.

A kernel is sharp near its event and smooth far from it. It is therefore split into a part that
reaches only a few cells, and ever smoother parts that reach twice as far on a mesh twice as coarse
(multilevel summation). The meshes are interpolated down to the cells at the end, so the work is
the sum of the events and the cells rather than their product, and no tail is cut off.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from quakesift.catalog.geometry import EARTH_RADIUS_KM, KM_PER_DEGREE, wrap_longitude
from quakesift.errors import require
from quakesift.hazard.grid import Grid
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import inline, kernel

Points: TypeAlias = tuple[Floats, Floats, Floats, Floats]

_SMOOTH_FROM = 4.5  # Mesh spacings from its peak, beyond which a kernel can be interpolated.
_MARGIN = 3  # Nodes around a mesh, which cubic interpolation needs.
_COARSEST_DEGREES = 10.0
_PIECE = 0.4  # A piece of a cell is integrated whole if it is this small against its distance.
_FEWEST_THINNED = 500
_DIAMETER2 = 4 * EARTH_RADIUS_KM**2


def power_law_in_cells(
    grid: Grid,
    latitude: ArrayLike,
    longitude: ArrayLike,
    weight: ArrayLike,
    width_km: ArrayLike,
    exponent: float = 1.5,
) -> Floats:
    """The weight that falls in each cell when each point's is spread by a power law.

    With d the width and q the exponent, the density at a distance r is
    (q − 1)/(π d²) · (1 + r²/d²)^−q. Each cell is right to about 2%, and none is zero.

    Parameters
    ----------
    grid : Grid
    latitude, longitude : array
        The points, which may lie outside the grid.
    weight, width_km : array or float
    exponent : float
        q, which must be above 1.

    Returns
    -------
    ndarray
        One value for each cell, in the grid's order.

    References
    ----------
    Helmstetter, Kagan & Jackson (2007) smooth seismicity with this kernel at q = 1.5.

    Examples
    --------
    >>> from quakesift.catalog.region import Region
    >>> grid = Grid.covering(Region.box(-120, -110, 30, 40), 0.1)
    >>> round(float(power_law_in_cells(grid, [35.0], [-115.0], 1.0, 2.0).sum()), 1)
    1.0
    """
    lat, lon, weights, width = (
        np.array(each, float).ravel()
        for each in np.broadcast_arrays(latitude, longitude, weight, width_km)
    )
    require(exponent > 1, f"The kernel's exponent must be above 1, not {exponent:g}.")
    require((width > 0).all(), "The kernel's width must be above 0 km.")
    height = weights * (exponent - 1) / math.pi * width ** (2 * exponent - 2)
    points: Points = np.radians(lat), np.radians(lon), height, width**2
    steps = np.array([grid.height_degrees, grid.width_degrees])
    first = np.array([grid.south, grid.west]) + steps / 2
    shapes = [np.array(grid.shape)]
    while len(shapes) == 1 or (
        shapes[-1].max() > 4 and steps.max() * 2 ** len(shapes) < _COARSEST_DEGREES
    ):
        shapes.append(shapes[-1] // 2 + 1)
    density = np.zeros(shapes[-1] + 2 * _MARGIN)
    for level in reversed(range(len(shapes))):
        spacing, is_top = steps * 2**level, level == len(shapes) - 1
        if not is_top:
            rows, columns = shapes[level] + 2 * _MARGIN
            density = np.ascontiguousarray(_refine(_refine(density, rows).T, columns).T)
        smooth2 = (_SMOOTH_FROM * KM_PER_DEGREE * spacing.max()) ** 2
        thinned = _thinned(points, np.radians(spacing.min()) / 2, smooth2) if level else points
        _add_level(
            density,
            np.radians(first - _MARGIN * spacing),
            np.radians(spacing),
            *thinned,
            float(exponent),
            smooth2 if level else 0.0,
            np.inf if is_top else 4 * smooth2,
        )
    return np.maximum(density[grid.row + _MARGIN, grid.column + _MARGIN], 0) * grid.area_km2


def merge_kernels(
    grid: Grid, latitude: Floats, longitude: Floats, weight: Floats, width_km: Floats
) -> Points:
    """Join kernels of about one width that lie too close together for the cells to tell apart."""
    cell_km = KM_PER_DEGREE * grid.height_degrees
    size = np.round(2 * np.log2(width_km / cell_km))
    side = 2.0 ** np.maximum(np.floor(size / 2) - 1, -2)  # In cells.
    eastward = wrap_longitude(longitude - grid.west, (grid.bounds[1] - grid.west) / 2)
    column = np.floor(eastward / grid.width_degrees / side)
    row = np.floor((latitude - grid.south) / grid.height_degrees / side)
    group = _groups(size, row, column)
    total = np.maximum(np.bincount(group, weight), 1e-300)
    lat, east, log_width = (
        np.bincount(group, weight * each) / total for each in (latitude, eastward, np.log(width_km))
    )
    return lat, grid.west + east, total, np.exp(log_width)


def gaussian_in_cells(
    grid: Grid, latitude: Floats, longitude: Floats, weight: Floats, width_km: float
) -> Floats:
    """As `power_law_in_cells`, for exp(−r²/width²). It ends at four widths."""
    image = np.zeros(grid.shape)
    rows = (latitude - grid.south) / grid.height_degrees
    high = width_km / (KM_PER_DEGREE * grid.height_degrees)
    ring = np.maximum(np.cos(np.radians(latitude)), 0.01)
    wide = width_km / (KM_PER_DEGREE * grid.width_degrees * ring)
    for turn in (-360, 0, 360):
        columns = ((longitude - grid.west) % 360 + turn) / grid.width_degrees
        _add_gaussians(image, rows, columns, weight, high, wide)
    return image[grid.row, grid.column]


@inline
def _strips(centre: float, width: float, count: int) -> tuple[int, Floats]:
    first = min(max(math.floor(centre - 4 * width), 0), count)
    shares = np.empty(max(min(math.ceil(centre + 4 * width), count) - first, 0))
    for k in range(len(shares)):
        offset = first + k - centre
        shares[k] = (math.erf((offset + 1) / width) - math.erf(offset / width)) / 2
    return first, shares


@kernel(allocates=True)
def _add_gaussians(
    image: Floats, rows: Floats, columns: Floats, weight: Floats, high: float, wide: Floats
) -> None:
    for k in range(len(rows)):
        left, across = _strips(columns[k], wide[k], image.shape[1])
        if len(across):
            low, up = _strips(rows[k], high, image.shape[0])
            for i in range(len(up)):
                for j in range(len(across)):
                    image[low + i, left + j] += weight[k] * up[i] * across[j]


def _groups(*keys: Floats) -> Ints:
    """Number the distinct rows of several columns of whole numbers."""
    code = np.zeros(len(keys[0]))
    for key in keys:
        code = code * (np.ptp(key) + 1) + (key - key.min())
    return np.unique(code, return_inverse=True)[1]


def _thinned(points: Points, spacing: float, smooth2: float) -> Points:
    """On a coarse mesh, points within a fraction of its spacing act as one."""
    lat, lon, height, d2 = points
    if len(lat) < _FEWEST_THINNED or height.min() < 0:
        return points
    group = _groups(
        np.floor(lat / spacing), np.floor(lon / spacing), np.round(8 * np.log1p(d2 / smooth2))
    )
    total = np.maximum(np.bincount(group, height), 1e-300)
    lat, lon, d2 = (np.bincount(group, height * each) / total for each in (lat, lon, d2))
    return lat, lon, total, d2


def _refine(coarse: Floats, count: int) -> Floats:
    """`count` rows at half the spacing, by cubic interpolation. Both meshes have the margin."""
    fine = np.empty((2 * len(coarse) - 5, coarse.shape[1]))
    fine[0::2] = coarse[1:-1]
    fine[1::2] = (9 * (coarse[1:-2] + coarse[2:-1]) - coarse[:-3] - coarse[3:]) / 16
    return fine[_MARGIN - 2 :][:count]


@inline
def _power(s: float, q: float) -> float:
    return 1 / (s * math.sqrt(s)) if q == 1.5 else math.exp(-q * math.log(s))


@inline
def _capped(s: float, edge: float, at_edge: float, q: float) -> float:
    """s^−q continued below `edge` by its Taylor series, which has no peak."""
    u = 1 - s / edge
    return at_edge * (1 + q * u * (1 + (q + 1) / 2 * u * (1 + (q + 2) / 3 * u)))


@kernel()
def _cell_mean(
    x: float, y: float, wide: float, high: float, d2: float, q: float, pieces: Floats
) -> float:
    """The mean of (r² + d²)^−q over a rectangle centred at x, y, halved where it is peaked."""
    total, waiting, area = 0.0, 0, wide * high
    while True:
        s = x * x + y * y + d2
        if max(wide, high) ** 2 > _PIECE**2 * s and waiting < len(pieces):
            east, north = (wide / 4, 0.0) if wide > high else (0.0, high / 4)
            wide, high = wide - 2 * east, high - 2 * north
            pieces[waiting, 0], pieces[waiting, 1] = x + east, y + north
            pieces[waiting, 2], pieces[waiting, 3] = wide, high
            x, y, waiting = x - east, y - north, waiting + 1
            continue
        bend = 2 * (q + 1) * ((wide * x) ** 2 + (high * y) ** 2) / s - wide**2 - high**2
        total += wide * high * _power(s, q) * (1 + q * bend / (12 * s))
        if not waiting:
            return total / area
        waiting -= 1
        x, y = pieces[waiting, 0], pieces[waiting, 1]
        wide, high = pieces[waiting, 2], pieces[waiting, 3]


@kernel(allocates=True)
def _add_level(
    density: Floats,
    first: Floats,
    step: Floats,
    lat: Floats,
    lon: Floats,
    height: Floats,
    d2: Floats,
    q: float,
    inner: float,
    outer: float,
) -> None:
    """Add each kernel capped below s = r² + d² = `inner`, less the same capped below `outer`.

    An `inner` of 0 marks the cells themselves, which take the kernel's mean over them.
    """
    rows, columns = density.shape
    node_lat, node_lon = (
        first[0] + step[0] * np.arange(rows),
        first[1] + step[1] * np.arange(columns),
    )
    ring, sin_lat, cos_lat = np.cos(node_lat), np.sin(node_lat / 2), np.cos(node_lat / 2)
    sin_lon, cos_lon = np.sin(node_lon / 2), np.cos(node_lon / 2)
    at_inner, at_outer = _power(max(inner, 1e-9), q), _power(outer, q)
    pieces = np.empty((64, 4))
    for k in range(len(lat)):
        if d2[k] >= outer:
            continue
        reach = 2 * math.asin(math.sqrt(min((outer - d2[k]) / _DIAMETER2, 1.0)))
        low = max(math.ceil((lat[k] - reach - first[0]) / step[0]), 0)
        high = min(math.floor((lat[k] + reach - first[0]) / step[0]) + 1, rows)
        own_ring, half = math.cos(lat[k]), math.pi
        if abs(lat[k]) + reach < math.pi / 2:
            half = math.asin(min(math.sin(reach) / own_ring, 1.0))
        else:  # Nodes of the margin may lie over the pole.
            low = 0 if lat[k] - reach <= -math.pi / 2 else low
            high = rows if lat[k] + reach >= math.pi / 2 else high
        sin_y, cos_y = math.sin(lat[k] / 2), math.cos(lat[k] / 2)
        sin_x, cos_x = math.sin(lon[k] / 2), math.cos(lon[k] / 2)
        # The point is met once on each turn round the globe that the mesh makes.
        start = (lon[k] + half - first[1]) % (2 * math.pi) - 2 * half
        while start <= step[1] * (columns - 1):
            left = max(math.ceil(start / step[1]), 0)
            right = min(math.ceil((start + 2 * half) / step[1]), columns)
            start += 2 * math.pi
            for i in range(low, high):
                north = sin_lat[i] * cos_y - cos_lat[i] * sin_y
                along, across = d2[k] + _DIAMETER2 * north**2, _DIAMETER2 * own_ring * ring[i]
                for j in range(left, right):
                    east = sin_lon[j] * cos_x - cos_lon[j] * sin_x
                    s = along + across * east**2
                    if s >= outer:
                        continue
                    if inner == 0:
                        value = _cell_mean(
                            math.sqrt(abs(across)) * east,
                            2 * EARTH_RADIUS_KM * north,
                            EARTH_RADIUS_KM * step[1] * abs(ring[i]) + 1e-9,
                            EARTH_RADIUS_KM * step[0],
                            d2[k],
                            q,
                            pieces,
                        )
                    else:
                        value = _capped(s, inner, at_inner, q) if s < inner else _power(s, q)
                    density[i, j] += height[k] * (value - _capped(s, outer, at_outer, q))
