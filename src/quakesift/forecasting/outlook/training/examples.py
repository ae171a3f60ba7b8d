"""Forecasts that could have been asked for in the past, each with what then happened.

A mainshock is chosen by what was known when it came, and an example is kept by its date alone.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY, Events
from quakesift.catalog.region import Region
from quakesift.catalog.windows import kagan
from quakesift.completeness.magnitudes import small_sample_mc
from quakesift.errors import require
from quakesift.forecasting.core.cluster import STRONG_TENTHS, to_tenths
from quakesift.forecasting.outlook.features import YOUNGEST_DAYS
from quakesift.forecasting.outlook.measurements import measure
from quakesift.forecasting.outlook.periods import SIZES, period_ends
from quakesift.forecasting.outlook.sequence import MC_SAMPLE, Sequence, latest_sizes, reach_km
from quakesift.io.frame import parse_time
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.progress import progress

# Forecasts are scored at these ages, and trained at random ones.
SCORED_DAYS = (1 / 24, 0.5, 7.0)
HEADLINE_DAYS = 0.5
_RANDOM_AGES = 6
_OLDEST_DAYS = 20 * DAYS_PER_YEAR
# Some sequences are trained on again, as a file that holds only this many days before them.
_CUT_SHARE, _CUT_DAYS = 0.3, (0.0, 0.0, 30.0, 365.0)
_CELL_DEGREES = 5
_FEWEST_FOR_MC = 20


@dataclass(frozen=True)
class Mainshocks:
    """Which events are mainshocks. The catalog must then have been complete to one unit below.

    Parameters
    ----------
    min_magnitude
        The least magnitude of a mainshock.
    max_depth_km
        The greatest depth of a mainshock, which an unknown depth passes.
    start
        The date of the earliest mainshock, while events before it still serve as history.
    always_magnitude
        The magnitude from which an event is taken whatever the completeness, and also inside
        `except_in`; only such events are tuned on.
    except_in
        Boxes `[W,E,S,N]` in which mainshocks below `always_magnitude` are left out.
    """

    min_magnitude: float = 4.5
    max_depth_km: float = 70.0
    start: str | None = None
    always_magnitude: float | None = None
    except_in: tuple[list[float], ...] = ()

    def __post_init__(self) -> None:
        if self.start is not None:
            parse_time(self.start, "start")
        for box in self.except_in:
            require(len(box) == 4, f"A box of except_in is [W,E,S,N], not {box}.")
            Region.box(*box)

    def find(self, events: Events, region: Region | None = None) -> Ints:
        tenths = to_tenths(events.magnitude)
        wanted = (tenths >= to_tenths(self.min_magnitude)) & ~(events.depth > self.max_depth_km)
        if self.start is not None:
            wanted &= events.time_us >= parse_time(self.start, "start")
        if region is not None:
            wanted &= region.contains(events.latitude, events.longitude)
        always = wanted & (tenths >= to_tenths(self.always_magnitude or 99))
        wanted &= ~always
        for box in self.except_in:
            wanted &= ~Region.box(*box).contains(events.latitude, events.longitude)
        return np.flatnonzero(always | _is_well_recorded(events, tenths, wanted))


def _cells(events: Events) -> dict[object, Ints]:
    place = pd.DataFrame({"y": events.latitude, "x": events.longitude % 360}) // _CELL_DEGREES
    return place.groupby(["y", "x"]).indices


def _is_well_recorded(events: Events, tenths: Ints, wanted: Bools) -> Bools:
    """Judged by the latest events of its cell, which is quicker than by those around it."""
    passes = np.zeros(len(events), dtype=bool)
    for members in _cells(events).values():
        sizes = tenths[members]
        could = wanted[members] & (sizes - STRONG_TENTHS >= np.minimum.accumulate(sizes))
        for k in np.flatnonzero(could & (np.arange(len(members)) >= _FEWEST_FOR_MC)):
            mc = small_sample_mc(latest_sizes(sizes[max(0, k - MC_SAMPLE) : k]))
            passes[members[k]] = sizes[k] - STRONG_TENTHS >= mc
    return passes


def make_examples(events: Events, mainshocks: Ints, seed: int) -> pd.DataFrame:
    """A row for each mainshock, age and `history` (whole, or cut) whose periods the catalog covers.

    `is_scored` rows are at `SCORED_DAYS`; a cut one among them holds the sequence alone.
    """
    tree, tables = KDTree(events.xyz), []
    radius_km = kagan(events.magnitude[mainshocks])[0]
    for position, radius in progress(list(zip(mainshocks, radius_km, strict=True)), "Sequences"):
        among = tree.query_ball_point(events.xyz[position], reach_km(radius), return_sorted=True)
        sequence = Sequence.around(events, position, among=np.array(among))
        rng = np.random.default_rng([seed, sequence.start_us % 2**63, sequence.mm_tenths % 1000])
        parts = [
            ("whole", sequence, True),
            ("whole", sequence, False),
            ("cut", _cut(sequence, 0.0), True),
        ]
        if rng.random() < _CUT_SHARE:
            parts.append(("cut", _cut(sequence, rng.choice(_CUT_DAYS)), False))
        host = np.nan if sequence.host is None else sequence.size[sequence.host] / 10
        for history, seen, is_scored in parts:
            ages = np.array(SCORED_DAYS) if is_scored else _random_ages(sequence.window_days, rng)
            facts = {"position": position, "history": history, "is_scored": is_scored, "host": host}
            for row, waits in zip(measure(seen, ages), sequence.next_days(ages), strict=True):
                tables.append(
                    row | facts | {f"next_{s}": w for s, w in zip(SIZES, waits, strict=True)}
                )
    require(tables, "The catalog has no mainshock to learn from. Lower mainshocks.min_magnitude.")
    table = pd.DataFrame(tables)
    position = table["position"].to_numpy()
    last_days = period_ends(table["age_days"], table["window_days"]).max(axis=1)
    table = table.assign(
        time_us=events.time_us[position],
        latitude=events.latitude[position],
        longitude=events.longitude[position],
        ends_us=events.time_us[position] + (last_days * MICROSECONDS_PER_DAY).astype(np.int64),
    )
    return table[table["ends_us"] <= events.time_us[-1]].reset_index(drop=True)


def _random_ages(window_days: float, rng: np.random.Generator) -> Floats:
    """Evenly in log time through the window, and one long after it."""
    edges = np.geomspace(YOUNGEST_DAYS, window_days, _RANDOM_AGES + 1)
    return np.exp(rng.uniform(np.log(edges), np.log(np.r_[edges[1:], _OLDEST_DAYS])))


def _cut(sequence: Sequence, days_before: float) -> Sequence:
    """As from a download of the area: twice the radius if it starts with the mainshock."""
    if days_before:
        keep = sequence.days >= -days_before
    else:
        keep = ~sequence.is_earlier & (sequence.radii <= 2)
    return Sequence.around(sequence.near.take(keep), int(keep[: sequence.origin].sum()))


def waits(examples: pd.DataFrame) -> Floats:
    """(rows, sizes): when the next event came, in days since the mainshock."""
    return examples[[f"next_{size}" for size in SIZES]].to_numpy()


def outcomes(examples: pd.DataFrame) -> Bools:
    """(rows, sizes, periods)."""
    ends = period_ends(examples["age_days"], examples["window_days"])
    return waits(examples)[:, :, None] <= ends[:, None, :]
