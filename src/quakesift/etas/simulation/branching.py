"""Growing aftershock sequences, one generation at a time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakesift.arrays import Floats, Ints
from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.catalog.geometry import displace, to_latlon
from quakesift.catalog.region import Region
from quakesift.errors import InputError
from quakesift.etas.model.triggering import GutenbergRichter, Triggering


class Explosion(InputError):
    """A simulation was stopped before it could exhaust memory."""


class Family(NamedTuple):
    """Events with their ancestry. `parent` is a row of the same arrays, or -1 for a seed."""

    time_us: Ints
    xyz: Floats
    magnitude: Floats
    parent: Ints
    generation: Ints

    @classmethod
    def seeds(cls, time_us: Ints, xyz: Floats, magnitude: Floats) -> "Family":
        count = len(time_us)
        return cls(time_us, xyz, magnitude, np.full(count, -1), np.zeros(count, np.int64))

    def in_time_order(self) -> "Family":
        order = np.argsort(self.time_us, kind="stable")
        parent = np.append(np.argsort(order), -1)[self.parent[order]]
        return Family(
            self.time_us[order],
            self.xyz[order],
            self.magnitude[order],
            parent,
            self.generation[order],
        )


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
        return Family(*(np.concatenate(column) for column in zip(*generations, strict=True)))

    def _children(
        self, parents: Family, start_us: int, end_us: int, room: int, rng: np.random.Generator
    ) -> Family:
        earliest, latest = (
            np.maximum(limit - parents.time_us, 0) / MICROSECONDS_PER_DAY
            for limit in (start_us, end_us)
        )
        expected = self.triggering.offspring(parents.magnitude, earliest, latest)
        if not expected.sum() <= room:
            raise Explosion(
                f"The simulation would pass {self.max_events:,} events. "
                "Lower the productivity or the rate, or raise max_events."
            )
        parent = np.repeat(np.arange(len(expected)), rng.poisson(expected))
        delay_days = self.triggering.draw_delays(earliest[parent], latest[parent], rng)
        delay_us = np.maximum(np.ceil(delay_days * MICROSECONDS_PER_DAY), 1).astype(np.int64)
        distance_km = self.triggering.draw_distances(parents.magnitude[parent], rng)
        angle = rng.uniform(0, 2 * np.pi, len(parent))
        along = distance_km * np.cos(angle) * self.elongation**0.5
        across = distance_km * np.sin(angle) / self.elongation**0.5
        sine, cosine = np.sin(self.strike), np.cos(self.strike)
        xyz = displace(
            parents.xyz[parent], along * sine + across * cosine, along * cosine - across * sine
        )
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
        )
