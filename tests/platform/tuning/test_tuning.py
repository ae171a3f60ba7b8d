import signal
from contextlib import ExitStack, suppress

import numpy as np
import optuna
import pandas as pd
import psutil
import pytest
from optuna.trial import TrialState
from platform_support import QUAKESIFT, TINY, background, wait_until

from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.platform.config.schema import RunConfig, Tracking
from quakesift.platform.launching.launch import launch
from quakesift.platform.models.registry import list_models
from quakesift.platform.tracking.run import tracked
from quakesift.platform.tracking.store import Store
from quakesift.platform.training.estimator import ModelConfig
from quakesift.platform.tuning.space import Dimension, Tuning, cross_validate
from quakesift.platform.tuning.storage import study_uri
from quakesift.platform.tuning.study import open_study
from quakesift.platform.tuning.trials import make_problem, tune

SPACE = {"C": Dimension(1e-6, 10.0, log=True)}
STUDY = [*TINY, "tuning.folds=3", "register=null"]


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    x = rng.normal(size=900)
    p = 1 / (1 + np.exp(-3 * x - 2))
    return pd.DataFrame({"x": x, POSTERIOR: p, LABEL: rng.random(900) < p}).assign(
        catalog=np.arange(900) // 100
    )


def stored_trials(store):
    uri = study_uri(store, Tracking())
    (name,) = optuna.get_all_study_names(uri)
    return optuna.load_study(study_name=name, storage=uri).trials


def outcomes(trials):
    kept = [trial for trial in trials if trial.state != TrialState.FAIL]
    return {t.user_attrs["slot"]: (t.params, t.state, t.value) for t in kept}


@pytest.mark.parametrize("grouped", [True, False])
def test_folds_are_stratified_and_only_grouped_ones_keep_catalogs_whole(table, grouped):
    fold = make_problem(table, ["x"], ModelConfig("svc"), Tuning(folds=3, grouped=grouped), 0).fold
    assert (pd.Series(fold).groupby(table["catalog"]).nunique() == 1).all() == grouped
    assert np.ptp(table[LABEL].groupby(fold).mean()) < (0.05 if grouped else 0.01)


def test_a_fold_is_scored_against_the_label_by_a_model_of_the_other_folds_target(table):
    model = ModelConfig("xgboost", {"n_estimators": 10})
    problem = make_problem(table, ["x"], model, Tuning(folds=3), 0, POSTERIOR)
    scores = cross_validate(problem, optuna.create_study().ask())
    train, test = table[problem.fold != 1], table[problem.fold == 1]
    p = model.make(0).fit(train[["x"]], train[POSTERIOR]).predict_proba(test[["x"]])[:, 1]
    assert scores["brier"][1] == pytest.approx(np.mean((p - test[LABEL]) ** 2))


def test_every_trial_is_a_nested_run_and_poor_ones_are_pruned(store, table):
    tuning = Tuning(trials=12, folds=3, metric="brier", parallel=1)
    with tracked(RunConfig(workflow="test", name="test"), store) as run:
        best = tune(run, table, ["x"], ModelConfig("svc"), SPACE, tuning)
    trials = stored_trials(store)
    children = store.runs(f"tags.mlflow.parentRunId = '{run.id}'")

    assert len(children) == len(trials) == 12
    for child in children:
        trial = trials[int(child.data.tags["optuna.trial"])]
        assert child.info.status == "FINISHED"
        assert float(child.data.params["model.C"]) == trial.params["C"]
        assert child.data.metrics["cv_brier"] == pytest.approx(trial.value)
        assert (child.data.metrics["folds"] < 3) == (trial.state == TrialState.PRUNED)
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    assert 3 <= len(complete) < 12
    assert best.settings == min(complete, key=lambda trial: trial.value).params


