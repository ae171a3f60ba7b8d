"""NESTORE's forecast for one sequence, with the thresholds that voted."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from quakesift.catalog.events import format_time
from quakesift.forecasting.core.cluster import (
    horizon_label,
)
from quakesift.forecasting.core.mainshock import describe_event
from quakesift.forecasting.core.result import (
    DISCLAIMER,
    EVIDENCE,
    HEADER,
    UNCERTAIN_BAND,
    SequenceForecast,
    format_probability,
    records,
    verdict,
)
from quakesift.forecasting.nestore.features import NAMES, compute_features
from quakesift.forecasting.nestore.voting import Voting
from quakesift.numerics.arrays import Floats

if TYPE_CHECKING:
    from quakesift.forecasting.nestore.model import ForecastModel

__all__ = [
    "DISCLAIMER",
    "HEADER",
    "UNCERTAIN_BAND",
    "Forecast",
    "format_probability",
    "records",
    "verdict",
]


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(SequenceForecast):
    """The forecast of a NESTORE model, or of one of its rivals."""

    model: ForecastModel

    @cached_property
    def _values(self) -> Floats:
        return compute_features(self.cluster, self.model.settings)

    def _features(self) -> dict[str, Floats]:
        return dict(zip(NAMES, self._values.T, strict=True))

    def _p_a(self) -> Floats:
        return self.model.forecaster.probabilities(self.cluster, self._values)

    @cached_property
    def evidence(self) -> pd.DataFrame:
        """Each feature that votes, with its threshold. Empty for a model without thresholds."""
        forecaster = self.model.forecaster
        rows = [
            (
                stage.days,
                rule.feature,
                rule.measured_at_days,
                rule.value(self._values),
                rule.threshold,
                rule.vote(self._values),
            )
            for stage in (forecaster.horizons if isinstance(forecaster, Voting) else ())
            if stage.days in self.features.index
            for rule in stage.rules
        ]
        return pd.DataFrame(rows, columns=EVIDENCE).astype({"p_a": float})

    @property
    def state(self) -> str:
        """Where the sequence stands at the moment of the forecast."""
        cluster, strong = self.cluster, self.cluster.first_strong
        if strong is not None:
            days = cluster.events.days[strong]
            wait = f"{24 * days:.1f} hours" if days < 2 else f"{days:.1f} days"
            return (
                f"The strong event has happened, {wait} after the mainshock: "
                f"{describe_event(cluster.events, strong)}. Forecasting stopped there."
            )
        if self.as_of_us >= cluster.end_us:
            return "The period has ended without a strong event."
        made = self.horizons.dropna(subset="p_a")
        if made.empty:
            return "The sequence is still open, and the model has no forecast for it so far."
        last = made.iloc[-1]
        return (
            f"The sequence is still open. The latest forecast, at {horizon_label(last['days'])}, "
            f"is P(A) = {format_probability(last['p_a'])}: {last['verdict']}."
        )

    def __repr__(self) -> str:
        lines = [
            f"Mainshock  {describe_event(self.cluster.events, 0)}",
            f"As of      {format_time(self.as_of_us)}",
            f"Model      {self.model.description}",
            "",
            self.question,
            "",
        ]
        if rows := self.rows():
            lines += ["{:<8} {:<7} {:<10} {}".format(*row) for row in (HEADER, *rows)] + [""]
        return "\n".join([*lines, self.state, DISCLAIMER])
