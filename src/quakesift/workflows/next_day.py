"""Replay a period day by day from only what was known, and score it as CSEP scores a forecast."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY as DAY_US
from quakesift.catalog.events import Events, format_time
from quakesift.completeness.usable import usable_events
from quakesift.errors import require, warn
from quakesift.etas.api import fit_etas
from quakesift.etas.fit.request import FitSettings
from quakesift.etas.fitted import EtasFit
from quakesift.forecasting.regional.cautions import check_request
from quakesift.forecasting.regional.forecaster import Forecaster, ForecastSettings
from quakesift.forecasting.regional.replay import Targets, gain, replay
from quakesift.forecasting.regional.rivals import long_term_map, read_rival
from quakesift.forecasting.regional.run import default_grid
from quakesift.forecasting.regional.scoring import passes
from quakesift.hazard.grid import Grid
from quakesift.io.frame import parse_time
from quakesift.numerics.arrays import Ints
from quakesift.platform.config.schema import check_file
from quakesift.platform.datasets.real import ReadingConfig, load_catalog
from quakesift.platform.tracking.run import Run
from quakesift.platform.versioning.provenance import digest
from quakesift.report.plots.counts import plot_daily_counts, plot_running_gain
from quakesift.report.tables import text_table

_FILES = ("saved_fit", "cells", "map", "map_shares", "rival_scores")


@dataclass(frozen=True, kw_only=True)
class Config(ReadingConfig):
    """The keys of `experiment=next_day`, which replays forecasts day by day.

    Parameters
    ----------
    catalog
        The file of the catalog to replay, or the California sample if unset.
    mc
        The magnitude from which ETAS is fitted, or `auto` to estimate it from the earlier events.
    region
        The area of the fit, as `[W,E,S,N]` in degrees or the file of a polygon.
    fit_start
        The date from which events are fitted, while earlier ones still trigger.
    fit_end
        The date at which the fit ends, which is the first replayed day if unset.
    fit
        The other settings of the ETAS fit.
    saved_fit
        The file of a fit to use in place of a new one, which must end before `start`.
    start
        The first UTC day that is replayed, which is 365 days before `end` if unset.
    end
        The UTC day before which the replay stops, which is that of the last event if unset.
    cells
        A CSV file with the `longitude` and `latitude` of cell centres, in place of a grid over the
        fit's region.
    cell_size
        The side of a cell in degrees, which if unset is that of `cells`, or else 0.1 unless the
        region is very small or very large.
    from_magnitude
        The lower edge of the first magnitude bin that is forecast and scored.
    max_magnitude
        The largest magnitude that can come, which if unset is 8, or half a unit above the largest
        known if that is more.
    spread
        The relative error of the rate that the simulated catalogs allow for.
    n_catalogs
        The number of catalogs simulated for each tested day, which if unset is 10,000, or fewer if
        they would hold more than 8 million events.
    targets
        The file of the earthquakes to score, if they are not the catalog's own.
    max_depth_km
        The depth below which earthquakes are not scored.
    map
        A CSV file with the `longitude`, `latitude` and `annual_rate` of the long-term map that
        gains are measured from, which is the fit's background if unset.
    map_per_day
        The map's total number of earthquakes a day.
    map_shares
        A CSV file with the map's `share` of earthquakes in each magnitude bin.
    rival_scores
        A CSV file of other models' daily scores, with `model`, `date` and `loglik`.
    rival
        The model in `rival_scores` to compare with, whose days are then the only ones replayed.
    block_days
        The length of the blocks of days that the 95% intervals resample.
    tested_days
        How many random days get the number, spatial and magnitude tests.
    test_active_days
        Whether every day with an earthquake gets those tests too.
    """

    catalog: str | None = None
    mc: Any = "auto"
    region: Any = None
    fit_start: str | None = None
    fit_end: str | None = None
    fit: FitSettings = field(default_factory=FitSettings)
    saved_fit: str | None = None
    start: str | None = None
    end: str | None = None
    cells: str | None = None
    cell_size: float | None = None
    from_magnitude: float = 3.95
    max_magnitude: float | None = None
    spread: float = ForecastSettings.spread
    n_catalogs: int | None = None
    targets: str | None = None
    max_depth_km: float | None = None
    map: str | None = None
    map_per_day: float | None = None
    map_shares: str | None = None
    rival_scores: str | None = None
    rival: str | None = None
    block_days: int = 30
    tested_days: int = 100
    test_active_days: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("catalog", "targets", *_FILES):
            check_file(name, getattr(self, name))
        names = ["fit_start", "fit_end", "start", "end"]
        times = [parse_time(getattr(self, name), name) for name in names if getattr(self, name)]
        require(np.all(np.diff(times) >= 0), f"{', '.join(names)} must come in that order.")
        require(
            (self.rival is None) == (self.rival_scores is None),
            "Give rival_scores, a file of daily scores, together with rival, a model in it.",
        )
        require(self.block_days >= 1, "block_days must be at least 1.")
        require(self.tested_days >= 0, "tested_days cannot be negative.")
        require(self.map_per_day is None or self.map_per_day > 0, "map_per_day must be above 0.")
        _settings(self)


def _settings(config: Config) -> ForecastSettings:
    names = "from_magnitude", "max_magnitude", "spread", "n_catalogs", "seed"
    return replace(ForecastSettings(), **{name: getattr(config, name) for name in names})


def run(config: Config, run: Run) -> None:
    catalog = load_catalog(config, run, config.catalog)
    for name in _FILES:
        if path := getattr(config, name):
            run.log_file(Path(path), name)
    events = usable_events(catalog, None).events
    days_us = _days(config, events)
    rival = None
    if config.rival_scores and config.rival:
        days_us, rival = read_rival(config.rival_scores, config.rival, days_us)
    fit, settings = _fit(config, run, catalog, int(days_us[0])), _settings(config)
    region, size = fit.background.region, config.cell_size
    grid = Grid.of_cells(config.cells, size) if config.cells else default_grid(region, size)
    history = fit.history(events.take(events.time_us < days_us[-1]))
    check_request(fit, history.take(history.time_us < days_us[0]), grid, settings)
    forecaster = Forecaster(fit, history, grid, settings, int(days_us[0]) - 1)

    if config.targets:
        events = usable_events(run.read_catalog(config.targets, "targets"), None).events
    shallow = events.take(~(events.depth > (config.max_depth_km or np.inf)))
    targets = Targets.of(shallow, grid, config.from_magnitude)
    steady = long_term_map(forecaster, config.map, config.map_per_day, config.map_shares)
    is_random = np.random.default_rng(config.seed).permutation(len(days_us)) < config.tested_days
    is_active = np.isin(days_us, targets.time_us // DAY_US * DAY_US)
    run.note(f"Replaying {len(days_us):,} days.")
    tested = days_us[is_random | (is_active & config.test_active_days)]
    table = replay(forecaster, targets, days_us, tested.tolist())
    table = table.assign(map_loglik=targets.steady_scores(days_us, *steady), is_random=is_random)
    if rival is not None:
        table["rival_loglik"] = rival

    scored = [days_us.tolist(), table["active_bins"].tolist(), grid.bounds, len(grid)]
    run.log_dataset(
        "scored-days", digest([*scored, config.from_magnitude]), "test", {"days": len(table)}
    )
    run.log_table("days", table)
    _log_gains(config, run, table, days_us)
    _log_tests(run, table, {"random": is_random, "active": is_active & config.test_active_days})
    with run.figure("days", columns=2) as (left, right):
        plot_daily_counts(table, left)
        plot_running_gain(table, right)


def _days(config: Config, events: Events) -> Ints:
    """The day of the catalog's last event may be incomplete, so the default ends before it."""
    last = int(events.time_us[-1]) // DAY_US
    end = last if config.end is None else parse_time(config.end, "end") // DAY_US
    start = end - 365 if config.start is None else -(-parse_time(config.start, "start") // DAY_US)
    require(start < end, "There is no whole UTC day from start until end.")
    if end > last + 1:
        warn(
            f"The catalog ends on {format_time(last * DAY_US)[:10]}, so the later days are scored "
            "as if they had no earthquake. If it is merely out of date, give an earlier end."
        )
    return np.arange(start, end) * DAY_US


def _fit(config: Config, run: Run, catalog: pd.DataFrame, first_us: int) -> EtasFit:
    if config.saved_fit is not None:
        fit = EtasFit.load(config.saved_fit)
        require(
            fit.end_us <= first_us,
            f"The saved fit has seen the events up to {format_time(fit.end_us, 's')}, so a replay "
            f"from {format_time(first_us)[:10]} would be no forecast. Give a later start.",
        )
        return fit
    end_us = min(parse_time(config.fit_end, "fit_end"), first_us) if config.fit_end else first_us
    # Mc, too, is chosen without the replayed days.
    earlier = catalog[catalog["time"].to_numpy("datetime64[us]").view(np.int64) < end_us]
    require(len(earlier), f"The catalog has no event to fit before {format_time(end_us)[:10]}.")
    run.note("Fitting.")
    target = {"start": config.fit_start, "end": format_time(end_us), "region": config.region}
    fit = fit_etas(earlier, config.mc, **target, **vars(config.fit))
    fit.save(run.path("fit.json"))
    run.log_metrics(fit.parameters, prefix="fit/")
    return fit


def _log_gains(config: Config, run: Run, table: pd.DataFrame, days_us: Ints) -> None:
    pairs = {"gain": ("loglik", "map_loglik", "The gain over the long-term map")}
    if config.rival:
        pairs["rival_gain"] = "rival_loglik", "map_loglik", f"That of {config.rival}"
        pairs["lead"] = "loglik", "rival_loglik", "The lead over it"
    totals = table[["loglik", "map_loglik", "expected", "observed", "active_bins"]].sum()
    run.say(
        f"{len(table):,} days had {totals['observed']:,.0f} earthquakes, where "
        f"{totals['expected']:,.1f} were expected. In nats for each of the "
        f"{totals['active_bins']:,.0f} bins with one, with 95% intervals:"
    )
    for name, (own, other, words) in pairs.items():
        lead, bins = (table[own] - table[other]).to_numpy(), table["active_bins"].to_numpy()
        mean, low, high = gain(days_us, lead, bins, config.block_days, config.seed)
        run.log_metrics({name: mean, f"{name}_low": low, f"{name}_high": high})
        interval = f" ({low:.2f} to {high:.2f})" if np.isfinite(low) else ""
        run.say(f"{words} is {f'{mean:.2f}' if np.isfinite(mean) else 'undefined'}{interval}.")
    run.log_metrics(totals.to_dict() | {"days": len(table)})


def _log_tests(run: Run, table: pd.DataFrame, groups: dict[str, np.ndarray]) -> None:
    rows = []
    for group, chosen in groups.items():
        for test, passed in (passes(table[chosen]) if chosen.any() else {}).items():
            made, good = int(np.isfinite(passed).sum()), int(np.nansum(passed))
            rows.append((group, test, int(chosen.sum()), made, good))
            run.log_metrics({f"{test}_passed": good / made if made else np.nan}, prefix=f"{group}/")
    if rows:
        tests = pd.DataFrame(rows, columns=["days", "test", "of", "tested", "passed"])
        run.log_table("tests", tests)
        run.say(text_table(tests))
