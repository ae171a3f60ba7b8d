"""Checks with a known right answer, for catalogs that have no labels.

Some changes to a catalog must leave the result alone, and some results no seismologist accepts.
Each check takes the used rows of a result in the order of `Events`, and a way to decluster a table.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY, Events, to_times
from quakesift.catalog.geometry import arc_km, displace, to_latlon
from quakesift.catalog.windows import rupture_length_km
from quakesift.completeness.zones import CRUST_KM
from quakesift.numerics.arrays import Bools

Decluster = Callable[[pd.DataFrame], pd.DataFrame]
_LARGEST, _LOST_YEARS, _LOST_UNITS = 40, 5, 1.0
_JUDGED, _SPLIT_DAYS, _HELD_LENGTHS = 100, 60, 3
_REMOVALS = 4
_NEAR_MAINSHOCKS, _NEAR_DAYS, _NEAR_LENGTHS = 25, 10, 2


def bare(result: pd.DataFrame) -> pd.DataFrame:
    """The catalog's own columns, without the result's."""
    names = ["time", "latitude", "longitude", "magnitude", "depth"]
    table = result[[name for name in names if name in result]].reset_index(drop=True)
    table.attrs = {}
    return table


def _flags(result: pd.DataFrame, name: str = "is_background") -> Bools:
    return result[name].fillna(False).to_numpy(bool)


def whole_against_alone(used: pd.DataFrame, part: Bools, decluster: Decluster) -> dict[str, float]:
    """The mainshocks of the complete part should not depend on the rest being there."""
    whole = int(_flags(used, "is_mainshock")[part].sum())
    alone = int(_flags(decluster(bare(used[part])), "is_mainshock").sum())
    return {"part_mainshocks": whole, "part_alone": alone, "whole_over_alone": whole / alone}


def with_early_events(used: pd.DataFrame, decluster: Decluster) -> dict[str, float]:
    """Copies of the two largest events, 75 and 125 years before all, should change nothing."""
    catalog = bare(used)
    first_us = int(Events.from_frame(catalog.head(1)).time_us[0])
    earlier_us = (np.array([125, 75]) * DAYS_PER_YEAR * MICROSECONDS_PER_DAY).astype(np.int64)
    early = catalog.nlargest(2, "magnitude").assign(time=to_times(first_us - earlier_us))
    again = decluster(pd.concat([early, catalog], ignore_index=True)).iloc[2:]
    return {"early_changed": float(np.mean(_flags(again) != _flags(used)))}


def with_slab(used: pd.DataFrame, decluster: Decluster) -> dict[str, float]:
    """Independent events planted 100 to 200 km under a shallow catalog are all background."""
    catalog, rng = bare(used), np.random.default_rng(0)
    events, count = Events.from_frame(catalog), len(catalog) // 3
    if (events.depth > CRUST_KM).mean() > 0.01:
        return {}
    under = events.xyz[rng.integers(len(events), size=count)]
    latitude, longitude = to_latlon(displace(under, *rng.normal(0, 30, (2, count))))
    slab = {
        "time": to_times(
            rng.integers(events.time_us[len(events) // 100], events.time_us[-1], count)
        ),
        "latitude": latitude,
        "longitude": longitude,
        "magnitude": rng.choice(events.magnitude, count),
        "depth": rng.uniform(100, 200, count),
    }
    again = decluster(pd.concat([catalog, pd.DataFrame(slab)], ignore_index=True))
    return {
        "slab_probability": float(again["p_background"].iloc[len(catalog) :].mean()),
        "slab_moves_crust": _flags(again)[: len(catalog)].sum() / _flags(used).sum() - 1,
    }


def deep_against_alone(used: pd.DataFrame, decluster: Decluster) -> dict[str, float]:
    """The expected background below the crust should not depend on the crust being there."""
    deep = Events.from_frame(used).depth > CRUST_KM
    if deep.sum() < 500:
        return {}
    alone = decluster(bare(used[deep]))["p_background"].sum()
    return {"deep_over_alone": float(used["p_background"][deep].sum() / alone)}


def without_depths(used: pd.DataFrame, decluster: Decluster) -> dict[str, float]:
    """A shallow catalog should not need its depths."""
    if "depth" not in used or (used["depth"] > CRUST_KM).mean() > 0.01:
        return {}
    again = decluster(bare(used).drop(columns="depth"))
    return {"depth_changed": float(np.mean(_flags(again) != _flags(used)))}


def without_one(used: pd.DataFrame, decluster: Decluster) -> dict[str, float]:
    """Leaving out the last event, or a small one, should leave the others' labels alone."""
    catalog, before = bare(used), _flags(used, "is_mainshock")
    small = np.flatnonzero(catalog["magnitude"] <= catalog["magnitude"].median())
    changed = [
        np.mean(_flags(decluster(catalog.drop(row)), "is_mainshock") != np.delete(before, row))
        for row in (len(catalog) - 1, *np.random.default_rng(0).choice(small, _REMOVALS - 1))
    ]
    return {"removal_changed": float(np.mean(changed))}


