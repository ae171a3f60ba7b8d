"""Each method's map of a real catalog's early years, scored on the later ones and recorded."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from quakesift.errors import InputError, require, warn
from quakesift.evaluation.maps import (
    ADAPTIVE,
    MapGains,
    Trial,
    clustered_mean,
    decluster_early,
    make_trial,
    score_maps,
)
from quakesift.evaluation.paired import Difference
from quakesift.evaluation.scoring import NamedMethod
from quakesift.hazard.smoothing import shallow_shares
from quakesift.io.frame import parse_time
from quakesift.numerics.arrays import Floats
from quakesift.platform.tracking.run import Run

MAP_GAIN, MAP_SCORES = "map_gain", "map_scores"
FORMAT_VERSION = 1
_TARGET = ["time", "magnitude", "sequence"]


@dataclass(frozen=True)
class MapTest:
    """The test of a map that is made from a catalog's early years and scored on the later ones.

    Parameters
    ----------
    split
        The year or date at which the later years begin. If unset, about 70% of the larger
        earthquakes come before it.
    from_magnitude
        The least magnitude that is scored. If unset, about the 1,000 largest later earthquakes are,
        and at most a quarter of them.
    """

    split: str | None = None
    from_magnitude: float | None = None

    def __post_init__(self) -> None:
        if self.split is not None:
            parse_time(self.split, "split")


def score_later_years(
    run: Run, catalog: pd.DataFrame, methods: Sequence[NamedMethod], test: MapTest
) -> MapGains | None:
    """The gains of the methods that take the early years, or None if none does."""
    try:
        trial = make_trial(catalog, test.split, from_magnitude=test.from_magnitude)
    except InputError as error:
        if test != MapTest():
            raise InputError(f"In maps: {error}") from None
        warn(f"No map is scored: {error} The keys are maps.split and maps.from_magnitude.")
        return None
    jobs = [(trial, method, run.config.seed) for method in methods]
    maps = {}
    for method, made in zip(methods, run.workers.map(_map, jobs, "Mapping"), strict=True):
        if isinstance(made, str):
            warn(f"{method.name} has no map score: {made}")
        else:
            maps[method.name] = made
    if not maps:
        return None
    scored = score_maps(trial, maps)
    rows = (scored.events.assign(method=name, gain=scored.gains[name]) for name in maps)
    run.log_table(MAP_SCORES, pd.concat(rows).assign(format_version=FORMAT_VERSION), publish=False)
    return scored


def stored_difference(first: pd.DataFrame, second: pd.DataFrame) -> Difference | None:
    """Between two methods' rows of `map_scores.csv`, if they are of the same earthquakes."""
    for rows in (first, second):
        require(
            (rows["format_version"] <= FORMAT_VERSION).all(), "Its maps need a newer quakesift."
        )
    first, second = first.reset_index(drop=True), second.reset_index(drop=True)
    if first.empty or not first[_TARGET].equals(second[_TARGET]):
        return None
    return clustered_mean((first["gain"] - second["gain"]).to_numpy(), first["sequence"].to_numpy())


def _map(job: tuple[Trial, NamedMethod, int]) -> Floats | str:
    trial, method, seed = job
    try:
        return shallow_shares(decluster_early(trial, method, seed), trial.grid, ADAPTIVE)
    except InputError as error:
        return str(error)
