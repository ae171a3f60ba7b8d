"""The likelihood of years that a fit has not seen, by the conventions of EarthquakeNPP.

Scores are means over events of natural logarithms, in days and km. The temporal one is ln λ*(t)
less the integral of λ* since the event before, where λ* has each aftershock kernel integrated
over the whole plane. The spatial one is ln λ(t, x) − ln λ*(t). Magnitudes are not scored.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, format_time, to_times
from quakesift.errors import require
from quakesift.etas.fitted import EtasFit
from quakesift.etas.model.background import area_km2
from quakesift.numerics.arrays import Floats

LEVEL = 0.95
_BLOCKS, _DRAWS = 24, 2000
_MISSING_MAGNITUDES = 0.3


@dataclass(frozen=True, eq=False)
class Score:
    """How well a fit forecast later years. Scores are means over events, and higher is better.

    Attributes
    ----------
    temporal : float
        The log of the total rate at each event, less the rate's integral since the event before.
    spatial : float
        The log of the density of each event's place, per km².
    gain : float
        Their sum, less that of a Poisson process that spreads the fit's events evenly over its
        period and region. It is in nats (natural logarithms) for each event.
    gain_interval : (float, float)
        The gain's 95% interval. It resamples 24 blocks of time, since sequences make neighbouring
        events alike.
    poisson : (float, float)
        The temporal and spatial scores of that Poisson process.
    n_events : int
        The number of events that were scored.
    events : DataFrame
        A row for each of them in time order, with its scores, its `rate` per day and km², and the
        `total_rate` per day.
    warnings : list of str
        The reasons to doubt the score.
    """

    events: pd.DataFrame
    poisson: tuple[float, float]
    gain_interval: tuple[float, float]
    warnings: list[str]

    @property
    def temporal(self) -> float:
        return float(self.events["temporal"].mean())

    @property
    def spatial(self) -> float:
        return float(self.events["spatial"].mean())

    @property
    def n_events(self) -> int:
        return len(self.events)

    @property
    def gain(self) -> float:
        return self.temporal + self.spatial - sum(self.poisson)

    def to_dict(self) -> dict[str, Any]:
        """What `quakesift score --json` prints."""
        names = ("temporal", "spatial", "n_events", "gain", "gain_interval", "warnings")
        poisson = dict(zip(("poisson_temporal", "poisson_spatial"), self.poisson, strict=True))
        return {name: getattr(self, name) for name in names} | poisson


def score_events(fit: EtasFit, everything: Events, start_us: int, end_us: int) -> Score:
    events = fit.history(everything)
    warnings = _check(fit, everything, events, start_us, end_us)
    events = events.take(events.time_us < end_us)
    first = int(np.searchsorted(events.time_us, start_us))
    scored = events.take(np.arange(first, len(events)))
    # The wait for the first event counts from the one before, or from the fit's end.
    since_us = max(int(events.time_us[first - 1]), min(fit.end_us, start_us)) if first else start_us
    time_us = np.r_[since_us, scored.time_us]
    rate, total_rate, count = fit.intensity(events, time_us, np.r_[scored.xyz[:1], scored.xyz])
    temporal = np.log(total_rate[1:]) - np.diff(count)
    spatial = np.log(rate[1:] / total_rate[1:])
    per_day = fit.n_target / (fit.end_us - fit.start_us) * MICROSECONDS_PER_DAY
    steady = np.log(per_day) - per_day * np.diff(time_us) / MICROSECONDS_PER_DAY
    even = -np.log(area_km2(fit.background.region))
    table = pd.DataFrame(
        {
            "time": to_times(scored.time_us),
            "latitude": scored.latitude,
            "longitude": scored.longitude,
            "magnitude": scored.magnitude,
            "row": scored.row,
            "rate": rate[1:],
            "total_rate": total_rate[1:],
            "temporal": temporal,
            "spatial": spatial,
        }
    )
    interval = block_interval(scored.time_us, temporal + spatial - steady - even)
    return Score(table, (float(steady.mean()), float(even)), interval, warnings)


def block_interval(time_us: np.ndarray, values: Floats) -> tuple[float, float]:
    """For the mean of the values, by resampling equal blocks of time."""
    block = ((time_us - time_us[0]) / (np.ptp(time_us) + 1) * _BLOCKS).astype(int)
    count, total = (np.bincount(block, weights, _BLOCKS) for weights in (None, values))
    draws = np.random.default_rng(0).integers(_BLOCKS, size=(_DRAWS, _BLOCKS))
    draws = draws[count[draws].sum(axis=1) > 0]
    means = total[draws].sum(axis=1) / count[draws].sum(axis=1)
    low, high = np.quantile(means, [(1 - LEVEL) / 2, (1 + LEVEL) / 2]).tolist()
    return low, high


def _check(
    fit: EtasFit, everything: Events, events: Events, start_us: int, end_us: int
) -> list[str]:
    def day(time_us: int) -> str:
        return format_time(time_us, "s").removesuffix("T00:00:00Z")

    m0 = fit.triggering.m0
    require(start_us < end_us, "The period to score is empty: its end must come after its start.")
    require(
        start_us >= fit.end_us,
        f"The fit has seen the events up to {day(fit.end_us)}, so a score from {day(start_us)} "
        "would not be a forecast. Start later, or fit again with --end.",
    )
    box = ",".join(f"{side:g}" for side in fit.background.region.bounds)
    require(
        len(events),
        f"None of the catalog's earthquakes is of M {m0:g} or more and inside the fit's region, "
        f"{box} (W,E,S,N). Give the catalog that was fitted, with its later years.",
    )
    inside = (events.time_us >= start_us) & (events.time_us < end_us)
    require(
        inside.any(),
        f"No event of M {m0:g} or more in the fit's region lies between {day(start_us)} and "
        f"{day(end_us)}: they run from {day(events.time_us[0])} to {day(events.time_us[-1])}.",
    )
    # Under Gutenberg-Richter, the smallest of n events is rarely more than 4/n above the cut.
    lowest = float(everything.magnitude.min())
    require(
        lowest <= max(m0, fit.magnitudes.lowest) + _MISSING_MAGNITUDES + 4 / len(events),
        f"The catalog starts at M {lowest:g}, but the fit forecasts events from M {m0:g}. "
        f"Give the smaller events too, or fit again with --mc {lowest:g}.",
    )
    found = []
    if events.time_us[0] >= start_us:
        found.append(
            "The catalog has no events before the period, so the aftershocks of earlier ones are "
            "not foreseen and the score is too low. Give the earlier years too."
        )
    during = ((everything.time_us >= start_us) & (everything.time_us < end_us)) & (
        everything.magnitude >= m0 - 1e-6
    )
    if outside := int(during.sum() - inside.sum()):
        found.append(
            f"{outside:,} events of the period are outside the fit's region, and left out."
        )
    return found
