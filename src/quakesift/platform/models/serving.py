"""What plain MLflow loads from a registered declustering model."""

from typing import Any

import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.models import ModelSignature
from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

from quakesift.declustering.result import COLUMNS
from quakesift.declustering.run import run_method
from quakesift.errors import InputError, require
from quakesift.io.frame import REQUIRED
from quakesift.io.reading import read_catalog
from quakesift.learn.model import Model

# What stored models call this module, in every release.
LOADER = "quakesift.workflows.serving"
_TYPES = {
    "status": "string",
    "is_background": "boolean",
    "is_mainshock": "boolean",
    "cluster_id": "long",
    "parent": "long",
}
# No input schema: MLflow would drop the user's own columns, and refuse other names.
SIGNATURE = ModelSignature(
    outputs=Schema([ColSpec(_TYPES.get(n, "double"), n, required=n == "status") for n in COLUMNS]),
    params=ParamSchema(
        [
            ParamSpec("mc", "string", "default"),
            ParamSpec("select", "string", "threshold"),
            ParamSpec("seed", "long", 0),
        ]
    ),
)


class _Declusterer:
    def __init__(self, model: Model) -> None:
        self._model = model

    def predict(self, catalog: Any, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """The result table of a raw catalog. An `mc` of "default" is the model's own."""
        options = dict(params or {})
        if options.get("mc") == "default":
            del options["mc"]
        try:
            if isinstance(catalog, pd.DataFrame) and not set(REQUIRED) <= set(catalog):
                catalog = read_catalog(catalog)
            # A path in a request would name a file of the server's.
            require(isinstance(catalog, pd.DataFrame), "Give the catalog as a table.")
            result = run_method(catalog, model=self._model, **options)
        except InputError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from error
        # MLflow's server writes NaN as it stands, which is not JSON, but NA as null.
        gaps = result.dtypes[result.isna().any()].astype(str)
        return result.astype(gaps.map({"float64": "Float64", "str": "string"}).dropna().to_dict())


def _load_pyfunc(path: str) -> _Declusterer:
    """MLflow calls the function of this name in the module `LOADER`."""
    return _Declusterer(Model.load(path))
