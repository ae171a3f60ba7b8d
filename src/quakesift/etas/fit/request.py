"""What a fit is asked for: its settings, and the events, period and region that it covers."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.magnitudes import magnitude_step
from quakesift.catalog.region import Region
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.magnitudes import b_value
from quakesift.errors import require, unknown
from quakesift.etas.fit.em import Target
from quakesift.etas.fit.settings import FullFormSettings
from quakesift.etas.model.triggering import GutenbergRichter

MIN_TARGETS = 50
FORMS = ("classic", "full")
_MOST_PAIRS = 50_000_000
_FEWEST_ROUNDS = 8


@dataclass(frozen=True)
class ClassicSettings:
    """The settings of the classic fit, which has eight parameters and a smoothed background map.

    Parameters
    ----------
    bandwidth_neighbors
        In the background map, each event's Gaussian is as wide as the distance to this many other
        epicentres.
    min_bandwidth_km
        The least width of that Gaussian. Lower it for a local array.
    max_rounds
        The most times that the map and the parameters are fitted in turn.
    exact_up_to
        A catalog of up to this many events is fitted on all pairs of events. A larger one is fitted
        on a sample of them.
    sampled_sources
        How many earlier events that sample keeps for each event. If unset, it is from 128 to about
        400, by the catalog's size.
    """

    bandwidth_neighbors: int = 10
    min_bandwidth_km: float = 5.0
    max_rounds: int = 40
    exact_up_to: int = 5_000
    sampled_sources: int | None = None

    def __post_init__(self) -> None:
        require(self.bandwidth_neighbors >= 1, "bandwidth_neighbors must be at least 1.")
        require(self.min_bandwidth_km > 0, "min_bandwidth_km must be positive.")
        require(self.max_rounds >= 1, "max_rounds must be at least 1.")
        require(
            self.sampled_sources is None or 8 <= self.sampled_sources <= 4096,
            "sampled_sources must be from 8 to 4096.",
        )

    def sources_for(self, events: int) -> int:
        """More events have smaller standard errors and need more sources, while memory allows."""
        return self.sampled_sources or max(128, min(events // 300, _MOST_PAIRS // events))

    @property
    def used(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(ClassicSettings)}


@dataclass(frozen=True)
class FitSettings(ClassicSettings, FullFormSettings):
    """The settings of an ETAS fit. Those of the form that is not chosen must be left alone.

    Parameters
    ----------
    form
        `classic` is the usual model of eight parameters. `full` has the parts of the default
        method's model, and forecasts better.
    fading
        Whether to apply the default method's taper to the tail of Omori's law.
    omori_taper_years
        The time after which the aftershocks of the smallest earthquakes fade faster than Omori's
        law. If it is unset and `fading` is false, the tail stays as it is fitted. That helps a
        forecast but lowers the background.
    rounds
        The number of rounds of expectation maximisation.
    max_rounds
        The classic form fits the map and the parameters in turn at most this many times. If you
        change it, the full form runs this many rounds, but at least 8 and at most `rounds`.
    sampled_sources
        How many earlier events are weighed as each event's parent. If unset, the classic form takes
        128 to about 400, by the catalog's size. The full form takes 96, or fewer in a large
        catalog.
    """

    form: str = "classic"
    fading: bool = False
    omori_taper_years: float | None = None
    rounds: int = 20

    def __post_init__(self) -> None:
        ClassicSettings.__post_init__(self)
        FullFormSettings.__post_init__(self)
        if self.form not in FORMS:
            raise unknown("form", self.form, FORMS)
        other = "classic" if self.form == "full" else "full"
        for field in fields(self):
            require(
                field.name in (*self.used, "form") or getattr(self, field.name) == field.default,
                f"{field.name} is a setting of the {other} form, and has no effect on this one.",
            )

    @property
    def full_form(self) -> FullFormSettings:
        values = {field.name: getattr(self, field.name) for field in fields(FullFormSettings)}
        if self.max_rounds != ClassicSettings.max_rounds:
            values["rounds"] = min(max(self.max_rounds, _FEWEST_ROUNDS), self.rounds)
        if self.fading and self.omori_taper_years is None:
            values["omori_taper_years"] = FullFormSettings.omori_taper_years
        return FullFormSettings(**values)

    @property
    def used(self) -> dict[str, Any]:
        """The values that the fit goes by."""
        if self.form == "classic":
            return super().used
        full = self.full_form
        fading = full.omori_taper_years is not None
        return {"form": self.form, **vars(full), "fading": fading, "max_rounds": full.rounds}


class Request(NamedTuple):
    """`completeness` holds the events up to the end of the period."""

    completeness: Completeness
    target: Target
    m0: float
    start_us: int
    end_us: int

    @classmethod
    def of(
        cls,
        completeness: Completeness,
        m0: float | None = None,
        start_us: int | None = None,
        end_us: int | None = None,
        region: Region | None = None,
    ) -> "Request":
        """Events before the period or outside the region trigger, but are not scored."""
        events = completeness.events
        m0 = float(events.magnitude.min()) if m0 is None else m0
        first_us, last_us = int(events.time_us[0]), int(events.time_us[-1])
        start_us = first_us if start_us is None else start_us
        end_us = last_us if end_us is None else end_us
        require(start_us < end_us, "The target period is empty: its end must come after its start.")
        region = region or Region.around(events.latitude, events.longitude)
        if end_us < last_us:
            events = events.take(events.time_us <= end_us)
            completeness = Completeness(events)
        scored = region.contains(events.latitude, events.longitude) & (events.time_us >= start_us)
        require(
            scored.sum() >= MIN_TARGETS,
            f"Too few events to fit ETAS: {scored.sum()} in the target period and region, "
            f"where at least {MIN_TARGETS} are needed. Lower mc or widen the target.",
        )
        days = ((t - first_us) / MICROSECONDS_PER_DAY for t in (start_us, end_us))
        return cls(
            completeness,
            Target(np.flatnonzero(scored), next(days), next(days), region),
            m0,
            start_us,
            end_us,
        )

    @property
    def events(self) -> Events:
        return self.completeness.events

    @property
    def magnitudes(self) -> GutenbergRichter:
        magnitude = self.events.magnitude[self.target.rows]
        step = magnitude_step(magnitude)
        return GutenbergRichter(
            b_value(magnitude).b,
            float(magnitude.min()) - step / 2,
            float(self.events.magnitude.max()) + step / 2,
        )
