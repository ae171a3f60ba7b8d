"""Completeness that the user supplies: a table of year and magnitude, or a column."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events, decimal_years
from quakesift.completeness.coverage import Level, Table, mc_in_year
from quakesift.completeness.periods import NEVER
from quakesift.errors import InputError, require
from quakesift.numerics.arrays import Floats

_LOWEST = -10.0


def given_mc(events: Events, catalog: pd.DataFrame, given: Any) -> Floats | None:
    """The user's Mc at each event. `given` is a column's name, a file, or rows of year and Mc."""
    if given is None:
        return None
    if isinstance(given, str) and given in catalog:
        return _column(catalog, given, events)
    return mc_in_year(given_table(catalog, given), decimal_years(events.time_us))


def given_table(catalog: pd.DataFrame, given: Any) -> Table:
    """The user's rows, latest first. There are none if `given` is None or names a column."""
    if given is None or (isinstance(given, str) and given in catalog):
        return ()
    year, mc = _table(_read(Path(given)) if isinstance(given, str | os.PathLike) else given)
    rows = dict(zip(year.tolist(), mc.tolist(), strict=True))
    return tuple(Level(*row) for row in reversed(rows.items()))


def _column(catalog: pd.DataFrame, name: str, events: Events) -> Floats:
    cells = catalog[name].iloc[events.row]
    values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    bad = ~((values >= _LOWEST) & (values <= NEVER))
    if bad.any():
        raise InputError(
            f"The completeness column {name} must hold a magnitude for every earthquake, but "
            f"row {events.row[bad.argmax()] + 1} has {str(cells.iloc[bad.argmax()])[:40]!r}."
        )
    return values


def _read(path: Path) -> list[list[str]]:
    require(
        path.is_file(),
        f"The completeness {str(path)!r} is neither a column of the catalog nor a file.",
    )
    lines = [line.strip() for line in path.read_text("utf-8-sig", "replace").splitlines()]
    rows = [
        re.split(r"\s*;\s*", line.replace(",", ".")) if ";" in line else re.split(r"[,\s]+", line)
        for line in (line.replace('"', "") for line in lines if line and line[0] != "#")
    ]
    return rows[1:] if rows and not re.search(r"\d", "".join(rows[0])) else rows


def _table(rows: Any) -> tuple[Floats, Floats]:
    """The columns may come in either order, since no year looks like a magnitude."""
    advice = "The completeness table needs rows of a year and a magnitude, such as 1965,4.0"
    try:
        values = np.array(
            pd.DataFrame(list(rows.items()) if isinstance(rows, dict) else rows), float
        )
    except (ValueError, TypeError) as error:
        raise InputError(f"{advice}: {error}.") from None
    require(
        values.ndim == 2 and values.shape[1:] == (2,) and np.isfinite(values).all(), f"{advice}."
    )
    sizes = ((values >= _LOWEST) & (values <= NEVER)).all(axis=0)
    require(sizes.sum() == 1, f"{advice}.")
    year, mc = values[:, sizes.argmin()], values[:, sizes.argmax()]
    order = np.lexsort((-mc, year))  # Of two magnitudes for one year, the lower holds.
    return year[order], mc[order]
