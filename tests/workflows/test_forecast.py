import json

import mlflow
import pandas as pd
import pytest
from mlflow.exceptions import MlflowException
from sequences import busy_region

from quakesift import InputError, forecast
from quakesift.forecasting.loading import load_model
from quakesift.platform.config.compose import load_config
from quakesift.platform.launching.launch import launch

REGIONAL = ["experiment=forecast_regional", "catalog=made.csv", "mainshocks.min_magnitude=5.5"]
MAINSHOCK, AS_OF = "2000-01-01T12:00:10", "2000-01-03"


def test_one_command_adjusts_the_global_model_and_everyone_can_use_it(store, invoke):
    (catalog := busy_region(70)).to_csv("made.csv", index=False)
    outcome = launch([*REGIONAL, "tuning.trials=2", "tuning.folds=2", "publish=true"])
    assert outcome.metrics["brier"] < outcome.metrics["start/brier"]
    assert {"reasenberg_jones/brier", "n2/behind_low", "nestore/abstentions"} < set(outcome.metrics)
    stored = {each.path for each in store.client.list_artifacts(outcome.run_id)}
    assert {"model.json", "predictions.csv", "scores.png", "reliability.png"} < stored
    assert len(pd.read_csv("experiments/forecast_regional/trials.csv")) == 2

    address = "models:/forecast_regional/1"
    options = "--mainshock", MAINSHOCK, "--as-of", AS_OF, "--model", address, "--json"
    result = json.loads(invoke("forecast", "made.csv", *options).stdout)
    assert "It started from forecast_global" in result["notes"][-1]
    with pytest.warns(UserWarning, match="outside the region"):
        forecast(catalog.assign(longitude=catalog["longitude"] + 130), MAINSHOCK, model=address)

    mlflow.set_tracking_uri(store.uri)
    try:
        plain = mlflow.pyfunc.load_model(address)
    finally:
        mlflow.set_tracking_uri(None)
    params = {"mainshock": MAINSHOCK, "as_of": AS_OF}
    assert len(plain.predict(catalog, params=params)) == 10
    table = plain.predict(catalog, params=params | {"table": "outlook"})
    assert table["probability"].tolist() == [row["probability"] for row in result["outlook"]]
    with pytest.raises(MlflowException, match="Unknown table"):
        plain.predict(catalog, params=params | {"table": "cluster"})


@pytest.mark.slow
def test_nothing_from_the_test_years_reaches_the_model(store):
    catalog = busy_region(260)
    later = (catalog["time"] >= "2036-01-01") & (catalog["magnitude"] == 5.0)
    options = ["start_from=null", "test_from=2036-01-01", "tuning.trials=2", "learner.trees=5"]
    options.append("tuning.folds=2")
    models, scores = [], []
    for table in (catalog, catalog[~later]):
        table.to_csv("made.csv", index=False)
        scores.append(launch([*REGIONAL, *options, "output=model.json"]).metrics["brier"])
        models.append(((model := load_model("model.json")).forecaster, model.counts))
    assert models[0] == models[1] and scores[0] != scores[1]


def test_too_few_sequences_register_nothing(store, invoke):
    busy_region(12).to_csv("made.csv", index=False)
    run = invoke("run", *REGIONAL)
    assert run.exit_code == 2 and "gives 12 mainshocks" in run.stderr
    assert not store.client.search_registered_models()


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("test_from=soon", "test_from"),
        ("search.penalti={low:1,high:2}", "Did you mean 'penalty'"),
        ("search.trees={low:0,high:99999}", "trees must be"),
        ("tuning.metric=accuracy", "tuning.metric=brier"),
        ("mainshocks.except_in=[[1,2]]", r"\[W,E,S,N\]"),
    ],
)
def test_a_wrong_setting_is_refused_before_any_work(override, message):
    with pytest.raises(InputError, match=message):
        load_config(["experiment=forecast_regional", override])