def doubtful_large_events(used: pd.DataFrame) -> pd.DataFrame:
    """Among the 100 largest events, the pairs whose clusters a seismologist would question.

    A pair is "split" if it lies within a rupture length and 60 days, but in two clusters. An event
    is "held" if the mainshock of its cluster is over three rupture lengths away.
    """
    events, cluster = Events.from_frame(used), pd.factorize(used["cluster_id"])[0]
    main = pd.Series(events.magnitude).groupby(cluster).idxmax().to_numpy()[cluster]
    large = np.argsort(-events.magnitude, kind="stable")[:_JUDGED]
    first, second = (large[each] for each in np.triu_indices(len(large), 1))
    larger, smaller = np.r_[first, main[large]], np.r_[second, large]
    km = arc_km(np.linalg.norm(events.xyz[larger] - events.xyz[smaller], axis=1))
    lengths = km / rupture_length_km(events.magnitude[larger])
    days = events.days[smaller] - events.days[larger]
    is_pair = np.arange(len(km)) < len(first)
    split = (lengths <= 1) & (np.abs(days) <= _SPLIT_DAYS) & (cluster[larger] != cluster[smaller])
    columns = {
        "fault": np.where(is_pair, "split", "held"),
        "time": to_times(events.time_us[smaller]),
        "magnitude": events.magnitude[smaller],
        "depth": events.depth[smaller],
        "other_magnitude": events.magnitude[larger],
        "other_depth": events.depth[larger],
        "days_after": days,
        "km": km,
        "rupture_lengths": lengths,
        "p_background": used["p_background"].to_numpy(float)[np.maximum(larger, smaller)],
    }
    return pd.DataFrame(columns)[np.where(is_pair, split, lengths > _HELD_LENGTHS)]


def lost_and_far(used: pd.DataFrame) -> dict[str, float]:
    """Large events lost to a mainshock years away and little larger, and the widest cluster."""
    events = Events.from_frame(used)
    cluster = pd.factorize(used["cluster_id"])[0]
    main = pd.Series(events.magnitude).groupby(cluster).idxmax().to_numpy()[cluster]
    largest = np.argsort(-events.magnitude, kind="stable")[:_LARGEST]
    years = np.abs(events.days - events.days[main]) / DAYS_PER_YEAR
    lost = (years > _LOST_YEARS) & (events.magnitude[main] - events.magnitude < _LOST_UNITS)
    reach_km = arc_km(np.linalg.norm(events.xyz - events.xyz[main], axis=1))
    return {"largest_lost": int(lost[largest].sum()), "widest_km": float(reach_km.max())}


def near_mainshocks(used: pd.DataFrame) -> dict[str, float]:
    """The expected background just after the largest mainshocks, over its rate there otherwise."""
    events, p_background = Events.from_frame(used), used["p_background"].to_numpy(float)
    days, found, usual = events.days, 0.0, 0.0
    inner = (days > DAYS_PER_YEAR) & (days < days[-1] - DAYS_PER_YEAR)
    chosen = np.flatnonzero(_flags(used, "is_mainshock") & inner & ~(events.depth > CRUST_KM))
    for i in chosen[np.argsort(-events.magnitude[chosen], kind="stable")[:_NEAR_MAINSHOCKS]]:
        reach_km = _NEAR_LENGTHS * rupture_length_km(events.magnitude[i])
        near = np.linalg.norm(events.xyz - events.xyz[i], axis=1) < reach_km
        delay, weight = days[near] - days[i], p_background[near]
        found += weight[(delay > 0) & (delay <= _NEAR_DAYS)].sum()
        other = weight[(delay < -_NEAR_DAYS) | (delay > DAYS_PER_YEAR)].sum()
        usual += other * _NEAR_DAYS / (days[-1] - DAYS_PER_YEAR - _NEAR_DAYS)
    # With less than one event to expect, the ratio is noise.
    return {"near_mainshocks": float(found / usual)} if usual >= 1 else {}


# The checks that decluster a changed copy of the whole catalog.
CHANGES = {
    "early": with_early_events,
    "slab": with_slab,
    "deep": deep_against_alone,
    "depth": without_depths,
    "removal": without_one,
}
