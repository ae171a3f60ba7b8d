"""Learn to forecast strong aftershocks from a catalog, and score the model beside its rivals."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.region import Region, as_region
from quakesift.catalog.sample import sample_path
from quakesift.errors import InputError, require
from quakesift.files import check_output
from quakesift.forecasting.loading import load_model
from quakesift.forecasting.outlook.learned import Hazard, Learned
from quakesift.forecasting.outlook.model import OutlookModel
from quakesift.forecasting.outlook.training.card import headline_scores, make_card, scope_of
from quakesift.forecasting.outlook.training.choosing import counts_as_rivals, predictor, train
from quakesift.forecasting.outlook.training.comparison import HEADLINE, Comparison, Predict, compare
from quakesift.forecasting.outlook.training.count_scores import compare_counts
from quakesift.forecasting.outlook.training.counts import fit_counts
from quakesift.forecasting.outlook.training.examples import HEADLINE_DAYS, Mainshocks, make_examples
from quakesift.forecasting.outlook.training.fitting import Learner
from quakesift.forecasting.outlook.training.folds import Split, forward_folds
from quakesift.io.frame import parse_time, row_status
from quakesift.platform.config.schema import check_file, check_name
from quakesift.platform.datasets.real import ReadingConfig, load_catalog
from quakesift.platform.models import nestore_serving
from quakesift.platform.models.registry import fetch_model, log_model_file
from quakesift.platform.tracking.run import Run
from quakesift.platform.tuning.forecasts import tune_learner, with_values
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.versioning.provenance import table_digest
from quakesift.report.plots.forecast_scores import reliability_figure, skill_figure
from quakesift.report.style import house_style, save_figure
from quakesift.report.tables import text_table


@dataclass(frozen=True, kw_only=True)
class Config(ReadingConfig):
    """The keys of an experiment that trains an aftershock forecast.

    Parameters
    ----------
    catalog
        The file of the catalog to learn from, or the California sample if unset.
    region
        The area that must hold a mainshock, as `[W,E,S,N]` in degrees or the file of a polygon,
        while events outside it still count as aftershocks.
    mainshocks
        Which events are taken as mainshocks.
    start_from
        The model to adjust, as `global`, a file or a registry address, or `null` to start from
        nothing, which needs 200 mainshocks in place of 30.
    test_from
        The date from which mainshocks are held out for scoring; if unset, the model learns from all
        and its scores are those of the tuning folds, which flatter it a little.
    learner
        The settings of the fit, wherever tuning does not choose them.
    search
        The values that tuning may try for each setting of `learner`.
    tuning
        The study that chooses among them, on folds that run forward in time.
    counted_from
        The magnitude from which counts are scored, or the first whole one from Mc if unset.
    notes
        Sentences that are stored with the model and shown with its forecasts.
    register
        The name under which the model is registered, or `null` to leave it with its run.
    output
        A file to which the model is saved as well.
    """

    catalog: str | None = None
    region: Any = None
    mainshocks: Mainshocks = field(default_factory=Mainshocks)
    start_from: str | None = None
    test_from: str | None = None
    learner: Learner = field(default_factory=Learner)
    search: dict[str, Dimension] = field(default_factory=dict)
    tuning: Tuning = field(default_factory=lambda: Tuning(folds=3, metric="brier"))
    counted_from: float | None = None
    notes: tuple[str, ...] = ()
    register: str | None = None
    output: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_name("model", self.register)
        check_file("catalog", self.catalog)
        require(self.tuning.metric == "brier", "Forecasts are tuned with tuning.metric=brier.")
        require(self.search or not self.tuning.trials, "Tuning needs a search space.")
        for name, dimension in self.search.items():
            for value in dimension.ends:
                with_values(self.learner, {name: value})
        if self.region is not None:
            as_region(self.region)
        if self.test_from is not None:
            parse_time(self.test_from, "test_from")
        if self.output is not None:
            check_output(Path(self.output), [Path(self.catalog or sample_path())])


def run(config: Config, run: Run) -> None:
    origin, start = _start(config.start_from)
    region = None if config.region is None else as_region(config.region)
    events = _events(config, run)
    positions = config.mainshocks.find(events, region)
    run.note(f"Measuring {len(positions):,} sequences among {len(events):,} events.")
    examples = make_examples(events, positions, config.seed)
    test_us = np.inf if config.test_from is None else parse_time(config.test_from, "test_from")
    split = Split.at(examples, test_us)
    from_magnitude = config.mainshocks.always_magnitude
    folds = forward_folds(split.training, config.tuning.folds, start, from_magnitude)

    begin = start.hazard if start else None
    learner = tune_learner(run, folds, config.learner, begin, config.search, config.tuning)
    run.note("Training.")
    learned, learner, calibration, hazards, leads = train(
        split.training, folds, learner, config.seed, start
    )
    if origin is not None and origin.counts is not None:
        counts, by_fold = origin.counts, [origin.counts] * len(folds)
    else:
        counts = fit_counts(events, split.training, config.seed)
        by_fold, rivals = counts_as_rivals(events, folds, hazards, config.seed)
        leads |= rivals
    rows = [
        {"addition": name, **lead._asdict(), "is_clear": lead.is_clear}
        for name, lead in leads.items()
    ]
    run.log_table("choices", pd.DataFrame(rows))

    run.note("Scoring it beside its rivals.")
    if config.test_from is None:
        tested_on, held_out = "the tuning folds", list(zip(folds, hazards, by_fold, strict=True))
    else:
        tested_on, held_out = (
            f"mainshocks from {config.test_from}",
            [(split, learned.hazard, counts)],
        )
    trials = [(part, _models(hazard, begin)) for part, hazard, _ in held_out]
    comparison = compare(events, trials, from_magnitude, config.seed)
    _log_scores(run, comparison, tested_on)
    _log_counts(
        run, compare_counts(events, held_out, from_magnitude, config.counted_from, config.seed)
    )

    card = make_card(split.training, config.mainshocks, learner, calibration, comparison, tested_on)
    source = Path(config.catalog or sample_path()).name
    count, until = card["training"]["mainshocks"], card["training"]["last_outcome"][:4]
    model = OutlookModel(
        "learned",
        f"{config.name}, learned from {count:,} mainshocks of {source} up to {until}",
        learned,
        scope_of(split.training, config.mainshocks, origin.scope if origin else None),
        region or _covered(events),
        config.notes + (() if origin is None else (f"It started from {origin.description}.",)),
        card,
        counts,
    )
    model.save(file := run.path("model.json"))
    loader = nestore_serving.LOADER, nestore_serving.SIGNATURE
    run.say(f"Model: {log_model_file(run, file, config.register, *loader)}")
    if config.output is not None:
        model.save(config.output)
        run.say(f"Saved: {config.output}")


def _start(source: str | None) -> tuple[OutlookModel | None, Learned | None]:
    if source is None:
        return None, None
    is_address = source.startswith(("models:/", "runs:/"))
    model = load_model(fetch_model(source) if is_address else source, source)
    if isinstance(model, OutlookModel) and isinstance(model.forecaster, Learned):
        return model, model.forecaster
    raise InputError(f"start_from needs a learned model, such as global. {source} is not one.")


def _events(config: Config, run: Run) -> Events:
    if config.catalog is None:
        run.note("No catalog= was given, so the packaged California sample is used.")
    if isinstance(config.region, str) and Path(config.region).is_file():
        run.log_file(Path(config.region), "region")
    catalog = load_catalog(config, run, config.catalog)
    events = Events.from_frame(catalog, row_status(catalog) == "used")
    require(len(events), "The selection leaves no earthquake of the catalog.")
    return events


def _covered(events: Events) -> Region | None:
    """None for a catalog of the whole globe, which has events at all longitudes."""
    is_global = len(np.unique(events.longitude % 360 // 30)) == 12
    return None if is_global else Region.around(events.latitude, events.longitude)


def _models(hazard: Hazard, start: Hazard | None) -> dict[str, Predict]:
    """The model, and the one that it started from."""
    return {"learned": predictor(hazard)} | ({"start": predictor(start)} if start else {})


def _log_counts(run: Run, scores: pd.DataFrame) -> None:
    run.log_table("counts", scores)
    week = scores[(scores["group"] == HEADLINE) & (scores["age_days"] == HEADLINE_DAYS)]
    week = week[week["days"] == 7].drop(columns=["group", "age_days", "days"])
    for method, row in week.set_index("method").iterrows():
        prefix = "counts/" if method == "learned" else f"{method}/counts/"
        run.log_metrics(row.to_dict(), prefix=prefix)
    run.say("The next week's count at 12 h, with its 95% range:")
    run.say(text_table(week.round(3)))


def _log_scores(run: Run, comparison: Comparison, tested_on: str) -> None:
    tested = comparison.predictions[["time", "happened"]].astype(str)
    headline = headline_scores(comparison)
    count = int(headline["n"].iloc[0])
    run.log_dataset("tested-sequences", table_digest(tested), "test", {"sequences": count})
    run.log_table("predictions", comparison.predictions, publish=False)
    run.log_table("scores", comparison.scores)
    run.log_table("reliability", comparison.reliability)
    with house_style():
        save_figure(skill_figure(headline), run.path("scores.png", publish=True))
        save_figure(reliability_figure(comparison.reliability), run.path("reliability.png", True))

    p_a = headline.query("size == 'within_one' and period == 'window'").set_index("method")
    p_a = p_a.drop(columns=["group", "age_days", "size", "period"])
    for method, scores in p_a.iterrows():
        run.log_metrics(scores.to_dict(), prefix="" if method == "learned" else f"{method}/")
    shown = p_a[["abstentions", "calibration_error"]].round(3)
    for name, form in {
        "behind": "{:+.3f} ({:+.3f} to {:+.3f})",
        "brier": "{:.3f} ({:.3f}–{:.3f})",
    }.items():
        estimates = p_a[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        shown.insert(0, name, [form.format(*each) for each in estimates])
    run.say(f"P(A) at 12 h for {count:,} open sequences of {tested_on}, with 95% intervals:")
    run.say(text_table(shown.reset_index()))
