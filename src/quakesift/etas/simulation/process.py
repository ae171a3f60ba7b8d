"""One run of an ETAS process, as a labelled table."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, to_times
from quakesift.catalog.geometry import to_latlon
from quakesift.etas.model.background import BackgroundMap
from quakesift.etas.simulation.branching import Branching, Explosion, Family
from quakesift.etas.simulation.forcing import Forcing, Swarms
from quakesift.etas.simulation.network import Coverage
from quakesift.etas.simulation.posterior import triggered_rate, without_recorded_ancestor
from quakesift.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class History:
    """What departs from steady ETAS over the period.

    Events that `coverage` misses still trigger. One whose ancestors were all missed is background
    in the catalog that remains, like the aftershock of an event below Mc.
    Background events lie at `depths_km`, in the proportions `depth_shares`.
    """

    forcing: Forcing = field(default_factory=Forcing)
    swarm_share: float = 0.0
    coverage: Coverage | None = None
    depths_km: Floats | None = None
    depth_shares: Floats | None = None


def simulate_process(
    process: Branching,
    background: BackgroundMap,
    start_us: int,
    end_us: int,
    rng: np.random.Generator,
    history: History | None = None,
    posterior: bool = True,
) -> pd.DataFrame:
    """Background events between two times with all their descendants, in time order."""
    history = history or History()
    days, forcing = (end_us - start_us) / MICROSECONDS_PER_DAY, history.forcing
    if background.total_per_day * days * forcing.rise > process.max_events:
        raise Explosion(f"The background alone would pass max_events, {process.max_events:,}.")
    wave = rng.uniform(0.3, 2.0), rng.uniform(0, 2 * np.pi)

    def elapsed(time_us: Ints) -> Floats:
        return (time_us - start_us) / (end_us - start_us)

    xyz = background.draw(days * forcing.highest, rng)
    time_us: Ints = rng.integers(start_us, end_us, len(xyz))
    chance = forcing.relative_rate(elapsed(time_us), xyz, *wave)
    kept = rng.random(len(xyz)) * forcing.highest < chance
    seeds = Family.seeds(time_us[kept], xyz[kept], process.magnitudes.draw(int(kept.sum()), rng))
    if history.depths_km is not None:
        depth = rng.choice(history.depths_km, len(seeds.depth), p=history.depth_shares)
        seeds = seeds._replace(depth=depth)
    swarms, founders = None, seeds
    if history.swarm_share:
        swarms = Swarms.draw(seeds, history.swarm_share, process.triggering.D, rng)
        founders = swarms.join(seeds, process.magnitudes, end_us, rng)
    family = process.grow(founders, start_us, end_us, rng).in_time_order()
    time_us, xyz, magnitude = family[:3]
    seen = np.ones(len(time_us), bool)
    if history.coverage is not None and len(seen):
        seen = history.coverage.sees(elapsed(time_us), xyz, magnitude, rng)
        if swarms is not None:
            seen |= np.isin(time_us, seeds.time_us[swarms.seed])
    catalog = as_table(family if seen.all() else family.recorded(seen))
    if posterior:
        mu = background.density(xyz) * forcing.relative_rate(elapsed(time_us), xyz, *wave)
        mu *= background.region.contains(*to_latlon(xyz))
        total = mu + (triggered_rate(process, time_us, xyz, magnitude) if len(mu) else 0)
        if swarms is not None:
            total += swarms.rate(seeds, time_us, xyz)
        total = np.maximum(total, 1e-300)
        catalog["true_p_background"] = (
            mu / total
            if seen.all()
            else without_recorded_ancestor(process, family, seen, mu, total)[seen]
        )
    return catalog


def as_table(family: Family) -> pd.DataFrame:
    latitude, longitude = to_latlon(family.xyz)
    return pd.DataFrame(
        {
            "time": to_times(family.time_us),
            "latitude": latitude,
            "longitude": longitude,
            **({"depth": family.depth} if np.isfinite(family.depth).any() else {}),
            "magnitude": family.magnitude,
            "true_background": family.parent < 0,
            "true_parent": family.parent,
            "generation": family.generation,
        }
    )
