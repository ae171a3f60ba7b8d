"""The paper's Tables 2 to 4, for any set of training clusters."""

import numpy as np
import pandas as pd

from quakesift.forecasting.core.cluster import HORIZONS_DAYS
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.features import NAMES
from quakesift.forecasting.nestore.training import jackknife, with_probabilities


def paper_tables(data: Dataset) -> dict[str, pd.DataFrame]:
    """How often each feature is usable; then rNESTORE's thresholds, and its probabilities."""
    stable = jackknife(data)
    reliability = pd.DataFrame(stable.percent_usable.round(1), columns=list(NAMES))
    reliability.insert(0, "days", np.array(HORIZONS_DAYS))
    thresholds, probabilities = [], []
    for t, stage in enumerate(with_probabilities(data, stable.threshold, stable.peaks).horizons):
        for rule in stage.rules:
            cell = stage.days, rule.feature
            spread = stable.spread[t, NAMES.index(rule.feature)]
            thresholds.append((*cell, rule.measured_at_days, rule.threshold, spread))
            probabilities.append((*cell, rule.p_under, rule.p_over, stage.n_a, stage.n_b))
    return {
        "table2_reliability": reliability,
        "table3_thresholds": pd.DataFrame(
            thresholds, columns=["days", "feature", "measured_at_days", "threshold", "std"]
        ),
        "table4_probabilities": pd.DataFrame(
            probabilities, columns=["days", "feature", "p_under", "p_over", "n_a", "n_b"]
        ),
    }
