"""A background map at several scales, each judged on events that it has not seen."""

from functools import partial

import numpy as np

from quakesift.catalog.geometry import east_north
from quakesift.etas.fit.em import HUGE_FROM, EtasEM
from quakesift.etas.fit.likelihood import Background
from quakesift.etas.model.background import BackgroundMap, area_km2, box_area_km2
from quakesift.etas.model.smoothing import Apart, Gaussians, Smoother, kernel_tree
from quakesift.neighbors.spatial import nearest_points
from quakesift.neighbors.tree import Tree
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import kernel, together
from quakesift.numerics.memory import release_unused

# For each number of background events that sets a radius: the kernel widths as fractions of it.
SCALES = {16: (0.15, 0.3, 0.6), 128: (0.3, 0.7)}
_FINER_SCALES = {16: (0.08, 0.22, 0.55), 128: (0.3, 0.7)}  # For the full form.
SCALE_COUNT = 1 + sum(map(len, SCALES.values()))
_NEIGHBORS = 24
# How much of the neighbours' elongation a kernel takes on, since some of it is chance.
_TRUST = 0.75
_LEAST_FAR = 0.05
_MIXED_EVENTS = 25_000
# Kernels are cut off at so many widths, and sooner in a huge catalog.
_REACH, _SHORT_REACH = 4.0, 3.2
_FIELDS = ("xyz", "width_km", "across")
# The events that carry kernels, what each weighs for its probability, and the kernels.
_Scale = tuple[Ints, Floats, Gaussians]


class MultiscaleMap:
    """The background of each layer, as a mixture of scales weighted by how well each predicts."""

    fresh = True  # Otherwise the last densities are only scaled to the new count.

    def __init__(self, state: EtasEM, min_width_km: float) -> None:
        rows, layer = state.target.rows, state.correction_em.layer[state.target.rows]
        if state.draws is None:
            uniform_draw: Floats = np.random.default_rng(0).random(len(rows))
        else:
            uniform_draw = state.draws.uniform("map")[rows]
        self._members = [np.flatnonzero(layer == number) for number in np.unique(layer)]
        self._layers = [
            _Layer(state, rows[members], uniform_draw[members], min_width_km)
            for members in self._members
        ]

    @property
    def scales(self) -> Floats:
        """The rate per day and km² that each scale gives alone at each target."""
        scales = np.empty((SCALE_COUNT, sum(map(len, self._members))))
        for members, layer in zip(self._members, self._layers, strict=True):
            scales[:, members] = layer.alone
        return scales

    def place_kernels(self, p_background: Floats) -> None:
        for members, layer in zip(self._members, self._layers, strict=True):
            layer.place_kernels(p_background[members])

    def smooth(self, state: EtasEM) -> None:
        p_background, exposure = state.p_background, state.exposure
        days = state.target.end_days - state.target.start_days
        (clock, span), zone = exposure.clock(p_background), exposure.zone[state.target.rows]
        for own, layer in zip(self._members, self._layers, strict=True):
            if self.fresh:
                layer.alone = np.empty(0)
                layer.alone = layer.densities(
                    p_background[own], clock[own], zone[own], state.settings.map_gap * span
                )
                layer.alone /= days
            else:
                layer.alone *= p_background[own].sum() / layer.count
            layer.count = p_background[own].sum()

    def background(self, state: EtasEM) -> Background:
        exposure, rate = state.exposure, np.empty(len(state.triggered))
        triggered_rate = (
            state.triggered
            * (exposure.detection_factor / exposure.background_factor)[exposure.step]
        )
        for own, layer in zip(self._members, self._layers, strict=True):
            layer.mix(layer.alone, triggered_rate[own], overrelax=state.settings.correct_kernel)
            rate[own] = np.einsum("s,sn->n", layer.shares, layer.alone)
        return Background(rate, float(state.p_background.sum()))

    def as_map(self, state: EtasEM, level: Floats) -> BackgroundMap:
        """All layers together, with each target's part in it scaled by `level`."""
        per_day = state.mu * state.p_background * level
        per_day /= state.target.end_days - state.target.start_days
        kernels, rates, floor = [], [], 0.0
        for own, layer in zip(self._members, self._layers, strict=True):
            floor += layer.shares[-1] * per_day[own].sum()
            for share, (chosen, sampling_weight, each) in zip(
                layer.shares, layer.scales, strict=False
            ):
                weight = per_day[own][chosen] * sampling_weight
                # The kernels stand for all events, so they carry the whole rate.
                inside = (weight * layer.inside(chosen, each)).sum()
                kernels.append(each)
                rates.append(share * weight * per_day[own].sum() / inside)
        joined = (np.concatenate([getattr(each, name) for each in kernels]) for name in _FIELDS)
        region = state.target.region
        floor *= box_area_km2(region) / area_km2(region)
        return BackgroundMap(region, Gaussians(*joined), np.concatenate(rates), floor)


