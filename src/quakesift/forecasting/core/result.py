"""What every forecast for a sequence has: P(A) at each horizon, as tables, JSON and words."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import format_time
from quakesift.forecasting.core.cluster import (
    HORIZONS_DAYS,
    HORIZONS_US,
    STRONG_TENTHS,
    Cluster,
    horizon_label,
)
from quakesift.numerics.arrays import Floats

UNCERTAIN_BAND = (0.4, 0.6)
DISCLAIMER = (
    "This is a research forecast, not an official warning. "
    "Follow the advice of the responsible agency."
)
HEADER = ("Horizon", "P(A)", "Verdict", "Features and thresholds")
EVIDENCE = ["days", "feature", "measured_at_days", "value", "threshold", "p_a"]


def verdict(p_a: float) -> str | None:
    if np.isnan(p_a):
        return None
    low, high = UNCERTAIN_BAND
    return "B" if p_a < low else "A" if p_a > high else "uncertain"


@dataclass(frozen=True, eq=False, repr=False)
class SequenceForecast(ABC):
    """The probability of another event within one magnitude unit of the mainshock (class A).

    Read `horizons`, `evidence`, `features` and `warnings`, call `to_dict()`, or print it.
    `model` has a `method`, a `description`, `notes` and `settings`.
    """

    cluster: Cluster
    model: Any
    as_of_us: int
    warnings: tuple[str, ...]

    @abstractmethod
    def _p_a(self) -> Floats:
        """At every horizon, with NaN to abstain."""

    @abstractmethod
    def _features(self) -> dict[str, Floats]:
        """Each feature at every horizon."""

    @property
    @abstractmethod
    def state(self) -> str:
        """Where the sequence stands at the moment of the forecast."""

    @cached_property
    def horizons(self) -> pd.DataFrame:
        """`status` is `forecast`, or why there is none: `abstained`, `not_reached` or `stopped`."""
        p_a = self._p_a()
        waiting = self.cluster.start_us + HORIZONS_US > self.as_of_us
        status = np.select(
            [~self.cluster.is_open, waiting, np.isnan(p_a)],
            ["stopped", "not_reached", "abstained"],
            "forecast",
        )
        p_a = np.where(status == "forecast", p_a, np.nan)
        return pd.DataFrame(
            {"days": HORIZONS_DAYS, "p_a": p_a, "verdict": map(verdict, p_a), "status": status}
        )

    @cached_property
    def features(self) -> pd.DataFrame:
        """All nine features, at the horizons reached while the sequence was open."""
        table = pd.DataFrame(self._features(), pd.Index(HORIZONS_DAYS, name="days"))
        return table[self.horizons["status"].isin(["forecast", "abstained"]).to_numpy()]

    @cached_property
    def evidence(self) -> pd.DataFrame:
        """Each feature that votes, with its threshold. Empty for a model without thresholds."""
        return pd.DataFrame([], columns=EVIDENCE).astype({"p_a": float})

    @property
    def target_magnitude(self) -> float:
        return (self.cluster.mm_tenths - STRONG_TENTHS) / 10

    @property
    def question(self) -> str:
        cluster = self.cluster
        return (
            f"P(A) is the probability of an event of M {self.target_magnitude:.1f} or more within "
            f"{cluster.radius_km:.1f} km of the mainshock's epicentre, from the horizon until "
            f"{format_time(cluster.end_us)[:10]} ({cluster.duration_days:.0f} days after the "
            "mainshock). Magnitudes are rounded to tenths."
        )

    def rows(self) -> list[tuple[str, str, str, str]]:
        """The horizons reached, in words, under `HEADER`."""
        return [
            (
                horizon_label(row.days),
                format_probability(row.p_a),
                row.verdict,
                self._votes(row.days),
            )
            if row.status == "forecast"
            else (horizon_label(row.days), "-", "none", "the model has no forecast at this horizon")
            for row in self.horizons.iloc[: len(self.features)].itertuples()
        ]

    def _votes(self, days: float) -> str:
        parts = []
        for row in self.evidence[self.evidence["days"] == days].itertuples():
            frozen = "" if row.measured_at_days == days else horizon_label(row.measured_at_days)
            sign = "≥" if row.value >= row.threshold else "<"
            name = f"{row.feature}({frozen})" if frozen else row.feature
            parts.append(f"{name} {row.value:.3g} {sign} {row.threshold:.3g}")
        return ", ".join(parts) or f"N2 {self.features.loc[days, 'N2']:g}"

    def to_dict(self) -> dict[str, Any]:
        """What `forecast --json` prints."""
        cluster, strong = self.cluster, self.cluster.first_strong
        features = dict(zip(self.features.index, records(self.features), strict=True))
        horizons = records(self.horizons)
        for horizon in horizons:
            votes = self.evidence[self.evidence["days"] == horizon["days"]]
            horizon["features"] = features.get(horizon["days"])
            horizon["evidence"] = records(votes.drop(columns="days"))
        return {
            "version": 1,
            "mainshock": self._event(0),
            "as_of": format_time(self.as_of_us),
            "model": {"method": self.model.method, "description": self.model.description},
            "applies_to": {
                "min_magnitude": self.target_magnitude,
                "radius_km": cluster.radius_km,
                "duration_days": cluster.duration_days,
                "until": format_time(cluster.end_us),
            },
            "horizons": horizons,
            "strong_event": None if strong is None else self._event(strong),
            "warnings": list(self.warnings),
            "notes": list(self.model.notes),
            "disclaimer": DISCLAIMER,
        }

    def _event(self, position: int) -> dict[str, Any]:
        events = self.cluster.events
        return {
            "time": format_time(int(events.time_us[position])),
            "latitude": float(events.latitude[position]),
            "longitude": float(events.longitude[position]),
            "magnitude": float(events.magnitude[position]),
        }


def format_probability(p_a: float) -> str:
    """Two decimals, but never a 0 or a 1 that the model did not give."""
    return "<0.01" if 0 < p_a < 0.005 else ">0.99" if 0.995 <= p_a < 1 else f"{p_a:.2f}"


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
