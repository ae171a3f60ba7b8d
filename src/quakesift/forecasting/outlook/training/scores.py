"""Brier scores with paired intervals, and reliability, for held-out forecasts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from quakesift.catalog.events import to_times
from quakesift.forecasting.core.scores import calibration_error, reliability
from quakesift.forecasting.outlook.periods import QUESTIONS
from quakesift.forecasting.outlook.training.examples import outcomes
from quakesift.numerics.arrays import Floats

_RESAMPLES = 2000
_BLOCK_DEGREES = 2


def resampling(tested: pd.DataFrame, seed: int) -> Floats:
    """Each row's weight in each bootstrap sample.

    Neighbouring mainshocks share outcomes, so those of one cell and year are drawn together.
    """
    year = to_times(tested["time_us"].to_numpy()).year
    place = tested[["latitude", "longitude"]] // _BLOCK_DEGREES
    block = place.assign(year=year).groupby(["latitude", "longitude", "year"]).ngroup().to_numpy()
    count = block.max() + 1
    draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    weight = draws[:, block]
    return weight / weight.sum(axis=1, keepdims=True)


def score(tested: pd.DataFrame, chances: Mapping[str, Floats], seed: int) -> pd.DataFrame:
    """A row for each method and question. `behind` is its Brier score less the first method's.

    An abstention is counted, and scored as `base_rate`, so that all share the same sequences.
    """
    happened = outcomes(tested).reshape(len(tested), -1)
    weight, rows, first = resampling(tested, seed), [], None
    for method, given in chances.items():
        chance = np.where(np.isnan(given), chances["base_rate"], given).reshape(happened.shape)
        error = (chance - happened) ** 2
        first = error if first is None else first
        intervals: dict[str, Floats] = {}
        for name, values in {"brier": error, "behind": error - first}.items():
            low, high = np.quantile(weight @ values, [0.025, 0.975], axis=0)
            intervals |= {name: values.mean(axis=0), f"{name}_low": low, f"{name}_high": high}
        table = pd.DataFrame(QUESTIONS, columns=["size", "period"]).assign(
            method=method,
            n=len(tested),
            abstentions=np.isnan(given).sum(axis=0).ravel(),
            observed=happened.mean(axis=0),
            forecast=chance.mean(axis=0),
            **intervals,
            calibration_error=list(map(calibration_error, chance.T, happened.T)),
        )
        rows.append(table)
    return pd.concat(rows).sort_index(kind="stable").reset_index(drop=True)


def reliabilities(tested: pd.DataFrame, chances: Mapping[str, Floats]) -> pd.DataFrame:
    """The bins of a reliability diagram for each method and question, without abstentions."""
    happened, tables = outcomes(tested).reshape(len(tested), -1), {}
    for k, (size, period) in enumerate(QUESTIONS):
        for method, given in chances.items():
            chance = given.reshape(happened.shape)[:, k]
            if (made := ~np.isnan(chance)).any():
                tables[size, period, method] = reliability(chance[made], happened[made, k])
    table = pd.concat(tables, names=["size", "period", "method"])
    return table.reset_index(level=[0, 1, 2]).reset_index(drop=True)
