"""Recording how a trained model scores, and what it looks at."""

from collections.abc import Iterable

import pandas as pd

from quakesift.learn.model import Model
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import evaluate, mean_and_spread, score_catalogs
from quakesift.report.plots.experiments import plot_confusion, plot_importances


def log_validation(run: Run, model: Model, tables: Iterable[pd.DataFrame]) -> dict[str, float]:
    """Record the scores by which to choose among runs, as `validation_<name>`."""
    scores = score_catalogs(model, tables)
    run.log_table("validation_scores", scores.rename_axis("catalog").reset_index(), publish=False)
    run.log_metrics(summary := mean_and_spread(scores), prefix="validation_")
    return summary


def log_test(run: Run, model: Model, tables: Iterable[pd.DataFrame]) -> dict[str, float]:
    """Score whole catalogs, and make their mean and spread the run's headline metrics."""
    scores, counts = evaluate(model.predict, tables)
    run.log_table("test_scores", scores.rename_axis("catalog").reset_index())
    with run.figure("confusion") as axes:
        plot_confusion(axes, counts)
    run.log_metrics(summary := mean_and_spread(scores))
    return summary


def log_importances(run: Run, importances: pd.Series | None) -> None:
    if importances is not None:
        run.log_table("importances", importances.rename_axis("feature").reset_index(name="share"))
        with run.figure("importances") as axes:
            plot_importances(axes, importances.to_frame())