def test_a_small_space_is_tried_once_and_a_larger_budget_extends_the_study(store, table):
    space = {"C": Dimension(choices=[0.01, 0.1, 1.0])}
    for budget, expected in ((2, 2), (2, 2), (9, 3)):
        with tracked(RunConfig(workflow="test", name="test"), store) as run:
            tuning = Tuning(trials=budget, folds=2, parallel=1)
            tune(run, table, ["x"], ModelConfig("svc"), space, tuning)
        tried = [trial.params["C"] for trial in stored_trials(store)]
        assert len(tried) == len(set(tried)) == expected


def test_proposals_depend_on_neither_the_order_of_finishing_nor_on_who_asks(store):
    def proposals(name, at_once):
        tuning = Tuning(trials=14, parallel=3)
        with (
            open_study(store, Tracking(), name, SPACE, tuning, 0) as one,
            open_study(store, Tracking(), name, SPACE, tuning, 0) as other,
        ):
            while len(one.finished()) < 14:
                askers = [(one, "a"), (other, "b"), (one, "a"), (other, "b")][:at_once]
                claims = [study.claim(run, lambda: {"a", "b"}) for study, run in askers]
                assert not any(claims[3:])
                for claim in filter(None, reversed(claims)):
                    one.finish(claim, [-abs(np.log(claim.trial.params["C"]))], pruned=False)
            return [trial.params["C"] for trial in one.finished()]

    alone = proposals("alone", 1)
    assert proposals("shared", 4) == alone
    assert len(set(alone)) == 14


def test_an_easy_first_fold_does_not_save_a_poor_trial(store):
    with open_study(store, Tracking(), "study", SPACE, Tuning(trials=9, parallel=1), 0) as study:
        for mean in (0.78, 0.80, 0.82):
            study.finish(study.claim("a", set), [0.9, mean, mean], pruned=False)
        trial = study.claim("a", set).trial
    trial.report(0.91, 0)
    assert not trial.should_prune()
    trial.report(0.79, 1)
    assert trial.should_prune()


def test_the_trial_of_a_dead_run_is_tried_again_and_that_of_a_living_one_is_not(store):
    tuning = Tuning(trials=1)
    with open_study(store, Tracking(), "study", SPACE, tuning, 0) as study:
        lost = study.claim("first", set)
        assert study.claim("second", lambda: {"first"}) is None
        assert study.claim("second", lambda: None) is None
        assert not study.is_done
        assert study.claim("second", set).trial.params == lost.trial.params


@pytest.mark.slow
def test_a_killed_study_resumes_to_the_result_of_an_undisturbed_one(store, monkeypatch):
    overrides = [*STUDY, "tuning.trials=16"]

    with background([*QUAKESIFT, "run", *overrides, "execution.workers=2"]) as process:
        wait_until(lambda: len(store.runs("tags.`optuna.state` = 'COMPLETE'")) >= 4)
        workers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGKILL)
        process.wait()
        assert workers
        wait_until(lambda: all(map(has_ended, workers)), 30)
    before = [trial for trial in stored_trials(store) if trial.state.is_finished()]
    dead = store.runs("attributes.status = 'RUNNING'")
    assert 3 <= len(before) < 16
    assert dead

    launch(overrides)
    after = stored_trials(store)
    assert [after[trial.number] for trial in before] == before
    assert sum(trial.state != TrialState.FAIL for trial in after) == 16
    assert {store.client.get_run(run.info.run_id).info.status for run in dead} == {"KILLED"}

    monkeypatch.setenv("QUAKESIFT_OPTUNA_URI", "sqlite:///undisturbed.db")
    launch(overrides)
    assert outcomes(after) == outcomes(stored_trials(store))


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.slow
def test_four_processes_share_one_study_in_a_store_that_does_not_yet_exist(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = [*QUAKESIFT, "run", *TINY, "tuning.folds=3", "tuning.trials=12"]
    with ExitStack() as stack:
        processes = [stack.enter_context(background(command)) for _ in range(4)]
        assert [process.wait(600) for process in processes] == [0] * 4
    store = Store.open()
    assert len(stored_trials(store)) == 12
    assert [run.info.status for run in store.runs()] == ["FINISHED"] * 16
    assert list_models() == [{"name": "train", "versions": [1, 2, 3, 4], "aliases": {}}]
