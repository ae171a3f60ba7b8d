"""Reasons to doubt a forecast, and reasons to give none."""

from typing import NamedTuple

from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.errors import require
from quakesift.forecasting.core.cluster import STRONG_TENTHS
from quakesift.forecasting.core.state import ForecastState, catalog_ends_early, describe_gap
from quakesift.forecasting.outlook.counts.area import shares_in
from quakesift.forecasting.outlook.learned import Learned
from quakesift.forecasting.outlook.model import OutlookModel
from quakesift.forecasting.outlook.sequence import Sequence
from quakesift.hazard.grid import Grid

# This far outside its training, a model abstains.
_FAR_MAGNITUDE, _FAR_DEPTH_KM = 1.0, 30.0
# A catalog that is complete only this close to the mainshock would record few strong events.
_BLIND_TENTHS = 3
_SHORT_YEARS = 1.0
_HOUR_DAYS = 1 / 24
_NONE = "There is no forecast."


class Caution(NamedTuple):
    message: str
    abstains: bool = False


def cautions(state: ForecastState, sequence: Sequence, model: OutlookModel) -> list[Caution]:
    age = (state.as_of_us - sequence.start_us) / MICROSECONDS_PER_DAY
    found = [
        _size(sequence, model),
        _depth(sequence, model),
        _region(state, model),
        _near_mc(sequence, age),
        _no_history(sequence, model),
        _too_soon(age),
        _out_of_date(state),
    ]
    return [caution for caution in found if caution]


def cells_cautions(grid: Grid, sequence: Sequence) -> list[Caution]:
    """For the user's own cells, which must reach the circle and should cover it."""
    covered = shares_in(grid, sequence, 0.0).sum()
    circle = f"the circle of {sequence.radius_km:.1f} km round the mainshock"
    require(
        covered > 0,
        f"None of the cells reaches {circle}. Give cells that do, or leave out --cells.",
    )
    message = f"The cells cover only part of {circle}, so the map holds less than the counts."
    return [Caution(message)] if covered < 0.99 else []


def _outside(message: str, is_far: bool) -> Caution:
    return Caution(f"{message} {_NONE if is_far else 'The probabilities may be off.'}", is_far)


def _size(sequence: Sequence, model: OutlookModel) -> Caution | None:
    mm, scope = sequence.mm_tenths / 10, model.scope
    if scope is None or scope.min_magnitude <= mm <= scope.max_magnitude:
        return None
    return _outside(
        f"The mainshock is M {mm:g}, and the model was trained on M {scope.min_magnitude:g} to "
        f"{scope.max_magnitude:g}.",
        round(scope.min_magnitude - mm, 6) > _FAR_MAGNITUDE,
    )


def _depth(sequence: Sequence, model: OutlookModel) -> Caution | None:
    depth_km, scope = sequence.depth_km, model.scope
    if scope is None or not depth_km > scope.max_depth_km:
        return None
    return _outside(
        f"The mainshock's depth is {depth_km:g} km, and the model is for depths to "
        f"{scope.max_depth_km:g} km. Deep earthquakes have fewer aftershocks.",
        depth_km > scope.max_depth_km + _FAR_DEPTH_KM,
    )


def _region(state: ForecastState, model: OutlookModel) -> Caution | None:
    events = state.cluster.events
    if model.region is None or model.region.contains(events.latitude[0], events.longitude[0]):
        return None
    return Caution(
        f"The mainshock is outside the region of the model ({model.description}), and what a "
        "model learns in one region may not hold in another. The default model is global."
    )


def _near_mc(sequence: Sequence, age_days: float) -> Caution | None:
    mc = sequence.mc(age_days)
    margin = sequence.mm_tenths - mc.tenths
    if margin >= STRONG_TENTHS:
        return None
    is_blind = mc.certain and margin < _BLIND_TENTHS
    evidence = "The catalog is" if mc.certain else "From the few events in it, the catalog seems"
    return Caution(
        f"{evidence} complete only from Mc {mc.tenths / 10:g}, so it would miss some events within "
        f"one unit of this M {sequence.mm_tenths / 10:g}. "
        + (_NONE if is_blind else "The forecast can learn little from its aftershocks.")
        + " Use a catalog with smaller events, or give --mc if this one is more complete.",
        is_blind,
    )


def _no_history(sequence: Sequence, model: OutlookModel) -> Caution | None:
    if sequence.history_years >= _SHORT_YEARS or not isinstance(model.forecaster, Learned):
        return None
    return Caution(
        "The catalog holds less than a year before the mainshock, so the area's long-term rate is "
        "taken as usual. Up to 20 years within 250 km would sharpen P(A)."
    )


def _too_soon(age_days: float) -> Caution | None:
    if age_days >= _HOUR_DAYS:
        return None
    return Caution(
        f"Only {age_days * 1440:.0f} minutes of data follow the mainshock, and a network needs "
        "time to list aftershocks. If the catalog is current and it is later, give --as-of."
    )


def _out_of_date(state: ForecastState) -> Caution | None:
    """A silence matters if it spans a horizon, or a quarter of the time since the mainshock."""
    cluster, last_us, as_of_us = state.cluster, state.last_us, state.as_of_us
    is_long = 4 * (as_of_us - last_us) > as_of_us - cluster.start_us
    if is_long or catalog_ends_early(cluster, last_us, as_of_us):
        return Caution(describe_gap(last_us, as_of_us))
    return None
