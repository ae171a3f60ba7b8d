"""Forecasts of counts: their skill after regional mainshocks, and the speed of a region's.

python benchmarks/forecast_counts.py [mainshocks] [day] [replay]

The baseline for speed is the plain way to the same forecast: `fit.rate` at the cells, which visits
all pairs of events, and one run of the catalog simulator for each simulated catalog.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from forecast import CATALOGS
from harness import header, reference, row

from quakesift import fit_etas, read_catalog
from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import displace
from quakesift.etas.fitted import EtasFit
from quakesift.etas.simulation.branching import Family
from quakesift.etas.simulation.corrected import FullBranching
from quakesift.forecasting.loading import load_model
from quakesift.forecasting.outlook.counts.area import density
from quakesift.forecasting.outlook.sequence import Sequence
from quakesift.forecasting.outlook.training.comparison import HEADLINE, groups
from quakesift.forecasting.outlook.training.count_scores import score_counts, thresholds
from quakesift.forecasting.outlook.training.counts import observed_counts
from quakesift.forecasting.outlook.training.examples import HEADLINE_DAYS, make_examples
from quakesift.forecasting.regional.forecaster import Forecaster, ForecastSettings
from quakesift.forecasting.regional.replay import Targets, replay
from quakesift.hazard.grid import Grid
from quakesift.io.frame import parse_time, row_status

DAYS = {"A quiet day": "2018-06-01", "The day after Ridgecrest": "2019-07-07"}
PLAIN_CATALOGS = 10


def events_of(catalog: pd.DataFrame) -> Events:
    return Events.from_frame(catalog, row_status(catalog) == "used")


def map_gain(events: Events, tested: pd.DataFrame) -> float:
    """Over an even circle, in nats for each of the week's events; the mean over sequences."""
    turns, gains = np.arange(500) + 0.5, []
    disc = np.sqrt(turns / 500) * np.exp(1j * np.pi * (3 - 5**0.5) * turns)
    for example in tested.itertuples():
        own = Sequence.around(events, example.position)
        came = (own.radii <= 1) & (own.size >= 10 * example.level - 0.01)
        came &= (own.days > HEADLINE_DAYS) & (own.days <= HEADLINE_DAYS + 7)
        if came.any():
            offset = disc * own.radius_km
            even = displace(np.tile(own.near.xyz[own.origin], (500, 1)), offset.real, offset.imag)
            there, mean = (density(own, HEADLINE_DAYS, xyz) for xyz in (own.near.xyz[came], even))
            gains.append(np.log(there / mean.mean()).mean())
    return float(np.mean(gains))


def mainshocks() -> None:
    """The week's count at 12 hours, from the first whole magnitude above Mc."""
    names = "In range", "Interval score", "Reasenberg-Jones: in range", "Its score less ours"
    header("Catalog", "Mainshocks", "Observed", "Expected", *names, "Gain of the map")
    for label, (name, chosen) in CATALOGS.items():
        events = events_of(read_catalog(reference(f"catalogs/{name}.csv.gz")))
        examples = make_examples(events, chosen.find(events), seed=0)
        kinds = groups(examples, None)
        leads = kinds[HEADLINE] | kinds["after_strong"]
        tested = examples[leads & (examples["age_days"] == HEADLINE_DAYS)]
        least = thresholds(tested, None)
        forecasts = {
            m: load_model(m).mixture(tested, least) for m in ("global", "reasenberg-jones")
        }
        scores = score_counts(tested, observed_counts(events, tested, least), forecasts, 0)
        own, other = scores.query("days == 7").itertuples()
        behind = f"{other.behind:+.1f} ({other.behind_low:+.1f} to {other.behind_high:+.1f})"
        ours = own.n, own.observed, own.expected, own.in_range, own.interval_score
        row(label, *ours, other.in_range, behind, map_gain(events, tested))


def clocked(work: Callable[[], Any]) -> np.ndarray:
    """Seconds, and processor seconds."""
    start = np.array([time.perf_counter(), time.process_time()])
    work()
    return [time.perf_counter(), time.process_time()] - start


def california(folder: Path) -> tuple[pd.DataFrame, Path, Grid]:
    catalog = read_catalog(reference("catalogs/california_1981_2025_m25.csv.gz"))
    region = reference("csep/california_collection_region.csv")
    fit = fit_etas(catalog, 2.95, start="1984", end="2012-10-01", region=region, form="full")
    fit.save(folder / "fit.json")
    return (
        catalog,
        folder / "fit.json",
        Grid.of_cells(reference("csep/california_helmstetter.csv.gz")),
    )


def day(catalog: pd.DataFrame, saved: Path, cells: Grid) -> None:
    def ours(as_of: str) -> None:
        ahead = EtasFit.load(saved).forecast(catalog, as_of, from_magnitude=3.95, cells=cells)
        assert ahead.n_catalogs == 10_000 and len(ahead.counts) and len(ahead.grid)

    def plain(as_of: str) -> np.ndarray:
        fit, start_us, rng = EtasFit.load(saved), parse_time(as_of, ""), np.random.default_rng(0)
        known = fit.history(events_of(catalog[catalog["time"] < as_of]))
        seeds = Family.seeds(known.time_us, known.xyz, known.magnitude)
        model = fit.latest_triggering, fit.magnitudes, fit.background.region
        process = FullBranching(*model, corrections=fit.full.average_corrections)
        period = start_us, start_us + MICROSECONDS_PER_DAY
        runs = clocked(lambda: [process.grow(seeds, *period, rng) for _ in range(PLAIN_CATALOGS)])
        rate = clocked(lambda: fit.rate(catalog, cells.table(time=as_of)))
        return rate + runs * 10_000 / PLAIN_CATALOGS

    ours("2013-01-01")  # Loads the compiled kernels.
    scaled = f"Plain way, scaled from {PLAIN_CATALOGS} catalogs"
    header("10,000 catalogs", "Seconds", "Processor seconds", scaled, "Its processor seconds")
    for label, as_of in DAYS.items():
        row(label, *clocked(lambda as_of=as_of: ours(as_of)), *plain(as_of))


def whole_replay(catalog: pd.DataFrame, saved: Path, cells: Grid) -> None:
    days_us = np.arange(
        *(parse_time(d, "") for d in ("2012-10-01", "2018-07-01")), MICROSECONDS_PER_DAY
    )
    fit, events = EtasFit.load(saved), events_of(catalog)
    tested = np.random.default_rng(0).choice(days_us, 100, replace=False)

    def work() -> None:
        settings = ForecastSettings(from_magnitude=3.95)
        forecaster = Forecaster(fit, fit.history(events), cells, settings, fit.end_us)
        replay(forecaster, Targets.of(events, cells, 3.95), days_us, tested.tolist())

    header("Replay, with 10,000 catalogs on 100 of the days", "Seconds", "Processor seconds")
    row(f"{len(days_us):,} days", *clocked(work))


if __name__ == "__main__":
    parts = sys.argv[1:] or ["mainshocks", "day", "replay"]
    if "mainshocks" in parts:
        mainshocks()
    if timed := [work for name, work in (("day", day), ("replay", whole_replay)) if name in parts]:
        with tempfile.TemporaryDirectory() as folder:
            inputs = california(Path(folder))
            for work in timed:
                work(*inputs)
