"""Which registered models learned from catalogs like a given one."""

from functools import cache
from typing import NamedTuple

import pandas as pd

from quakesift.completeness.usable import usable_events
from quakesift.declustering.scope import Scope, profile
from quakesift.platform.review.ranking import Entry
from quakesift.platform.review.versions import (
    origin_columns,
    rank_entries,
    version_columns,
    version_entries,
)
from quakesift.platform.tracking.store import Store, store_errors

_NO_RANGE = "it records no range"


class Matches(NamedTuple):
    """Those that suit, best first. Then the others, the nearest first, with a `rank` of None."""

    metric: str
    versions: list[Entry]

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "rank": each["rank"] or "",
                **version_columns(each, self.metric),
                "distance": each["distance"],
                **origin_columns(each),
                "suits": {True: "yes", False: f"no: {each['not_ranked']}"}.get(
                    each["suits"], f"unknown: {_NO_RANGE}"
                ),
            }
            for each in self.versions
        )


@store_errors()
def match(
    catalog: pd.DataFrame, name: str | None = None, metric: str | None = None, mc: str | None = None
) -> Matches:
    """`mc` is as for `decluster`: without it, each model meets the events that it would keep.

    Scores on different data say little, so without a `metric` the nearest range comes first.
    """

    @cache
    def facts(cut: str) -> dict[str, float]:
        return profile(usable_events(catalog, cut).events)

    store = Store.open()
    found = [each for each in version_entries(store, name) if each["kind"] != "forecast"]
    ranking = rank_entries(store, found, metric)
    for each in ranking.versions:
        each.update(rank=None, suits=None, distance=None, outside={}, not_ranked=_NO_RANGE)
        if scope := Scope.from_json(each["learned_from"]):
            seen = facts(mc or str(each["learned_from"].get("mc", "none")))
            outside = scope.outside(seen)
            distance = round(max(scope.distances(seen).values(), default=0.0), 1)
            each.update(suits=not outside, distance=distance, outside=outside, catalog=seen)
            each["not_ranked"] = "; ".join(outside.values()) or None

    def order(each: Entry) -> tuple[int, float]:
        if each["suits"]:
            return 0, 0 if metric else each["distance"]
        return (2, 0) if each["suits"] is None else (1, each["distance"])

    versions = sorted(ranking.versions, key=order)
    for place, each in enumerate(versions, 1):
        each["rank"] = place if each["suits"] else None
    return Matches(ranking.metric, versions)
