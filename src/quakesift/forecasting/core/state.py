"""What is known of a sequence at the moment of a forecast."""

import time
from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.events import Events, format_time
from quakesift.errors import require
from quakesift.forecasting.core.cluster import HORIZONS_US, Cluster
from quakesift.forecasting.core.identification import as_cluster, in_window
from quakesift.forecasting.core.mainshock import find_mainshock
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.io.frame import as_catalog, parse_time, row_status


class ForecastState(NamedTuple):
    """What is known at `as_of_us`. `position` is the mainshock's in `seen`, and `last_us` is the
    time of the whole catalog's last event.
    """

    seen: Events
    position: int
    cluster: Cluster
    as_of_us: int
    last_us: int


def find_state(
    catalog: Any, mainshock: Any, as_of: Any, settings: NestoreSettings
) -> ForecastState:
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
    return ForecastState(seen, position, cluster, as_of_us, last_us)


def catalog_ends_early(cluster: Cluster, last_event_us: int, as_of_us: int) -> str | None:
    horizons_us = cluster.start_us + HORIZONS_US[cluster.is_open]
    if not np.any((last_event_us < horizons_us) & (horizons_us <= as_of_us)):
        return None
    return describe_gap(last_event_us, as_of_us)


def describe_gap(last_event_us: int, as_of_us: int) -> str:
    return (
        f"The catalog's last event is at {format_time(last_event_us)}. The forecast takes it that "
        f"nothing happened from then to {format_time(as_of_us)}. If the file is merely out of "
        "date, the probabilities after that event are wrong."
    )