class _Layer:
    """Kernel estimates of the background from other times, with a uniform one last.

    Kernels sit on a random subset of events that favours likely background ones, weighted to
    make up for the rest, so that crowded sequences and broad kernels cost little.
    """

    def __init__(
        self, state: EtasEM, rows: Ints, uniform_draw: Floats, min_width_km: float
    ) -> None:
        self._xyz, self._min_width_km = state.events.xyz, min_width_km
        self._is_huge = state.settings.correct_kernel and len(state.events) > HUGE_FROM
        self._boundary, self._rows, self._uniform_draw = state.boundary, rows, uniform_draw
        self._smoother, self._area_km2 = Smoother(self._xyz[rows]), area_km2(state.target.region)
        self.scales: list[_Scale] = []
        self._trees: list[Tree] = []
        self._sizes = _FINER_SCALES if state.settings.correct_kernel else SCALES
        self.count = 1.0
        self.alone: Floats = np.empty(0)
        self.shares = np.full(SCALE_COUNT, 1 / SCALE_COUNT)

    def place_kernels(self, p_background: Floats) -> None:
        self.scales, self._trees = [], []  # The old ones would double the memory.
        placed = together(*(partial(self._placed, p_background, size) for size in self._sizes))
        release_unused(len(self._rows))
        self.scales = [scale for scales, _ in placed for scale in scales]
        self._trees = [tree for scales, tree in placed for _ in scales]

    def _placed(self, p_background: Floats, size: int) -> tuple[list[_Scale], Tree]:
        chance = np.minimum(p_background * _NEIGHBORS / size, 1)
        chosen = np.flatnonzero(self._uniform_draw < chance)
        if len(chosen) < 4:
            chosen, chance = np.arange(min(len(chance), 2000)), np.ones(len(chance))
        xyz, weight = self._xyz[self._rows[chosen]], p_background[chosen] / chance[chosen] + 1e-12
        tree = kernel_tree(xyz)
        km, near = nearest_points(xyz, min(_NEIGHBORS + 1, len(chosen)), tree=tree)
        total, moment = _surroundings(xyz, near, weight)
        radius_km = km[:, -1] * np.sqrt(np.minimum(size / total, 4))
        narrowing, scales = _narrowing(xyz, moment), list[_Scale]()
        for fraction in self._sizes[size]:
            width_km = np.clip(fraction * radius_km, self._min_width_km, 3000)
            kernels = Gaussians(xyz, width_km, narrowing / width_km[:, None])
            # What spills over the edge is made up for, as it is for the aftershock kernels.
            scales.append((chosen, 1 / (chance[chosen] * self.inside(chosen, kernels)), kernels))
        return scales, tree

    def inside(self, chosen: Ints, kernels: Gaussians) -> Floats:
        return np.maximum(self._boundary.gaussian_share(kernels.mean_km, self._rows[chosen]), 0.1)

    def densities(self, p_background: Floats, days: Floats, zone: Ints, gap: float) -> Floats:
        """One row a scale: events per km² over the period, as told by those at other times."""

        def far() -> Floats:
            share = np.empty(len(days))
            for number in np.flatnonzero(np.bincount(zone)):
                rows = np.flatnonzero(zone == number)
                own, before = days[rows], np.r_[0, np.cumsum(p_background[rows])]
                near = before[np.searchsorted(own, own + gap, "right")]
                near -= before[np.searchsorted(own, own - gap)]
                share[rows] = np.maximum(1 - near / (before[-1] + 1e-300), _LEAST_FAR)
            return share

        out = np.full((SCALE_COUNT, len(days)), p_background.sum() / self._area_km2)

        reach = _SHORT_REACH if self._is_huge else _REACH

        def smooth(row: int) -> None:
            chosen, sampling_weight, kernels = self.scales[row]
            weight, apart = p_background[chosen] * sampling_weight, Apart(days, days[chosen], gap)
            out[row] = self._smoother.density(kernels, weight, reach, apart, self._trees[row])

        jobs = (partial(smooth, row) for row in range(len(self.scales)))
        share, *_ = together(far, *jobs, when=not self._is_huge)
        out[:-1] /= share
        return out

    def mix(self, scales: Floats, triggered: Floats, overrelax: bool) -> None:
        """EM for the shares of the scales. One imagined event each keeps every scale alive.

        Scales are so alike that EM crawls. With `overrelax`, steps are stretched while that pays.
        """
        if overrelax and len(triggered) > _MIXED_EVENTS:
            # The highest draws, since the lowest carry the kernels.
            chosen = (1 - self._uniform_draw) * len(triggered) < _MIXED_EVENTS
            scales, triggered = np.ascontiguousarray(scales[:, chosen]), triggered[chosen]

        def rate(shares: Floats) -> Floats:
            return np.einsum("s,sn->n", shares, scales) + triggered

        def log_posterior(shares: Floats) -> float:
            return float(np.log(rate(shares)).sum() + np.log(shares).sum())

        for _ in range(8):
            claimed = self.shares * np.einsum("sn,n->s", scales, 1 / rate(self.shares)) + 1
            step, self.shares = claimed / claimed.sum() / self.shares, claimed / claimed.sum()
            if not overrelax:
                continue
            best = log_posterior(self.shares)
            for stretch in (3, 12, 48):
                trial = self.shares * np.exp(np.clip(stretch * np.log(step), -3, 3))
                if (value := log_posterior(trial / trial.sum())) <= best:
                    break
                self.shares, best = trial / trial.sum(), value


