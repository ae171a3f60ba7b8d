"""A world: the ranges from which synthetic catalogs are drawn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from quakesift.errors import require
from quakesift.etas.model.background import SYNTHETIC_MAPS

# A number, [low, high] for a uniform draw, or [low, high, "log"] for a log-uniform one.
Range: TypeAlias = Any

# The lowest and highest value that makes sense, and whether the lowest itself is allowed.
_LIMITS = {
    "mc": (-5, 9, True),
    "b": (0, 3, False),
    "max_magnitude": (-5, 10, True),
    "duration_days": (0, 1e6, False),
    "events": (1, 1e8, True),
    "rate_per_day": (0, 1e8, False),
    "branching_ratio": (0, 10, True),
    "A": (0, 100, True),
    "alpha": (0, 6, True),
    "c": (0, 1000, False),
    "p": (0, 5, False),
    "D": (0, 1000, False),
    "q": (1, 20, False),
    "gamma": (0, 5, True),
    "region_km": (1, 1e5, True),
    "margin": (0, 2, True),
    "elongation": (1, 100, True),
    "rate_drift": (0, 3, True),
    "blind_time_days": (0, 10, True),
    "location_error_km": (0, 500, True),
    "coordinate_step_deg": (0, 1, True),
    "magnitude_step": (0, 1, True),
}
# These draw from a stream of their own, so that a world without them keeps its catalogs.
_HISTORY_LIMITS = {
    "early_mc_excess": (0, 6, True),
    "network_steps": (1, 1000, True),
    "network_lag": (0, 0.9, True),
    "outage_share": (0, 0.8, True),
    "historical_events": (0, 1000, True),
    "rate_rise": (1, 1000, True),
    "swarm_share": (0, 20, True),
    "slab_share": (0, 0.95, True),
    "felt_share": (0, 1, True),
}
_OPTIONAL = ("rate_per_day", "A")


@dataclass(frozen=True)
class World:
    """A world is the set of ranges from which simulated catalogs are drawn.

    Each value is a number, `[low,high]` for a uniform draw, or `[low,high,log]` for a draw on a
    logarithmic scale. Each catalog draws one value from every range. The same names are keywords of
    `quakesift.simulate`.

    Parameters
    ----------
    mc
        The magnitude of completeness, which is the least that is simulated.
    b
        The b-value of the Gutenberg-Richter law.
    max_magnitude
        The magnitude at which that law is cut off.
    duration_days
        The length of the catalog.
    events
        The rough number of events in the whole catalog.
    rate_per_day
        The number of background events a day. If set, it overrides `events`.
    branching_ratio
        The number of direct aftershocks of the average event. Only those within the catalog's
        duration count, so `p` may be 1 or less.
    A
        The number of direct aftershocks of an event of magnitude `mc`, over all time. If set, it
        overrides `branching_ratio`, and `p` must be above 1.
    alpha
        How fast the number of aftershocks grows with magnitude, as exp(α·(m − mc)).
    c
        The time offset of Omori's law, in days.
    p
        The exponent of Omori's law.
    D
        The size of the aftershock zone of an event of magnitude `mc`, in km.
    q
        The exponent of the aftershocks' decay with distance, as (1 + r²/σ)^−q.
    gamma
        How fast the aftershock zone grows with magnitude, as σ = D²·exp(γ·(m − mc)).
    background
        The map of the background events: `faults`, `diffuse`, `uniform`, a catalog file to smooth,
        or `sample` for the packaged one. From a list, each catalog chooses one.
    region_km
        The side of the square, on the equator, that a synthetic map covers. From 20,000 km up it
        covers the globe.
    margin
        How far beyond the square aftershocks are recorded, as a share of its side.
    max_events
        A draw that would have more events than this is drawn again. This is one number, not a
        range.
    elongation
        The length of aftershock zones over their width.
    rate_drift
        The amplitude of a slow change in the logarithm of the background rate.
    rate_rise
        The factor by which the background rate rises, everywhere or in one part.
    swarm_share
        The number of events in swarms for each background event.
    slab_share
        The share of the background that lies in a slab below 70 km, with few aftershocks.
    blind_time_days
        How long a network is blind after an earthquake. A time t after magnitude m, events below m
        − 0.75·log10(t / this) are lost. Helmstetter et al. (2006) found 1e-6.
    location_error_km
        The usual error of an epicentre along each axis. Some events are located much worse than
        others.
    coordinate_step_deg, magnitude_step
        The steps to which coordinates and magnitudes are rounded. Each is taken to the nearest
        power of ten, and 0 means no rounding.
    early_mc_excess
        How much higher Mc is at the start, before the network has grown.
    network_steps
        The number of steps in which Mc then falls.
    network_lag
        How much later those steps reach the north, as a share of the time that the network takes to
        grow.
    felt_share
        Above 0, the years before the network has grown are a chronicle. It lists this share of the
        small earthquakes too, but nothing much smaller in the year after a large one nearby.
    outage_share
        The share of the period in which nothing is recorded.
    historical_events
        The number of lone large earthquakes in the five centuries before the catalog.
    """

    mc: Range = 3.0
    b: Range = 1.0
    max_magnitude: Range = 7.5
    duration_days: Range = 3650.0
    events: Range = 3000
    rate_per_day: Range = None
    branching_ratio: Range = 0.6
    A: Range = None
    alpha: Range = 1.5
    c: Range = 0.01
    p: Range = 1.15
    D: Range = 0.8
    q: Range = 1.7
    gamma: Range = 1.1
    background: Any = "faults"
    region_km: Range = 500.0
    margin: Range = 0.0
    elongation: Range = 1.0
    rate_drift: Range = 0.0
    blind_time_days: Range = 0.0
    location_error_km: Range = 0.0
    coordinate_step_deg: Range = 0.0
    magnitude_step: Range = 0.0
    max_events: int = 2_000_000
    early_mc_excess: Range = 0.0
    network_steps: Range = 3
    network_lag: Range = 0.0
    outage_share: Range = 0.0
    historical_events: Range = 0
    rate_rise: Range = 1.0
    swarm_share: Range = 0.0
    slab_share: Range = 0.0
    felt_share: Range = 0.0

    def __post_init__(self) -> None:
        for name in _LIMITS | _HISTORY_LIMITS:
            if name not in _OPTIONAL or getattr(self, name) is not None:
                _check_range(name, getattr(self, name))
        require(
            self.A is None or _ends(self.p)[1] > 1,
            "With p of 1 or less aftershocks never end, so A has no meaning. "
            "Raise p, or set A to null and give branching_ratio.",
        )
        require(_ends(self.max_magnitude)[0] > _ends(self.mc)[1], "max_magnitude must be above mc.")
        require(self.max_events >= 1, "max_events must be at least 1.")
        require(self.backgrounds, "background is an empty list.")
        for name in self.backgrounds:
            require(
                name in (*SYNTHETIC_MAPS, "sample") or Path(name).is_file(),
                f"background {name!r} is not {', '.join(SYNTHETIC_MAPS)}, sample "
                "or a catalog file.",
            )

    @property
    def backgrounds(self) -> list[str]:
        several = isinstance(self.background, Sequence) and not isinstance(self.background, str)
        return [str(name) for name in (self.background if several else [self.background])]

    def draw(self, rng: np.random.Generator) -> dict[str, Any]:
        """One value for each range. Fixing one range leaves the draws of the others unchanged."""
        values: dict[str, Any] = {"background": str(rng.choice(self.backgrounds))}
        streams = dict.fromkeys(_LIMITS, rng) | dict.fromkeys(_HISTORY_LIMITS, rng.spawn(1)[0])
        for name in (field.name for field in fields(self) if field.name in streams):
            spec, share = getattr(self, name), 1 - streams[name].random()
            if spec is None:
                values[name] = None
                continue
            low, high = _ends(spec)
            in_logs = not isinstance(spec, Real) and len(spec) == 3
            values[name] = low * (high / low) ** share if in_logs else low + (high - low) * share
        for name in ("coordinate_step_deg", "magnitude_step"):
            values[name] = values[name] and 10.0 ** round(math.log10(values[name]))
        return values


def _ends(spec: Range) -> tuple[float, float]:
    return (float(spec),) * 2 if isinstance(spec, Real) else (float(spec[0]), float(spec[1]))


def _check_range(name: str, spec: Range) -> None:
    parts = list(spec) if isinstance(spec, Sequence) and not isinstance(spec, str) else [spec] * 2
    require(
        len(parts) >= 2
        and all(isinstance(end, Real) and not isinstance(end, bool) for end in parts[:2])
        and parts[2:] in ([], ["log"]),
        f"{name} must be a number, [low, high] or [low, high, log], not {spec!r}.",
    )
    (low, high), (least, most, inclusive) = parts[:2], (_LIMITS | _HISTORY_LIMITS)[name]
    require(low <= high, f"The range of {name} must go from low to high, not {spec!r}.")
    require(
        (low >= least if inclusive else low > least) and high <= most,
        f"{name} must be {'at least' if inclusive else 'above'} {least:g} "
        f"and at most {most:g}, not {spec!r}.",
    )
    require(len(parts) == 2 or low > 0, f"A log range of {name} must start above 0.")
