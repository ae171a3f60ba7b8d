"""The forecast for a sequence, from a model of either kind."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from quakesift.errors import InputError, require, warn
from quakesift.forecasting.core.result import SequenceForecast
from quakesift.forecasting.core.state import find_state
from quakesift.forecasting.loading import with_counts
from quakesift.forecasting.nestore.forecasting import run_forecast
from quakesift.forecasting.outlook.cautions import cautions, cells_cautions
from quakesift.forecasting.outlook.counts.area import circle_grid
from quakesift.forecasting.outlook.model import OutlookModel
from quakesift.forecasting.outlook.result import Outlook
from quakesift.forecasting.outlook.sequence import Sequence
from quakesift.hazard.grid import CellsLike, Grid

if TYPE_CHECKING:
    from quakesift.forecasting.nestore.model import ForecastModel

_MAPPED_FROM = 5.0


def run_model(
    catalog: Any,
    mainshock: Any,
    model: OutlookModel | ForecastModel,
    as_of: Any,
    mc: Any = None,
    from_magnitude: Any = None,
    cells: CellsLike | None = None,
    cell_size: float | None = None,
) -> SequenceForecast:
    if not isinstance(model, OutlookModel):
        require(mc is None, "A NESTORE model counts from Mm − 2, and takes no --mc.")
        require(
            from_magnitude is None and cells is None and cell_size is None,
            "A NESTORE model draws no map. Leave out --from-magnitude, --cells and --cell-size.",
        )
        return run_forecast(catalog, mainshock, model, as_of)
    mc = None if mc is None else _magnitude(mc, "--mc")
    least = _magnitude(
        _MAPPED_FROM if from_magnitude is None else from_magnitude, "--from-magnitude"
    )
    state = find_state(catalog, mainshock, as_of, model.settings)
    sequence = Sequence.around(state.seen, state.position, mc)
    grid = circle_grid(sequence, cell_size) if cells is None else Grid.of_cells(cells, cell_size)
    found = cautions(state, sequence, model)
    if cells is not None:
        found += cells_cautions(grid, sequence)
    for caution in found:
        warn(caution.message)
    messages = tuple(caution.message for caution in found)
    abstention = next((caution.message for caution in found if caution.abstains), None)
    return Outlook(
        state.cluster,
        with_counts(model),
        state.as_of_us,
        messages,
        sequence,
        abstention,
        grid,
        least,
    )


def _magnitude(given: Any, option: str) -> float:
    try:
        if math.isfinite(value := float(given)) and -5 <= value <= 10:
            return value
    except (TypeError, ValueError):
        pass
    raise InputError(f"{option} must be a magnitude from -5 to 10, not {given!r}.")
