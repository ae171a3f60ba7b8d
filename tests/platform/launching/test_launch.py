import hashlib
import json
import subprocess
from pathlib import Path

import mlflow
import pandas as pd
import pytest
import yaml
from platform_support import SMALL, TINY, only, versions

import quakesift
from quakesift.declustering.result import COLUMNS
from quakesift.errors import InputError
from quakesift.learn.examples import score_model
from quakesift.learn.model import Model
from quakesift.platform.config.compose import load_config
from quakesift.platform.datasets.simulated import recipes
from quakesift.platform.launching.launch import launch, show_config
from quakesift.platform.models.registry import fetch_model


def test_a_run_leads_back_to_its_settings_code_and_data(store):
    for command in ("init -q", "-c user.name=a -c user.email=a@b commit -q --allow-empty -m a"):
        subprocess.run(["git", *command.split()], check=True)
    outcome = launch([*TINY, "seed=3", "tracking.user=ana", "tracking.tags.topic=omori"])
    run = store.client.get_run(outcome.run_id)
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], text=True).strip()

    assert run.info.status == "FINISHED"
    assert run.data.tags["mlflow.source.git.commit"] == commit
    assert (run.data.tags["mlflow.user"], run.data.tags["topic"]) == ("ana", "omori")
    assert (run.data.params["seed"], run.data.params["model.C"]) == ("3", "0.1")
    assert {each.dataset.name for each in run.inputs.dataset_inputs} == {
        "etas-train",
        "etas-validation",
        "etas-test",
    }
    stored = {each.path for each in store.client.list_artifacts(outcome.run_id)}
    assert {"config.yaml", "versions.json", "confusion.png", "model"} <= stored
    assert json.loads(only("runs/*/*/versions.json").read_text())["pandas"] == pd.__version__
    assert sorted(path.name for path in Path("experiments").iterdir()) == ["cache", "runs", "store"]

    model = Model.load(fetch_model("models:/train/1"))
    tests = recipes(load_config(TINY).etas, 2, 3, "test")
    scores = pd.DataFrame(score_model(model, recipe.examples("forest")) for recipe in tests)
    for name in ("accuracy", "balanced_accuracy", "brier", "ceiling_gap", "count_error"):
        assert run.data.metrics[name] == pytest.approx(scores[name].mean())
        assert run.data.metrics[f"{name}_std"] == pytest.approx(scores[name].std())


def test_a_run_can_be_repeated_from_its_id_or_its_file(store):
    first = launch([*TINY, "seed=5", "publish=true"])
    assert launch(["execution.workers=1"], base=first.run_id[:8]).metrics == first.metrics
    changed = launch(["model.C=0.001"], base="experiments/train/config.yaml")
    assert changed.metrics["ceiling"] == first.metrics["ceiling"]
    assert changed.metrics["brier"] != first.metrics["brier"]


def test_a_sweep_is_a_parent_with_a_child_a_table_row_and_a_mark_for_each_point(store):
    outcome = launch([*TINY, "etas.p=1.05,1.2", "etas.b=0.8,1.0", "register=null"], multirun=True)
    children = store.runs(f"tags.mlflow.parentRunId = '{outcome.run_id}'")
    table = pd.read_csv(only("runs/*/*/sweep.csv")).set_index("run_id")

    assert len(children) == len(table) == 4
    for child in children:
        row = table.loc[child.info.run_id]
        assert child.data.params["etas.p"] == str(row["etas.p"])
        assert child.data.metrics["ceiling_gap"] == pytest.approx(row["ceiling_gap"], rel=1e-5)
    assert table["ceiling"].nunique() == 4
    assert only("runs/*/*/sweep.png").stat().st_size
    assert "ceiling_gap" in outcome.summary


def test_one_failing_point_does_not_lose_the_others(store, invoke):
    result = invoke("run", *TINY, "etas.A=90,0.1", "--multirun", "etas.p=1.3")
    assert result.exit_code == 1
    assert "etas.A=90: All 200 draws" in result.stdout
    assert list(pd.read_csv(only("runs/*/*/sweep.csv"))["status"]) == ["FAILED", "FINISHED"]
    status = {run.data.params.get("etas.A"): run.info.status for run in store.runs()}
    assert status == {"90": "FAILED", "0.1": "FINISHED", None: "FAILED"}


