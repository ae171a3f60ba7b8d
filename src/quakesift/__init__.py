"""Decluster earthquake catalogs and forecast strong aftershocks.

>>> import quakesift
>>> catalog = quakesift.read_catalog(quakesift.sample_path())
>>> result = quakesift.decluster(catalog)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from quakesift import aliases
from quakesift.errors import InputError, QuakesiftWarning

if TYPE_CHECKING:
    from quakesift import estimators
    from quakesift.api import decluster, forecast, rates
    from quakesift.catalog.sample import sample_path
    from quakesift.declustering.diagnostics import diagnose
    from quakesift.etas.api import fit_etas, score, simulate
    from quakesift.io.reading import read_catalog
    from quakesift.io.writing import write_catalog
    from quakesift.neighbors.api import nearest_neighbors

__version__ = "0.1.0"

aliases.install()

__all__ = [
    "InputError",
    "QuakesiftWarning",
    "decluster",
    "diagnose",
    "estimators",
    "fit_etas",
    "forecast",
    "nearest_neighbors",
    "rates",
    "read_catalog",
    "sample_path",
    "score",
    "simulate",
    "write_catalog",
]

# Imported on first use, so that `quakesift --help` does not wait for pandas and numba.
_HOMES = {
    "decluster": "api",
    "diagnose": "declustering.diagnostics",
    "fit_etas": "etas.api",
    "forecast": "api",
    "nearest_neighbors": "neighbors.api",
    "rates": "api",
    "read_catalog": "io.reading",
    "sample_path": "catalog.sample",
    "score": "etas.api",
    "simulate": "etas.api",
    "write_catalog": "io.writing",
}


def __getattr__(name: str) -> Any:
    if name == "estimators":
        return import_module("quakesift.estimators")
    if name not in _HOMES:
        raise AttributeError(f"module 'quakesift' has no attribute {name!r}")
    return getattr(import_module(f"quakesift.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
