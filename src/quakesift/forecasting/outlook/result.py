"""A forecast with its outlook: each size and period from now, what is usual, and the drivers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, format_time
from quakesift.forecasting.core.cluster import HORIZONS_DAYS
from quakesift.forecasting.core.counts import (
    Rows,
    aligned,
    count_rows,
    describe_peak,
    explain_range,
    text_map,
)
from quakesift.forecasting.core.mainshock import describe_event
from quakesift.forecasting.core.result import DISCLAIMER, HEADER, SequenceForecast, records
from quakesift.forecasting.nestore.features import FEATURES, NAMES, compute_features
from quakesift.forecasting.outlook.counts.area import shares_in
from quakesift.forecasting.outlook.counts.mixture import Mixture
from quakesift.forecasting.outlook.counts.table import count_table, whole_magnitudes
from quakesift.forecasting.outlook.features import YOUNGEST_DAYS
from quakesift.forecasting.outlook.measurements import measure
from quakesift.forecasting.outlook.model import OutlookModel
from quakesift.forecasting.outlook.periods import (
    PERIOD_DAYS,
    PERIODS,
    QUESTIONS,
    SIZES,
    period_ends,
)
from quakesift.forecasting.outlook.sequence import Sequence
from quakesift.forecasting.outlook.wording import DRIVER_NAMES, duration, evidence, percent, times
from quakesift.hazard.grid import Grid
from quakesift.io.writing.grids import csep_magnitude_edges
from quakesift.numerics.arrays import Floats

_COURSE_POINTS = 120
_LEGEND = "North is up, and each lighter shade has a third of the rate."


@dataclass(frozen=True, eq=False, repr=False)
class Outlook(SequenceForecast):
    """A forecast after a mainshock, with its probabilities, counts and map.

    Printing it gives the command's output. Its tables are `outlook`, `counts`, `grid` and
    `drivers`, and it also has all that a `SequenceForecast` has.

    Attributes
    ----------
    abstention : str or None
        Why there is no probability, if there is none.
    days, from_magnitude : float
        The period and the least magnitude that the map is for.
    """

    model: OutlookModel
    sequence: Sequence
    abstention: str | None
    cells: Grid
    from_magnitude: float
    days: float = field(default=7.0, init=False)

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

    def _mixture(self, magnitude: Floats) -> Mixture:
        return self.model.mixture(self._now, magnitude[None])

    def _expected(self, magnitude: Floats) -> Floats:
        """In the map's period."""
        return (
            self._mixture(magnitude).expected[0, :, : PERIOD_DAYS.index(self.days) + 1].max(axis=1)
        )

    @cached_property
    def counts(self) -> pd.DataFrame:
        """In the circle, for the next 1, 7 and 30 `days` and from each whole `min_magnitude` up:
        the `probability` of any, the `expected` number, and its `median` and 95% range.
        """
        magnitude = whole_magnitudes(self.cluster.mm_tenths, self.sequence.mc(self.age_days))
        table = count_table(self._mixture(magnitude), magnitude)
        return table[:0] if self.abstention else table

    @cached_property
    def _shares(self) -> Floats:
        return shares_in(self.cells, self.sequence, self.age_days)

    @cached_property
    def grid(self) -> pd.DataFrame:
        """Each cell's `longitude`, `latitude`, and `expected` number inside the circle."""
        table = self.cells.table(
            expected=self._shares * self._expected(np.array([self.from_magnitude]))
        )
        return table[:0] if self.abstention else table

    @property
    def magnitude_bins(self) -> tuple[Floats, Floats]:
        """The edges of CSEP's bins, and each bin's share of the events."""
        edges = csep_magnitude_edges(self.from_magnitude)
        from_edge = np.append(self._expected(edges[:-1]), 0)
        return edges, -np.diff(from_edge) / from_edge[0]

    @property
    def explanation(self) -> str:
        return explain_range(self.counts[self.counts["days"] == self.days])

    @property
    def where(self) -> str:
        return describe_peak(self.cells, self._shares)

    @property
    def circle(self) -> str:
        return f"within {self.cluster.radius_km:.1f} km of the epicentre"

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
            "usual probability for a sequence of that age."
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
        counts = {
            "counts": records(self.counts),
            "explanation": None if self.abstention else self.explanation,
            "map": {
                "days": self.days,
                "min_magnitude": self.from_magnitude,
                "cell_size": self.cells.width_degrees,
                "grid": records(self.grid),
            },
        }
        return super().to_dict() | added | counts

    def __repr__(self) -> str:
        parts = [
            f"Mainshock  {describe_event(self.cluster.events, 0)}\n"
            f"As of      {format_time(self.as_of_us)}, with Mc {self.mc:g}\n"
            f"Model      {self.model.description}"
        ]
        if self.abstention:
            parts.append(self.abstention)
        else:
            parts += [self.scope, aligned(self.outlook_rows())]
            parts += [f"Number of earthquakes {self.circle}:", aligned(count_rows(self.counts))]
            parts += [self.explanation, f"{self.where} {_LEGEND}"]
            parts.append(text_map(self.cells, self._shares))
            parts += [
                f"What drove the odds of M {self.target_magnitude:.1f} or more. Each factor "
                "multiplies those of a typical sequence, which is average in every respect and so "
                "differs from the usual. The window ends on "
                f"{format_time(self.cluster.end_us)[:10]}.",
                aligned(self.driver_rows()),
            ]
            if rows := self.rows():
                question = f"{self.question} N2 is the {FEATURES['N2']}."
                parts += [question, aligned([(*HEADER[:3], "Count"), *rows])]
        return "\n\n".join([*parts, f"{self.state}\n{DISCLAIMER}"])
