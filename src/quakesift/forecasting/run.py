"""The forecast for a sequence, from a model of either kind."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from quakesift.errors import InputError, require, warn
from quakesift.forecasting.core.result import SequenceForecast
from quakesift.forecasting.core.state import find_state
from quakesift.forecasting.nestore.forecasting import run_forecast
from quakesift.forecasting.outlook.cautions import cautions
from quakesift.forecasting.outlook.model import OutlookModel
from quakesift.forecasting.outlook.result import Outlook
from quakesift.forecasting.outlook.sequence import Sequence

if TYPE_CHECKING:
    from quakesift.forecasting.nestore.model import ForecastModel


def run_model(
    catalog: Any, mainshock: Any, model: OutlookModel | ForecastModel, as_of: Any, mc: Any = None
) -> SequenceForecast:
    if not isinstance(model, OutlookModel):
        require(mc is None, "A NESTORE model counts from Mm − 2, and takes no --mc.")
        return run_forecast(catalog, mainshock, model, as_of)
    mc = None if mc is None else _magnitude(mc)
    state = find_state(catalog, mainshock, as_of, model.settings)
    sequence = Sequence.around(state.seen, state.position, mc)
    found = cautions(state, sequence, model)
    for caution in found:
        warn(caution.message)
    messages = tuple(caution.message for caution in found)
    abstention = next((caution.message for caution in found if caution.abstains), None)
    return Outlook(state.cluster, model, state.as_of_us, messages, sequence, abstention)


def _magnitude(mc: Any) -> float:
    try:
        if math.isfinite(value := float(mc)) and -5 <= value <= 10:
            return value
    except (TypeError, ValueError):
        pass
    raise InputError(f"--mc must be a magnitude from -5 to 10, not {mc!r}.")
