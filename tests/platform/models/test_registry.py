import json
import os
import subprocess
import sys
from pathlib import Path

import mlflow
import numpy as np
import pandas as pd
import pytest
import requests
import yaml
from mlflow.exceptions import MlflowException
from platform_support import SMALL, TINY, server

import quakesift
from quakesift.errors import InputError
from quakesift.platform.config.schema import RunConfig
from quakesift.platform.launching.launch import launch
from quakesift.platform.models.registry import fetch_model, log_model_file, promote
from quakesift.platform.tracking.run import tracked

PLAIN_MLFLOW = """
import sys, mlflow, pandas
model = mlflow.pyfunc.load_model("models:/train@champion")
model.predict(pandas.read_csv(sys.argv[1])).to_csv("plain.csv")
"""


@pytest.fixture
def json_model(store):
    Path("model.json").write_text("{}")
    with tracked(RunConfig(workflow="test", name="test"), store) as run:
        assert log_model_file(run, Path("model.json"), "m", "quakesift.absent") == "models:/m/1"
    return run


def test_a_sweep_a_study_a_promotion_and_a_comparison_end_in_plain_mlflow(
    store, invoke, catalog_file
):
    forest = ["run", *SMALL, "model.n_estimators=5"]
    assert invoke(*forest, "model.min_samples_leaf=5,50", "--multirun").exit_code == 0
    assert invoke(*forest, "tuning.trials=3", "tuning.folds=3").exit_code == 0
    ranking = json.loads(invoke("compare", "--json").stdout)
    assert [run["rank"] for run in ranking["runs"]] == [1, 2, 3]
    assert ranking["same_test_data"]
    best = ranking["runs"][0]
    assert invoke("models", "promote", "train", best["model"][-1], "champion").exit_code == 0
    shown = json.loads(invoke("models", "show", "train@champion", "--json").stdout)
    assert (shown["run_id"], shown["aliases"]) == (best["run_id"], ["champion"])
    assert f"champion={shown['version']}" in invoke("models", "list").stdout

    invoke("decluster", catalog_file, "--model", "models:/train@champion", "-o", "ours.csv")
    environment = {**os.environ, "MLFLOW_TRACKING_URI": store.uri}
    subprocess.run([sys.executable, "-c", PLAIN_MLFLOW, catalog_file], env=environment, check=True)
    ours, plain = pd.read_csv("ours.csv"), pd.read_csv("plain.csv")
    assert ours["p_background"].nunique() > 10
    np.testing.assert_allclose(plain["p_background"], ours["p_background"], atol=1e-6)


def test_the_mlflow_model_reads_other_column_names_and_takes_parameters(store, catalog_file):
    run = store.client.get_run(launch(TINY).run_id)
    model = mlflow.pyfunc.load_model(f"{run.info.artifact_uri}/model")
    raw = pd.read_csv(catalog_file).rename(columns={"magnitude": "mag"}).assign(note="mine")
    result = model.predict(raw, params={"mc": "4.0"})
    expected = quakesift.decluster(catalog_file, model=f"runs:/{run.info.run_id}/model", mc=4.0)
    np.testing.assert_array_equal(np.asarray(result["p_background"]), expected["p_background"])
    assert set(result["note"]) == {"mine"}
    with pytest.raises(MlflowException, match="latitude"):
        model.predict(raw.drop(columns="latitude"))
    with pytest.raises(MlflowException, match="as a table"):
        model.predict(str(catalog_file))


@pytest.mark.slow
def test_mlflow_models_serve_gives_the_same_probabilities(store, catalog_file):
    launch(TINY)
    promote("train", "1", "champion")
    command = [sys.executable, "-m", "mlflow", "models", "serve", "--host", "127.0.0.1"]
    command += ["-m", "models:/train@champion", "--env-manager", "local"]
    table = json.loads(pd.read_csv(catalog_file).to_json(orient="split", index=False))
    with server(command, {"MLFLOW_TRACKING_URI": store.uri}) as address:

        def post(**body):
            return requests.post(f"{address}/invocations", timeout=200, **body)

        as_json = post(json={"dataframe_split": table, "params": {"mc": "4.0"}})
        as_csv = post(data=catalog_file.read_bytes(), headers={"Content-Type": "text/csv"})
        refused = post(json={"dataframe_records": [{"latitude": 1}]})
    for reply, mc in ((as_json, 4.0), (as_csv, "auto")):
        assert reply.ok, reply.text
        rows = json.loads(reply.text, parse_constant=pytest.fail)["predictions"]
        expected = quakesift.decluster(catalog_file, model="models:/train@champion", mc=mc)
        np.testing.assert_allclose(pd.DataFrame(rows)["p_background"], expected["p_background"])
    assert refused.status_code == 400


def test_any_model_file_is_fetched_without_loading_its_code(json_model):
    promote("m", "1", "best")
    for uri in ("m/1", "m@best", "m/latest", "m"):
        assert fetch_model(f"models:/{uri}").read_text() == "{}"
    assert fetch_model(f"runs:/{json_model.id}/model").name == "model.json"


def test_unknown_names_are_refused(json_model, invoke):
    for uri, message in {
        "models:/mm@best": "Did you mean 'm'",
        "models:/m@best": "models promote m VERSION best",
        "models:/m/2": "Unknown version of m",
        "runs:/0123456789/model": "no run",
        "runs:/' or '1/model": "no run",
        f"runs:/{json_model.id}/other": "no model files",
    }.items():
        with pytest.raises(InputError, match=message):
            fetch_model(uri)
    for arguments in ("m 1 latest", "m 1 v2", "m 1 a/b", "m 7 best", "x 1 best"):
        assert invoke("models", "promote", *arguments.split()).exit_code == 2


@pytest.mark.parametrize(
    "change", [{"loader_module": "mlflow.sklearn"}, {"data": "../../x"}, {"data": None}]
)
def test_a_model_of_another_kind_is_refused(json_model, change):
    (file,) = Path("experiments/store").rglob("MLmodel")
    manifest = yaml.safe_load(file.read_text())
    manifest["flavors"]["python_function"].update(change)
    file.write_text(yaml.safe_dump(manifest))
    with pytest.raises(InputError, match="not a quakesift model"):
        fetch_model("models:/m/1")


def test_a_forecast_refuses_a_second_model(invoke, catalog_file):
    models = "--model", "models:/a/1", "--model=models:/b/1"
    result = invoke("forecast", "--mainshock", "1981-04-26", catalog_file, *models)
    assert (result.exit_code, "--model" in result.stderr) == (2, True)
