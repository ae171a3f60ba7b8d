"""A region's forecast from a catalog, with a given fit or with one of its own."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY, Events, format_time
from quakesift.catalog.magnitudes import at_least
from quakesift.catalog.region import Region
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.magnitudes import b_value, estimate_mc
from quakesift.completeness.usable import usable_events
from quakesift.errors import require, warn
from quakesift.etas.fit.full import fit_full
from quakesift.etas.fit.request import MIN_TARGETS, FitSettings, Request
from quakesift.etas.fitted import EtasFit
from quakesift.forecasting.regional.cautions import cautions, check_request
from quakesift.forecasting.regional.forecaster import Forecaster, ForecastSettings
from quakesift.forecasting.regional.result import RegionalForecast
from quakesift.hazard.grid import CellsLike, Grid
from quakesift.io.frame import as_catalog, parse_time
from quakesift.numerics.arrays import Floats
from quakesift.settings import build_settings

_YEAR_US = round(DAYS_PER_YEAR * MICROSECONDS_PER_DAY)
# A fit of its own takes this many events at most, from the last decades.
_MOST_EVENTS, _WANTED_YEARS, _MOST_YEARS = 25_000, 20, 50
_B_STEP, _B_RISE = 0.5, 0.05
_CELL_SIZES = (0.1, 0.05, 0.2, 0.02, 0.5, 0.01, 1.0, 0.005, 0.002, 0.001)
_FEWEST_CELLS, _MOST_CELLS = 400, 70_000


def forecast_from_fit(
    fit: EtasFit,
    catalog: Any,
    as_of: Any,
    cells: CellsLike | None,
    cell_size: float | None,
    settings: dict[str, Any],
) -> RegionalForecast:
    chosen = build_settings(ForecastSettings, settings)
    return forecast_region(catalog, fit, as_of, chosen, cells, cell_size)


def forecast_region(
    catalog: Any,
    fit: EtasFit | None,
    as_of: Any,
    settings: ForecastSettings,
    cells: CellsLike | None = None,
    cell_size: float | None = None,
    mc: float | None = None,
) -> RegionalForecast:
    """Without `fit`, the full form is fitted to the events up to `as_of`, from `mc` up."""
    require(fit is None or mc is None, "A fit has its own Mc. Leave out --mc, or leave out --fit.")
    grid = None if cells is None else Grid.of_cells(cells, cell_size)
    known, as_of_us = _known(as_catalog(catalog), as_of)
    own = fit is None
    fit = fit or fit_recent(known, as_of_us, settings.from_magnitude, mc)
    if grid is None:
        grid = default_grid(fit.background.region, cell_size)
    history = fit.history(known)
    check_request(fit, history, grid, settings)
    forecaster = Forecaster(fit, history, grid, settings, as_of_us)
    ahead = forecaster.after(as_of_us)
    mean = forecaster.mean(ahead)
    forecaster.count_catalogs(mean)
    found = fit.warnings * own + cautions(forecaster, known, as_of_us, cells is not None)
    for message in found:
        warn(message)
    return RegionalForecast(forecaster, ahead, mean, tuple(found))


def _known(catalog: pd.DataFrame, as_of: Any) -> tuple[Events, int]:
    """Later rows go first of all, so that not even the search for duplicates sees them."""
    if as_of is None:
        events = usable_events(catalog, None).events
        return events, int(events.time_us[-1])
    as_of_us = parse_time(as_of, "--as-of")
    time_us = catalog["time"].to_numpy("datetime64[us]").view(np.int64)
    earlier = catalog["time"].notna().to_numpy() & (time_us <= as_of_us)
    require(earlier.any(), f"The catalog has no event up to --as-of {format_time(as_of_us)}.")
    require(
        as_of_us <= max(time_us.max(), time.time_ns() // 1000),
        f"--as-of {format_time(as_of_us)} is in the future. Times are in UTC.",
    )
    return usable_events(catalog[earlier], None).events, as_of_us


def fit_recent(known: Events, as_of_us: int, from_magnitude: float, mc: float | None) -> EtasFit:
    """The full form, fitted to the catalog as it has lately been recorded.

    Mc is that of the latest events. It is raised until twenty years make a quick fit with a
    steady b-value, but not above `from_magnitude`. The fit ends with the last event, since a
    silence after that may only mean that the file is old.
    """
    last_us = int(known.time_us[-1])
    first = int(np.searchsorted(known.time_us, last_us - _MOST_YEARS * _YEAR_US))
    recent = known.take(np.arange(min(first, max(len(known) - 10 * MIN_TARGETS, 0)), len(known)))
    require(
        len(recent) >= MIN_TARGETS,
        f"The catalog has only {len(recent)} earthquakes up to {format_time(as_of_us, 's')}, and a "
        f"fit needs {MIN_TARGETS}. Give a longer catalog or --fit, or forecast with --mainshock.",
    )
    if mc is None:
        sizes = recent.magnitude[recent.time_us > last_us - _WANTED_YEARS * _YEAR_US]
        latest = recent.magnitude[recent.time_us > last_us - _YEAR_US]
        mc = estimate_mc(recent.magnitude[-max(len(sizes) // 4, 4 * MIN_TARGETS) :])
        while mc + 0.1 <= from_magnitude + 1e-6 and _is_too_low(mc, sizes, latest):
            mc = round(np.floor(10 * mc + 1e-6) / 10 + 0.1, 1)
        require(
            from_magnitude >= mc - 1e-6,
            f"The catalog is complete only from about M {mc:g}, so it cannot forecast from M "
            f"{from_magnitude:g}. Raise --from-magnitude, or give --mc if it is more complete.",
        )
    rows = np.flatnonzero(at_least(recent.magnitude, mc))[-2 * _MOST_EVENTS :]
    require(
        len(rows) >= MIN_TARGETS,
        f"Only {len(rows)} earthquakes reach Mc {mc:g}, and a fit needs {MIN_TARGETS}. Give a "
        "lower --mc or a longer catalog, or forecast with --mainshock.",
    )
    return fit_full(Request.of(Completeness(recent.take(rows)), mc), FitSettings(form="full"))


def _is_too_low(mc: float, sizes: Floats, latest: Floats) -> bool:
    """Whether it leaves too many events, or a b-value that still rises with Mc.

    A catalog that lacks small events has a low b, which would forecast too many large ones.
    """
    own, higher = (sizes[at_least(sizes, least)] for least in (mc, mc + _B_STEP))
    if len(higher) < 2 * MIN_TARGETS or np.ptp(higher) < _B_STEP:
        return len(own) > _MOST_EVENTS
    # A file may end with a year for which only the larger events have been added.
    excess = latest[at_least(latest, mc)] - mc
    if len(excess) and excess.mean() > (own.mean() - mc) * (1.15 + 3 / len(excess) ** 0.5):
        return True
    above = b_value(higher)
    rise = above.b - 2 * above.standard_error - b_value(own).b
    return len(own) > _MOST_EVENTS or rise > _B_RISE


def default_grid(region: Region, cell_size: float | None) -> Grid:
    """Cells of 0.1°, unless the region would have very few or very many."""
    west, east, south, north = region.bounds
    counts = {size: (east - west) * (north - south) / size**2 for size in _CELL_SIZES}
    fitting = (size for size, count in counts.items() if _FEWEST_CELLS <= count <= _MOST_CELLS)
    return Grid.covering(region, next(fitting, _CELL_SIZES[-1]) if cell_size is None else cell_size)
