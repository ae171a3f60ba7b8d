"""Estimating the parts of the full form by EM. Each is kept only if the catalog shows it."""

from dataclasses import replace
from typing import Any

import numpy as np

from quakesift.catalog.draws import EventDraws
from quakesift.catalog.epicentres import resolution_km
from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.catalog.magnitudes import magnitude_step
from quakesift.etas.fit.anisotropic_pairs import AnisotropicPairs, ExpectedOffspring
from quakesift.etas.fit.settings import FullFormSettings
from quakesift.etas.model.corrections import (
    DELAY_EDGES,
    DELAYS,
    KINDS,
    LAYERS,
    RING_MASS,
    RINGS,
    SIZE_EDGES,
    SIZES,
    Contexts,
    KernelCorrections,
    kind_of,
    layer_of,
    omori_by_bin,
)
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import kernel, sum_over_rows

_TABLE_NATS_PER_EVENT = 0.005
_MOST_COUPLING = 0.5
_LEAST_WEIGHT = 0.05
_MARGINS = (
    "delay ring",
    *(f"{kind} {axis}" for kind in ("deep", "size", "soon", "near") for axis in ("delay", "ring")),
    "size delay ring",
    "soon delay ring",
    "near delay ring",
)


class KernelCorrectionEM:
    """`productivity_factor` is each source's productivity over that of its size and layer."""

    def __init__(
        self,
        events: Events,
        nearest: Ints,
        m0: float,
        settings: FullFormSettings,
        draws: EventDraws | None,
    ) -> None:
        self.settings, self._magnitude = settings, events.magnitude
        self.layer: Ints = layer_of(events.depth) * settings.depth
        contexts = Contexts.dividing(events, nearest, resolution_km(events.latitude))
        self.context = contexts.of(events, nearest)
        magnitude = events.magnitude if draws is None else unrounded(events, draws)
        self.kind = kind_of(magnitude - m0, self.layer, self.context)
        apart = np.abs(np.subtract.outer(np.arange(LAYERS), np.arange(LAYERS)))
        present = np.bincount(self.layer, minlength=LAYERS) > 0
        self._usual_coupling = 0.03**apart * present if self.layer.any() else np.eye(LAYERS)
        self.corrections = replace(
            KernelCorrections.plain(), coupling=self._usual_coupling, contexts=contexts
        )
        self.productivity_factor: Floats = np.ones(len(events))
        self._gathering: Floats = np.ones(len(events))
        self._table_weight = 0.0
        self._free_in_time: Floats | None = None  # Of the first table, which no taper has shaped.
        self._moments: Floats = np.zeros((len(events), 8), np.float32)
        self._usual: Floats = np.zeros(len(events))

    @property
    def has_table(self) -> bool:
        return self._table_weight > 0

    @property
    def size(self) -> Floats:
        """The factor on each source's aftershocks in the region, apart from the table's."""
        return (
            self.productivity_factor
            * self.corrections.coupling.sum(axis=1)[self.layer]
            * self._gathering
        )

    def _gathered(self, corrections: KernelCorrections, inside: Floats) -> Floats:
        """How many times more of each kernel is in the region once its ellipse is learned.

        Otherwise a kernel that is wider than the region could shrink into it at no cost.
        """
        if corrections.rupture_prior is None:
            return np.ones(len(inside))
        learned = self._moments[:, 0] / (self._moments[:, 0] + corrections.rupture_prior)
        return 1 + learned * (1 / np.clip(inside, 1e-3, 1) - 1)

    def apply(self, pairs: AnisotropicPairs, model: Triggering) -> Floats:
        """Returns the triggered rates."""
        return pairs.reshape(model, self.corrections, self._moments, self._usual)

    def update(
        self,
        pairs: AnisotropicPairs,
        model: Triggering,
        rates: tuple[Floats, Floats],
        exposure: Floats,
        inside: Floats,
        stage: str,
    ) -> Floats:
        """The new triggered rates, from the old background and triggered ones.

        `exposure` is by source and delay, and `inside` each kernel's share in the region.
        At the stage "sequences" the productivity and ruptures are tried, and at "table" the table.
        """
        offspring = pairs.offspring(model, rates[0] + rates[1])
        amplitude = model.initial_rate(self._magnitude)
        table = self.corrections.table * omori_by_bin(model)[:, None]
        weight = amplitude * self.size / self._gathering
        cells, plain = _expect(exposure, inside * self._gathering, self.kind, weight, table)
        plain *= amplitude
        self._moments = offspring.moments
        self._update_layers(offspring, plain * self.productivity_factor)
        usual = plain * self.corrections.coupling.sum(axis=1)[self.layer]
        # Within a size the factors average 1, which leaves the growth with magnitude to α.
        group = self.kind % (2 * SIZES)
        counted, promised = (np.bincount(group, x) + 20 for x in (offspring.moments[:, 0], usual))
        self._usual = usual * (counted / promised)[group]
        if self.settings.ruptures:
            self._update_trend(offspring)
        if stage == "sequences":
            self._try_sequences(pairs, model, rates[0], usual, inside)
        if self.settings.kernel and (self.has_table or stage == "table"):
            self._update_table(offspring.cells, cells / self.corrections.table)
        self.productivity_factor, self._gathering = (
            self._productivity_factor(self.corrections),
            self._gathered(self.corrections, inside),
        )
        return self.apply(pairs, model)

    def rate_with_taper(self, pairs: AnisotropicPairs, model: Triggering, years: float) -> Floats:
        """The triggered rates if the tail began to fade after `years`, with all else as it is."""
        assert self._free_in_time is not None and self.settings.omori_taper_years is not None
        old, new = (
            np.minimum(self._free_in_time, omori_taper(each, self.settings.taper_growth))
            for each in (self.settings.omori_taper_years, years)
        )
        table = self.corrections.table * (new / old)[:, :, None] ** self._table_weight
        corrections = replace(self.corrections, table=table)
        return pairs.rate_under(model, corrections, self._moments, self._usual)

    def _productivity_factor(self, corrections: KernelCorrections) -> Floats:
        prior = corrections.productivity_prior
        if prior is None:
            return np.ones(len(self._usual))
        return (prior + self._moments[:, 0]) / (prior + self._usual)

    def _update_layers(self, offspring: ExpectedOffspring, expected: Floats) -> None:
        if self.layer.any():
            promised = np.bincount(self.layer, expected, LAYERS)[:, None]
            coupling = (offspring.layers + 3 * self._usual_coupling) / (promised + 3)
            # K stays the productivity of the layer that triggers most.
            coupling /= coupling[offspring.layers.sum(axis=1).argmax()].sum()
            coupling = np.minimum(coupling, np.where(np.eye(LAYERS), np.inf, _MOST_COUPLING))
            self.corrections = replace(self.corrections, coupling=coupling)

    def _update_trend(self, offspring: ExpectedOffspring) -> None:
        """Under a kernel, the mean of e^(2iφ) is (e − 1)/(e + 1) at an elongation e."""
        count, cosine, sine = offspring.trend
        mean = complex(cosine, sine) / (count + 1e-9)
        weight = _weight(count * abs(mean) ** 2 / 2, self.settings.evidence_nats)
        mean *= weight * min(1, 0.8 / (abs(mean) + 1e-9))
        self.corrections = replace(self.corrections, trend=2 * mean / (1 + abs(mean) ** 2))

    def _try_sequences(
        self,
        pairs: AnisotropicPairs,
        model: Triggering,
        background: Floats,
        usual: Floats,
        inside: Floats,
    ) -> None:
        """By the likelihood of each event given all the others."""

        def likelihood(corrections: KernelCorrections) -> float:
            total = background + pairs.rate_under(model, corrections, self._moments, self._usual)
            expected = (
                usual * self._productivity_factor(corrections) * self._gathered(corrections, inside)
            )
            return float(np.log(total).sum() - expected.sum())

        settings = self.settings
        parts = {"productivity_prior": settings.productivity, "rupture_prior": settings.ruptures}
        for name in filter(parts.get, parts):
            prior: Any = getattr(settings, name)
            gain = likelihood(replace(self.corrections, **{name: prior}))
            if weight := _weight(gain - likelihood(self.corrections), settings.evidence_nats):
                self.corrections = replace(self.corrections, **{name: prior / weight})

    def _update_table(self, halves: Floats, expected: Floats) -> None:
        """The table is taken up once that of each half of the events predicts the other half."""
        prior, years = self.settings.kernel_prior, self.settings.omori_taper_years
        if not self.has_table:
            tables = np.array([_smooth_ratio(half, expected / 2, prior) for half in halves[::-1]])
            gain = (halves * np.log(tables) - expected / 2 * (tables - 1)).sum()
            needed = self.settings.evidence_nats + _TABLE_NATS_PER_EVENT * halves.sum()
            self._table_weight = _weight(gain, needed)
        if self.has_table:
            table = _smooth_ratio(halves.sum(axis=0), expected, prior)
            if self._free_in_time is None:
                self._free_in_time = (table * RING_MASS).sum(axis=2)
            if years is not None:
                taper = omori_taper(years, self.settings.taper_growth)
                table /= np.maximum((table * RING_MASS).sum(axis=2) / taper, 1)[:, :, None]
            self.corrections = replace(self.corrections, table=table**self._table_weight)


