"""The forecast for an ongoing sequence."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from quakesift.catalog.events import format_time
from quakesift.errors import require, warn
from quakesift.forecasting.core.cluster import HORIZONS_US
from quakesift.forecasting.core.state import catalog_ends_early, find_state
from quakesift.forecasting.nestore.cautions import cautions
from quakesift.forecasting.nestore.result import Forecast

if TYPE_CHECKING:
    from quakesift.forecasting.nestore.model import ForecastModel

_HOUR_US = 3_600_000_000


def run_forecast(catalog: Any, mainshock: Any, model: ForecastModel, as_of: Any) -> Forecast:
    seen, position, cluster, as_of_us, last_us = find_state(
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
