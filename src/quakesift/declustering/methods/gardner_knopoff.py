"""Windows around the largest events (Gardner & Knopoff 1974), with OpenQuake's conventions."""

from dataclasses import dataclass

import numpy as np

from quakesift.arrays import Floats, Ints
from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import chord_km
from quakesift.catalog.windows import WINDOWS
from quakesift.declustering.outcome import Outcome
from quakesift.errors import require, unknown
from quakesift.jit import kernel


@dataclass(frozen=True)
class Settings:
    """The window reaches back by `foreshock_fraction` of its duration, which `max_days` caps."""

    window: str = "gardner-knopoff"
    foreshock_fraction: float = 1.0
    max_days: float | None = None

    def __post_init__(self) -> None:
        if self.window not in WINDOWS:
            raise unknown("window", self.window, WINDOWS)
        require(0 <= self.foreshock_fraction <= 1, "foreshock_fraction must be from 0 to 1.")
        require(self.max_days is None or self.max_days > 0, "max_days must be positive.")


def run(events: Events, settings: Settings, seed: int) -> Outcome:
    radius_km, days = WINDOWS[settings.window](events.magnitude)
    span_us = np.minimum(days, settings.max_days or np.inf) * MICROSECONDS_PER_DAY
    time_us = (events.time_us - events.time_us[0]).astype(float)
    return Outcome.from_clusters(
        _claim(
            np.argsort(-events.magnitude, kind="stable"),
            np.searchsorted(time_us, time_us - settings.foreshock_fraction * span_us),
            np.searchsorted(time_us, time_us + span_us, side="right"),
            events.xyz,
            chord_km(radius_km) ** 2,
        )
    )


@kernel()
def _claim(order: Ints, first: Ints, last: Ints, xyz: Floats, squared_km: Floats) -> Ints:
    """Largest first, each free event takes the free events in its window."""
    cluster = np.full(len(order), -1)
    for i in order:
        if cluster[i] >= 0:
            continue
        for j in range(first[i], last[i]):
            if cluster[j] < 0:
                dx, dy, dz = xyz[j, 0] - xyz[i, 0], xyz[j, 1] - xyz[i, 1], xyz[j, 2] - xyz[i, 2]
                if dx * dx + dy * dy + dz * dz <= squared_km[i]:
                    cluster[j] = i
    return cluster