def _narrowing(xyz: Floats, moment: np.ndarray) -> Floats:
    """Stretch each kernel along the line that its neighbours lie on, as far as they do."""
    east, north = east_north(xyz)
    ratio = np.sqrt((1 + _TRUST * np.abs(moment)) / (1 - _TRUST * np.abs(moment)))
    angle = np.angle(moment)[:, None] / 2
    return (north * np.cos(angle) - east * np.sin(angle)) * np.sqrt(ratio**2 - 1)[:, None]


def _surroundings(xyz: Floats, near: Ints, weight: Floats) -> tuple[Floats, np.ndarray]:
    """The weight of each point's neighbours, and their mean z² over |z|² in the complex plane.

    That has twice the bearing of their long axis, and the difference of their variances.
    """
    sums = np.zeros((len(xyz), 6))
    _sum_offsets(xyz, *east_north(xyz), near, weight, sums)
    total, x, y, xx, xy, yy = sums.T
    centre = x + 1j * y
    moment = xx - yy + 2j * xy - centre**2 / total
    spread = np.maximum(xx + yy - np.abs(centre) ** 2 / total, np.abs(moment))
    return total, moment / (spread + 1e-12)


@kernel()
def _sum_offsets(
    xyz: Floats, east: Floats, north: Floats, near: Ints, weight: Floats, sums: Floats
) -> None:
    """The weighted sums of 1, x, y, x², xy and y² over each point's neighbours."""
    for i in range(len(xyz)):
        for place in range(min(1, near.shape[1] - 1), near.shape[1]):
            j, x, y = near[i, place], 0.0, 0.0
            for axis in range(3):
                x += (xyz[j, axis] - xyz[i, axis]) * east[i, axis]
                y += (xyz[j, axis] - xyz[i, axis]) * north[i, axis]
            for column, term in enumerate((1.0, x, y, x * x, x * y, y * y)):
                sums[i, column] += weight[j] * term
