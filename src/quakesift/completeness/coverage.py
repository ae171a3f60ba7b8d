"""Which magnitudes a catalog holds in full, by year and by zone."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from quakesift.catalog.events import Events, decimal_years
from quakesift.catalog.geometry import longitude_span, wrap_longitude
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.periods import NEVER
from quakesift.completeness.zones import Zones
from quakesift.numerics.arrays import Bools, Floats


class Level(NamedTuple):
    """A row of a completeness table: complete from `mc` up, from the start of `year`.

    The year has decimals only in a user's table, or where the catalog spans very few years.
    """

    year: float
    mc: float

    @property
    def start_us(self) -> int:
        whole = np.datetime64(math.floor(self.year) - 1970, "Y")
        first, last = (int((whole + k).astype("datetime64[us]").view(np.int64)) for k in (0, 1))
        return first + round(self.year % 1 * (last - first))


Table = tuple[Level, ...]


@dataclass(frozen=True, eq=False)
class Coverage:
    """Tables run from the latest row back, and a row holds until the next later one begins.

    `table` holds for the whole area. `zone_tables` has one for each of `zones`, or none if they
    do not differ. `end` and the rows of `outages` are in decimal years.
    """

    table: Table
    end: float
    outages: Floats = field(default_factory=lambda: np.empty((0, 2)))
    zones: Zones = field(default_factory=Zones)
    zone_tables: tuple[Table, ...] = ()
    given: bool = False

    @property
    def tables(self) -> tuple[Table, ...]:
        return self.zone_tables or (self.table,)

    def mc_of(self, events: Events) -> Floats:
        """The completeness at each event's place and time. It is `NEVER` outside the tables."""
        years, zone = decimal_years(events.time_us), self.zones.of(events)
        mc = np.full(len(events), NEVER)
        for number, table in enumerate(self.tables):
            mc[zone == number] = mc_in_year(table, years[zone == number])
        for start, end in self.outages:
            mc[(years >= start) & (years < end)] = NEVER
        return mc

    def holds(self, events: Events) -> Bools:
        mc = self.mc_of(events)
        return at_least(events.magnitude - mc, 0.0) & (mc < NEVER)

    def live_years(self, years: Floats | float) -> Floats:
        """A clock that stands still in outages."""
        years = np.asarray(years, float)
        lost = (np.clip(years, start, end) - start for start, end in self.outages)
        return years - sum(lost)

    def calendar_year(self, live_year: float) -> float:
        """The reverse of `live_years`."""
        lost = (end - start for start, end in self.outages if self.live_years(start) < live_year)
        return float(live_year + sum(lost))

    def spans(self, table: Table) -> Floats:
        """The years from each row's start to the next later row's, less outages."""
        starts = np.minimum([self.end, *(level.year for level in table)], self.end)
        return -np.diff(self.live_years(starts))

    def to_json(self, events: Events) -> dict[str, Any]:
        zone = self.zones.of(events)
        return {
            "table": rows_of(self.table),
            "zone_tables": [
                _extent(events.take(zone == number)) | {"table": rows_of(table)}
                for number, table in enumerate(self.zone_tables)
            ],
            "zoning": {"meridian": self.zones.meridian, "splits": [*map(list, self.zones.splits)]},
            "end_year": self.end,
            "outages": self.outages.tolist(),
            "given": self.given,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Coverage":
        def table(rows: list[dict[str, float]]) -> Table:
            return tuple(Level(row["year"], row["magnitude"]) for row in rows)

        return cls(
            table(stored["table"]),
            stored["end_year"],
            np.array(stored["outages"], float).reshape(-1, 2),
            Zones(stored["zoning"]["meridian"], tuple(map(tuple, stored["zoning"]["splits"]))),
            tuple(table(zone["table"]) for zone in stored["zone_tables"]),
            stored["given"],
        )


def only_years_known(years: Floats) -> bool:
    """Whether the events are all dated to the first day or the middle of their year."""
    return bool(np.isin(np.round(years % 1, 2), (0, 0.5)).all() and np.ptp(years) >= 1)


def mc_in_year(table: Table, years: Floats) -> Floats:
    starts, mc = np.array(table[::-1]).T
    return np.r_[NEVER, mc][np.searchsorted(starts, years, "right")]


def rows_of(table: Table) -> list[dict[str, float]]:
    return [
        {"year": int(year) if year % 1 == 0 else float(year), "magnitude": float(mc)}
        for year, mc in table
    ]


def _extent(events: Events) -> dict[str, Any]:
    west_east = wrap_longitude(longitude_span(events.longitude)).tolist()
    box = [*west_east, float(events.latitude.min()), float(events.latitude.max())]
    depth = events.depth[np.isfinite(events.depth)]
    return {
        "region": [round(edge, 4) for edge in box],
        "depth_km": [float(depth.min()), float(depth.max())] if len(depth) else None,
    }
