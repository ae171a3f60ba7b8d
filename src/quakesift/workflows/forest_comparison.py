"""The comparison of Aden-Antoniów, Frank & Seydoux (2022), section 3.1, with XGBoost added."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from quakesift.errors import require
from quakesift.learn.examples import pool
from quakesift.learn.features import FeatureSet
from quakesift.learn.features.forest import FIVE
from quakesift.learn.model import Model
from quakesift.neighbors.mixture import fit_mixture
from quakesift.numerics.arrays import Floats
from quakesift.platform.datasets.simulated import SimulatedConfig, simulate
from quakesift.platform.models.registry import log_model
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import ModelConfig, evaluate, fit_model, mean_and_spread
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.tuning.trials import tune
from quakesift.report.plots.experiments import plot_comparison, plot_confusion, plot_importances
from quakesift.report.tables import text_table

# One feature is η; from two on, its parts take its place.
_FEATURES = {n: FeatureSet("forest", list(FIVE[:n]) if n > 1 else ["log_eta"]) for n in range(1, 6)}
_THRESHOLD = "eta_threshold"


@dataclass(frozen=True, kw_only=True)
class Config(SimulatedConfig):
    """The keys of `experiment=forest_comparison`.

    Parameters
    ----------
    models
        The estimators to compare, by name, as in `models.xgboost.max_depth=4`.
    searches
        The values that a study may try, for each of the `models` that is tuned.
    tuning
        The studies that choose their settings.
    short_days
        The length of the short catalogs, on which models are compared with those trained on long
        ones.
    scored_events
        The most events of a test catalog that are scored, drawn at random. Their features come from
        all events. `null` scores all.
    """

    models: dict[str, ModelConfig]
    searches: dict[str, dict[str, Dimension]] = field(default_factory=dict)
    tuning: Tuning = field(default_factory=Tuning)
    short_days: float = 500.0
    scored_events: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.models, "models is empty.")
        require(0 < self.short_days <= 1e6, "short_days must be above 0 and at most 1e6.")
        require(
            self.scored_events is None or self.scored_events >= 100,
            "scored_events must be at least 100, or null for all.",
        )
        for name, model in self.models.items():
            if model.learns or name in self.searches:
                self.tuning.check(model, self.searches.get(name, {}), self.catalogs.total("train"))


@dataclass(frozen=True, eq=False)
class _Tested:
    method: str
    features: int
    scores: dict[str, float]
    counts: np.ndarray


def run(config: Config, run: Run) -> None:
    long = simulate(run, config.etas, config.catalogs, "forest")
    table = pool(long["train"], config.catalogs.events_per_catalog, config.seed)
    tests = _thinned(config, long["test"])
    tested = [_test(_THRESHOLD, 1, _above_threshold, tests)]
    tuned, models, importances, validation = {}, {}, {}, {}
    for name, estimator in config.models.items():
        for count, features in _FEATURES.items():
            space, label = config.searches.get(name, {}), f"{name}_{count}"
            tuning = config.tuning if space else replace(config.tuning, trials=0)
            best = tune(run, table, features.names, estimator, space, tuning, label=label)
            model, shares = fit_model(best, features, table, config.seed)
            tested.append(_test(name, count, model.predict, tests))
            run.log_metrics(tested[-1].scores, prefix=f"{label}/")
        tuned[name], models[name] = best, model
        run.log_tuned(f"models.{name}", best.settings)
        if (key := f"{label}/cv_{config.tuning.metric}") in run.metrics:
            validation[name] = run.metrics[key]
        if shares is not None:
            importances[name] = shares
    run.log_metrics(tested[0].scores, prefix=f"{_THRESHOLD}/")
    _report(run, tested, pd.DataFrame(importances), len(tests))
    if not config.catalogs.has_files:
        _short_against_long(config, run, tuned, models, tests)

    # Cross-validation chooses, so the test catalogs take no part. Without it, the last one stands.
    best_of = max if config.tuning.maximize else min
    chosen = best_of(validation, key=validation.__getitem__, default=list(models)[-1])
    run.log_params({"chosen": chosen})
    run.log_metrics(next(each.scores for each in reversed(tested) if each.method == chosen))
    run.say(f"Model: {log_model(run, models[chosen], config.register)} ({chosen}, five features)")


def _thinned(config: Config, tables: Iterable[pd.DataFrame]) -> list[pd.DataFrame]:
    return [pool([table], config.scored_events, config.seed) for table in tables]


def _above_threshold(table: pd.DataFrame) -> Floats:
    """η0 comes from each catalog's own mixture, as in the method nn-threshold."""
    log_eta = table["log_eta"].to_numpy(float)
    return (log_eta > fit_mixture(log_eta).threshold).astype(float)


def _test(
    method: str, count: int, predict: Callable[[pd.DataFrame], Floats], tests: list[pd.DataFrame]
) -> _Tested:
    scores, counts = evaluate(predict, tests)
    return _Tested(method, count, mean_and_spread(scores), counts)


def _report(run: Run, tested: list[_Tested], importances: pd.DataFrame, catalogs: int) -> None:
    table = pd.DataFrame(
        {"method": each.method, "features": each.features, "catalogs": catalogs, **each.scores}
        for each in tested
    )
    run.log_table("comparison", table)
    ceiling = table["ceiling"][0] if "ceiling" in table else np.nan
    with run.figure("comparison") as axes:
        plot_comparison(axes, table.assign(ceiling=ceiling))
    wide = table.pivot(index="method", columns="features", values="accuracy")
    wide = (100 * wide.loc[table["method"].unique()]).round(1)
    limit = "there is no ceiling" if np.isnan(ceiling) else f"the ceiling is {ceiling:.1%}"
    run.say(f"Accuracy (%) by number of features; {limit}.")
    run.say(text_table(wide.reset_index()))

    if not importances.empty:
        run.log_table("importances", importances.rename_axis("feature").reset_index())
        with run.figure("importances") as axes:
            plot_importances(axes, importances)

    fullest = list({each.method: each for each in tested}.values())
    columns = min(3, len(fullest))
    with run.figure("confusion", columns, -(-len(fullest) // columns)) as axes:
        for ax, each in zip(np.ravel(axes), fullest, strict=False):
            plot_confusion(ax, each.counts, each.method)
        for ax in np.ravel(axes)[len(fullest) :]:
            ax.set_axis_off()


def _short_against_long(
    config: Config,
    run: Run,
    tuned: Mapping[str, ModelConfig],
    long_models: Mapping[str, Model],
    long_tests: list[pd.DataFrame],
) -> None:
    """Train on each duration with five features and the settings tuned above; test on each."""
    world = replace(config.etas, duration_days=config.short_days)
    short = simulate(run, world, config.catalogs, "forest", "short", scored=False)
    table = pool(short["train"], config.catalogs.events_per_catalog, config.seed)
    tests = {"long": long_tests, "short": _thinned(config, short["test"])}
    rows = []
    for name, estimator in tuned.items():
        short_model, _ = fit_model(estimator, _FEATURES[5], table, config.seed)
        scores: dict[str, dict[str, float]] = {}
        for trained_on, model in (("long", long_models[name]), ("short", short_model)):
            # A cluster method takes nothing from training, so its two models are one.
            if estimator.learns or not scores:
                scores = {
                    k: _test(name, 5, model.predict, each).scores for k, each in tests.items()
                }
            rows += [
                {"method": name, "trained": trained_on, "tested": tested_on, **each}
                for tested_on, each in scores.items()
            ]
    run.log_table("durations", pd.DataFrame(rows))
