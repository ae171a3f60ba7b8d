"""What plain MLflow loads from a registered forecast model."""

from pathlib import Path
from typing import Any

import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.models import ModelSignature
from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

from quakesift.errors import InputError, require, unknown
from quakesift.forecasting.loading import load_model
from quakesift.forecasting.nestore.model import ForecastModel
from quakesift.forecasting.outlook.model import OutlookModel
from quakesift.forecasting.outlook.result import Outlook
from quakesift.forecasting.run import run_model
from quakesift.io.frame import REQUIRED
from quakesift.io.reading import read_catalog

# What stored models call this module, in every release.
LOADER = "quakesift.workflows.nestore_serving"
_PARAMS = ("mainshock", "as_of", "mc", "table")
_TABLES = ("horizons", "outlook", "counts", "grid")
SIGNATURE = ModelSignature(
    outputs=Schema(
        [
            ColSpec("double", "days"),
            ColSpec("double", "p_a", required=False),
            ColSpec("string", "verdict", required=False),
            ColSpec("string", "status"),
            ColSpec("string", "warnings"),
        ]
    ),
    params=ParamSchema([ParamSpec(name, "string", "") for name in _PARAMS]),
)


class _Forecaster:
    def __init__(self, model: OutlookModel | ForecastModel) -> None:
        self._model = model

    def predict(self, catalog: Any, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """One of the forecast's tables. Warnings are a column, since a server shows no others."""
        mainshock, as_of, mc, table = ((params or {}).get(name) or None for name in _PARAMS)
        try:
            # A path in a request would name a file of the server's.
            require(isinstance(catalog, pd.DataFrame), "Give the catalog as a table.")
            require(mainshock, 'Name the mainshock: params={"mainshock": "TIME or ID"}.')
            if not set(REQUIRED) <= set(catalog):
                catalog = read_catalog(catalog)
            result = run_model(catalog, mainshock, self._model, as_of, mc)
            tables = _TABLES if isinstance(result, Outlook) else _TABLES[:1]
            if table not in (None, *tables):
                raise unknown("table", table, tables)
        except InputError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from error
        return getattr(result, table or "horizons").assign(warnings=" ".join(result.warnings))


def _load_pyfunc(path: str) -> _Forecaster:
    """MLflow calls the function of this name in the module `LOADER`."""
    return _Forecaster(load_model(Path(path)))
