"""The whole box around a grid's cells, on which counts are gathered and smoothed.

A sample of points gives a noisy map. Each point is therefore blurred by a small share of its
distance from its source, over which the kernel hardly changes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from quakesift.catalog.geometry import KM_PER_DEGREE, to_latlon, to_xyz
from quakesift.catalog.region import Region
from quakesift.etas.model.background import BackgroundMap
from quakesift.etas.model.smoothing import Gaussians
from quakesift.hazard.grid import Grid
from quakesift.numerics.arrays import Bools, Floats, Ints

_MARGIN = 10  # Cells around the user's, whose earthquakes trigger others in them.
_FINEST = 1 / 32  # The least blur, in cells.
_BACKGROUND_POINTS, _MOST_PIECES = 150_000, 16


@dataclass(frozen=True, eq=False)
class Mesh:
    """Images are flat arrays over `box`. Level k is a Gaussian blur of `widths_km[k]`."""

    grid: Grid

    @cached_property
    def box(self) -> Grid:
        grid, (rows, columns) = self.grid, self.grid.shape
        width, height, (_, east, south, north) = (
            grid.width_degrees,
            grid.height_degrees,
            grid.bounds,
        )
        side = min(_MARGIN, int((360 - east + grid.west) / width / 2 + 1e-6))
        below, above = (
            int(np.clip(room / height + 1e-6, 0, _MARGIN)) for room in (90 + south, 90 - north)
        )
        west, south, columns = grid.west - side * width, south - below * height, columns + 2 * side
        row, column = np.divmod(np.arange((rows + below + above) * columns), columns)
        centres = west + (column + 0.5) * width, south + (row + 0.5) * height
        return Grid(*centres, width, height, west, south, column, row)

    @cached_property
    def cells(self) -> Ints:
        """Where the grid's cells are in an image."""
        return self.box.cell_of(self.grid.latitude, self.grid.longitude)

    @cached_property
    def widths_km(self) -> Floats:
        levels = int(np.log2(max(self.box.shape) / _FINEST))
        return np.r_[0, self._height_km * _FINEST * 2.0 ** np.arange(levels)]

    @property
    def _height_km(self) -> float:
        return self.box.height_degrees * KM_PER_DEGREE

    def place(self, xyz: Floats) -> Ints:
        """In an image, or -1."""
        return self.box.cell_of(*to_latlon(xyz))

    def level_of(self, width_km: Floats) -> Ints:
        """The nearest level. One past the last means a blur that is wider than the box."""
        return np.searchsorted(np.r_[self.widths_km[1] / 2, self.widths_km[1:] * 2**0.5], width_km)

    def image(self, place: Ints, weight: Floats) -> Floats:
        return np.bincount(place + 1, weight, len(self.box) + 1)[1:].astype(float, copy=False)

    def inside(self, region: Region) -> Bools:
        return region.contains(self.box.latitude, self.box.longitude)

    def blurred(self, images: Floats, level: int) -> Floats:
        """What is blurred beyond the box is lost, unless the box goes round the globe."""
        if not level:
            return images
        (rows, columns), (along, across) = self.box.shape, self._filters[level - 1]
        spectrum = fft.rfft(images.reshape(rows, columns), along.shape[1] * 2 - 2) * along
        return np.maximum(across @ fft.irfft(spectrum)[:, :columns], 0).ravel()

    @cached_property
    def _filters(self) -> list[tuple[Floats, Floats]]:
        """For each level, a spectrum along each row, and a matrix across the rows."""
        from scipy.special import ive

        box, (rows, columns) = self.box, self.box.shape
        is_ring = abs(columns * box.width_degrees - 360) < 1e-6 and not columns % 2
        cosine = np.maximum(np.cos(np.radians(box.latitude[::columns])), 1e-3)
        apart, filters = np.abs(np.arange(rows) - np.arange(rows)[:, None]), []
        for km in self.widths_km[1:]:
            along = _variance(km / (box.width_degrees * KM_PER_DEGREE * cosine))
            margin = int(min(4 * along.max() ** 0.5 + 4, 4 * columns))
            length = columns if is_ring else 2 * fft.next_fast_len((columns + margin + 1) // 2)
            waves = np.cos(2 * np.pi * fft.rfftfreq(length)) - 1
            across = ive(np.arange(rows), _variance(km / self._height_km))
            filters.append((np.exp(along[:, None] * waves), (across * (across > 1e-20))[apart]))
        return filters

    def background(self, map: BackgroundMap) -> Floats:
        """Events a day. Cells are cut into pieces, and no kernel is left narrower than those."""
        box, kernels = self.box, map.kernels
        pieces = int(np.clip(np.sqrt(_BACKGROUND_POINTS / len(box)), 1, _MOST_PIECES))
        least_km = 0.5 * KM_PER_DEGREE * max(box.width_degrees, box.height_degrees) / pieces
        width_km, across = np.maximum(kernels.width_km, least_km), kernels.across
        if across is not None:
            most = np.sqrt(np.maximum(least_km**-2 - width_km**-2, 0))
            across = (
                across * np.minimum(most / (np.linalg.norm(across, axis=1) + 1e-30), 1)[:, None]
            )
        smooth = Gaussians(kernels.xyz, width_km, across)
        steps = (np.arange(pieces) + 0.5) / pieces - 0.5
        latitude, longitude = np.broadcast_arrays(
            box.latitude[:, None, None] + box.height_degrees * steps[:, None],
            box.longitude[:, None, None] + box.width_degrees * steps,
        )
        inside, density = map.region.contains(latitude, longitude), np.zeros(latitude.shape)
        if inside.any():
            wider = BackgroundMap(map.region, smooth, map.per_day, map.uniform_per_day)
            density[inside] = wider.density(to_xyz(latitude[inside], longitude[inside]))
        return density.mean(axis=(1, 2)) * box.area_km2


def _variance(width: Floats | float) -> Floats:
    """Of the cell that a point moves to, from anywhere in its own. `width` is in cells."""
    return np.square(width) - np.expm1(-6 * np.sqrt(2 / np.pi) * width) / 6
