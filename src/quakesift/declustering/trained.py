"""What every trained model adds to its probabilities."""

from dataclasses import replace

from quakesift.completeness.estimate import Completeness
from quakesift.declustering.outcome import Outcome
from quakesift.declustering.warnings import catalog_warnings
from quakesift.learn.interval import CountInterval
from quakesift.learn.model import Model


def with_interval_and_warnings(
    completeness: Completeness, model: Model, outcome: Outcome
) -> Outcome:
    """The interval is for the background count, if the model was calibrated for one."""
    p_background, details = outcome.p_background, dict(outcome.details)
    assert outcome.parent is not None
    if "count_interval" in model.metadata:
        interval = CountInterval(**model.metadata["count_interval"])
        details["background_interval"] = list(interval.around(p_background))
    warnings = catalog_warnings(
        completeness, p_background, outcome.parent, details.get("alpha"), model.metadata
    )
    return replace(outcome, details=details, warnings=warnings)
