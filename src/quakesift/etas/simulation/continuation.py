"""Continuing a catalog: the aftershocks of known events, the background, and all that follows."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.catalog.geometry import displace, to_latlon
from quakesift.etas.model.background import BackgroundMap
from quakesift.etas.model.corrections import LAYERS, kind_of
from quakesift.etas.model.history import Sources
from quakesift.etas.simulation.aftershock_law import AftershockLaw
from quakesift.etas.simulation.cascade import MEMBERS, Cascade
from quakesift.etas.simulation.corrected import choose, draw_ellipses
from quakesift.etas.simulation.magnitudes import Hiding
from quakesift.numerics.arrays import Floats, Ints


class Direct(NamedTuple):
    """Direct aftershocks of known events. `days` count from the forecast's start, and their
    magnitudes start from `floor`. Those that would lie beyond the Earth have NaN in `xyz`.
    `distance_km` is the shorter half-axis of the zone's ellipse that passes through each.
    """

    days: Floats
    xyz: Floats
    distance_km: Floats
    floor: Floats


class Simulated(NamedTuple):
    """Events of many simulated catalogs. `days` count from the forecast's start."""

    catalog: Ints
    days: Floats
    xyz: Floats
    magnitude: Floats
    layer: Ints

    @classmethod
    def joined(cls, parts: list["Simulated"]) -> "Simulated":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def take(self, which: np.ndarray) -> "Simulated":
        return Simulated(*(column[which] for column in self))


