"""The forecast for an ongoing sequence."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from quakesift.catalog.events import Events, format_time
from quakesift.catalog.frame import as_catalog, parse_time, row_status
from quakesift.errors import require, warn
from quakesift.nestore.cautions import catalog_ends_early, cautions
from quakesift.nestore.cluster import HORIZONS_US, Cluster
from quakesift.nestore.identification import as_cluster, in_window
from quakesift.nestore.mainshock import find_mainshock
from quakesift.nestore.result import Forecast
from quakesift.nestore.settings import NestoreSettings

if TYPE_CHECKING:
    from quakesift.nestore.model import ForecastModel

_HOUR_US = 3_600_000_000


class Moment(NamedTuple):
    """What is known at `as_of_us`. `position` is the mainshock's in `seen`, and `last_us` is the
    time of the whole catalog's last event.
    """

    seen: Events
    position: int
    cluster: Cluster
    as_of_us: int
    last_us: int


def find_moment(catalog: Any, mainshock: Any, as_of: Any, settings: NestoreSettings) -> Moment:
    catalog = as_catalog(catalog)
    events = Events.from_frame(catalog, row_status(catalog) == "used")
    require(len(events), "The catalog has no earthquake with a time, position and magnitude.")
    position = find_mainshock(catalog, events, mainshock, settings.min_magnitude)
    start_us, last_us = int(events.time_us[position]), int(events.time_us[-1])
    as_of_us = last_us if as_of is None else parse_time(as_of, "--as-of")
    require(
        as_of_us >= start_us,
        f"--as-of {format_time(as_of_us)} is before the mainshock, at {format_time(start_us)}.",
    )
    require(
        as_of_us <= max(last_us, time.time_ns() // 1000),
        f"--as-of {format_time(as_of_us)} is in the future. Times are in UTC.",
    )
    seen, window = events.take(events.time_us <= as_of_us), settings.window
    cluster = as_cluster(seen, np.r_[position, in_window(seen, position, window)], window)
    return Moment(seen, position, cluster, as_of_us, last_us)


def run_forecast(catalog: Any, mainshock: Any, model: ForecastModel, as_of: Any) -> Forecast:
    seen, position, cluster, as_of_us, last_us = find_moment(
        catalog, mainshock, as_of, model.settings
    )
    first_us = cluster.start_us + int(HORIZONS_US[0])
    require(
        as_of_us >= first_us or cluster.is_a,
        f"Only {(as_of_us - cluster.start_us) // (_HOUR_US // 10) / 10:g} hours of data follow the "
        f"mainshock, and the first forecast needs 6 hours, up to {format_time(first_us)}. "
        + (
            "Update the catalog; or, if it is current and nothing has happened, give --as-of."
            if as_of is None
            else "Give a later --as-of."
        ),
    )

    doubts = cautions(seen, position, cluster, model)
    if stale := catalog_ends_early(cluster, last_us, as_of_us):
        doubts.append(stale)
    for message in doubts:
        warn(message)
    return Forecast(cluster, model, as_of_us, tuple(doubts))
