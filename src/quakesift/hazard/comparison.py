"""How the rates change with the declustering method."""

import warnings
from contextlib import suppress

import pandas as pd

from quakesift.completeness.recurrence import Recurrence, fit_recurrence
from quakesift.declustering.methods import DEFAULT_METHOD
from quakesift.declustering.run import run_method
from quakesift.errors import InputError
from quakesift.hazard.rates import Rates
from quakesift.hazard.smoothing import declustered

NO_METHOD = "no declustering"
_OTHERS = (DEFAULT_METHOD, "nn-threshold", "gardner-knopoff", "reasenberg")


def laws_by_method(rates: Rates, catalog: pd.DataFrame) -> dict[str, Recurrence]:
    """The law of all events and of each method's mainshocks, by one completeness table.

    A method that refuses the catalog or leaves too few events is left out.
    """
    coverage, found = rates.past.coverage, {}
    for name in dict.fromkeys([NO_METHOD, rates.method, *_OTHERS]):
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            past = rates.past
            if name not in (NO_METHOD, rates.method):
                past = declustered(run_method(catalog, name, mc="none"))
            events = past.counted("all" if name == NO_METHOD else "mainshocks")
            found[name] = fit_recurrence(events, coverage, rates.from_magnitude)
    return found
