"""Growing aftershock sequences, one generation at a time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.catalog.geometry import displace, to_latlon
from quakesift.catalog.region import Region
from quakesift.errors import InputError
from quakesift.etas.model.triggering import GutenbergRichter, Triggering
from quakesift.numerics.arrays import Bools, Floats, Ints


class Explosion(InputError):
    """A simulation was stopped before it could exhaust memory."""


class Family(NamedTuple):
    """Events with their ancestry. `parent` is a row of the same arrays, or -1 for a seed."""

    time_us: Ints
    xyz: Floats
    magnitude: Floats
    parent: Ints
    generation: Ints
    depth: Floats

    @classmethod
    def seeds(cls, time_us: Ints, xyz: Floats, magnitude: Floats) -> "Family":
        count = len(time_us)
        return cls(
            time_us,
            xyz,
            magnitude,
            np.full(count, -1),
            np.zeros(count, np.int64),
            np.full(count, np.nan),
        )

    @classmethod
    def joined(cls, parts: list["Family"]) -> "Family":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def in_time_order(self) -> "Family":
        order = np.argsort(self.time_us, kind="stable")
        parent = np.append(np.argsort(order), -1)[self.parent[order]]
        return Family(
            self.time_us[order],
            self.xyz[order],
            self.magnitude[order],
            parent,
            self.generation[order],
            self.depth[order],
        )

    def recorded(self, seen: Bools) -> "Family":
        """The events that were `seen`, each as the child of its nearest ancestor among them."""
        parent = self.parent.copy()
        while (missed := (parent >= 0) & ~seen[parent]).any():
            parent[missed] = self.parent[parent[missed]]
        parent = np.append(np.cumsum(seen) - 1, -1)[parent[seen]]
        generation, ancestor = np.zeros(len(parent), np.int64), parent
        while (more := ancestor >= 0).any():
            generation += more
            ancestor = np.where(more, parent[ancestor], -1)
        return Family(
            self.time_us[seen],
            self.xyz[seen],
            self.magnitude[seen],
            parent,
            generation,
            self.depth[seen],
        )


class Brood(NamedTuple):
    """Each child's parent, its delay and offset from that, and its depth."""

    parent: Ints
    delay_days: Floats
    east_km: Floats
    north_km: Floats
    depth: Floats


@dataclass(frozen=True)
class Branching:
    """Aftershock zones are `elongation` times as long as wide, along `strike` (radians from north).

    Aftershocks outside `region` are lost and trigger nothing; None is the whole globe.
    """

    triggering: Triggering
    magnitudes: GutenbergRichter
    region: Region | None = None
    elongation: float = 1.0
    strike: float = 0.0
    max_events: int = 2_000_000

    def grow(self, seeds: Family, start_us: int, end_us: int, rng: np.random.Generator) -> Family:
        """The seeds, followed by their descendants between the two times in order of generation.

        Seeds earlier than `start_us` are a history: only their later aftershocks are drawn.
        """
        generations, count = [seeds], len(seeds.time_us)
        while size := len(generations[-1].time_us):
            brood = self._children(generations[-1], start_us, end_us, self.max_events - count, rng)
            generations.append(brood._replace(parent=brood.parent + count - size))
            count += len(brood.time_us)
        return Family.joined(generations)

    def _children(
        self, parents: Family, start_us: int, end_us: int, room: int, rng: np.random.Generator
    ) -> Family:
        earliest, latest = (
            np.maximum(limit - parents.time_us, 0) / MICROSECONDS_PER_DAY
            for limit in (start_us, end_us)
        )
        parent, delay_days, east_km, north_km, depth = self._offspring(
            parents, earliest, latest, room, rng
        )
        delay_us = np.maximum(np.ceil(delay_days * MICROSECONDS_PER_DAY), 1).astype(np.int64)
        xyz = displace(parents.xyz[parent], east_km, north_km)
        kept = np.isfinite(xyz[:, 0])
        if self.region is not None:
            kept &= self.region.contains(*to_latlon(xyz))
        parent = parent[kept]
        return Family(
            parents.time_us[parent] + delay_us[kept],
            xyz[kept],
            self.magnitudes.draw(len(parent), rng),
            parent,
            parents.generation[parent] + 1,
            depth[kept],
        )

    def _offspring(
        self, parents: Family, earliest: Floats, latest: Floats, room: int, rng: np.random.Generator
    ) -> Brood:
        expected = self.triggering.offspring(parents.magnitude, earliest, latest)
        parent = self._draw_counts(expected, room, rng)
        delay_days = self.triggering.draw_delays(earliest[parent], latest[parent], rng)
        distance_km = self.triggering.draw_distances(parents.magnitude[parent], rng)
        angle = rng.uniform(0, 2 * np.pi, len(parent))
        along = distance_km * np.cos(angle) * self.elongation**0.5
        across = distance_km * np.sin(angle) / self.elongation**0.5
        sine, cosine = np.sin(self.strike), np.cos(self.strike)
        east, north = along * sine + across * cosine, along * cosine - across * sine
        return Brood(parent, delay_days, east, north, parents.depth[parent])

    def _draw_counts(self, expected: Floats, room: int, rng: np.random.Generator) -> Ints:
        """Each position of `expected`, as many times as a Poisson draw says."""
        if not expected.sum() <= room:
            raise Explosion(
                f"The simulation would pass {self.max_events:,} events. "
                "Lower the productivity or the rate, or raise max_events."
            )
        return np.repeat(np.arange(len(expected)), rng.poisson(expected))
