"""CSEP's scores of one period: the binary likelihood, and the tests of a catalog forecast.

The tests are those of Savran et al. (2020), and give the quantiles that pyCSEP gives.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.numerics.arrays import Floats, Ints

TESTS = ("number", "spatial", "magnitude")
_LEVEL = 0.05
_TIE = 1e-9


class Binned(NamedTuple):
    """Each event's cell and bin of magnitude."""

    cell: Ints
    size: Ints

    def active(self) -> "Binned":
        """Each bin that holds an event, once."""
        return Binned(*np.unique(np.column_stack(self), axis=0).T)


def binary_likelihood(by_cell: Floats, shares: Floats, observed: Binned) -> float:
    """A bin with any event adds ln(1 − e^−λ), and any other adds −λ (Bayona et al. 2022).

    λ is the cell's expected number times the share of the bin of magnitude.
    """
    cell, size = observed.active()
    rate = np.maximum(by_cell[cell] * shares[size], 1e-300)
    return float((np.log(-np.expm1(-rate)) + rate).sum() - by_cell.sum() * shares.sum())


def consistency(catalog: Ints, simulated: Binned, count: int, observed: Binned) -> dict[str, float]:
    """The shares of `count` simulated catalogs that are at least as extreme as the observed one.

    `catalog` numbers each simulated event's. A test is NaN where it has nothing to judge, as the
    spatial and magnitude tests have on a day without events.
    """
    sizes, seen = np.bincount(catalog, minlength=count), len(observed.cell)
    found = {
        "number_at_least": float((sizes >= seen).mean()),
        "number_at_most": float((sizes <= seen).mean()),
        "spatial": np.nan,
        "magnitude": np.nan,
    }
    if not seen or not len(catalog):
        return found
    filled = sizes > 0
    rate = np.bincount(simulated.cell, minlength=observed.cell.max() + 1) / len(catalog)
    # An event in a cell that no simulation reached is left out, as pyCSEP leaves it out.
    if len(reached := observed.cell[rate[observed.cell] > 0]):
        own = np.bincount(catalog, np.log(rate[simulated.cell]), count)[filled] / sizes[filled]
        found["spatial"] = float((own <= np.log(rate[reached]).mean() + _TIE).mean())

    bins = max(simulated.size.max(), observed.size.max()) + 1
    counts = np.bincount(catalog * bins + simulated.size, minlength=count * bins).reshape(-1, bins)

    def scaled(histogram: Ints) -> Floats:
        return np.log10(1 + histogram * seen / histogram.sum(axis=-1, keepdims=True))

    own, actual = (
        ((scaled(each) - scaled(counts.sum(axis=0))) ** 2).sum(axis=-1)
        for each in (counts[filled], np.bincount(observed.size, minlength=bins))
    )
    return found | {"magnitude": float((own >= actual - _TIE).mean())}


def passes(quantiles: pd.DataFrame) -> dict[str, Floats]:
    """1 or 0 for each test at the 5% level, and NaN where it was not made."""
    number = 2 * np.minimum(quantiles["number_at_least"], quantiles["number_at_most"])
    chances = number, quantiles["spatial"], quantiles["magnitude"]
    return {
        test: np.where(np.isnan(chance), np.nan, chance >= _LEVEL)
        for test, chance in zip(TESTS, chances, strict=True)
    }
