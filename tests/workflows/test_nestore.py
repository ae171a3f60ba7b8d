import json
from pathlib import Path

import mlflow
import pandas as pd
import pytest
from mlflow.exceptions import MlflowException
from sequences import many_sequences

from quakesift import InputError, read_catalog, sample_path
from quakesift.platform.config.compose import load_config
from quakesift.platform.launching.launch import launch

MAINSHOCK = "2000-01-01T12:00:10"
QUICK = ["catalog=made.csv", "rivals=[n2]", "execution=serial"]


@pytest.fixture
def workspace(store):
    many_sequences(24).to_csv("made.csv", index=False)
    return store


def test_a_run_gives_the_papers_tables_and_a_model_that_everyone_can_use(workspace, invoke):
    outcome = launch(["experiment=nestore_jackknife", *QUICK, "publish=true"])
    assert outcome.metrics["tpr_low"] < outcome.metrics["tpr"] <= outcome.metrics["tpr_high"]
    assert {"abstentions", "n2/brier"} < set(outcome.metrics)
    stored = {each.path for each in workspace.client.list_artifacts(outcome.run_id)}
    assert {"clusters.csv", "predictions.csv", "scores.png", "table2_reliability.csv"} < stored
    assert len(pd.read_csv("experiments/nestore_jackknife/table3_thresholds.csv")) > 0

    assert invoke("models", "promote", "nestore_jackknife", 1, "champion").exit_code == 0
    address = "models:/nestore_jackknife@champion"
    (file,) = Path("experiments/runs").glob("*/*/models/rnestore.json")
    by_address, by_file = (
        json.loads(
            invoke(
                "forecast", "made.csv", "--mainshock", MAINSHOCK, "--model", model, "--json"
            ).stdout
        )
        for model in (address, file)
    )
    assert by_address == by_file
    assert by_file["model"]["description"] == "rnestore, trained on 24 clusters of made.csv"

    mlflow.set_tracking_uri(workspace.uri)
    try:
        plain = mlflow.pyfunc.load_model(address)
    finally:
        mlflow.set_tracking_uri(None)
    table = plain.predict(read_catalog("made.csv"), params={"mainshock": MAINSHOCK})
    assert table["p_a"][1] == by_file["horizons"][1]["p_a"]
    with pytest.raises(MlflowException, match="Name the mainshock"):
        plain.predict(read_catalog("made.csv"))


@pytest.mark.parametrize(
    ("override", "tested"),
    [("test.start=2020", 5), ("test.region=[-116.5,-115,34,36]", 8), ("test.forward=true", 11)],
)
def test_another_test_is_one_override_away_for_any_method(workspace, override, tested):
    outcome = launch(["experiment=nestore_loo", *QUICK, "method=logistic", override])
    assert outcome.metrics["n_a"] + outcome.metrics["n_b"] == tested
    assert "models:/nestore_loo/1 (logistic)" in outcome.summary


def test_too_few_clusters_register_nothing_and_leave_the_table_of_why(workspace, invoke):
    run = invoke("run", "experiment=nestore_loo", *QUICK, "selection.end=2008-01-01")
    assert run.exit_code == 2
    assert "Training needs at least 13" in run.stderr
    assert len(pd.read_csv(next(Path("experiments/runs").glob("*/*/clusters.csv")))) == 8
    assert not workspace.client.search_registered_models()


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("method=logistik", "Did you mean 'logistic'"),
        ("nestore.window=square", "Unknown window"),
        ("region=missing.csv", "neither W,E,S,N nor a file"),
        ("test.start=soon", "test.start"),
    ],
)
def test_a_wrong_setting_is_refused_before_any_work(override, message):
    with pytest.raises(InputError, match=message):
        load_config(["experiment=nestore_loo", override])


@pytest.mark.slow
def test_without_a_catalog_it_simulates_one_and_its_model_says_so(store, invoke):
    outcome = launch(["experiment=nestore_loo", "method=etas"])
    assert outcome.metrics["n_a"] >= 10 and outcome.metrics["abstentions"] == 0
    arguments = "--mainshock", "2019-07-04T17:33", "--model", "models:/nestore_loo/1", "--json"
    run = invoke("forecast", sample_path(), *arguments)
    assert 0 < json.loads(run.stdout)["horizons"][0]["p_a"] < 1
    assert "trained on simulated earthquakes" in run.stderr
