"""Declustering a raw catalog and estimating its rates."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import fields
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import decimal_years
from quakesift.catalog.region import Patches, Region
from quakesift.completeness.given import given_table
from quakesift.completeness.recurrence import HAZARD_MAGNITUDE, fit_recurrence
from quakesift.declustering.methods import DEFAULT_METHOD, METHODS
from quakesift.declustering.run import run_method, settings_class
from quakesift.errors import QuakesiftWarning, require, unknown, warn
from quakesift.hazard.grid import CellsLike, Grid
from quakesift.hazard.learned import COUNTS
from quakesift.hazard.rates import Rates
from quakesift.hazard.smoothing import Smoothing, declustered, grid_around, grid_over
from quakesift.io.frame import as_catalog, parse_time
from quakesift.learn.model import Model
from quakesift.settings import build_settings

# Declustering warns of what the rates then allow for, or say more exactly.
_ALLOWED_FOR = ("Completeness seems to change", "The background rate changes")


def share_out(
    settings: Mapping[str, Any], method: str | None, model: Model | None, *kinds: type
) -> list[dict[str, Any]]:
    """The values for each of `kinds`, and last the method's, which may be written METHOD.KEY."""
    name = DEFAULT_METHOD if method is None else method
    if name not in METHODS:
        raise unknown("method", name, METHODS)
    known = [[each.name for each in fields(kind)] for kind in (*kinds, settings_class(name, model))]
    shares: list[dict[str, Any]] = [{} for _ in known]
    for key, value in settings.items():
        plain = key.removeprefix(f"{name}.")
        takers = [k for k, names in enumerate(known) if plain in names]
        if not takers:
            raise unknown("setting", key, dict.fromkeys(each for names in known for each in names))
        shares[takers[0] if plain == key else takers[-1]][plain] = value
    return shares


def estimate_rates(
    catalog: Any,
    method: str | None = None,
    model: Model | None = None,
    *,
    count: str = "mainshocks",
    from_magnitude: float = HAZARD_MAGNITUDE,
    completeness: Any = None,
    cells: "CellsLike | None" = None,
    cell_size: float | None = None,
    area: Region | Patches | None = None,
    start: Any = None,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
) -> Rates:
    """As `quakesift.rates`. Without `cells`, the grid covers `area`, or else the epicentres.

    `start` is the time before which events were left out, where a given table may begin earlier.
    """
    if count not in COUNTS:
        raise unknown("count", count, COUNTS)
    require(
        isinstance(from_magnitude, Real)
        and math.isfinite(from_magnitude)
        and -5 <= from_magnitude <= 9.5,
        f"from_magnitude must be a magnitude from -5 to 9.5, not {from_magnitude!r}.",
    )
    for_map, for_method = share_out(settings or {}, method, model, Smoothing)
    smoothing = build_settings(Smoothing, for_map)
    grid = None if cells is None else Grid.of_cells(cells, cell_size)
    if start is not None and (table := given_table(as_catalog(catalog), completeness)):
        year = float(decimal_years(np.array([parse_time(start, "start")]))[0])
        # Of the rows that begin earlier, the latest holds at the start.
        completeness = {max(level.year, year): level.mc for level in table[::-1]}
    with warnings.catch_warnings():
        for words in _ALLOWED_FOR:
            warnings.filterwarnings("ignore", words, QuakesiftWarning)
        result = run_method(
            catalog, method, model, seed=seed, settings=for_method, completeness=completeness
        )
    rates = of_result(result, count, float(from_magnitude), smoothing, grid, cell_size, area)
    for message in rates.warnings:
        warn(message)
    return rates


def of_result(
    result: pd.DataFrame,
    count: str,
    from_magnitude: float,
    smoothing: Smoothing,
    grid: Grid | None = None,
    cell_size: float | None = None,
    area: Region | Patches | None = None,
) -> Rates:
    past = declustered(result)
    events, is_part = past.events, False
    if grid is not None:
        inside = grid.cell_of(events.latitude, events.longitude) >= 0
        require(
            inside.any(),
            "No earthquake of the catalog lies in the cells, which span "
            "{:g},{:g},{:g},{:g} (W,E,S,N). Give cells that it covers.".format(*grid.bounds),
        )
        is_part = not inside.all()
    elif area is not None:
        grid = grid_over(area, cell_size)
    else:
        grid = grid_around(events, cell_size)
    law = fit_recurrence(past.counted(count), past.coverage, from_magnitude)
    method = result.attrs["declustering"]["method"]
    return Rates(past, law, count, from_magnitude, method, grid, is_part, smoothing)
