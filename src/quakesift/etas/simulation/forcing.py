"""What drives earthquakes besides steady loading and other earthquakes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.catalog.geometry import displace
from quakesift.etas.model.triggering import GutenbergRichter
from quakesift.etas.simulation.branching import Family
from quakesift.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Forcing:
    """The background rate over its usual value, by the share of the period that has passed.

    It drifts by a sine of amplitude `drift` in the logarithm. Around `onset` it rises `rise`-fold,
    as with injection, wherever the third coordinate is above `north_of_km`.
    """

    drift: float = 0.0
    rise: float = 1.0
    onset: float = 0.5
    ramp: float = 0.05
    north_of_km: float = -math.inf

    @property
    def highest(self) -> float:
        return math.exp(self.drift) * self.rise

    def relative_rate(self, elapsed: Floats, xyz: Floats, cycles: float, phase: float) -> Floats:
        risen = (0.5 + 0.5 * np.tanh((elapsed - self.onset) / self.ramp)) * (
            xyz[:, 2] > self.north_of_km
        )
        return np.exp(self.drift * np.sin(phase + 2 * np.pi * cycles * elapsed)) * self.rise**risen


class Swarms(NamedTuple):
    """Bursts that follow some background events, whatever their magnitude.

    Each has `size` events on average, at exponential delays, in a Gaussian cloud.
    """

    seed: Ints
    size: Floats
    days: Floats
    width_km: Floats

    @classmethod
    def draw(
        cls, seeds: Family, share: float, scale_km: float, rng: np.random.Generator
    ) -> "Swarms":
        """With `share` times as many events as there are seeds, in all."""
        total = len(seeds.time_us)
        number = min(math.ceil(share * total / 40), total)
        count = rng.lognormal(0, 0.8, number)
        return cls(
            rng.choice(total, number, replace=False),
            count * share * total / max(count.sum(), 1e-9),
            10 ** rng.uniform(-0.3, 1.3, number),
            scale_km * 10 ** rng.uniform(0, 0.6, number),
        )

    def join(
        self, seeds: Family, magnitudes: GutenbergRichter, end_us: int, rng: np.random.Generator
    ) -> Family:
        """The seeds, followed by the events of their swarms."""
        swarm = np.repeat(np.arange(len(self.seed)), rng.poisson(self.size))
        delay_us = 1 + (rng.exponential(self.days[swarm]) * MICROSECONDS_PER_DAY).astype(np.int64)
        time_us = seeds.time_us[self.seed[swarm]] + delay_us
        swarm, time_us = swarm[time_us < end_us], time_us[time_us < end_us]
        offsets = rng.normal(size=(2, len(swarm))) * self.width_km[swarm]
        members = Family(
            time_us,
            displace(seeds.xyz[self.seed[swarm]], *offsets),
            magnitudes.draw(len(swarm), rng),
            self.seed[swarm],
            np.ones(len(swarm), np.int64),
            seeds.depth[self.seed[swarm]],
        )
        return Family.joined([seeds, members])

    def rate(self, seeds: Family, time_us: Ints, xyz: Floats) -> Floats:
        """Per day and km², at events in time order."""
        total = np.zeros(len(time_us))
        for seed, count, days, width_km in zip(*self, strict=True):
            ends = seeds.time_us[seed] + np.array([0, 30 * days * MICROSECONDS_PER_DAY])
            rows = slice(*np.searchsorted(time_us, ends, "right"))
            delay = (time_us[rows] - seeds.time_us[seed]) / (MICROSECONDS_PER_DAY * days)
            spread = ((xyz[rows] - seeds.xyz[seed]) ** 2).sum(axis=1) / (2 * width_km**2)
            total[rows] += count * np.exp(-delay - spread) / (days * 2 * np.pi * width_km**2)
        return total
