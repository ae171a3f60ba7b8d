"""Setting ranked runs against each other on the catalogs that they share."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from quakesift.evaluation.paired import Difference, paired_difference
from quakesift.platform.datasets.look_alikes import CAUTION
from quakesift.platform.evaluation.direction import smaller_is_better
from quakesift.platform.evaluation.later_years import MAP_GAIN, MAP_SCORES, stored_difference
from quakesift.platform.review.ranking import Entry
from quakesift.platform.tracking.artifacts import stored_table
from quakesift.platform.tracking.store import Store

# Each costs a download.
MOST_PAIRED = 20
_COLUMNS = {
    "mean": "difference",
    "low": "difference_low",
    "high": "difference_high",
    "catalogs": "shared_catalogs",
    "against": "against_rank",
    "verdict": "verdict",
}


class CatalogScores:
    """Each catalog's score under one metric, from the tables that runs have stored."""

    def __init__(self, store: Store, metric: str) -> None:
        self._store, self.metric = store, metric
        self._split = "validation" if metric.startswith("validation_") else "test"
        self._tables: dict[tuple[str, str], pd.DataFrame | None] = {}

    def of(self, entry: Entry) -> pd.Series | None:
        """Indexed by what tells one catalog from another."""
        name = self.metric.removeprefix("validation_")
        column = name.removesuffix("_size")
        if self.metric not in entry["metrics"]:
            return None
        table = self._table(entry["scored_by"], f"{self._split}_scores.csv")
        if table is None or column not in table:
            return None
        if entry["method"] and "method" in table:
            table = table[table["method"] == entry["method"]]
        if (keys := self._keys(entry, table)) is None:
            return None
        scores = pd.Series(table[column].to_numpy(float), keys)
        return scores.abs() if column.endswith(("count_error", "bias")) else scores

    def difference(self, first: Entry, second: Entry, contenders: int = 2) -> Difference | None:
        if self.metric == MAP_GAIN:
            return self._map_difference(first, second)
        one, other = self.of(first), self.of(second)
        return None if one is None or other is None else paired_difference(one, other, contenders)

    def _map_difference(self, *entries: Entry) -> Difference | None:
        """Maps are paired by later earthquake, and `catalogs` then counts the sequences."""
        rows = []
        for entry in entries:
            if (table := self._table(entry["scored_by"], f"{MAP_SCORES}.csv")) is None:
                return None
            rows.append(table[table["method"] == entry["method"]])
        return stored_difference(*rows)

    def _keys(self, entry: Entry, table: pd.DataFrame) -> list[str] | None:
        """Where the table names no digests, its rows follow the run's list of catalogs."""
        if "digest" in table and table["digest"].notna().all():
            return list(table["digest"])
        listed = self._table(entry["scored_by"], "catalogs/etas.csv")
        if listed is not None and len(rows := listed[listed["split"] == self._split]) == len(table):
            return list(rows["digest"])
        data = entry[f"{self._split}_data"]
        return [f"{data}/{number}" for number in range(len(table))] if data else None

    def _table(self, run_id: str, name: str) -> pd.DataFrame | None:
        if (run_id, name) not in self._tables:
            self._tables[run_id, name] = stored_table(self._store, run_id, name)
        return self._tables[run_id, name]


def add_differences(store: Store, ranked: Sequence[Entry], metric: str) -> None:
    """Give each entry its `difference` from the best one above it that met the same catalogs."""
    scores = CatalogScores(store, metric)
    leaders: list[Entry] = []
    followers: dict[int, list[Entry]] = {}
    for entry in ranked[:MOST_PAIRED] if len(ranked) > 1 else ():
        if leader := next((each for each in leaders if scores.difference(entry, each)), None):
            followers.setdefault(leader["rank"], []).append(entry)
        else:
            leaders.append(entry)
    unpaired = Counter(entry["test_data"] for entry in ranked[MOST_PAIRED:])
    for leader in leaders:
        group = followers.get(leader["rank"], [])
        # A model that was also evaluated has two rows, but only one chance to be lucky.
        rivals = {each.get("model") or each["method"] or each["rank"] for each in (leader, *group)}
        contenders = max(2, len(rivals) + unpaired[leader["test_data"]])
        contenders = 2 if metric == MAP_GAIN else contenders
        for entry in group:
            if found := scores.difference(entry, leader, contenders):
                entry["difference"] = found._asdict() | {
                    "against": leader["rank"],
                    "contenders": contenders,
                    "verdict": found.verdict(smaller_is_better(metric)),
                }


def difference_columns(entry: Entry, brief: bool) -> dict[str, Any]:
    """`brief` is for reading."""
    if not (found := entry["difference"]):
        names = ("difference", "interval", "verdict") if brief else _COLUMNS.values()
        return dict.fromkeys(names)
    if not brief:
        return {column: found[name] for name, column in _COLUMNS.items()}
    difference = Difference(*(found[name] for name in Difference._fields))
    link = {"worse": "than", "better": "than", "same": "as", "within noise": "of"}
    word = link.get(found["verdict"])
    return {
        "difference": f"{difference.mean:+.2g}",
        "interval": difference.interval,
        "verdict": f"{found['verdict']} {word} #{found['against']}" if word else found["verdict"],
    }


def explain_differences(entries: Sequence[Entry], metric: str) -> str | None:
    """How the differences were paired, and what look-alikes cannot tell."""
    return " ".join(filter(None, [_pairing(entries, metric), caution(entries, metric)])) or None


def caution(entries: Sequence[Entry], metric: str) -> str | None:
    needs_labels = any(word in metric for word in ("accuracy", "brier", "ceiling", "count_error"))
    is_simulated = any(each["on_look_alikes"] and metric in each["metrics"] for each in entries)
    return CAUTION if needs_labels and is_simulated else None


def units(metric: str) -> str:
    """What the `catalogs` of a difference counts."""
    return "later sequences" if metric == MAP_GAIN else "shared catalogs"


def _pairing(entries: Sequence[Entry], metric: str) -> str | None:
    found = [entry["difference"] for entry in entries if entry["difference"]]
    if not found:
        return None
    counts = sorted({each["catalogs"] for each in found})
    shared = " to ".join(map(str, dict.fromkeys([counts[0], counts[-1]])))
    if counts == [1]:
        return "One shared catalog gives no interval. Score them on two or more."
    wider = any(each["contenders"] > 2 for each in found)
    return (
        f"Differences in {metric} are paired over {shared} {units(metric)}, with 95% intervals"
        f"{' widened for picking the best of several' if wider else ''}."
    )
