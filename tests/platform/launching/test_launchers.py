import os
import signal
from pathlib import Path

import pandas as pd
import pytest
from platform_support import TINY, only

from quakesift.platform.config.compose import load_points
from quakesift.platform.execution.plugins import LostJobError, launch_all
from quakesift.platform.launching import sweep
from quakesift.platform.launching.launch import launch

SWEEP = [*TINY, "model.C=0.01,1"]


def table(outcome):
    return pd.read_csv(only(f"runs/*/*-{outcome.run_id[:8]}/sweep.csv"))


@pytest.mark.slow
def test_joblib_and_submitit_give_one_parent_and_the_same_metrics_as_no_launcher(store):
    plain = table(launch(SWEEP, multirun=True))
    assert plain["accuracy"].nunique() == 2
    for launcher in ("joblib hydra.launcher.n_jobs=2", "submitit_local"):
        overrides = [*SWEEP, *f"hydra/launcher={launcher}".split()]
        outcome = launch(overrides, multirun=True, again=True)
        found = table(outcome)
        labels = ["run_id", "model"]
        pd.testing.assert_frame_equal(found.drop(columns=labels), plain.drop(columns=labels))
        children = store.runs(f"tags.`mlflow.parentRunId` = '{outcome.run_id}'")
        assert {run.info.run_id for run in children} == set(found["run_id"])
        processes = {int(run.data.tags["quakesift.process"].split()[1]) for run in children}
        assert os.getpid() not in processes
        assert launch(overrides, multirun=True).run_id == outcome.run_id
    assert len(store.runs()) == 9
    assert [path.name for path in Path().iterdir()] == ["experiments"]
    assert not list(Path("experiments/store").rglob("*.pkl"))


@pytest.mark.slow
def test_a_job_that_is_killed_or_fails_costs_only_itself(tmp_path, monkeypatch):
    monkeypatch.setattr("submitit.Job._results_timeout_s", 1)  # It allows for a slow shared disk.
    (point,) = load_points(["hydra/launcher=submitit_local"])
    codes = [
        f"__import__('os').kill(__import__('os').getpid(), {signal.SIGKILL.value})",
        "1 / 0",
        "__import__('time').sleep(1) or 7",
    ]
    killed, failed, slow = launch_all(point.launcher, tmp_path, eval, [(c,) for c in codes])
    assert "ended without a result" in str(killed.exception())
    assert isinstance(failed.exception(), ZeroDivisionError)
    assert slow.result() == 7


def test_points_that_finished_count_when_the_launcher_loses_their_results(store, monkeypatch):
    def lose_all(launcher, folder, function, tasks):
        function(*tasks[0])
        futures = [sweep.Future() for _ in tasks]
        for future in futures:
            future.set_exception(LostJobError("A worker was killed."))
        return futures

    monkeypatch.setattr(sweep, "launch_all", lose_all)
    outcome = launch([*SWEEP, "register=null", "hydra/launcher=joblib"], multirun=True)
    assert list(table(outcome)["status"]) == ["FINISHED", "FAILED"]
    assert "model.C=1: A worker was killed." in outcome.summary


def test_slurm_is_refused_where_there_is_none(invoke, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    done = invoke("run", "hydra/launcher=submitit_slurm", "--multirun")
    assert (done.exit_code, "no sbatch" in done.stderr) == (2, True)
