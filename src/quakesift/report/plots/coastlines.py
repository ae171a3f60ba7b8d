"""Land, shores and borders from Natural Earth, on axes of longitude and latitude."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import matplotlib.path
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from quakesift.catalog.geometry import KM_PER_DEGREE, longitude_span, wrap_longitude
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.report.plots.marks import small_print
from quakesift.report.style import INK

COASTLINES = Path(__file__).parents[2] / "assets" / "coastlines.npz"
LONGEST_STEP_DEGREES = 0.2

_SEA = "#eef3f7"
_LEAST_SIDE_KM = 10.0
_CELLS_ACROSS = 1500
_SCALE_BAR_UP_TO_DEGREES = 30


class Extent(NamedTuple):
    """A map's edges in degrees. `east` passes 180 where the map crosses that meridian."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, latitude: Floats, longitude: Floats, shape: float | None = None) -> "Extent":
        """The points and a margin. `shape` is the map's width over its height, if it matters."""
        west, east = longitude_span(longitude)
        if east - west > 300:
            # Centred on the Pacific, whose rim holds most earthquakes.
            return cls(-25.0, 335.0, -90.0, 90.0)
        tight = cls(west, east, float(latitude.min()), float(latitude.max()))
        sides = np.array([(east - west) / tight.stretch, tight.north - tight.south])
        width, height = np.maximum(1.08 * sides, _LEAST_SIDE_KM / KM_PER_DEGREE)
        shape = shape or float(np.clip(width / height, 0.8, 2.5))
        width, height = max(width, height * shape), max(height, width / shape)
        x, y = (west + east) / 2, (tight.south + tight.north) / 2
        reach = min(width * tight.stretch / 2, 180)
        return cls(x - reach, x + reach, max(y - height / 2, -90), min(y + height / 2, 90))

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is than one of longitude, at the centre."""
        return 1 / max(float(np.cos(np.radians((self.south + self.north) / 2))), 0.1)

    @property
    def shape(self) -> float:
        return (self.east - self.west) / (self.north - self.south) / self.stretch

    def x(self, longitude: Floats) -> Floats:
        return wrap_longitude(longitude, (self.west + self.east) / 2)

    def holds(self, latitude: Floats, longitude: Floats) -> Bools:
        x = self.x(longitude)
        return (
            (self.west <= x)
            & (x <= self.east)
            & (self.south <= latitude)
            & (latitude <= self.north)
        )


def draw_basemap(ax: Axes, extent: Extent, *, over_colour: bool = False) -> None:
    """`over_colour` draws a shore that still shows on a filled map."""
    shores, borders = outlines(extent)
    colour, width = ("black", 0.7) if over_colour else ("#606060", 0.4)
    # add_artist, unlike add_patch, does not walk every vertex to update the data limits.
    for patch in (
        PathPatch(shores, facecolor="white", linewidth=0, zorder=0.5),
        PathPatch(borders, fill=False, edgecolor="#b0b0b0", linewidth=0.45, zorder=0.6),
        # Above the events, which would bury the shore where they are dense.
        PathPatch(shores, fill=False, edgecolor=colour, linewidth=width, zorder=2.5),
    ):
        patch.set_in_layout(False)
        ax.add_artist(patch)
    ax.set(xlim=extent[:2], ylim=extent[2:], xlabel="Longitude", ylabel="Latitude")
    ax.set(aspect=extent.stretch, facecolor=_SEA)
    ax.xaxis.set_major_locator(_degree_ticks(extent.east - extent.west, 6 * extent.shape**0.5 - 1))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: degrees(wrap_longitude(x), "WE")))
    ax.yaxis.set_major_locator(_degree_ticks(extent.north - extent.south, 6))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: degrees(y, "SN")))
    if extent.north - extent.south < _SCALE_BAR_UP_TO_DEGREES:
        _draw_scale_bar(ax, extent)


def degrees(angle: float | Floats, sides: str) -> str:
    """Such as 117.5°W. `sides` is "WE" or "SN"."""
    value = round(float(angle), 4)
    return f"{abs(value):.7g}°{'' if value % 180 == 0 else sides[value > 0]}"


def outlines(extent: Extent) -> tuple[matplotlib.path.Path, matplotlib.path.Path]:
    """Shores (closed, so they can be filled) and borders, with only the detail that shows."""
    lines, bounds, shores = _lines()
    margin = 2 * LONGEST_STEP_DEGREES + 0.02 * (extent.east - extent.west)
    low = np.array([extent.west, extent.south]) - margin
    high = np.array([extent.east, extent.north]) + margin
    cell = (extent.east - extent.west) / _CELLS_ACROSS
    found: tuple[list[Floats], list[Floats]] = [], []
    for turn in ([-360, 0], [0, 0], [360, 0], [720, 0]):
        near = ((bounds[:, 0] + turn < high) & (bounds[:, 1] + turn > low)).all(axis=1)
        for i in np.flatnonzero(near & (np.ptp(bounds, axis=1).max(axis=1) > cell)):
            # Pressing far points onto the margin keeps a ring closed and its inside the same.
            points = np.clip(lines[i] + turn, low, high)
            moves = np.diff(points // cell, axis=0).any(axis=1)
            found[int(i >= shores)].append(points[np.r_[True, moves[:-1], True]])
    join = matplotlib.path.Path.make_compound_path
    return join(*map(matplotlib.path.Path, found[0])), join(*map(matplotlib.path.Path, found[1]))


def _draw_scale_bar(ax: Axes, extent: Extent) -> None:
    """True at the latitude where it is drawn."""
    latitude = extent.south + 0.04 * (extent.north - extent.south)
    across_km = (extent.east - extent.west) * KM_PER_DEGREE * np.cos(np.radians(latitude))
    decade = 10 ** np.floor(np.log10(across_km / 4))
    km = max(step * decade for step in (1, 2, 5) if step * decade <= across_km / 4)
    ends = np.array([0.04, 0.04 + km / across_km])
    ax.plot(ends, [0.04, 0.04], color=INK, solid_capstyle="butt", transform=ax.transAxes, zorder=4)
    small_print(ax, ends.mean(), 0.05, f"{km:,g} km", "center")


def _degree_ticks(span: float, count: float) -> MaxNLocator:
    return MaxNLocator(round(count), steps=[1, 3, 6, 10] if span > 100 else [1, 2, 5, 10])


@cache
def _lines() -> tuple[list[Floats], Floats, int]:
    """Every line, its lowest and highest corner, and how many of the first are shores."""
    with np.load(COASTLINES) as stored:
        points = np.cumsum(stored["steps"].T, axis=0) * stored["scale"] + stored["origin"]
        starts: Ints = np.r_[0, np.cumsum(stored["lengths"])[:-1]]
        corners = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
        return np.split(points, starts[1:]), np.stack(corners, axis=1), int(stored["shores"])
