"""Tuning a forecast's learner on folds that respect time, in a stored Optuna study."""

import time
from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
from optuna.trial import TrialState

from quakesift.forecasting.outlook.learned import Hazard
from quakesift.forecasting.outlook.training.fitting import Learner, fit_hazard
from quakesift.forecasting.outlook.training.folds import Split
from quakesift.platform.config.schema import plain
from quakesift.platform.tracking.run import Run, metric_entities
from quakesift.platform.tuning.page import log_study
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.tuning.study import Claim, Study, open_study
from quakesift.platform.versioning.provenance import code_digest, digest, table_digest
from quakesift.settings import build_settings

_POLL_S = 1.0


def with_values(learner: Learner, values: Mapping[str, object]) -> Learner:
    return build_settings(Learner, asdict(learner) | dict(values))


def tune_learner(
    run: Run,
    folds: list[Split],
    learner: Learner,
    start: Hazard | None,
    space: Mapping[str, Dimension],
    tuning: Tuning,
) -> Learner:
    """The settings of least Brier score. The same call resumes the study, or joins it."""
    if not tuning.trials:
        return learner
    # The values that the search overrides are no part of the study.
    fixed = {key: value for key, value in asdict(learner).items() if key not in space}
    identity = [
        [table_digest(part) for fold in folds for part in (fold.training, fold.tested)],
        *plain([fixed, start, space, replace(tuning, trials=0), run.config.seed]),
        code_digest(__name__),
    ]

    name = f"{run.config.name}-{digest(identity)[:12]}"
    with open_study(run.store, run.config.tracking, name, space, tuning, run.config.seed) as study:
        run.note(f"Tuning in {tuning.trials} trials, of which {len(study.finished())} are stored.")
        while not study.is_done:
            if claim := study.claim(run.id, run.living_runs):
                _try(run, study, claim, folds, with_values(learner, claim.trial.params), start)
            elif not study.is_done:
                time.sleep(_POLL_S)  # Another command holds the trials that come first.
        trials = study.finished()
    rows = [{"state": each.state.name, "cv_brier": each.value, **each.params} for each in trials]
    run.log_table("trials", pd.DataFrame(rows).reset_index(names="trial"))
    log_study(run, "learner", trials, tuning)
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    best = min(complete, key=lambda trial: trial.values[0])
    run.log_params({"tuned": {**best.params, "study": name}})
    run.log_tuned("learner", best.params)
    run.log_metrics({"cv_brier": best.values[0]}, prefix="tuning/")
    return with_values(learner, best.params)


def _try(
    run: Run, study: Study, claim: Claim, folds: list[Split], learner: Learner, start: Hazard | None
) -> None:
    tags = {"optuna.study": study.name, "optuna.trial": str(claim.number)}
    child = run.start_trial(f"learner-{claim.slot}", {"learner": asdict(learner)}, tags)
    scores, means = [], []
    try:
        for step, fold in enumerate(folds):
            scores.append(fold.brier(fit_hazard(fold.steps, learner, run.config.seed, start)))
            means.append(float(np.mean(scores)))
            claim.trial.report(means[-1], step)
            if claim.trial.should_prune():
                break
        study.finish(claim, means, pruned=len(means) < len(folds))
    except BaseException as error:
        run.end_trial(child, "FAILED" if isinstance(error, Exception) else "KILLED")
        raise
    run.end_trial(child, metrics=metric_entities({"cv_brier": means[-1], "folds": len(means)}))
