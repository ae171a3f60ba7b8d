"""What an evaluation adds for a real catalog: its later years, its checks, and one figure."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from quakesift.errors import warn
from quakesift.evaluation.maps import MapGains
from quakesift.evaluation.paired import Difference
from quakesift.evaluation.scoring import NamedMethod
from quakesift.platform.evaluation.checking import (
    CheckingConfig,
    check_catalog,
    check_columns,
    checks_text,
)
from quakesift.platform.evaluation.later_years import MAP_GAIN
from quakesift.platform.evaluation.methods import SCORES, difference_cells
from quakesift.platform.tracking.run import Run
from quakesift.report.plots.evaluation import plot_checks, plot_differences
from quakesift.report.tables import text_table

# In a model's metadata: the time of the last event of the catalog that it was adapted to.
ADAPTED_UNTIL = "adapted_until"


def report_real(
    config: CheckingConfig,
    run: Run,
    catalog: pd.DataFrame,
    entered: Mapping[str, NamedMethod],
    behind: Mapping[str, Difference],
    maps: MapGains | None,
) -> pd.DataFrame:
    """Record and describe the rest, and return a row of further scores for each method.

    `behind` has each method's accuracy on the look-alikes less that of the first, best first.
    """
    jobs = [(config, catalog, each) for each in entered.values()]
    checks = pd.DataFrame(run.workers.map(_check, jobs, "Checking"))
    checks = checks.drop(columns="cpu_seconds", errors="ignore")
    checks = checks.set_index("method").loc[list(behind)]
    for name, why in checks.get("refused", pd.Series()).dropna().items():
        warn(f"{name} is not fully checked: {why}")
    run.log_table("checks", checks.reset_index())
    counts = [name for name in ("events", "mainshocks") if name in checks]
    scores = checks[[*counts, *check_columns(checks)]]
    if "whole_over_alone" in scores:
        scores = scores.assign(whole_over_alone_error=(scores["whole_over_alone"] - 1).abs())
    map_behind: dict[str, Difference] = {}
    if maps is not None:
        map_behind, gains = _report_maps(run, maps, entered)
        scores = gains.join(scores, how="right")
    for key, each in entered.items():
        run.log_metrics(scores.loc[each.name].to_dict(), prefix=f"{SCORES}/{key}/")
    if len(entered) == 1:
        run.log_metrics(scores.iloc[0].to_dict())
    run.say(
        f"\nChecks on the catalog itself:\n{checks_text(checks.reset_index(), ['method', *counts])}"
    )
    with run.figure("evaluation", 3) as (left, middle, right):
        names = list(behind)
        plot_differences(left, names, behind, 100, "Accuracy less the best's (points)")
        plot_differences(middle, names, map_behind, 1, "Map score less the best's (nats an event)")
        plot_checks(right, checks)
        left.set_title("On look-alikes, which favour ETAS")
        middle.set_title("On the catalog's later years")
        right.set_title("Checks whose right answer is 1")
    run.headline = f"{_leaders('accuracy on look-alikes', behind)} {_leaders('map', map_behind)}"
    run.say(f"\n{run.headline.strip()}")
    return scores


def _check(job: tuple[CheckingConfig, pd.DataFrame, NamedMethod]) -> dict[str, Any]:
    return check_catalog(*job)


def _report_maps(
    run: Run, maps: MapGains, entered: Mapping[str, NamedMethod]
) -> tuple[dict[str, Difference], pd.DataFrame]:
    order = list(maps.gains.mean().sort_values(ascending=False, kind="stable").index)
    behind = {name: maps.difference(name, order[0]) for name in order}
    own = {name: maps.difference(name)[:3] for name in order}
    columns = [MAP_GAIN, f"{MAP_GAIN}_low", f"{MAP_GAIN}_high"]
    gains = pd.DataFrame.from_dict(own, orient="index", columns=columns, dtype=float)
    rows = [
        {"method": name, MAP_GAIN: own[name][0], **difference_cells(behind, name)} for name in order
    ]
    day = maps.split.partition("T")[0]
    run.say(
        f"\nEach method's map of the years before {day}, scored on the {len(maps.events):,} later "
        f"earthquakes of M {maps.from_magnitude:g} or more:\n{text_table(pd.DataFrame(rows))}\n"
        f"{MAP_GAIN} is in nats an earthquake over a uniform map. The 95% intervals of its "
        "differences count each sequence as one."
    )
    for each in entered.values():
        until = each.model.metadata.get(ADAPTED_UNTIL) if each.model else None
        if until and each.name in order and until > maps.split:
            run.say(
                f"{each.name} was adapted to a catalog that runs past {day}. It holds no places, "
                f"but for a strict test of its map adapt it with selection.end={day}."
            )
    return behind, gains


def _leaders(score: str, behind: Mapping[str, Difference]) -> str:
    if len(behind) < 2:
        return ""
    first, *others = behind
    equals = [name for name in others if behind[name].verdict() != "worse"]
    rest = f"not clearly ahead of {', '.join(equals)}" if equals else "clearly ahead of the rest"
    return f"Best {score}: {first}, {rest}."
