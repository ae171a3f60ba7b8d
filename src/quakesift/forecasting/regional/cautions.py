"""Reasons to refuse a region's forecast, and reasons to doubt it."""

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR, MICROSECONDS_PER_DAY, Events, format_time
from quakesift.catalog.magnitudes import TOLERANCE
from quakesift.errors import require
from quakesift.etas.fitted import EtasFit
from quakesift.etas.simulation.cascade import MOST_BRANCHING
from quakesift.forecasting.regional.forecaster import Forecaster, ForecastSettings
from quakesift.hazard.grid import Grid

# A silence in which this many events were due is no chance.
_MISSED_EVENTS = 10
_MISSING_MAGNITUDES = 0.3
_LOST_SHARE = 0.1


def check_request(fit: EtasFit, history: Events, grid: Grid, settings: ForecastSettings) -> None:
    m0 = fit.triggering.m0
    require(
        settings.from_magnitude >= m0 - TOLERANCE,
        f"The fit describes earthquakes from M {m0:g}, so it cannot count them from M "
        f"{settings.from_magnitude:g}. Raise --from-magnitude, or fit from a lower --mc.",
    )
    require(
        len(history),
        f"Up to --as-of, none of the catalog's earthquakes is of M {m0:g} or more and inside the "
        f"fit's region, {_box(fit)}. Give the catalog that was fitted, or leave out --fit.",
    )
    require(
        fit.background.region.contains(grid.latitude, grid.longitude).any()
        or (grid.cell_of(history.latitude, history.longitude) >= 0).any(),
        f"None of the cells lies in the fit's region, {_box(fit)}. Check that longitude and "
        "latitude are not swapped, or fit a catalog that covers the cells.",
    )


def cautions(forecaster: Forecaster, known: Events, as_of_us: int, own_cells: bool) -> list[str]:
    """`known` holds all the catalog's earthquakes up to `as_of_us`."""
    fit, history = forecaster.fit, forecaster.history.events
    found = [
        _hindsight(fit, as_of_us),
        _out_of_date(fit, history, as_of_us),
        _short_history(fit, known, as_of_us),
        _lacks_small_events(fit, known, history),
        _cells_outside(fit, forecaster.grid) if own_cells else None,
        _bound(forecaster),
        _runaway(forecaster),
    ]
    return [message for message in found if message]


def _box(fit: EtasFit) -> str:
    return ",".join(f"{side:.6g}" for side in fit.background.region.bounds) + " (W,E,S,N)"


def _hindsight(fit: EtasFit, as_of_us: int) -> str | None:
    if fit.end_us <= as_of_us:
        return None
    return (
        f"The fit has seen the events up to {format_time(fit.end_us, 's')}, which is after "
        "--as-of, so this is no true forecast. Fit again with --end, or leave out --fit."
    )


def _out_of_date(fit: EtasFit, history: Events, as_of_us: int) -> str | None:
    silent_days = (as_of_us - history.time_us[-1]) / MICROSECONDS_PER_DAY
    if silent_days * fit.expected_background / fit.days < _MISSED_EVENTS:
        return None
    return (
        f"The catalog has no earthquake of M {fit.triggering.m0:g} or more in the region after "
        f"{format_time(history.time_us[-1], 's')}, {silent_days:,.1f} days before --as-of. The "
        "forecast lacks the aftershocks of any since. Update the catalog, or give an earlier "
        "--as-of."
    )


def _short_history(fit: EtasFit, known: Events, as_of_us: int) -> str | None:
    days = (as_of_us - known.time_us[0]) / MICROSECONDS_PER_DAY
    if days >= min(5 * DAYS_PER_YEAR, fit.days / 2):
        return None
    return (
        f"The catalog starts only {days:,.0f} days before --as-of, so the forecast lacks the "
        "aftershocks of earlier earthquakes and is too low. Give the earlier years too."
    )


def _lacks_small_events(fit: EtasFit, known: Events, history: Events) -> str | None:
    # Under Gutenberg-Richter, the smallest of n events is rarely more than 4/n above the cut.
    lowest, m0 = float(known.magnitude.min()), fit.triggering.m0
    if lowest <= max(m0, fit.magnitudes.lowest) + _MISSING_MAGNITUDES + 4 / len(history):
        return None
    return (
        f"The catalog starts at M {lowest:g}, but the fit counts on the aftershocks of events from "
        f"M {m0:g}, so the forecast is too low. Give the smaller events too, or leave out --fit."
    )


def _cells_outside(fit: EtasFit, grid: Grid) -> str | None:
    outside = np.count_nonzero(~fit.background.region.contains(grid.latitude, grid.longitude))
    if not outside:
        return None
    return (
        f"{outside:,} of the {len(grid):,} cells lie outside the fit's region, {_box(fit)}. They "
        "get only the aftershocks that reach them from inside. Fit a region that covers them."
    )


def _bound(forecaster: Forecaster) -> str | None:
    law, least = forecaster.magnitudes, forecaster.settings.from_magnitude
    lost = 10 ** (-law.b * (law.highest - least))
    if lost < _LOST_SHARE:
        return None
    return (
        f"No simulated magnitude exceeds {law.highest:g}, which lowers the count from M {least:g} "
        f"by {lost:.0%}. If the region can have larger earthquakes, raise --largest."
    )


def _runaway(forecaster: Forecaster) -> str | None:
    ratio = float(forecaster.cascade.branching_ratio.mean())
    if ratio < MOST_BRANCHING:
        return None
    return (
        f"Under this fit sequences would run away: an earthquake has {ratio:.2f} direct "
        f"aftershocks within the period. The forecast lowers that to {MOST_BRANCHING}, so its "
        "counts rest on that bound. Forecast fewer days, or fit from a higher --mc."
    )