def test_quickstart_registers_the_model_that_is_best_on_validation(store):
    small = ["models.random_forest.n_estimators=1", "models.xgboost.n_estimators=20"]
    outcome = launch(["experiment=quickstart", *SMALL, *small])
    best = max(
        ("random_forest", "xgboost"), key=lambda n: outcome.metrics[f"{n}/validation_accuracy"]
    )
    assert Model.load(fetch_model("models:/quickstart/1")).metadata["estimator"]["name"] == best
    assert outcome.metrics["accuracy"] == outcome.metrics[f"{best}/accuracy"]

    written = only("runs/*/*/declustered.csv")
    again = quakesift.decluster(quakesift.sample_path(), model="models:/quickstart/1")
    assert pd.read_csv(written)["is_background"].sum() == again["is_background"].sum()
    assert str(written) in outcome.summary
    assert outcome.run_id in outcome.summary
    assert list(written.parent.glob("figures/*.png"))
    default = pd.read_csv(only("runs/*/*/default/result.csv"))["is_background"].sum()
    assert default == quakesift.decluster(quakesift.sample_path())["is_background"].sum()
    assert str(only("runs/*/*/default/report.html")) in outcome.summary


def test_the_forest_comparison_scores_each_method_with_one_to_five_features(store):
    fewer = [f"~models.{name}" for name in ("gmm", "svc", "random_forest")]
    small = ["tuning.trials=1", "tuning.folds=2", "models.xgboost.n_estimators=10", "short_days=60"]
    launch(["experiment=forest_comparison", *SMALL, *fewer, *small, "publish=true"])
    folder = Path("experiments/forest_comparison")
    table = pd.read_csv(folder / "comparison.csv")

    assert table.groupby("method")["features"].agg(list).to_dict() == {
        "eta_threshold": [1],
        "kmeans": [1, 2, 3, 4, 5],
        "xgboost": [1, 2, 3, 4, 5],
    }
    assert table["ceiling"].nunique() == 1
    params = store.runs("tags.`quakesift.role` = 'run'")[0].data.params
    assert params["models.xgboost.subsample"] == params["tuned.xgboost_5.subsample"]
    durations = pd.read_csv(folder / "durations.csv").set_index(["method", "trained", "tested"])
    assert len(durations) == 8
    assert durations["accuracy"]["xgboost", "long", "long"] == table["accuracy"].iloc[-1]
    assert pd.read_csv(folder / "importances.csv")["xgboost"].sum() == pytest.approx(1, abs=1e-4)


def test_the_sml_experiment_registers_the_model_of_the_sml_method(store, catalog_file):
    settings = {"training_events": 1500, "trees": 10, "neighbors": 3, "test_catalogs": 1}
    overrides = [f"sml.{name}={value}" for name, value in settings.items()]
    launch(["experiment=sml", f"catalog={catalog_file}", "curve_trees=5", *overrides])
    assert list(pd.read_csv(only("runs/*/*/neighbors.csv"))["neighbors"]) == [1, 2, 3]
    tracked = quakesift.decluster(catalog_file, model="models:/sml/1")
    direct = quakesift.decluster(catalog_file, method="sml", **settings)
    pd.testing.assert_series_equal(tracked["p_background"], direct["p_background"])


def test_decluster_track_records_the_input_the_settings_and_the_result(store, invoke, catalog_file):
    result = invoke("decluster", catalog_file, "--method", "nn-threshold", "--track", "-o", "o.csv")
    (run,) = store.runs()
    assert run.info.run_id in result.stderr
    assert run.data.params["method"] == "nn-threshold"
    assert run.data.metrics["background"] == pd.read_csv("o.csv")["is_background"].sum()
    content = catalog_file.read_bytes()
    assert (
        hashlib.sha256(content).hexdigest().startswith(run.inputs.dataset_inputs[0].dataset.digest)
    )
    assert run.data.tags["dvc_md5.catalog.csv"] == hashlib.md5(content).hexdigest()