def unrounded(events: Events, draws: EventDraws) -> Floats:
    """Magnitudes spread evenly up to the next step, so that they cross a class edge one by one."""
    return events.magnitude + magnitude_step(events.magnitude) * draws.uniform("magnitude")


def _weight(gain_nats: float, needed_nats: float) -> float:
    """How much of a part to take up: half at the evidence that it needs, and all at twice that."""
    weight = min(float(gain_nats) / max(2 * needed_nats, 1e-9), 1.0)
    return weight if weight >= _LEAST_WEIGHT else 0.0


def omori_taper(start_years: float, growth: float) -> Floats:
    """The most that the table may give on average, by kind and delay.

    Years later, a real catalog cannot tell aftershocks from a spot that is always active, or from
    one where the network improved. So tails must fade, and those of large sources last.
    """
    years = np.sqrt(DELAY_EDGES[1:] * DELAY_EDGES[:-1]) / DAYS_PER_YEAR
    lasting = start_years * 10 ** (growth * np.r_[0, SIZE_EDGES])[np.arange(KINDS) % SIZES, None]
    return (lasting / np.maximum(years, 1e-3)) ** 2


def _smooth_ratio(counts: Floats, expected: Floats, imagined: float) -> Floats:
    """A product of small tables, each over two or three of the axes and held towards 1."""
    axes = {"soon": 3, "near": 3, "deep": 2, "size": SIZES, "delay": DELAYS, "ring": RINGS}
    counts, expected = (x.reshape(tuple(axes.values())) for x in (counts, expected))
    table = np.ones_like(expected)
    for kept in _MARGINS:
        summed = tuple(number for number, axis in enumerate(axes) if axis not in kept.split())
        prior = imagined * (3 if len(kept.split()) > 2 else 1)
        found, promised = (x.sum(summed, keepdims=True) for x in (counts, expected * table))
        table *= (found + prior) / (promised + prior)
    return table.reshape(KINDS, DELAYS, RINGS)


