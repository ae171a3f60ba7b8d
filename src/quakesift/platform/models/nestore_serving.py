"""What plain MLflow loads from a registered forecast model."""

from typing import Any

import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.models import ModelSignature
from mlflow.types import ParamSchema, ParamSpec

from quakesift.catalog.frame import REQUIRED
from quakesift.catalog.reading import read_catalog
from quakesift.errors import InputError, require
from quakesift.nestore.forecasting import run_forecast
from quakesift.nestore.model import ForecastModel

# What stored models call this module, in every release.
LOADER = "quakesift.workflows.nestore_serving"
SIGNATURE = ModelSignature(
    params=ParamSchema([ParamSpec("mainshock", "string", ""), ParamSpec("as_of", "string", "")])
)


class _Forecaster:
    def __init__(self, model: ForecastModel) -> None:
        self._model = model

    def predict(self, catalog: Any, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """The table of horizons. Warnings are a column, since a server shows no others."""
        mainshock, as_of = ((params or {}).get(name) or None for name in ("mainshock", "as_of"))
        try:
            # A path in a request would name a file of the server's.
            require(isinstance(catalog, pd.DataFrame), "Give the catalog as a table.")
            require(mainshock, 'Name the mainshock: params={"mainshock": "TIME or ID"}.')
            if not set(REQUIRED) <= set(catalog):
                catalog = read_catalog(catalog)
            result = run_forecast(catalog, mainshock, self._model, as_of)
        except InputError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from error
        return result.horizons.assign(warnings=" ".join(result.warnings))


def _load_pyfunc(path: str) -> _Forecaster:
    """MLflow calls the function of this name in the module `LOADER`."""
    return _Forecaster(ForecastModel.load(path))
