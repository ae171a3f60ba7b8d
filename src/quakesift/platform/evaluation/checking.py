"""One method on one whole real catalog, by the checks that need no labels."""

import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from quakesift.catalog.events import Events, decimal_years
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.table import of_catalog
from quakesift.declustering.run import run_method
from quakesift.errors import InputError, require, unknown
from quakesift.evaluation import checks
from quakesift.evaluation.scoring import NamedMethod
from quakesift.platform.datasets.real import ReadingConfig
from quakesift.report.tables import text_table

WINDOWS = ("gardner-knopoff", "reasenberg")
# What each check measures, and its right answer.
_MEANINGS = {
    "whole_over_alone": "mainshocks of the complete part, over their number when that part is "
    "declustered alone (1 is right)",
    "largest_lost": "large earthquakes given to a mainshock years away and little larger (0)",
    "near_mainshocks": "background just after large mainshocks, over its usual rate there (1)",
    "early_changed": "share of labels that change when two much earlier events are added (0)",
    "slab_probability": "mean probability of independent events planted below the crust (1)",
    "slab_moves_crust": "relative change that those bring to the crust's background (0)",
    "deep_over_alone": "background below the crust, over that without the crust's events (1)",
    "depth_changed": "share of labels that change when a shallow catalog's depths go (0)",
}


@dataclass(frozen=True, kw_only=True)
class CheckingConfig(ReadingConfig):
    """The keys of an experiment that makes the checks that need no labels.

    Parameters
    ----------
    changes
        The checks that decluster a changed copy of the catalog. `early` adds two much earlier
        events, `slab` plants deep independent ones, `deep` removes the crust's events, `depth`
        removes the depths, and `removal` leaves out one event. `[]` skips them all.
    change_up_to
        Those checks are skipped for a catalog of more events than this.
    """

    changes: list[str] = field(default_factory=lambda: list(checks.CHANGES))
    change_up_to: int = 150_000

    def __post_init__(self) -> None:
        super().__post_init__()
        for change in self.changes:
            if change not in checks.CHANGES:
                raise unknown("change", change, checks.CHANGES)


def check_catalog(
    config: CheckingConfig,
    catalog: pd.DataFrame,
    method: NamedMethod,
    part: Sequence[float] | None = None,
    labels: str | None = None,
) -> dict[str, Any]:
    """What the checks measure, up to the point at which the method `refused`, if it did.

    `part` is the complete part as [year, magnitude], or None to estimate it. If the catalog has
    the column `labels`, its sum over that part is given too.
    """
    row: dict[str, Any] = {"method": method.name}
    with warnings.catch_warnings(action="ignore"):
        try:
            _measure(config, catalog, method, part, labels, row)
        except InputError as error:
            row["refused"] = str(error)
    return row


def check_columns(table: pd.DataFrame) -> list[str]:
    """The checks that a table of rows from `check_catalog` has results of."""
    return [name for name in _MEANINGS if name in table]


def checks_text(table: pd.DataFrame, first: Sequence[str]) -> str:
    """The columns `first` and every check, with what each means and which were not made."""
    made = check_columns(table)
    lines = [text_table(table[[*first, *made]].round(3))]
    lines += [f"  {name}: {_MEANINGS[name]}" for name in made]
    if "part_events" in table and (table["part_events"] == table["events"]).all():
        lines.append("  Every event is in the complete part, so whole_over_alone tests nothing.")
    if "not_made" in table:
        lines += [f"  Checks not made: {why}" for why in table["not_made"].dropna().unique()]
    return "\n".join(lines)


def _measure(
    config: CheckingConfig,
    catalog: pd.DataFrame,
    method: NamedMethod,
    given_part: Sequence[float] | None,
    labels: str | None,
    row: dict[str, Any],
) -> None:
    def decluster(table: pd.DataFrame) -> pd.DataFrame:
        return method.decluster(table, seed=config.seed)

    started = time.process_time()
    result = decluster(catalog)
    about = result.attrs["declustering"]
    events = Events.from_frame(result, (result["status"] == "used").to_numpy())
    used = result.iloc[events.row].reset_index(drop=True)
    row |= {
        "events": len(used),
        "mainshocks": about["background"],
        "expected_background": about["expected_background"],
        "second_opinion": (about["second_opinion"] or {}).get("background"),
        "doubted": int(any(text.startswith("Doubt") for text in about["warnings"])),
        "swarms": int(any("like swarms" in text for text in about["warnings"])),
        "cpu_seconds": time.process_time() - started,
        **checks.lost_and_far(used),
    }
    year, mc = given_part or _estimated_part(catalog)
    part = (decimal_years(events.time_us) >= year) & at_least(events.magnitude, mc)
    require(part.any(), f"No event of the result is of M {mc:g} or more from {year:g} on.")
    row |= {"part": f"M {mc:g} from {year:.0f}", "part_events": int(part.sum())}
    row |= checks.whole_against_alone(used, part, decluster) | checks.near_mainshocks(used[part])
    for window in WINDOWS:
        row[window] = int(run_method(checks.bare(used[part]), window)["is_mainshock"].sum())
    if labels in used:
        row["labels"] = pd.to_numeric(used[labels][part], errors="coerce").sum()
    if config.changes and len(used) > config.change_up_to:
        row["not_made"] = f"{', '.join(config.changes)}, on more events than change_up_to."
        return
    results = {change: checks.CHANGES[change](used, decluster) for change in config.changes}
    for measured in results.values():
        row |= measured
    if unsuited := [change for change, measured in results.items() if not measured]:
        row["not_made"] = f"{', '.join(unsuited)}, for want of suitable depths."


def _estimated_part(catalog: pd.DataFrame) -> tuple[float, float]:
    found = of_catalog(catalog)
    if found is None:
        raise InputError("There are too few earthquakes to find a complete part.")
    row = min(found["table"], key=lambda row: abs(row["magnitude"] - found["part"]["mc"]))
    return row["year"], row["magnitude"]