def test_a_run_is_named_scored_on_validation_and_its_version_described(store):
    outcome = launch([*TINY, "tracking.user=ana"])
    run, (version,) = store.client.get_run(outcome.run_id), versions(store)
    model = Model.load(fetch_model("models:/train/1"))
    (recipe,) = recipes(load_config(TINY).etas, 1, 0, "validation")
    expected = score_model(model, recipe.examples("forest"))["accuracy"]

    assert run.data.metrics["validation_accuracy"] == pytest.approx(expected)
    assert load_config([]).catalogs.validation > 0
    errors = pd.read_csv(only("runs/*/*/test_scores.csv"))["count_error"]
    assert run.data.metrics["count_error_size"] == pytest.approx(errors.abs().mean(), rel=1e-4)
    assert run.info.run_name.startswith("train model=svc etas.duration_days=120")
    assert (version.tags["estimator"], version.tags["user"]) == ("svc", "ana")
    assert f"accuracy {run.data.metrics['accuracy']:.4g}" in version.description
    signature = mlflow.models.Model.load(only("store/**/MLmodel")).signature
    assert tuple(signature.outputs.input_names()) == COLUMNS


def test_a_tuned_run_shows_the_settings_of_its_model(store, invoke):
    result = invoke("run", *TINY, "tuning.trials=2", "tuning.folds=2", "model.C=7")
    assert "The study chooses model.C" in result.stderr
    chosen = Model.load(fetch_model("models:/train/1")).metadata["estimator"]["C"]
    (run,) = store.runs("tags.`quakesift.role` = 'run'")
    assert float(run.data.params["model.C"]) == chosen != 7
    untuned = launch(["tuning.trials=0", "execution=serial"], base=run.info.run_id)
    assert untuned.metrics["brier"] == run.data.metrics["brier"]
    launch(["execution=serial"], base=run.info.run_id)
    assert len(store.runs("tags.`quakesift.role` = 'trial'")) == 2


def test_from_registers_under_a_new_name_unless_the_model_had_its_own(store, invoke):
    first = launch(TINY)
    assert (
        "models:/other/1" in launch(["name=other", "execution=serial"], base=first.run_id).summary
    )
    config = yaml.safe_load(only("runs/train/*/config.yaml").read_text()) | {"register": "mine"}
    Path("own.yaml").write_text(yaml.safe_dump(config))
    assert "register: mine" in invoke("run", "--from", "own.yaml", "name=other", "--show").stdout
    assert "once" in invoke("run", "--from", "own.yaml", "--from", first.run_id).stderr


def test_from_notices_a_changed_file(store, catalog_file):
    lines = catalog_file.read_text().splitlines(keepends=True)
    Path("map.csv").write_text("".join(lines))
    run_id = launch([*TINY, "etas.background=map.csv"]).run_id
    Path("map.csv").write_text("".join(lines[:400]))
    for base in (run_id, str(only("runs/*/*/config.yaml"))):
        with pytest.raises(InputError, match=r"map\.csv has changed.*etas\.background"):
            show_config([], False, None, base)
        assert "map.csv" in show_config(["etas.background=map.csv"], False, None, base)
    # A configuration without digests is checked against the datasets of its run.
    stored = only("store/artifacts/*/*/artifacts/config.yaml")
    stored.write_text(stored.read_text().partition("input_files")[0])
    with pytest.raises(InputError, match="has changed"):
        show_config([], False, None, run_id)
    Path("map.csv").write_text("".join(lines))
    assert "map.csv" in show_config([], False, None, run_id)


def test_a_full_disk_is_one_message(store, invoke, monkeypatch):
    if not Path("/dev/full").exists():
        pytest.skip("this system has no device that is always full")
    monkeypatch.setattr(
        mlflow.pyfunc, "save_model", lambda *_, **__: Path("/dev/full").write_text("model")
    )
    result = invoke("run", *TINY)
    assert result.exit_code == 2
    assert result.stderr.splitlines()[-1].startswith("Error: Cannot write: No space left on device")
    assert [run.info.status for run in store.runs()] == ["FAILED"]
