"""Train a forecaster of strong subsequent earthquakes, and score it beside its rivals."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.geometry import wrap_longitude
from quakesift.catalog.region import Region, as_region
from quakesift.errors import require, unknown, warn
from quakesift.etas.simulation import simulate_world
from quakesift.etas.simulation.world import World
from quakesift.forecasting.core.cluster import horizon_label
from quakesift.forecasting.core.identification import identify
from quakesift.forecasting.core.scores import reliability
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.model import ForecastModel
from quakesift.forecasting.nestore.study import METHODS, Holdout, Study, run_study
from quakesift.forecasting.nestore.voting import Voting
from quakesift.io.frame import parse_time, row_status
from quakesift.platform.config.schema import check_file, check_name
from quakesift.platform.datasets.real import ReadingConfig, load_catalog
from quakesift.platform.models import nestore_serving
from quakesift.platform.models.registry import log_model_file
from quakesift.platform.tracking.run import Run
from quakesift.platform.versioning.provenance import table_digest
from quakesift.report.plots.forecast_scores import plot_reliability
from quakesift.report.plots.nestore_scores import scores_figure
from quakesift.report.style import house_style, save_figure
from quakesift.report.tables import text_table

# The horizon of the paper's headline, fixed so that no run can pick its best.
_HEADLINE_DAYS = 0.5
_ZONES = 20


@dataclass(frozen=True)
class HeldOut:
    """Which clusters are tested. With none of these, each is left out in turn.

    Parameters
    ----------
    start
        Test the clusters from this date on, and train on those that had ended by then.
    region
        Test the clusters in this `[W,E,S,N]` box or polygon file, and train on the others.
    forward
        Whether to test each cluster with a model of those that had ended when it began.
    """

    start: str | None = None
    region: Any = None
    forward: bool = False

    def resolve(self) -> Holdout:
        start_us = None if self.start is None else parse_time(self.start, "test.start")
        return Holdout(start_us, _region(self.region), self.forward)


@dataclass(frozen=True, kw_only=True)
class Config(ReadingConfig):
    """The keys of an experiment that trains NESTORE and scores it beside its rivals.

    Parameters
    ----------
    catalog
        The file of a catalog with all its magnitudes, or a simulated one if unset.
    simulation
        The ETAS model that is simulated when no catalog is given.
    region
        The area that must hold the event that opens a cluster, as `[W,E,S,N]` in degrees or the
        file of a polygon, while events outside it still join clusters.
    nestore
        The choices that define clusters and features.
    method
        The method to register: `nestore`, `rnestore`, `base_rate`, `n2`, `logistic`,
        `reasenberg_jones` or `etas`.
    rivals
        The methods to score beside it.
    test
        Which clusters are held out for scoring.
    register
        The name under which the model is registered, or `null` to leave it with its run.
    """

    catalog: str | None = None
    simulation: World = field(default_factory=World)
    region: Any = None
    nestore: NestoreSettings = field(default_factory=NestoreSettings)
    method: str
    rivals: tuple[str, ...]
    test: HeldOut = field(default_factory=HeldOut)
    register: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_name("model", self.register)
        check_file("catalog", self.catalog)
        for name in (self.method, *self.rivals):
            if name not in METHODS:
                raise unknown("forecasting method", name, METHODS)
        _region(self.region)
        self.test.resolve()


def _region(value: Any) -> Region | None:
    return None if value is None else as_region(value)


def run(config: Config, run: Run) -> None:
    events, region, holdout = _events(config, run), _region(config.region), config.test.resolve()
    for value in (config.region, config.test.region):
        if isinstance(value, str) and Path(value).is_file():
            run.log_file(Path(value), "region")
    methods = [name for name in METHODS if name in (config.method, *config.rivals)]
    run.note(f"Finding clusters among {len(events):,} events.")
    found = identify(events, config.nestore, holdout.regions(region))
    # Written first, so that a run that finds too few still shows why.
    run.log_table("clusters", found.table, publish=False)
    if config.catalog and found.caution:
        warn(found.caution)
    run.note(f"Scoring {', '.join(methods)} on {len(found.usable)} usable clusters.")
    study = run_study(found, methods, region, holdout, config.seed)

    selected = int((found.table["status"] == "selected").sum())
    counts = {"found": len(found.table), "selected": selected, "training": study.n_training}
    run.log_metrics(counts, prefix="clusters/")
    run.say(
        f"Clusters: {len(found.table)} found, {selected} selected, "
        f"{len(found.usable)} still open at 6 h."
    )
    _log_scores(config, run, study)
    covered = region or Region.around(events.latitude, events.longitude)
    _log_models(config, run, study, covered if config.catalog else None)


def _events(config: Config, run: Run) -> Events:
    if config.catalog:
        catalog = load_catalog(config, run, config.catalog)
    else:
        run.note("No catalog= was given, so one is simulated.")
        catalog = _simulate(config.simulation, config.seed)
        content = table_digest(catalog[["latitude", "longitude", "magnitude"]].round(3))
        run.log_dataset("simulated", content, "input", {"events": len(catalog)})
        catalog = config.selection.apply(catalog)
        require(len(catalog), "The selection leaves no event of the catalog.")
    return Events.from_frame(catalog, row_status(catalog) == "used")


def _simulate(world: World, seed: int) -> pd.DataFrame:
    """Zones round the equator, each with its own draw from the world's ranges.

    Under one set of parameters all sequences are equally productive, and there is little to learn.
    """
    zones = [simulate_world(world, (seed, zone), posterior=False) for zone in range(_ZONES)]
    for number, zone in enumerate(zones):
        zone["longitude"] = wrap_longitude(zone["longitude"] + 360 * number / _ZONES)
    return pd.concat(zones, ignore_index=True)


def _log_scores(config: Config, run: Run, study: Study) -> None:
    tested = study.predictions[["time", "class"]].drop_duplicates().astype(str)
    run.log_dataset("tested-clusters", table_digest(tested), "test", {"clusters": len(tested)})
    run.log_table("predictions", study.predictions, publish=False)
    for name, table in {"scores": study.scores, **study.tables}.items():
        run.log_table(name, table)
    with house_style():
        save_figure(
            scores_figure(study.scores, config.method), run.path("scores.png", publish=True)
        )
    made = study.predictions.query(f"days == {_HEADLINE_DAYS}").dropna(subset="p_a")
    bins = [
        reliability(rows["p_a"].to_numpy(), rows["class"].to_numpy() == "A").assign(method=method)
        for method, rows in made.groupby("method", sort=False)
        if method in (config.method, "logistic", "reasenberg_jones")
    ]
    if bins:
        with run.figure("reliability") as ax:
            plot_reliability(pd.concat(bins), ax)

    headline = study.scores[study.scores["days"] == _HEADLINE_DAYS].drop(columns="days")
    for method, scores in headline.set_index("method").iterrows():
        run.log_metrics(scores.to_dict(), prefix="" if method == config.method else f"{method}/")
    run.say(f"Held-out scores at {horizon_label(_HEADLINE_DAYS)}, with 95% intervals:")
    shown = headline[["method", "n_a", "n_b", "abstentions"]].copy()
    for name in ("tpr", "fpr", "precision", "brier"):
        estimates = headline[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        shown[name] = [
            "-" if pd.isna(e[0]) else "{:.2f} ({:.2f}–{:.2f})".format(*e) for e in estimates
        ]
    run.say(text_table(shown))


def _log_models(config: Config, run: Run, study: Study, region: Region | None) -> None:
    source = Path(config.catalog).name if config.catalog else "a simulated catalog"
    for method, forecaster in study.forecasters.items():
        learned_from = "the events" if method == "etas" else f"{study.n_training} clusters"
        description = f"{method}, trained on {learned_from} of {source}"
        model = ForecastModel(method, description, config.nestore, region, forecaster)
        model.save(run.path(f"models/{method}.json"))
    chosen = study.forecasters[config.method]
    if isinstance(chosen, Voting) and not any(stage.rules for stage in chosen.horizons):
        warn(f"No feature passes the tests of {config.method}, so this model will always abstain.")
    address = log_model_file(
        run,
        run.path(f"models/{config.method}.json"),
        config.register,
        nestore_serving.LOADER,
        nestore_serving.SIGNATURE,
    )
    run.say(f"Model: {address} ({config.method})")
