import json
import re
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from platform_support import only

from quakesift import decluster, read_catalog
from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.evaluation.maps import map_gains
from quakesift.evaluation.paired import Difference
from quakesift.evaluation.scoring import NamedMethod
from quakesift.learn.model import Model
from quakesift.platform.launching.launch import launch
from quakesift.platform.models.registry import fetch_model
from quakesift.workflows import adapt

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
FEW = ["catalogs={train:2,validation:1,test:2}", "tuning.trials=0", "execution=serial"]


@pytest.mark.slow
def test_the_advice_of_match_leads_to_a_model_that_suits_and_is_ranked(store, invoke, catalog_file):
    match = "models", "match", catalog_file, "--region", "-125,-113,31,43", "--start", "1981-06-01"
    launch(["model=svc", "etas.duration_days=60", "catalogs={train:1,test:1}", "execution=serial"])
    advised = shlex.split(re.search("`quakesift (.*)`", invoke(*match).stderr)[1])
    done = invoke(*advised, *FEW)
    assert done.exit_code == 0, done.stderr
    assert re.search(r"(beats the default|keep the default).* 95% interval", done.stdout)
    found = invoke(*match, "--json")
    assert [each["uri"] for each in json.loads(found.stdout) if each["suits"]] == [
        "models:/adapt/1"
    ]
    assert "No registered model" not in found.stderr
    model, packaged = Model.load(fetch_model("models:/adapt/1")), Model.load(PACKAGED_MODEL)
    assert model.features.all_settings() == packaged.features.all_settings()
    own = pd.read_csv(only("runs/adapt/*/test_scores.csv"))
    gain = json.loads(only("runs/adapt/*/metrics.json").read_text())["accuracy_gain"]
    assert gain == pytest.approx((own["accuracy"] - own["default_accuracy"]).mean(), abs=1e-5)
    trained_on = set(model.metadata["training_digests"])
    assert not trained_on & {*own["digest"], *pd.read_csv(only("runs/a*/*/valid*.csv"))["digest"]}

    methods = "methods=[learned,gardner-knopoff,models:/adapt/*]"
    more = "catalogs.test=2", "changes=[early]", "execution=serial"
    done = invoke("run", "experiment=evaluate", *advised[2:], methods, *more)
    assert done.exit_code == 0, done.stderr
    assert "favour methods that assume ETAS" in done.stdout
    assert "was adapted to a catalog that runs past" in done.stdout
    scores = pd.read_csv(only("runs/evaluate/*/scores.csv"), index_col="method")
    assert scores["accuracy"]["learned"] == pytest.approx(own["default_accuracy"].mean(), abs=1e-5)
    assert scores[["map_gain", "map_gain_low", "early_changed"]].notna().all(axis=None)
    assert only("runs/evaluate/*/evaluation.svg").stat().st_size

    ranked = invoke("compare", "--metric", "map_gain", "--json")
    first, *others = (each for each in json.loads(ranked.stdout)["runs"] if each["rank"])
    assert scores["map_gain"][first["method"]] == scores["map_gain"].max()
    for each in others:
        behind = scores["map_gain"][each["method"]] - scores["map_gain"].max()
        assert each["difference"]["mean"] == pytest.approx(behind, abs=1e-4)
    assert "assume ETAS" in invoke("compare", "--experiment", "evaluate").stderr
    assert "later sequences" in invoke("compare", "--metric", "map_gain").stderr
    promoted = invoke("models", "promote", "adapt", "best", "champion", "--evaluation", "latest")
    assert "in the evaluation" in promoted.stdout and "assume ETAS" in promoted.stdout


@pytest.mark.slow
def test_trees_that_do_harm_are_left_out_and_the_default_is_kept(store, catalog_file, monkeypatch):
    fit_model = adapt.fit_model

    def harmful(*arguments):
        model, importances = fit_model(*arguments)
        predictor = replace(model.predictor, linear=-model.predictor.linear)
        return replace(model, predictor=predictor), importances

    monkeypatch.setattr(adapt, "fit_model", harmful)
    outcome = launch(["experiment=adapt", f"catalog={catalog_file}", *FEW])
    assert "No better; keep the default" in outcome.summary
    assert outcome.metrics["accuracy_gain_low"] == outcome.metrics["accuracy_gain_high"] == 0
    ours, default = decluster(catalog_file, model="models:/adapt/1"), decluster(catalog_file)
    assert np.array_equal(ours["p_background"], default["p_background"])


@pytest.mark.parametrize(
    ("gain", "words"),
    [
        ((0.004, 0.001, 0.007), "beats the default: +0.40 points"),
        ((0.004, -0.001, 0.009), "No better; keep the default"),
        ((-0.004, -0.007, -0.001), "Worse; keep the default"),
    ],
)
def test_only_an_interval_above_zero_beats_the_default(gain, words):
    assert words in adapt._verdict(Difference(*gain, 10))


def test_an_evaluations_map_is_that_of_the_selected_events(store, catalog_file):
    methods = ["gardner-knopoff", "reasenberg"]
    keys = "selection.min_magnitude=3.7", "maps.split=1983-06-01", "changes=[]", "catalogs.test=2"
    chosen = f"catalog={catalog_file}", f"methods=[{','.join(methods)}]", "execution=serial"
    metrics = launch(["experiment=evaluate", *chosen, *keys]).metrics
    catalog = read_catalog(catalog_file).query("magnitude >= 3.7")
    expected = map_gains(catalog, {name: NamedMethod(name) for name in methods}, "1983-06-01")
    for name in methods:
        assert metrics[f"methods/{name}/map_gain"] == pytest.approx(expected.gains[name].mean())
        assert metrics[f"methods/{name}/events"] == len(catalog)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("adapt selection.min_magnitude=6", "at least 200 earthquakes"),
        ("adapt selection.start=2100", "leaves no event of"),
        ("adapt catalogs.test=1", "no interval"),
        ("adapt model=svc", "needs model=packaged"),
        ("adapt reading.time_zone=UTC", "Did you mean 'timezone'"),
        ("evaluate selection.start=1985", "Give catalog=FILE"),
        ("evaluate catalog=early.csv etas.p=1.2", "etas.p has no effect here"),
        ("evaluate catalog=early.csv maps.split=1950", "In maps: Only 0 earthquakes"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause, store, invoke, catalog_file):
    shutil.copy(catalog_file, "early.csv")
    done = invoke("run", *f"experiment={arguments}".split())
    assert (done.exit_code, cause in done.stderr) == (2, True), done.stderr
