"""Train a few estimators, register the best, and decluster the sample by it and by default."""

from dataclasses import dataclass, field

from quakesift.catalog.sample import sample_path
from quakesift.declustering.run import run_method
from quakesift.declustering.summary import summary_lines
from quakesift.errors import require
from quakesift.io.writing import write_catalog
from quakesift.learn.examples import pool
from quakesift.learn.features import FeatureSet
from quakesift.platform.datasets.simulated import SimulatedConfig, simulate
from quakesift.platform.models.registry import log_model
from quakesift.platform.tracking.declustering import log_declustering
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import (
    ModelConfig,
    describe_scores,
    fit_model,
    mean_and_spread,
    score_catalogs,
)
from quakesift.platform.training.results import log_importances, log_test, log_validation
from quakesift.platform.versioning.provenance import file_digest
from quakesift.report.pages.declustering import write_report


@dataclass(frozen=True, kw_only=True)
class Config(SimulatedConfig):
    """The keys of `experiment=quickstart`.

    Parameters
    ----------
    models
        The estimators to train, by name, as in `models.xgboost.max_depth=4`. The best on the
        validation catalogs is registered.
    features
        What they read about each event.
    """

    models: dict[str, ModelConfig]
    features: FeatureSet = field(default_factory=FeatureSet)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.models, "models is empty.")
        require(
            self.catalogs.validation, "Choosing a model needs catalogs.validation of 1 or more."
        )


def run(config: Config, run: Run) -> None:
    splits = simulate(run, config.etas, config.catalogs, config.features)
    table = pool(splits["train"], config.catalogs.events_per_catalog, config.seed)
    fitted, validation = {}, {}
    for name, estimator in config.models.items():
        run.note(f"Training {name} on {len(table):,} events.")
        model, _ = fitted[name] = fit_model(estimator, config.features, table, config.seed)
        validation[name] = score_catalogs(model, splits["validation"])["accuracy"].mean()
        scores = mean_and_spread(score_catalogs(model, splits["test"]))
        run.log_metrics({**scores, "validation_accuracy": validation[name]}, prefix=f"{name}/")
        run.say(f"{name} on {len(splits['test'])} unseen catalogs: {describe_scores(scores)}")

    # The test catalogs take no part in the choice.
    best = max(validation, key=validation.__getitem__)
    model, importances = fitted[best]
    run.log_params({"chosen": best})
    log_validation(run, model, splits["validation"])
    log_test(run, model, splits["test"])
    log_importances(run, importances)
    address = log_model(run, model, config.register)
    run.say(f"Model: {address} ({best}, the best on the validation catalogs)")

    run.note("Declustering the California sample.")
    result = run_method(run.read_catalog(sample_path()), model=model, seed=config.seed)
    path = log_declustering(run, result, prefix="sample/")
    summary = result.attrs["declustering"]
    run.say(f"California: {summary['background']:,} of {summary['rows']['used']:,} are background")
    run.say(f"Declustered sample: {path}")

    run.note("Declustering it by the default method.")
    default, table_path = (
        run_method(sample_path(), seed=config.seed),
        run.path("default/result.csv"),
    )
    write_catalog(default, table_path)
    inputs, page = (
        [{"name": sample_path().name, "sha256": file_digest(sample_path())}],
        run.path("default/report.html"),
    )
    command = f"quakesift decluster {sample_path().name} -o result.csv --report report.html"
    write_report({"learned": default}, page, inputs=inputs, command=command)
    run.say("\nThe default method on the same sample:")
    run.say("\n".join(summary_lines(default)[:3]))
    run.say(f"Result: {table_path}\nReport: {page}\n")
