"""Fit ETAS on early years and score it on later ones, with what each part of the model adds."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import format_time
from quakesift.completeness.usable import usable_events
from quakesift.errors import require, warn
from quakesift.etas.api import fit_etas, score
from quakesift.etas.fit.request import FitSettings
from quakesift.etas.fitted import EtasFit
from quakesift.etas.scoring import Score, block_interval
from quakesift.io.frame import parse_time
from quakesift.platform.config.schema import check_file
from quakesift.platform.datasets.real import ReadingConfig, load_catalog
from quakesift.platform.tracking.run import Run
from quakesift.platform.versioning.provenance import digest
from quakesift.report.tables import text_table
from quakesift.settings import build_settings

_FITTED_SHARE = 0.75


@dataclass(frozen=True, kw_only=True)
class Config(ReadingConfig):
    """The keys of `experiment=held_out`.

    Parameters
    ----------
    catalog
        The catalog's file. If unset, it is the California sample.
    mc
        The least magnitude that is fitted and scored. `auto` estimates it without the scored years,
        and `none` takes every earthquake.
    region
        The area that is fitted and scored, as `[W,E,S,N]` in degrees or as the file of a polygon.
        If unset, it is the box around the events.
    start
        The year or date from which the fit runs. Earlier events only trigger.
    split
        The year or date at which the fit ends and the scoring begins. If unset, the last quarter of
        the events is scored.
    end
        The year or date at which the scoring ends. If unset, it runs to the last event.
    fit
        How the model is fitted.
    parts
        Whether to fit the full form also without each of its parts, and the classic form beside it.
    """

    catalog: str | None = None
    mc: Any = "auto"
    region: Any = None
    start: str | None = None
    split: str | None = None
    end: str | None = None
    fit: FitSettings = field(default_factory=FitSettings)
    parts: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_file("catalog", self.catalog)
        names = [name for name in ("start", "split", "end") if getattr(self, name) is not None]
        times = [parse_time(getattr(self, name), name) for name in names]
        require(np.all(np.diff(times) > 0), f"{', '.join(names)} must come in that order.")


def run(config: Config, run: Run) -> None:
    catalog = load_catalog(config, run, config.catalog)
    time_us = usable_events(catalog, config.mc).events.time_us
    end = config.end or format_time(time_us[-1] + 1, "us")
    time_us = time_us[time_us < parse_time(end, "end")]
    require(len(time_us), f"The catalog has no earthquake before {end}.")
    split = config.split or format_time(time_us[int(_FITTED_SHARE * len(time_us))], "s")
    models = {config.fit.form: config.fit}
    if config.parts and config.fit.form == "full":
        present = [name for name, used in config.fit.extensions.items() if used]
        models |= {
            f"without {name}": build_settings(FitSettings, vars(config.fit) | {name: False})
            for name in present
        }
        models["classic"] = FitSettings()
    jobs = [(config, settings, catalog, split, end) for settings in models.values()]
    fits, scores = zip(*run.workers.map(_fit_and_score, jobs, "Fitting"), strict=True)
    fit, main = fits[0], scores[0]
    for message in (*fit.warnings, *main.warnings):
        warn(message)
    fit.save(run.path("fit.json"))
    run.log_table("events", main.events, publish=False)
    scored = digest([main.events["time"].astype(str).tolist(), fit.background.region.vertices])
    run.log_dataset("scored-events", scored, "test", {"events": main.n_events})
    low, high = main.gain_interval
    headline = {name: getattr(main, name) for name in ("gain", "temporal", "spatial", "n_events")}
    run.log_metrics(headline | {"gain_low": low, "gain_high": high})
    run.log_metrics(fit.parameters, prefix="fit/")
    table = pd.DataFrame(_row(name, each, main) for name, each in zip(models, scores, strict=True))
    run.log_table("parts", table)
    run.say(f"{main.n_events:,} events from {split} to {end}, in nats an event:")
    run.say(text_table(table.round(3)))


def _fit_and_score(
    job: tuple[Config, FitSettings, pd.DataFrame, str, str],
) -> tuple[EtasFit, Score]:
    config, settings, catalog, split, end = job
    # Mc, too, is chosen without the scored years.
    earlier = catalog[
        catalog["time"].to_numpy("datetime64[us]").view(np.int64) < parse_time(split, "split")
    ]
    target = {"start": config.start, "end": split, "region": config.region}
    with warnings.catch_warnings(action="ignore"):
        fit = fit_etas(earlier, config.mc, **target, **vars(settings))
        return fit, score(fit, catalog, split, end)


def _row(name: str, own: Score, main: Score) -> dict[str, Any]:
    """`loss` is how far the model is behind the first, with an interval over the same events."""
    both = [each.events["temporal"] + each.events["spatial"] for each in (main, own)]
    behind = (both[0] - both[1]).to_numpy()
    low, high = block_interval(
        main.events["time"].to_numpy("datetime64[us]").view(np.int64), behind
    )
    scores = {"temporal": own.temporal, "spatial": own.spatial, "gain": own.gain}
    return {"model": name, **scores, "loss": behind.mean(), "loss_low": low, "loss_high": high}