@dataclass(frozen=True, eq=False)
class Continuation:
    """The `cascade.days` that follow `start_us`.

    `law` is that of the known sources. In each catalog, their aftershocks and the background are
    each multiplied by a factor of mean 1 and standard deviation `spread`. Events outside the
    background's region trigger nothing.
    """

    law: AftershockLaw
    cascade: Cascade
    sources: Sources
    background: BackgroundMap
    layer_shares: Floats
    start_us: int
    spread: float

    @cached_property
    def _age_days(self) -> Floats:
        return (self.start_us - self.sources.events.time_us) / MICROSECONDS_PER_DAY

    @cached_property
    def _so_far(self) -> tuple[Floats, Floats]:
        kind, age = self.sources.kind, self._age_days
        return self.law.so_far(kind, age), self.law.so_far(kind, age + self.cascade.days)

    @cached_property
    def _hiding(self) -> Hiding:
        return Hiding.around(self.sources.events, self.cascade.magnitudes.lowest, self.start_us)

    @cached_property
    def expected(self) -> Floats:
        """Each known event's direct aftershocks in the period."""
        sources, (start, end) = self.sources, self._so_far
        own = sources.shown / (1 + sources.past * start)
        return sources.rate * own * np.maximum(end - start, 0)

    def direct(self, source: Ints, quantiles: Floats) -> Direct:
        """One aftershock for each `source`, at three rows of quantiles: time, distance, bearing."""
        sources, (start, end) = self.sources, (each[source] for each in self._so_far)
        kind = sources.kind[source]
        delay_days = self.law.delay_days(kind, start + (end - start) * quantiles[0])
        days = np.clip(delay_days - self._age_days[source], 0, self.cascade.days)
        offset = self.law.offset_km(kind, delay_days, sources.root[source], *quantiles[1:])
        xyz = displace(sources.events.xyz[source], *(offset + sources.centre[source]).T)
        time_us = self.start_us + (days * MICROSECONDS_PER_DAY).astype(np.int64)
        floor = self.cascade.magnitudes.floor(self._hiding.level(source, time_us))
        return Direct(days, xyz, _across_km(sources.root[source], offset), floor)

    def layers_below(self, layer: Ints, quantile: Floats) -> Ints:
        """The layer of an aftershock, given that of its parent."""
        coupling = self.law.corrections.coupling
        return choose(coupling[layer], quantile) if self.law.corrections.has_layers else layer

    def simulate(self, first: int, last: int, rng: np.random.Generator) -> Simulated:
        """The catalogs of these numbers, a generation after another."""
        count = last - first
        parts = [Simulated.joined([self._from_known(count, rng), self._background(count, rng)])]
        while len(parts[-1].days):
            parts.append(self._children(parts[-1], rng))
        events = Simulated.joined(parts)
        return events._replace(catalog=events.catalog + first).take(np.isfinite(events.xyz[:, 0]))

    def _factors(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.gamma(self.spread**-2, self.spread**2, count) if self.spread else np.ones(count)

    def _from_known(self, count: int, rng: np.random.Generator) -> Simulated:
        """A Poisson count with a gamma-distributed mean is a Poisson number of groups whose sizes
        follow a logarithmic series. So the work goes by the aftershocks, and not by the sources.
        """
        groups, prior = self.expected, self.law.corrections.productivity_prior
        if prior:
            shape = prior * self.sources.shown
            groups = shape * np.log1p(self.expected / shape)
        catalog = np.repeat(np.arange(count), rng.poisson(self._factors(count, rng) * groups.sum()))
        source = np.searchsorted(np.cumsum(groups)[:-1], rng.random(len(catalog)) * groups.sum())
        if prior:
            sizes = rng.logseries((self.expected / (self.expected + shape))[source])
            catalog, source = np.repeat(catalog, sizes), np.repeat(source, sizes)
        quantiles = rng.random((4, len(source)))
        direct = self.direct(source, quantiles[:3])
        layer = self.layers_below(self.sources.layer[source], quantiles[3])
        return self._sized(catalog, direct.days, direct.xyz, layer, direct.floor, rng)

    def _background(self, count: int, rng: np.random.Generator) -> Simulated:
        factors, days = self._factors(count, rng), self.cascade.days
        xyz = self.background.draw(days * factors.sum(), rng)
        catalog = rng.choice(count, len(xyz), p=factors / factors.sum())
        layer = rng.choice(LAYERS, len(xyz), p=self.layer_shares / self.layer_shares.sum())
        lowest = self.cascade.magnitudes.lowest
        return self._sized(catalog, days * rng.random(len(xyz)), xyz, layer, lowest, rng)

    def _children(self, parents: Simulated, rng: np.random.Generator) -> Simulated:
        cascade, law = self.cascade, self.cascade.law
        kind = kind_of(parents.magnitude - law.model.m0, parents.layer)
        so_far = law.so_far(kind, np.maximum(cascade.days - parents.days, 0))
        expected = cascade.rate(parents.magnitude) * so_far
        expected *= law.corrections.coupling.sum(axis=1)[parents.layer]
        expected *= cascade.productivity[parents.catalog % MEMBERS]
        if prior := law.corrections.productivity_prior:
            expected *= rng.gamma(prior, 1 / prior, len(expected))
        counts = rng.poisson(expected)
        fertile = np.flatnonzero(counts)
        fertile = fertile[self.background.region.contains(*to_latlon(parents.xyz[fertile]))]
        sigma = law.model.sigma_km2(np.minimum(parents.magnitude[fertile], cascade.largest))
        centre, root = draw_ellipses(law.corrections, law.model.q, sigma, rng)
        which = np.repeat(np.arange(len(fertile)), counts[fertile])
        parent, quantiles = fertile[which], rng.random((4, len(which)))
        delay_days = law.delay_days(kind[parent], so_far[parent] * quantiles[0])
        offset = law.offset_km(kind[parent], delay_days, root[which], *quantiles[1:3])
        return self._sized(
            parents.catalog[parent],
            np.minimum(parents.days[parent] + delay_days, cascade.days),
            displace(parents.xyz[parent], *(offset + centre[which]).T),
            self.layers_below(parents.layer[parent], quantiles[3]),
            cascade.magnitudes.lowest,
            rng,
        )

    def _sized(
        self,
        catalog: Ints,
        days: Floats,
        xyz: Floats,
        layer: Ints,
        floor: Floats | float,
        rng: np.random.Generator,
    ) -> Simulated:
        b = self.cascade.b[catalog % MEMBERS]
        magnitude = self.cascade.magnitudes.quantile(rng.random(len(days)), floor, b)
        return Simulated(catalog, days, xyz, magnitude, layer)


def _across_km(root: Floats, offset: Floats) -> Floats:
    a, b, c = root[:, 0, 0], root[:, 1, 0], root[:, 1, 1]
    along = offset[:, 0] / a
    shorter = 2 * a * c / (np.hypot(a + c, b) + np.hypot(a - c, b))
    return np.hypot(along, (offset[:, 1] - b * along) / c) * shorter
