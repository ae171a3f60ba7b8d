"""Which declustering method gives the best map: learn on early years, and score on later ones."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from quakesift.errors import InputError, require, warn
from quakesift.evaluation.maps import (
    ADAPTIVE,
    MapGains,
    decluster_early,
    rival_rates,
    score_maps,
)
from quakesift.evaluation.paired import paired_difference
from quakesift.evaluation.scoring import NamedMethod
from quakesift.hazard.smoothing import Smoothing, shallow_shares
from quakesift.numerics.arrays import Floats
from quakesift.platform.evaluation.methods import (
    EVALUATED,
    SCORES,
    check_method,
    is_address,
    named_methods,
)
from quakesift.platform.tracking.run import Run
from quakesift.report.tables import text_table
from quakesift.workflows._areas import Area, AreasConfig, file_name, trial_of

LEARNED_MAP, NO_METHOD = "learned map", "no declustering"


@dataclass(frozen=True, kw_only=True)
class Config(AreasConfig):
    """The keys of `experiment=maps`.

    Parameters
    ----------
    methods
        The methods or models whose mainshocks each give a map. Beside those maps stand one of all
        events, and the learned map, which takes the first method's clusters.
    settings
        Settings as with `--set`. Each goes to every method and model that has it.
    smoothing
        How the events are spread over each map but the learned one.
    map_rules
        A file of your own rules for the learned map, from `experiment=map_tuning`.
    """

    methods: list[str]
    settings: dict[str, Any] = field(default_factory=dict)
    smoothing: Smoothing = ADAPTIVE
    map_rules: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.methods, "methods is empty.")
        for name in self.methods:
            check_method(name)
        Smoothing(map_rules=self.map_rules)


class _Job(NamedTuple):
    config: Config
    area: Area
    methods: list[NamedMethod]


class _Scored(NamedTuple):
    """`for_mainshocks` has the learned map of mainshocks in place of that of all events."""

    for_all: MapGains
    for_mainshocks: MapGains
    refusals: list[str]


def run(config: Config, run: Run) -> None:
    entered = named_methods(run.store, config.methods, config.settings)
    run.pin("methods", [each.name for each in entered.values()])
    run.log_params({EVALUATED: {key: each.name for key, each in entered.items()}})
    config.log_files(run, "test")
    for each in entered.values():
        if each.model and not is_address(each.name):
            run.log_file(Path(each.name), "model")
    areas = config.areas()
    jobs = [_Job(config, area, list(entered.values())) for area in areas.values()]
    results = dict(zip(areas, run.workers.map(_score, jobs, "Scoring maps"), strict=True))
    for name, scored in results.items():
        for refusal in scored.refusals:
            warn(f"In {name}, {refusal}")
    table = pd.DataFrame(row for name, scored in results.items() for row in _rows(name, scored))
    run.log_table("gains", table)
    events = {name: each.for_all.events.join(each.for_all.gains) for name, each in results.items()}
    run.log_table("events", pd.concat(events, names=["region"]).reset_index(level=0), publish=False)
    by_region = table.pivot_table("gain", "region", "map", sort=False)
    means = by_region.dropna(axis=1).mean()
    run.log_metrics({"gain": means.get(LEARNED_MAP)})
    for key, each in entered.items():
        run.log_metrics({"gain": means.get(each.name)}, prefix=f"{SCORES}/{key}/")
    run.say("A gain is in nats for each later earthquake, over a map that is the same everywhere.")
    if len(areas) == 1:
        first = table.iloc[0]
        run.say(
            f"{first['events']:,} earthquakes of M {first['from_magnitude']:g} or more from "
            f"{first['split']} on. A lead is over the {first['map']}, with a 95% interval that "
            "allows for clustering."
        )
        shown = ["map", "gain", "mainshock_gain", "lead", "lead_low", "lead_high"]
        run.say(text_table(table[shown].round(2)))
    else:
        run.say(text_table(by_region.dropna(axis=1).round(2).reset_index()))
        run.log_table("means", summary := _means(table, by_region.dropna(axis=1)))
        run.say(f"Means, with 95% intervals paired by region:\n{text_table(summary.round(2))}")


def _score(job: _Job) -> _Scored:
    config, refusals = job.config, []
    with warnings.catch_warnings(action="ignore"):
        trial, results = trial_of(job.area, config), {}
        for method in job.methods:
            try:
                results[method.name] = decluster_early(trial, method, config.seed)
            except InputError as error:
                refusals.append(f"{method.name} refused the catalog: {error}")
    require(results, f"No method is left. {''.join(refusals[:1])}")
    first, rules = next(iter(results.values())), Smoothing(map_rules=config.map_rules)
    everything = first.assign(is_mainshock=first["status"] == "used")
    maps: dict[str, Floats] = {
        name: shallow_shares(result, trial.grid, config.smoothing)
        for name, result in (results | {NO_METHOD: everything}).items()
    }
    maps |= {file_name(path): rival_rates(path, trial.grid) for path in job.area.rivals}

    def with_learned(count: str) -> MapGains:
        return score_maps(
            trial, {LEARNED_MAP: shallow_shares(first, trial.grid, rules, count)} | maps
        )

    return _Scored(with_learned("all"), with_learned("mainshocks"), refusals)


def _rows(region: str, scored: _Scored) -> list[dict[str, Any]]:
    every, rows = scored.for_all, []
    mainshocks = scored.for_mainshocks.gains[every.events["is_mainshock"]]
    facts = {
        "region": region,
        "split": every.split.split("T")[0],
        "from_magnitude": every.from_magnitude,
    }
    for name in every.gains:
        own, lead = every.difference(name), every.difference(name, LEARNED_MAP)
        rows.append(
            facts
            | {"events": len(every.events), "mainshocks": len(mainshocks), "map": name}
            | {"gain": own.mean, "gain_low": own.low, "gain_high": own.high}
            | {"lead": lead.mean, "lead_low": lead.low, "lead_high": lead.high}
            | {"mainshock_gain": mainshocks[name].mean()}
        )
    return rows


def _means(table: pd.DataFrame, by_region: pd.DataFrame) -> pd.DataFrame:
    """The lead is over the first method, so that the methods can be told apart."""
    methods = [name for name in by_region if name not in (LEARNED_MAP, NO_METHOD)]
    base, rows = (methods or [LEARNED_MAP])[0], []
    for name in by_region:
        lead = paired_difference(by_region[name], by_region[base])
        rows.append(
            {
                "map": name,
                "gain": by_region[name].mean(),
                "mainshock_gain": table.loc[table["map"] == name, "mainshock_gain"].mean(),
                "over": base,
                "lead": lead and lead.mean,
                "lead_low": lead and lead.low,
                "lead_high": lead and lead.high,
            }
        )
    return pd.DataFrame(rows)
