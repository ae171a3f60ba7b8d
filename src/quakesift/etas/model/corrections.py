"""How real triggering departs from Omori's law and a power law: the parts of the full form.

A table of factors multiplies the classic kernel, by the kind of source, half-decades of delay and
rings of scaled distance. It lets large events start late, as they do while the network is blind,
lets small ones reach as far as location errors put them, and lets the tail end.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.completeness.isolation import find_nearest
from quakesift.etas.model.triggering import Triggering, omori_integral
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import f32, log32
from quakesift.numerics.jit import inline

DELAYS, RINGS = 22, 12
# The first bin runs from 0. The last one ends after 8,700 years.
DELAY_EDGES = np.r_[0.0, 1e-4 * 10 ** (np.arange(DELAYS) / 2)]
# A ring is a range of z = (q − 1)·ln(1 + r²/σ), which is a unit exponential under the power law.
_RINGS_PER_ROOT = 4.5
RING_EDGES = np.r_[(np.arange(RINGS) / _RINGS_PER_ROOT) ** 2, np.inf]
RING_MASS = -np.diff(np.exp(-RING_EDGES))
# A source's kind is its size above m0, whether it is deep, and its context: whether it came soon
# or late after its nearest neighbour, and near or far. That hands a sequence's pace and scale on.
SIZE_EDGES = np.array([0.7, 1.4, 2.2, 3.2])
SIZES = len(SIZE_EDGES) + 1
CONTEXTS = 9
KINDS = CONTEXTS * 2 * SIZES
LAYER_EDGES_KM = np.array([70.0, 150.0, 300.0])
LAYERS = len(LAYER_EDGES_KM) + 1


def layer_of(depth_km: Floats) -> Ints:
    """Layers are thick, so that fixed and poor depths fall in the right one. Unknown is shallow."""
    return np.searchsorted(LAYER_EDGES_KM, np.nan_to_num(depth_km))


def kind_of(excess: Floats, layer: Ints, context: Ints | int = 0) -> Ints:
    return np.searchsorted(SIZE_EDGES - 1e-6, excess) + SIZES * ((layer > 0) + 2 * context)


class Contexts(NamedTuple):
    """Where the delays and distances to nearest neighbours divide into thirds, and η's floor."""

    days: tuple[float, float] = (np.inf, np.inf)
    km: tuple[float, float] = (np.inf, np.inf)
    floor_km: float = 0.01

    @classmethod
    def dividing(cls, events: Events, nearest: Ints, floor_km: float) -> "Contexts":
        days, km = (np.quantile(x, [1 / 3, 2 / 3]) * (1 + 1e-6) for x in _gaps(events, nearest))
        return cls((float(days[0]), float(days[1])), (float(km[0]), float(km[1])), floor_km)

    def of(self, events: Events, nearest: Ints | None = None) -> Ints:
        if np.isinf(self.days[0]):
            return np.zeros(len(events), np.int64)
        if nearest is None:
            nearest = find_nearest(events, self.floor_km).parent
        days, km = _gaps(events, nearest)
        return 3 * np.searchsorted(self.days, days) + np.searchsorted(self.km, km)


def _gaps(events: Events, nearest: Ints) -> tuple[Floats, Floats]:
    days = (events.time_us - events.time_us[nearest]) / MICROSECONDS_PER_DAY
    km = np.linalg.norm(events.xyz - events.xyz[nearest], axis=1)
    return np.where(nearest < 0, 1e9, days), np.where(nearest < 0, 1e9, km)


def omori_by_bin(model: Triggering) -> Floats:
    return np.diff(omori_integral(DELAY_EDGES, model.c, model.p))


@inline
def delay_place(delay_days: Any) -> Any:
    """The bin of a float32 delay, with the fraction of it that has passed in the logarithm."""
    place = log32(max(delay_days, f32(1e-20)) * f32(1e4)) * f32(2 / np.log(10)) + f32(1)
    return min(place if place > f32(1) else delay_days * f32(1e4), f32(DELAYS - 1e-3))


@inline
def ring_of(z: Any) -> Any:
    return min(np.int32(np.sqrt(max(z, f32(0))) * f32(_RINGS_PER_ROOT)), np.int32(RINGS - 1))


@dataclass(frozen=True, eq=False)
class KernelCorrections:
    """With the defaults, this is classic ETAS.

    `table` is by kind, delay and ring. `coupling[i, j]` scales what a source in layer i triggers
    in layer j. Each source's productivity has a gamma distribution of shape `productivity_prior`.
    Its zone is an ellipse, learned from its aftershocks against `rupture_prior` imagined ones
    that follow the regional `trend`: the mean of e^(2iφ), with φ anticlockwise from east.
    None switches a prior's part off.
    """

    table: Floats
    coupling: Floats
    productivity_prior: float | None = None
    rupture_prior: float | None = None
    trend: complex = 0j
    contexts: Contexts = field(default_factory=Contexts)

    @classmethod
    def plain(cls) -> "KernelCorrections":
        return cls(np.ones((KINDS, DELAYS, RINGS)), np.eye(LAYERS))

    @property
    def has_layers(self) -> bool:
        return not np.array_equal(self.coupling, np.eye(LAYERS))

    @property
    def in_time(self) -> Floats:
        """The table's mean over the plane, by kind and delay."""
        return (self.table * RING_MASS).sum(axis=2)

    @property
    def usual_ellipse(self) -> tuple[float, float, float]:
        """The east-east, east-north and north-north entries of a matrix of determinant 1."""
        size = (1 - abs(self.trend) ** 2) ** -0.5
        return size * (1 + self.trend.real), size * self.trend.imag, size * (1 - self.trend.real)


@inline
def ellipse(moments: Any, sigma: Any, usual: Any, prior: Any, q: Any) -> Any:
    """A source's centre, the inverse of its scatter matrix, and the root of that's determinant.

    The kernel is a Student distribution, and this is its EM step. `moments` are the sums over the
    aftershocks of ρ, w, w·x, w·y, w·x², w·xy and w·y², with w = ρ·q/(1 + r²/σ).
    """
    count, weight, x, y, xx, xy, yy = moments
    pull = f32(1) / (weight + prior * (q - f32(1)))
    east, north, scale = x * pull, y * pull, f32(1) / (count + prior)
    a = (f32(2) * max(xx - x * east, f32(0)) + prior * sigma * usual[0]) * scale
    b = (f32(2) * (xy - x * north) + prior * sigma * usual[1]) * scale
    c = (f32(2) * max(yy - y * north, f32(0)) + prior * sigma * usual[2]) * scale
    limit = f32(0.995) * np.sqrt(a * c)
    b = max(min(b, limit), -limit)
    inverse = f32(1) / (a * c - b * b)
    return east, north, c * inverse, -b * inverse, a * inverse, np.sqrt(inverse)
