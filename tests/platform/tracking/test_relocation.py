"""tests/stored/project_v1.tar.xz is a project of release 0.1.0 (commit 4d8e668).

It has a run aliased train@champion, a study, a sweep of four points, and that model's
probabilities for tests/stored/catalog.csv. Only the name of the host was taken out.
"""

import json
import shutil
import tarfile
from pathlib import Path

import mlflow
import numpy as np
import optuna
import pandas as pd
import pytest

from quakesift.platform.config.schema import RunConfig
from quakesift.platform.launching.launch import launch
from quakesift.platform.models.registry import fetch_model, log_model_file
from quakesift.platform.tracking.run import tracked
from quakesift.platform.tracking.store import Store

STORED = Path(__file__).parents[2] / "stored"
pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


def register(text):
    Path("model.json").write_text(text)
    with tracked(RunConfig(workflow="test", name="test"), Store.open()) as run:
        return log_model_file(run, Path("model.json"), "m", "quakesift.absent")


def files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_project_of_the_first_release_works_in_another_folder(tmp_path, monkeypatch, invoke):
    with tarfile.open(STORED / "project_v1.tar.xz") as archive:
        archive.extractall(folder := tmp_path / "new 100% café", filter="data")
    monkeypatch.chdir(folder)
    expected, catalog = pd.read_csv("p_background.csv")["p_background"], STORED / "catalog.csv"

    runs = json.loads(invoke("compare", "--json", "--metric", "count_error").stdout)["runs"]
    assert [run["rank"] for run in runs] == [1, 2, 3, 4, 5, 6]
    assert json.loads(invoke("compare", "--json", "--trials").stdout)["runs"]
    (study,) = optuna.get_all_study_summaries("sqlite:///experiments/store/optuna.db")
    assert study.n_trials == 3

    invoke("decluster", catalog, "--model", "models:/train@champion", "-o", "out.csv")
    assert (pd.read_csv("out.csv")["p_background"] - expected).abs().mean() < 1e-3
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///experiments/store/mlflow.db")
    plain = mlflow.pyfunc.load_model("models:/train@champion").predict(pd.read_csv(catalog))
    assert np.abs(plain["p_background"] - expected).mean() < 1e-3

    listed = json.loads(invoke("models", "list", "train", "--json").stdout)
    assert all(each["rank"] and each["estimator"] and each["user"] for each in listed)
    assert any(run["difference"] for run in runs)
    assert invoke("models", "promote", "train", "best", "candidate").exit_code == 0
    assert "records no range" in invoke("models", "match", catalog).stdout
    evaluate = "experiment=evaluate", "methods=[models:/train@candidate]", "catalogs.test=1"
    assert launch([*evaluate, "etas.duration_days=120"]).metrics["accuracy"] > 0.6

    (first,) = (run for run in runs if run["model"] == "models:/train/1")
    again = launch(["execution=serial"], base=first["run_id"])
    assert again.metrics["accuracy"] == pytest.approx(first["metrics"]["accuracy"], abs=0.005)
    assert (folder / "experiments/store/artifacts/train" / again.run_id).is_dir()

    swept = {run["name"]: run for run in runs if run["parent_run_id"]}
    repeated = launch(
        ["execution=serial", "etas.p=1.2"], base=next(iter(swept.values()))["parent_run_id"]
    )
    now = json.loads(invoke("compare", repeated.run_id, "--json").stdout)["runs"]
    assert sorted(run["name"] for run in now) == ["etas.c=0.05", "etas.c=[0.01,0.1]"]
    for run in now:
        before = swept[f"etas.p=1.2 {run['name']}"]["metrics"]["accuracy"]
        assert run["metrics"]["accuracy"] == pytest.approx(before, abs=0.005)


def test_a_copy_writes_only_in_its_own_folder(store, tmp_path, monkeypatch):
    register("first")
    original = Path.cwd()
    before = files(original)
    monkeypatch.chdir(shutil.copytree(original, tmp_path / "copy"))
    assert register("second") == "models:/m/2"
    assert files(original) == before
    shutil.rmtree(original)
    assert [fetch_model(f"models:/m/{n}").read_text() for n in (1, 2)] == ["first", "second"]
    assert not original.exists()


def test_runs_that_were_written_to_the_old_place_are_fetched(store, tmp_path, monkeypatch):
    register("stray")
    original = Path.cwd()
    copy = shutil.copytree(original, tmp_path / "copy", ignore=shutil.ignore_patterns("artifacts"))
    monkeypatch.chdir(copy)
    Store.open()
    shutil.rmtree(original)
    assert fetch_model("models:/m/1").read_text() == "stray"


def test_artifacts_that_are_kept_elsewhere_on_purpose_stay_there(store, tmp_path):
    elsewhere = (tmp_path / "big disk" / "artifacts" / "7").as_uri()
    experiment = store.client.create_experiment("theirs", elsewhere)
    assert Store.open().client.get_experiment(experiment).artifact_location == elsewhere
