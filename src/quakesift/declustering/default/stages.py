"""The default method, stage by stage. The numbers are the sections of docs/methods/default.md."""

from dataclasses import replace
from pathlib import Path

from quakesift.completeness.estimate import Completeness
from quakesift.declustering.default.settings import DefaultSettings
from quakesift.declustering.outcome import Outcome
from quakesift.declustering.trained import with_interval_and_warnings
from quakesift.etas.fit.em import HUGE_FROM
from quakesift.etas.fit.map_em import MapEmFit
from quakesift.learn.features import full
from quakesift.learn.model import Model
from quakesift.numerics.compiling import compiling_ahead
from quakesift.numerics.jit import together
from quakesift.numerics.logistic import logistic
from quakesift.progress import step

# The other reasonable tapers begin so many times later and earlier.
TAPER_FACTOR = 10 / 3
KERNELS = Path(__file__).with_name("kernels.json")  # Made by scripts/list_kernels.py.


@compiling_ahead(KERNELS)
def run_stages(
    completeness: Completeness, model: Model, settings: DefaultSettings, seed: int
) -> Outcome:
    """`model` is the packaged one, or any other on the `full` features."""
    # 1. The completeness by zone and period comes from `run_method`, which all methods share.

    # 2 to 4. Fit ETAS to the catalog: the background map, the parameters and the parts, in turn.
    with step(0.9):
        fit = full.fit_full_form(completeness, settings, seed)

    # 5. Where the record is sparse, let large earthquakes trigger as they do worldwide.
    by_taper, fit = together(
        lambda: _count_by_taper(fit, settings),
        lambda: fit.with_generic_aftershocks(completeness) if settings.generic_aftershocks else fit,
        when=len(completeness.events) <= HUGE_FROM,
    )

    # 6. Describe each event by the fit, find its likeliest parent, and correct its probability.
    features = full.describe(completeness, fit)
    p_background, _ = together(
        lambda: model.predict(features.table) if settings.trees else logistic(fit.log_odds),
        lambda: completeness.coverage,  # The warnings need it, and alone it would use one core.
    )
    outcome = Outcome.from_parents(p_background, features.parent, features.summary)

    # 7. Give the count its interval and its range, and say what is unusual about the catalog.
    outcome = with_interval_and_warnings(completeness, model, outcome)
    if by_taper:
        count = outcome.p_background.sum()
        outcome.details["background_by_taper"] = [
            {"years": years, "background": float(min(count * ratio, len(p_background)))}
            for years, ratio in by_taper.items()
        ]

    # 8. `result_table` joins the events into clusters, and ends each sequence by these rules.
    return replace(outcome, sequence_rules=settings, parts=fit.parts_taken_up)


def _count_by_taper(fit: MapEmFit, settings: DefaultSettings) -> dict[float, float]:
    """The count under a later and an earlier taper, over the fit's own. It acts on the table."""
    years = settings.omori_taper_years
    if years is None or "kernel" not in fit.parts_taken_up:
        return {}
    others = years * TAPER_FACTOR, years / TAPER_FACTOR
    counts = fit.counts_with_tapers(others) / fit.state.p_background.sum()
    return dict(zip(others, counts, strict=True))
