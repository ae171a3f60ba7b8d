"""What a replay is compared with: a long-term map, and another model's daily scores."""

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY
from quakesift.errors import InputError, require, unknown
from quakesift.forecasting.regional.forecaster import Forecaster
from quakesift.hazard.grid import read_cells
from quakesift.io.writing.grids import csep_magnitude_edges
from quakesift.numerics.arrays import Floats, Ints


def long_term_map(
    forecaster: Forecaster, path: str | None, per_day: float | None, shares_path: str | None
) -> tuple[Floats, Floats]:
    """Events a day in each cell, and each bin of magnitude's share of them.

    Without `path` the map is the fit's background. Without `per_day` its total is the rate in the
    fitted years, and without `shares_path` the magnitudes follow the forecast's law.
    """
    grid, fit = forecaster.grid, forecaster.fit
    edges = csep_magnitude_edges(forecaster.settings.from_magnitude)
    from_edge = forecaster.share(edges[:-1], np.array([forecaster.magnitudes.lowest]))[:, 0]
    shares = -np.diff(np.append(from_edge, 0))
    if path is None:
        rates = forecaster.background
    else:
        table = read_cells(path)
        cell = grid.cell_of(table["latitude"], table["longitude"])
        yearly = _numbers(table, "annual_rate", path)
        rates = np.bincount(cell + 1, yearly, len(grid) + 1)[1:].astype(float)
        require((rates > 0).all(), f"{path} must give each of the forecast's cells a rate above 0.")
    if shares_path is not None:
        shares = _numbers(_read(shares_path), "share", shares_path)
        require(
            len(shares) == len(from_edge) and (shares > 0).all(),
            f"{shares_path} must give a share above 0 for each of the {len(from_edge)} bins of 0.1 "
            f"from M {edges[0]:g} to {edges[-2]:g}.",
        )
    if per_day is None:
        events = forecaster.history.events
        events = events.take((events.time_us >= fit.start_us) & (events.time_us <= fit.end_us))
        inside = np.count_nonzero(grid.cell_of(events.latitude, events.longitude) >= 0)
        per_day = max(inside, 1) * from_edge[0] / fit.days
    return rates * per_day / rates.sum(), shares / shares.sum()


def read_rival(path: str, model: str, days_us: Ints) -> tuple[Ints, Floats]:
    """Those of the days that the model forecast, and its likelihood on each."""
    table = _read(path)
    require(
        {"model", "date"} <= set(table), f"{path} must have the columns model, date and loglik."
    )
    if model not in (names := table["model"].astype(str).unique().tolist()):
        raise unknown("rival", model, names)
    table = table[table["model"].astype(str) == model]
    dates = pd.to_datetime(table["date"], utc=True, errors="coerce", format="ISO8601")
    own_us = dates.to_numpy("datetime64[us]").view(np.int64)
    require(
        dates.notna().all() and dates.is_unique and not (own_us % MICROSECONDS_PER_DAY).any(),
        f"{path} must have one row for each day of {model}, with dates such as 2012-10-01.",
    )
    shared, _, rows = np.intersect1d(days_us, own_us, return_indices=True)
    require(len(shared), f"{model} forecast none of the days from start until end.")
    return shared, _numbers(table, "loglik", path)[rows]


def _read(path: str) -> pd.DataFrame:
    try:
        return pd.read_csv(path)
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"Cannot read {path} as a CSV table: {str(error).strip()}.") from None


def _numbers(table: pd.DataFrame, name: str, path: str) -> Floats:
    require(name in table, f"{path} must have the column {name}.")
    values = pd.to_numeric(table[name], errors="coerce").to_numpy(float, na_value=np.nan)
    require(np.isfinite(values).all(), f"Each {name} in {path} must be a finite number.")
    return values
