"""What a seismic network does to the earthquakes that it records."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.catalog.geometry import displace, to_latlon
from quakesift.catalog.windows import rupture_length_km
from quakesift.completeness.recovery import RECOVERY_PER_DECADE
from quakesift.numerics.arrays import Bools, Floats

_ROLL_OFF = 0.08  # In magnitude: the scale of the logistic curve of detection.


@dataclass(frozen=True)
class Coverage:
    """A network whose Mc starts `excess` above `mc`, and falls to it in `steps` steps.

    Times are shares of the period. The growth ends at `grown_by`, and in the north it is
    `lag` of that behind the south. Nothing is recorded during `outage`. Until the network has
    grown, `felt_share` of the missed events are reported, as `World` describes.
    """

    mc: float
    excess: float
    steps: int
    grown_by: float
    lag: float
    outage: tuple[float, float]
    felt_share: float = 0.0
    duration_days: float = DAYS_PER_YEAR

    def sees(
        self, elapsed: Floats, xyz: Floats, magnitude: Floats, rng: np.random.Generator
    ) -> Bools:
        north = (xyz[:, 2] - xyz[:, 2].min()) / (np.ptp(xyz[:, 2]) + 1e-9)
        grown = np.clip((elapsed / self.grown_by - self.lag * north) / (1 - self.lag), 0, 1)
        missing = self.excess * (1 - np.floor(grown * self.steps) / self.steps)
        threshold = self.mc + missing + rng.logistic(0, _ROLL_OFF, len(elapsed))
        working = (elapsed < self.outage[0]) | (elapsed >= self.outage[1])
        seen = magnitude >= threshold
        if self.felt_share:
            seen |= rng.random(len(seen)) < self.felt_share
            seen &= ~_overshadowed(elapsed * self.duration_days, xyz, magnitude, self.mc)
        return working & ((missing == 0) | seen)


def _overshadowed(days: Floats, xyz: Floats, magnitude: Floats, mc: float) -> Bools:
    """In the year after an event over a unit larger, and within two of its rupture lengths."""
    hidden = np.zeros(len(days), bool)
    for i in np.flatnonzero(magnitude > mc + 2):
        later = slice(i + 1, np.searchsorted(days, days[i] + DAYS_PER_YEAR))
        near = np.linalg.norm(xyz[later] - xyz[i], axis=1) < 2 * rupture_length_km(magnitude[i])
        hidden[later] |= near & (magnitude[later] < magnitude[i] - 1)
    return hidden


def record(
    catalog: pd.DataFrame,
    rng: np.random.Generator,
    blind_time_days: float,
    location_error_km: float,
    coordinate_step_deg: float,
    magnitude_step: float,
) -> pd.DataFrame:
    """Lose, mislocate and round a simulated catalog. The labels keep telling the truth."""
    catalog = catalog.copy()
    events = Events.from_frame(catalog)
    if location_error_km:
        # Some events are located much worse than others.
        error_km = location_error_km * rng.lognormal(0, 0.5, len(events))
        moved = displace(events.xyz, *rng.normal(0, error_km, (2, len(events))))
        catalog.loc[events.row, ["latitude", "longitude"]] = np.column_stack(to_latlon(moved))
    steps = {"latitude": coordinate_step_deg, "longitude": coordinate_step_deg}
    for name, step in {**steps, "magnitude": magnitude_step}.items():
        if step:
            catalog[name] = catalog[name].round(round(-np.log10(step)))
    if blind_time_days and len(events):
        seen = np.empty(len(events), bool)
        seen[events.row] = _detected(events.days, events.magnitude, blind_time_days)
        new_row = np.append(np.where(seen, np.cumsum(seen) - 1, -1), -1)
        catalog["true_parent"] = new_row[catalog["true_parent"]]
        catalog = catalog[seen].reset_index(drop=True)
    return catalog


def _detected(days: Floats, magnitude: Floats, blind_time_days: float) -> Bools:
    seen = np.ones(len(days), bool)
    blind_days = blind_time_days * 10 ** ((magnitude - magnitude.min()) / RECOVERY_PER_DECADE)
    ends = np.searchsorted(days, days + blind_days)
    for i in np.flatnonzero(ends > np.arange(len(days)) + 1):
        later = slice(i + 1, ends[i])
        hidden_days = blind_time_days * 10 ** (
            (magnitude[i] - magnitude[later]) / RECOVERY_PER_DECADE
        )
        seen[later] &= (days[later] - days[i] >= hidden_days) | (magnitude[later] >= magnitude[i])
    return seen
