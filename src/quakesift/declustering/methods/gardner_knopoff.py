"""Windows around the largest events (Gardner & Knopoff 1974)."""

from dataclasses import dataclass, replace

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import chord_km
from quakesift.catalog.windows import WINDOWS
from quakesift.completeness.estimate import Completeness
from quakesift.declustering.outcome import Outcome
from quakesift.errors import require, unknown
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.jit import kernel

VARIANTS = ("standard", "openquake")


@dataclass(frozen=True)
class Settings:
    """Each large event takes the events in a window around it (Gardner & Knopoff 1974).

    Parameters
    ----------
    window
        The formula for the window's size: `gardner-knopoff`, `gruenthal`, `uhrhammer` or `kagan`.
    foreshock_fraction
        How far the window reaches back in time, as a share of its duration.
    max_days
        A cap on the window's duration.
    variant
        `standard` or `openquake`. In the second, an event whose window is empty can still be
        claimed by a smaller one, which is then the mainshock. This matters when
        `foreshock_fraction` is below 1.
    whole_days
        Whether times are cut to the day, on OpenQuake's calendar.
    """

    window: str = "gardner-knopoff"
    foreshock_fraction: float = 1.0
    max_days: float | None = None
    variant: str = "standard"
    whole_days: bool = False

    def __post_init__(self) -> None:
        if self.window not in WINDOWS:
            raise unknown("window", self.window, WINDOWS)
        if self.variant not in VARIANTS:
            raise unknown("variant", self.variant, VARIANTS)
        require(0 <= self.foreshock_fraction <= 1, "foreshock_fraction must be from 0 to 1.")
        require(self.max_days is None or self.max_days > 0, "max_days must be positive.")


def run(events: Events, completeness: Completeness, settings: Settings, seed: int) -> Outcome:
    radius_km, days = WINDOWS[settings.window](events.magnitude)
    span_us = np.minimum(days, settings.max_days or np.inf) * MICROSECONDS_PER_DAY
    time_us = (events.time_us - events.time_us[0]).astype(float)
    if settings.whole_days:
        time_us = _openquake_days(events.time_us) * MICROSECONDS_PER_DAY
    owner = np.full(len(events), -1)
    _claim(
        np.argsort(-events.magnitude, kind="stable"),
        np.searchsorted(time_us, time_us - settings.foreshock_fraction * span_us),
        np.searchsorted(time_us, time_us + span_us, side="right"),
        events.xyz,
        chord_km(radius_km) ** 2,
        settings.variant == "openquake",
        owner,
    )
    outcome = Outcome.from_clusters(owner)
    if settings.variant == "openquake":
        return replace(outcome, columns={"is_mainshock": owner == np.arange(len(owner))})
    return outcome


def _openquake_days(time_us: Ints) -> Floats:
    """OpenQuake counts whole days in years without 29 February, and takes a year as 364.75 days."""
    day = time_us.astype("datetime64[us]").astype("datetime64[D]")
    month = day.astype("datetime64[M]")
    year, month_of_year = np.divmod(month.view(np.int64), 12)
    before = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])[month_of_year]
    return (year + (before + (day - month).astype(np.int64)) / 365) * 364.75


@kernel()
def _claim(
    order: Ints,
    first: Ints,
    last: Ints,
    xyz: Floats,
    squared_km: Floats,
    lone_stay_free: bool,
    owner: Ints,
) -> None:
    """Largest first, each free event takes the free events in its window."""
    for i in order:
        if owner[i] >= 0:
            continue
        claimed = 0
        for j in range(first[i], last[i]):
            if owner[j] < 0:
                dx, dy, dz = xyz[j, 0] - xyz[i, 0], xyz[j, 1] - xyz[i, 1], xyz[j, 2] - xyz[i, 2]
                if dx * dx + dy * dy + dz * dz <= squared_km[i]:
                    owner[j] = i
                    claimed += 1
        if lone_stay_free and claimed == 1:
            owner[i] = -1
    for i in range(len(owner)):
        if owner[i] < 0:
            owner[i] = i
