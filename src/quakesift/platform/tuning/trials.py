"""Tuning an estimator by stratified k-fold cross-validation, in a stored Optuna study."""

import time
from collections.abc import Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace

import numpy as np
import pandas as pd
from optuna.trial import FrozenTrial, TrialState
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold

from quakesift.errors import require
from quakesift.learn.examples import LABEL
from quakesift.platform.config.schema import plain
from quakesift.platform.tracking.run import Run, metric_entities
from quakesift.platform.tracking.store import FOLDS
from quakesift.platform.training.estimator import ModelConfig
from quakesift.platform.tuning.page import log_study
from quakesift.platform.tuning.space import Dimension, Problem, Tuning, cross_validate
from quakesift.platform.tuning.study import Claim, Study, open_study
from quakesift.platform.versioning.provenance import code_digest, digest, table_digest

_POLL_S = 1.0


def tune(
    run: Run,
    table: pd.DataFrame,
    columns: list[str],
    model: ModelConfig,
    space: Mapping[str, Dimension],
    tuning: Tuning,
    *,
    target: str = LABEL,
    label: str | None = None,
) -> ModelConfig:
    """`model` with the best settings found on a pooled table; unchanged if there are no trials.

    The estimator learns `target`, while folds are stratified by, and scored against, the label.
    The study is named after what it depends on, so the same call resumes it or joins it.
    """
    if not tuning.trials:
        return model
    is_the_runs = label is None and model is getattr(run.config, "model", None)
    label = label or model.name
    # The values that the search overrides are no part of the study.
    fixed = {key: value for key, value in model.to_config().items() if key not in space}
    problem = make_problem(table, columns, model, tuning, run.config.seed, target)
    identity = [
        table_digest(problem.table.assign(fold=problem.fold)),
        *plain([fixed, space, replace(tuning, trials=0), target, problem.seed]),
        *model.code(),
        code_digest(__name__),
    ]
    name = f"{run.config.name}-{label}-{digest(identity)[:12]}"
    with open_study(run.store, run.config.tracking, name, space, tuning, problem.seed) as study:
        stored = len(study.finished())
        resumed = f", of which {stored} are stored" if stored else ""
        run.note(f"Tuning {label} in {tuning.trials} trials{resumed}.")
        _work(run, study, problem, label)
        trials = study.finished()
    run.log_table(f"trials/{label}", _trial_table(trials, tuning.metric), publish=False)
    log_study(run, label, trials, tuning)
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    best = (max if tuning.maximize else min)(complete, key=lambda trial: trial.values[0])
    run.log_params({"tuned": {label: {**best.params, "study": name}}})
    if is_the_runs:
        run.log_tuned("model", best.params)
    run.log_metrics({f"cv_{tuning.metric}": best.values[0]}, prefix=f"{label}/")
    return model.updated(best.params)


def make_problem(
    table: pd.DataFrame,
    columns: list[str],
    model: ModelConfig,
    tuning: Tuning,
    seed: int,
    target: str = LABEL,
) -> Problem:
    # Clusters are fitted to each held-out catalog, and a thin sample of it would not do.
    most = tuning.max_events if model.learns else None
    rows = np.sort(np.random.default_rng(seed).permutation(len(table))[:most])
    table = table.iloc[rows]
    label, groups = table[LABEL].to_numpy(bool), table["catalog"] if tuning.grouped else None
    require(
        min(label.sum(), (~label).sum()) >= tuning.folds,
        f"{tuning.folds} folds need at least as many background and triggered events.",
    )
    if groups is not None:
        tuning.check_catalogs(groups.nunique())
    kind = StratifiedGroupKFold if tuning.grouped else StratifiedKFold
    splitter = kind(tuning.folds, shuffle=True, random_state=seed % 2**32)
    fold = np.empty(len(table), np.int16)
    for number, (_, held_out) in enumerate(splitter.split(label, label, groups)):
        require(len(held_out), "A fold is empty. Raise catalogs.train or lower tuning.folds.")
        fold[held_out] = number
    kept = table[list(dict.fromkeys([*columns, LABEL, target]))]
    catalog = table["catalog"].to_numpy() if "catalog" in table else None
    return Problem(kept, columns, target, fold, model, tuning.metric, seed, catalog)


def _work(run: Run, study: Study, problem: Problem, label: str) -> None:
    """Only this process talks to the stores, so workers need no access to them."""
    shared = run.workers.share(problem)
    folds = table_digest(problem.table[[LABEL]].assign(fold=problem.fold))
    pending: dict[Future, tuple[Claim, str]] = {}
    unfinished: set[str] = set()
    try:
        while True:
            at_once = min(study.tuning.parallel, study.tuning.trials, run.workers.count)
            while len(pending) < at_once and (claim := study.claim(run.id, run.living_runs)):
                tags = {"optuna.study": study.name, "optuna.trial": str(claim.number), FOLDS: folds}
                settings = {"model": problem.model.updated(claim.trial.params).to_config()}
                child = run.start_trial(f"{label}-{claim.slot}", settings, tags)
                unfinished.add(child)
                future = run.workers.submit(cross_validate, shared, claim.trial, among=at_once)
                pending[future] = claim, child
            if not pending:
                if study.is_done:
                    return
                time.sleep(_POLL_S)  # Another command holds the trials that come first.
            # The time limit lets workers that have joined meanwhile get a trial.
            for future in wait(pending, _POLL_S, FIRST_COMPLETED).done:
                claim, child = pending.pop(future)
                _finish(run, study, claim, child, future.result())
                unfinished.remove(child)
    except BaseException as error:
        for child in unfinished:
            run.end_trial(child, "FAILED" if isinstance(error, Exception) else "KILLED")
        raise


def _finish(run: Run, study: Study, claim: Claim, child: str, folds: pd.DataFrame) -> None:
    means = folds.expanding().mean()
    pruned = len(folds) < study.tuning.folds
    scores = {**means.iloc[-1], "count_error_size": folds["count_error"].abs().mean()}
    metrics = metric_entities({f"cv_{n}": v for n, v in scores.items()} | {"folds": len(folds)})
    for step, value in enumerate(folds[study.tuning.metric]):
        metrics += metric_entities({f"fold_{study.tuning.metric}": value}, step)
    study.finish(claim, means[study.tuning.metric].tolist(), pruned)
    run.end_trial(child, "FINISHED", metrics, {"optuna.state": "PRUNED" if pruned else "COMPLETE"})


def _trial_table(trials: list[FrozenTrial], metric: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "trial": trial.number,
            "state": trial.state.name,
            "folds": len(trial.intermediate_values),
            f"cv_{metric}": trial.value,
            **trial.params,
            "parent_run": trial.user_attrs["run"],
        }
        for trial in trials
    )
