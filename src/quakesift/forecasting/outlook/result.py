"""A forecast with its outlook: each size and period from now, the usual rate, and the drivers."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, format_time
from quakesift.forecasting.core.cluster import HORIZONS_DAYS
from quakesift.forecasting.core.mainshock import describe_event
from quakesift.forecasting.core.result import DISCLAIMER, HEADER, SequenceForecast, records
from quakesift.forecasting.nestore.features import NAMES, compute_features
from quakesift.forecasting.outlook.features import YOUNGEST_DAYS
from quakesift.forecasting.outlook.measurements import measure
from quakesift.forecasting.outlook.model import OutlookModel
from quakesift.forecasting.outlook.periods import PERIODS, QUESTIONS, SIZES, period_ends
from quakesift.forecasting.outlook.sequence import Sequence
from quakesift.forecasting.outlook.wording import DRIVER_NAMES, duration, evidence, percent, times
from quakesift.numerics.arrays import Floats

Rows = list[tuple[str, ...]]
_COURSE_POINTS = 120


@dataclass(frozen=True, eq=False, repr=False)
class Outlook(SequenceForecast):
    """Read `outlook` and `drivers` beside what every forecast has. `abstention` is why there is
    no probability, or None.
    """

    model: OutlookModel
    sequence: Sequence
    abstention: str | None

    @property
    def age_days(self) -> float:
        return (self.as_of_us - self.cluster.start_us) / MICROSECONDS_PER_DAY

    def _measure(self, ages_days: Iterable[float]) -> pd.DataFrame:
        return pd.DataFrame(measure(self.sequence, ages_days))

    def _chances(self, measured: pd.DataFrame) -> Floats:
        return self.model.forecaster.chances(measured) * (np.nan if self.abstention else 1)

    def _features(self) -> dict[str, Floats]:
        values = compute_features(self.cluster, self.model.settings)
        return dict(zip(NAMES, values.T, strict=True))

    def _p_a(self) -> Floats:
        return self._chances(self._measure(HORIZONS_DAYS))[:, 0, -1]

    @cached_property
    def _now(self) -> pd.DataFrame:
        return self._measure([self.age_days])

    def _table(self, measured: pd.DataFrame) -> pd.DataFrame:
        ages = measured[["age_days"]]
        return ages.merge(pd.DataFrame(QUESTIONS, columns=["size", "period"]), how="cross").assign(
            probability=self._chances(measured).ravel(),
            usual=self.model.forecaster.usual_chances(measured).ravel(),
        )

    @cached_property
    def outlook(self) -> pd.DataFrame:
        """From `as_of` on: a row for each `size` and `period`, with its `probability` and `usual`.

        The period `window` has none once the mainshock's window is over.
        """
        table = self._table(self._now).drop(columns="age_days")
        days = period_ends(self.age_days, self.cluster.duration_days) - self.age_days
        least = [self.target_magnitude, (self.cluster.mm_tenths + 1) / 10]
        table.insert(2, "min_magnitude", np.repeat(least, len(PERIODS)))
        table.insert(3, "days", np.tile(days.clip(0).round(6), len(SIZES)))
        if self.abstention:
            table["usual"] = np.nan
        return table

    @cached_property
    def drivers(self) -> pd.DataFrame:
        """For each probability, the `factor` by which each `driver` moves the odds from those of a
        typical sequence of this age, and the `evidence` in words.
        """
        factors = {} if self.abstention else self.model.forecaster.drivers(self._now)
        seen = evidence(self._now.iloc[0])
        rows = [
            (*question, driver, float(factor.ravel()[k]), seen[driver])
            for k, question in enumerate(QUESTIONS)
            for driver, factor in factors.items()
        ]
        table = pd.DataFrame(rows, columns=["size", "period", "driver", "factor", "evidence"])
        return table.dropna(ignore_index=True)

    @cached_property
    def course(self) -> pd.DataFrame:
        """The outlook as it stood at each `age_days` up to now."""
        first = min(YOUNGEST_DAYS, self.age_days)
        ages = np.geomspace(first, self.age_days, _COURSE_POINTS) if first else [0.0]
        return self._table(self._measure(np.unique(ages)))

    @property
    def mc(self) -> float:
        return float(self._now["mc"].iloc[0])

    @property
    def state(self) -> str:
        cluster, strong = self.cluster, self.cluster.first_strong
        replay = " Give --as-of for an earlier outlook." if self.as_of_us >= cluster.end_us else ""
        if strong is None and replay:
            return f"The mainshock's window has ended without a strong event.{replay}"
        if strong is None:
            return "The sequence is still open: no strong event has come."
        state = (
            f"The strong event has happened, {duration(cluster.events.days[strong])} after the "
            f"mainshock: {describe_event(cluster.events, strong)}. The outlook is for another."
        )
        largest = int(np.argmax(cluster.tenths))
        if largest:
            state += (
                f" A larger event has come ({describe_event(cluster.events, largest)}): give that "
                "as the mainshock for its own, wider area."
            )
        return state + replay

    @property
    def scope(self) -> str:
        return (
            f"Probability of at least one event within {self.cluster.radius_km:.1f} km of the "
            f"epicentre, from {duration(self.age_days)} after the mainshock. In brackets is the "
            "usual rate for a sequence of that age."
        )

    def outlook_rows(self) -> Rows:
        """The outlook in words, with its header first."""
        table = self.outlook.dropna()
        least = self.outlook["min_magnitude"].unique()
        rows: Rows = [("", f"M {least[0]:.1f} or more", f"Larger than M {least[1] - 0.1:.1f}")]
        for period, both in table.groupby("period", sort=False):
            cells = [f"{percent(r.probability)} ({percent(r.usual)})" for r in both.itertuples()]
            rows.append((self._period_name(str(period)), *cells))
        return rows

    def _period_name(self, period: str) -> str:
        until = format_time(self.cluster.end_us)[:10]
        return f"Until {until}" if period == "window" else f"Next {period}"

    def driver_rows(self) -> Rows:
        """The factors on the odds of an event within one unit, with their header first."""
        table = self.drivers[self.drivers["size"] == SIZES[0]]
        rows: Rows = [("", *map(str.capitalize, table["period"].unique()), "Seen")]
        now = self.outlook[self.outlook["size"] == SIZES[0]].dropna()["probability"].to_numpy()
        odds = now / (1 - now) / table.groupby("period", sort=False)["factor"].prod()
        rows.append(("A typical sequence", *map(percent, odds / (1 + odds)), ""))
        for driver, each in table.groupby("driver", sort=False):
            factors = map(times, each["factor"])
            rows.append((DRIVER_NAMES[str(driver)], *factors, each["evidence"].iloc[0]))
        return rows

    def to_dict(self) -> dict[str, Any]:
        outlook = records(self.outlook)
        for row in outlook:
            own = (self.drivers["size"] == row["size"]) & (self.drivers["period"] == row["period"])
            row["drivers"] = records(self.drivers.loc[own, ["driver", "factor", "evidence"]])
        added = {"outlook": outlook, "mc": self.mc, "abstention": self.abstention}
        return super().to_dict() | added

    def __repr__(self) -> str:
        parts = [
            f"Mainshock  {describe_event(self.cluster.events, 0)}\n"
            f"As of      {format_time(self.as_of_us)}, with Mc {self.mc:g}\n"
            f"Model      {self.model.description}"
        ]
        if self.abstention:
            parts.append(self.abstention)
        else:
            parts += [self.scope, _aligned(self.outlook_rows())]
            parts += [
                f"What drove the odds of M {self.target_magnitude:.1f} or more:",
                _aligned(self.driver_rows()),
            ]
            if rows := self.rows():
                parts += [self.question, _aligned([(*HEADER[:3], "Count"), *rows])]
        return "\n\n".join([*parts, f"{self.state}\n{DISCLAIMER}"])


def _aligned(rows: Iterable[tuple[str, ...]]) -> str:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
