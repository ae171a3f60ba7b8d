"""The ETAS rival: how often a fitted model, run on from the events seen, gives a strong one."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import arc_km
from quakesift.catalog.magnitudes import at_least
from quakesift.catalog.region import Region
from quakesift.completeness.magnitudes import estimate_mc
from quakesift.errors import require, warn
from quakesift.etas.model import GutenbergRichter, Triggering
from quakesift.etas.simulation.branching import Branching, Explosion, Family
from quakesift.forecasting.core.cluster import HORIZONS_US, STRONG_TENTHS, Cluster, to_tenths
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.numerics.arrays import Floats, Ints

_SIMULATIONS = 1000
_EVENTS_PER_BATCH = 50_000
# The smallest of many unrounded magnitudes lies a little above the cut.
_SLACK = 0.01


def _least_strong(mm_tenths: int) -> float:
    """The smallest magnitude that rounds to Mm − 1."""
    return (mm_tenths - STRONG_TENTHS - 0.5) / 10


@dataclass(frozen=True)
class Onward:
    """Only the cluster's events trigger. The background, slight in such an area, is left out."""

    triggering: Triggering
    magnitudes: GutenbergRichter
    simulations: int
    seed: int

    def __post_init__(self) -> None:
        require(
            isinstance(self.simulations, int) and 1 <= self.simulations <= 1_000_000,
            "simulations must be a whole number from 1 to 1,000,000.",
        )
        require(
            isinstance(self.seed, int) and self.seed >= 0, "seed must be a whole number from 0."
        )

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Onward":
        return cls(
            Triggering(**saved["triggering"]),
            GutenbergRichter(**saved["magnitudes"]),
            saved["simulations"],
            saved["seed"],
        )

    def probabilities(self, cluster: Cluster, features: Floats) -> Floats:
        """It abstains where the fit does not reach down to Mm − 1, or where sequences explode."""
        p_a = np.full(len(HORIZONS_US), np.nan)
        if _least_strong(cluster.mm_tenths) < self.magnitudes.lowest - _SLACK:
            return p_a
        # A mainshock may outdo everything in the catalog of the fit, and still be a foreshock.
        highest = max(self.magnitudes.highest, cluster.mm_tenths / 10 + 0.5)
        process = Branching(self.triggering, replace(self.magnitudes, highest=highest))
        for t in np.flatnonzero(cluster.is_open):
            with suppress(Explosion):
                p_a[t] = self._share_strong(process, cluster, int(t))
        return p_a

    def _share_strong(self, process: Branching, cluster: Cluster, t: int) -> float:
        rng, magnitude = np.random.default_rng([self.seed, t]), cluster.events.magnitude
        in_time = cluster.delay_us <= HORIZONS_US[t]
        seen = np.flatnonzero(in_time & (magnitude >= self.magnitudes.lowest))
        size = (
            len(seen) + self.triggering.offspring(magnitude[seen], 0, cluster.duration_days).sum()
        )
        batch = max(1, int(_EVENTS_PER_BATCH / size))
        hits = sum(
            _count_strong(process, cluster, seen, int(HORIZONS_US[t]), runs, rng)
            for runs in np.diff(np.r_[0 : self.simulations : batch, self.simulations])
        )
        return hits / self.simulations


def _count_strong(
    process: Branching,
    cluster: Cluster,
    seen: Ints,
    horizon_us: int,
    runs: int,
    rng: np.random.Generator,
) -> int:
    """In how many of `runs` continuations a strong event falls in the cluster's window."""
    events, history = cluster.events, np.tile(seen, runs)
    seeds = Family.seeds(events.time_us[history], events.xyz[history], events.magnitude[history])
    family = process.grow(seeds, cluster.start_us + horizon_us, cluster.end_us, rng)
    found = np.flatnonzero(
        (family.generation > 0) & (family.magnitude >= _least_strong(cluster.mm_tenths))
    )
    distance_km = arc_km(np.linalg.norm(family.xyz[found] - events.xyz[0], axis=1))
    ancestor = found[distance_km <= cluster.radius_km]
    while (unresolved := family.parent[ancestor] >= 0).any():
        ancestor[unresolved] = family.parent[ancestor[unresolved]]
    return len(np.unique(ancestor // len(seen)))


def fit_onward(
    events: Events, settings: NestoreSettings, region: Region | None, seed: int
) -> Onward:
    """Fit down to one unit below the smallest o-mainshock, or to the catalog's Mc if higher."""
    # Its kernels are of no use to a forecast.
    from quakesift.etas.fit.classic import FitSettings, fit_events

    wanted = _least_strong(int(to_tenths(settings.min_magnitude)))
    mc = max(wanted, estimate_mc(events.magnitude))
    complete = events.take(at_least(events.magnitude, mc))
    fit = fit_events(complete, FitSettings(), mc, region=region).fit
    if not fit.converged:
        warn("The fit behind the ETAS rival did not converge, so its scores may be poor.")
    return Onward(fit.triggering, fit.magnitudes, _SIMULATIONS, seed)
