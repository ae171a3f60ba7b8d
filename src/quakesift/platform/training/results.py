"""Recording how a trained model scores, and what it looks at."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from quakesift.learn.model import Model
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import evaluate, mean_and_spread
from quakesift.report.plots.experiments import plot_confusion, plot_importances


def log_validation(run: Run, model: Model, tables: Iterable[pd.DataFrame]) -> dict[str, float]:
    """Record the scores by which to choose among runs, as `validation_<name>`."""
    scores, _ = _log_scores(run, "validation_scores", model, tables, publish=False)
    run.log_metrics(summary := mean_and_spread(scores), prefix="validation_")
    return summary


def log_test(run: Run, model: Model, tables: Iterable[pd.DataFrame]) -> dict[str, float]:
    """Score whole catalogs, and make their mean and spread the run's headline metrics."""
    scores, counts = _log_scores(run, "test_scores", model, tables, publish=True)
    with run.figure("confusion") as axes:
        plot_confusion(axes, counts)
    run.log_metrics(summary := mean_and_spread(scores))
    return summary


def log_importances(run: Run, importances: pd.Series | None) -> None:
    if importances is not None:
        run.log_table("importances", importances.rename_axis("feature").reset_index(name="share"))
        with run.figure("importances") as axes:
            plot_importances(axes, importances.to_frame())


def _log_scores(
    run: Run, name: str, model: Model, tables: Iterable[pd.DataFrame], publish: bool
) -> tuple[pd.DataFrame, np.ndarray]:
    """Each row ends with its catalog's digest, by which the rows of two runs can be paired."""
    origins: list[dict[str, Any]] = []

    def noted() -> Iterator[pd.DataFrame]:
        for table in tables:
            origins.append({k: table.attrs[k] for k in ("digest", "file") if k in table.attrs})
            yield table

    scores, counts = evaluate(model.predict, noted())
    rows = scores.join(pd.DataFrame(origins)).rename_axis("catalog").reset_index()
    run.log_table(name, rows, publish)
    return scores, counts
