"""The model card: what a trained forecaster says about how it was made and how it did."""

from dataclasses import asdict, astuple
from typing import Any

import pandas as pd

from quakesift.catalog.events import format_time
from quakesift.forecasting.outlook.model import Scope
from quakesift.forecasting.outlook.training.comparison import HEADLINE, Comparison
from quakesift.forecasting.outlook.training.examples import HEADLINE_DAYS, Mainshocks
from quakesift.forecasting.outlook.training.fitting import Calibration, Learner

_SCORES = ["size", "period", "method", "n", "brier", "brier_low", "brier_high"]
_SHOWN = ["learned", "reasenberg_jones", "n2", "base_rate"]


def scope_of(training: pd.DataFrame, mainshocks: Mainshocks, start: Scope | None) -> Scope:
    """Depths reach as far as they were allowed to, since a region may have no deep events."""
    sizes = training["magnitude"]
    own = Scope(float(sizes.min()), float(sizes.max()), mainshocks.max_depth_km)
    if start is None:
        return own
    low, high, depth = zip(astuple(own), astuple(start), strict=True)
    return Scope(min(low), max(high), max(depth))


def headline_scores(comparison: Comparison) -> pd.DataFrame:
    scores = comparison.scores
    return scores[(scores["group"] == HEADLINE) & (scores["age_days"] == HEADLINE_DAYS)]


def make_card(
    training: pd.DataFrame,
    mainshocks: Mainshocks,
    learner: Learner,
    calibration: Calibration,
    comparison: Comparison,
    tested_on: str,
) -> dict[str, Any]:
    scores, bins = headline_scores(comparison), comparison.reliability
    bins = bins[bins["method"].isin(_SHOWN[:2]) & (bins["size"] == "within_one")]
    return {
        "use": "Research forecasts of strong aftershocks. It is no basis for an official warning.",
        "mainshocks": asdict(mainshocks),
        "training": {
            "mainshocks": training["position"].nunique(),
            "first_mainshock": format_time(training["time_us"].min(), "s"),
            "last_outcome": format_time(training["ends_us"].max(), "s"),
        },
        "learner": asdict(learner),
        "calibration": calibration._asdict(),
        "tested_on": tested_on,
        "scores": scores.loc[scores["method"].isin(_SHOWN), _SCORES].round(4).to_dict("records"),
        "reliability": bins.round(4).to_dict("records"),
    }
