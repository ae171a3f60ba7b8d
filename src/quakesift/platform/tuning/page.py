"""A study's page, and the tables from which a sweep's page shows it again."""

import warnings
from collections.abc import Sequence
from pathlib import PurePosixPath

import optuna
import pandas as pd
from optuna.trial import FrozenTrial, TrialState

from quakesift.platform.tracking.artifacts import stored_names, stored_table
from quakesift.platform.tracking.run import Run
from quakesift.platform.tracking.store import Store
from quakesift.platform.tuning.space import Tuning, lists_as_choices
from quakesift.report.pages.searches import StudyResult, write_study_page
from quakesift.report.plots.experiments import figure_file, plot_importances
from quakesift.report.plots.searches import Score, plot_history

_FOLDER = "studies"


def log_study(run: Run, label: str, trials: Sequence[FrozenTrial], tuning: Tuning) -> None:
    """Store studies/<label>.html with the run, and its numbers and figure beside it."""
    score = _score(f"cv_{tuning.metric}")
    rows = [
        {"trial": each.number, "state": each.state.name, score.name: each.value, **each.params}
        for each in trials
    ]
    study = StudyResult(pd.DataFrame(rows), score, _importances(trials, tuning))
    run.log_table(f"{_FOLDER}/{label}_trials", study.trials, publish=False)
    shares = study.importances.rename_axis("setting").reset_index(name="share")
    run.log_table(f"{_FOLDER}/{label}_importances", shares, publish=False)
    page = run.path(f"{_FOLDER}/{label}.html")
    write_study_page(page, f"{run.name} ({label})", study, run.provenance())
    run.pages.append(page)
    with figure_file(run.path(f"{_FOLDER}/{label}.png"), 2) as (left, right):
        plot_history(left, study.trials, score)
        plot_importances(right, study.importances.fillna(0).to_frame())


def stored_study(store: Store, run_id: str) -> StudyResult | None:
    """The study of a run that had exactly one."""
    pages = [name for name in stored_names(store, run_id, _FOLDER) if name.endswith(".html")]
    if len(pages) != 1:
        return None
    start = PurePosixPath(pages[0]).with_suffix("")
    trials, shares = (
        stored_table(store, run_id, f"{start}_{n}.csv") for n in ("trials", "importances")
    )
    if trials is None or shares is None:
        return None
    return StudyResult(trials, _score(trials.columns[2]), shares.set_index("setting")["share"])


def _score(name: str) -> Score:
    return Score(name, smaller_is_better=not Tuning(metric=name.removeprefix("cv_")).maximize)


def _importances(trials: Sequence[FrozenTrial], tuning: Tuning) -> pd.Series:
    complete = [each for each in trials if each.state == TrialState.COMPLETE]
    shares = pd.Series(float("nan"), list(trials[0].params))
    if len({each.value for each in complete}) > 2:
        with warnings.catch_warnings(action="ignore"), lists_as_choices():
            study = optuna.create_study(direction="maximize" if tuning.maximize else "minimize")
            study.add_trials(complete)
            shares.update(optuna.importance.get_param_importances(study))
    return shares
