"""Simulating the full form."""

from dataclasses import dataclass, field, replace

import numpy as np

from quakesift.catalog.events import Events
from quakesift.etas.model.corrections import (
    DELAY_EDGES,
    LAYERS,
    RING_EDGES,
    RING_MASS,
    KernelCorrections,
    kind_of,
    layer_of,
)
from quakesift.etas.model.intensity import triggered
from quakesift.etas.model.triggering import GutenbergRichter, Triggering, omori_integral
from quakesift.etas.simulation.branching import Branching, Brood, Family
from quakesift.numerics.arrays import Floats, Ints


def branching_ratio(
    model: Triggering,
    corrections: KernelCorrections,
    magnitudes: GutenbergRichter,
    within_days: float,
) -> float:
    """Direct aftershocks of the average event, in the layer that triggers most."""
    edges = np.linspace(magnitudes.lowest, magnitudes.highest, 401)
    middle = (edges[1:] + edges[:-1]) / 2
    weight = 10 ** (-magnitudes.b * (middle - middle[0]))
    by_bin = np.diff(omori_integral(np.minimum(DELAY_EDGES, within_days), model.c, model.p))
    by_layer = [
        np.average(
            model.initial_rate(middle)
            * (corrections.in_time @ by_bin)[kind_of(middle - model.m0, layer)],
            weights=weight,
        )
        for layer in np.arange(LAYERS)[:, None]
    ]
    return float(
        np.abs(np.linalg.eigvals(np.array(by_layer)[:, None] * corrections.coupling)).max()
    )


@dataclass(frozen=True)
class FullBranching(Branching):
    """Each source draws its productivity and its ellipse from the priors that the fit uses."""

    corrections: KernelCorrections = field(default_factory=KernelCorrections.plain)
    layer_depths_km: Floats = field(default_factory=lambda: np.zeros(LAYERS))
    _draws: list[tuple] = field(default_factory=list)

    def triggered_rate(self, events: Events) -> Floats:
        """At the events that this process has grown, knowing their draws but not their depths."""
        time_us, *draws = (np.concatenate(each) for each in zip(*self._draws, strict=True))
        order = np.argsort(time_us, kind="stable")
        factor, centre, root = (each[order] for each in draws)
        inverse = np.linalg.inv(root @ root.transpose(0, 2, 1)).reshape(-1, 4).T
        ellipses = np.vstack([centre.T, inverse[[0, 1, 3]], 1 / np.abs(np.linalg.det(root))])
        fixed = replace(self.corrections, productivity_prior=None, rupture_prior=None)
        at = events.time_us, events.xyz
        return triggered(
            self.triggering, fixed, events, factor, (factor, factor), *at, ellipses
        ).rate

    def _offspring(
        self, parents: Family, earliest: Floats, latest: Floats, room: int, rng: np.random.Generator
    ) -> Brood:
        model, corrections, count = self.triggering, self.corrections, len(earliest)
        layer = layer_of(parents.depth)
        kind = kind_of(parents.magnitude - model.m0, layer)
        size = model.initial_rate(parents.magnitude) * corrections.coupling.sum(axis=1)[layer]
        prior = corrections.productivity_prior
        factor = rng.gamma(prior, 1 / prior, count) if prior else np.ones(count)
        edges = np.clip(DELAY_EDGES, earliest[:, None], latest[:, None])
        by_bin = np.diff(omori_integral(edges, model.c, model.p)) * corrections.in_time[kind]
        cell = self._draw_counts(((size * factor)[:, None] * by_bin).ravel(), room, rng)
        parent, delay = np.divmod(cell, by_bin.shape[1])
        ring = choose(corrections.table[kind[parent], delay] * RING_MASS, rng.random(len(parent)))
        z = -np.log(
            np.exp(-RING_EDGES[ring]) - (1 - 1e-12) * rng.random(len(ring)) * RING_MASS[ring]
        )
        scaled = np.sqrt(np.expm1(np.minimum(z / (model.q - 1), 200)))
        angle = rng.uniform(0, 2 * np.pi, len(parent))
        centre, root = draw_ellipses(corrections, model.q, model.sigma_km2(parents.magnitude), rng)
        self._draws.append((parents.time_us, factor, centre, root))
        offset = np.einsum("nij,jn->in", root[parent], scaled * [np.cos(angle), np.sin(angle)])
        return Brood(
            parent,
            model.draw_delays(edges[parent, delay], edges[parent, delay + 1], rng),
            offset[0] + centre[parent, 0],
            offset[1] + centre[parent, 1],
            self.layer_depths_km[
                choose(corrections.coupling[layer[parent]], rng.random(len(parent)))
            ],
        )


def draw_ellipses(
    corrections: KernelCorrections, q: float, sigma_km2: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Centres, and roots of scatter matrices from an inverse Wishart distribution."""
    a, b, c = corrections.usual_ellipse
    root = np.sqrt(sigma_km2)[:, None, None] * np.linalg.cholesky([[a, b], [b, c]])
    if not (prior := corrections.rupture_prior):
        return np.zeros((len(root), 2)), root
    draws = rng.normal(size=(len(root), 2, max(round(prior), 3)))
    precision = draws @ draws.transpose(0, 2, 1) / draws.shape[2]
    root = root @ np.linalg.cholesky(np.linalg.inv(precision))
    spread = (2 * prior * (q - 1)) ** -0.5
    return np.einsum("nij,nj->ni", root, rng.normal(0, spread, (len(root), 2))), root


def choose(weights: Floats, quantile: Floats) -> Ints:
    """One column of each row, in proportion to its weight."""
    passed = weights.cumsum(axis=1)
    return (passed[:, :-1] < quantile[:, None] * passed[:, -1:]).sum(axis=1)