def _expect(
    exposure: Floats, inside: Floats, kind: Ints, weight: Floats, table: Floats
) -> tuple[Floats, Floats]:
    """Expected aftershocks by cell, and by source for a weight of 1.

    What a kernel loses over the region's edge is taken from its outer rings. So a source has
    whole rings and a part of the next, and only that next ring needs a sum of its own.
    """
    by_ring, by_source = np.array(table.transpose(0, 2, 1), order="C"), np.empty(len(inside))
    whole = by_ring * RING_MASS[:, None]
    arguments = exposure, inside, kind, weight, by_ring, np.cumsum(whole, axis=1) - whole, by_source
    ending, partly = sum_over_rows(
        _by_last_ring, len(inside), 32768, (2, *by_ring.shape), *arguments
    )
    beyond = np.cumsum(ending[:, ::-1], axis=1)[:, ::-1] - ending
    return (beyond * whole + partly * by_ring).transpose(0, 2, 1), by_source


@kernel(vector=True)
def _by_last_ring(
    first: int,
    last: int,
    exposure: Floats,
    inside: Floats,
    kind: Ints,
    weight: Floats,
    table: Floats,
    within: Floats,
    by_source: Floats,
    sums: Floats,
) -> None:
    for i in range(first, last):
        left, ring, total, own = max(inside[i], 0.0), 0, 0.0, kind[i]
        while ring < RINGS - 1 and left > RING_MASS[ring]:
            left, ring = left - RING_MASS[ring], ring + 1
        left = min(left, RING_MASS[ring])
        for delay in range(DELAYS):
            sums[0, own, ring, delay] += weight[i] * exposure[i, delay]
            sums[1, own, ring, delay] += weight[i] * exposure[i, delay] * left
            total += exposure[i, delay] * (
                within[own, ring, delay] + left * table[own, ring, delay]
            )
        by_source[i] = total
