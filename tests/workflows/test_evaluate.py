import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from platform_support import TINY, only

from quakesift import decluster
from quakesift.errors import require
from quakesift.platform.config.compose import load_config
from quakesift.platform.datasets.simulated import recipes
from quakesift.platform.launching.launch import launch
from quakesift.platform.models.registry import promote

WORLD = ["etas.duration_days=120", "execution=serial"]
EVALUATE = ["run", "experiment=evaluate", *WORLD]


def catalogs(split, count):
    return [each.catalog() for each in recipes(load_config(WORLD).etas, count, 0, split)]


def fussy(catalog):
    assert not [name for name in catalog if name.startswith("true")]
    require(len(catalog) != 50, "Fifty will not do.")
    return np.ones(len(catalog))


def test_models_and_methods_meet_the_same_catalogs_and_the_best_is_promoted(store, invoke):
    trained = launch(TINY)
    launch([*TINY, "features=one", "seed=1"])
    promote("train", "1", "champion")
    methods = "methods=[nn-threshold,models:/train@champion,models:/train/*]"
    done = invoke(*EVALUATE, methods, "catalogs.test=3")
    assert done.exit_code == 0, done.stderr
    names = ["nn-threshold", "models:/train/1", "models:/train/2"]
    assert yaml.safe_load(only("runs/evaluate/*/config.yaml").read_text())["methods"] == names
    scores = pd.read_csv(only("runs/evaluate/*/test_scores.csv")).groupby("method")["accuracy"]
    for name, choice in zip(names, ("method", "model", "model"), strict=True):
        results = [decluster(each, mc="none", **{choice: name}) for each in catalogs("test", 3)]
        expected = [(each["is_background"] == each["true_background"]).mean() for each in results]
        assert list(scores.get_group(name)) == pytest.approx(expected, abs=1e-5)

    ranked = json.loads(invoke("compare", "--experiment", "evaluate", "--json").stdout)["runs"]
    order = list(scores.mean().sort_values(ascending=False).index)
    assert [each["method"] for each in ranked] == order
    assert [each["difference"]["catalogs"] for each in ranked[1:]] == [3, 3]
    evaluation = ranked[0]["run_id"]
    both = json.loads(invoke("compare", evaluation, trained.run_id, "--json").stdout)["runs"]
    assert {each["difference"]["catalogs"] for each in both[1:]} >= {2}

    assert "different test data" in invoke("models", "list", "train").stderr
    listed = invoke("models", "list", "train", "--evaluation", evaluation, "--json")
    order.remove("nn-threshold")
    assert ([each["uri"] for each in json.loads(listed.stdout)], listed.stderr) == (order, "")
    assert f"version {order[0][-1]}" in invoke("models", "promote", "train", evaluation, "a").stdout

    beaten = scores.mean()["nn-threshold"] > scores.mean()[order[-1]]
    worst = invoke("models", "promote", "train", order[-1][-1], "b", "--evaluation", "latest")
    assert beaten and f"nn-threshold did better than {order[-1]}" in worst.stderr

    # A sweep does not take a point for done when its alias has moved.
    sweep = [*EVALUATE[1:], "methods=[models:/train@champion]", "catalogs.test=1"]
    first = launch(sweep, multirun=True)
    assert launch(sweep, multirun=True).run_id == first.run_id
    promote("train", "2", "champion")
    assert launch(sweep, multirun=True).run_id != first.run_id


def test_files_have_no_ceiling_and_refusals_and_training_catalogs_are_named(store, invoke):
    launch(TINY)
    seen, unseen = catalogs("train", 1)[0], catalogs("test", 2)
    for name, catalog in {"a": seen, "b": unseen[0], "c": unseen[1][:50]}.items():
        table = catalog.drop(columns="true_p_background").rename(columns={"true_background": "bg"})
        table.to_csv(f"{name}.csv", index=False)
    files = "catalogs.test_files=*.csv", "catalogs.label=bg"
    done = invoke(*EVALUATE, *files, f"methods=[models:/train/1,{__name__}:fussy]")
    assert done.exit_code == 0, done.stderr
    assert "fussy refused c.csv: Fifty will not do. It is left out for every" in done.stderr
    assert "models:/train/1 was trained on 1 of these 2 catalogs" in done.stderr
    assert "no ceiling" in done.stdout
    scores = pd.read_csv(only("runs/evaluate/*/test_scores.csv"))
    assert list(scores["file"]) == ["a.csv", "b.csv"] * 2
    assert scores["accuracy"][3] == pytest.approx(unseen[0]["true_background"].mean(), abs=1e-5)
    absent = invoke(*EVALUATE, "methods=[models:/train/7]")
    assert (absent.exit_code, "Unknown version of train" in absent.stderr) == (2, True)


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("methods=[lerned]", "Did you mean 'learned'"),
        ("methods=[train/1]", "models:/NAME/VERSION"),
        ("methods=[]", "empty"),
        ("methods=learned", "must be a list"),
        ("catalogs.test=0", "at least 1"),
        ("catalogs.test_files=absent*.csv", "No file matches"),
        ("catalogs.train=3", "Unknown setting 'train'"),
    ],
)
def test_bad_input_is_refused_before_any_work(override, cause, invoke, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = invoke("run", "experiment=evaluate", override)
    assert (done.exit_code, cause in done.stderr) == (2, True), done.stderr
    assert not list(Path().iterdir())


def test_a_sweep_reaches_the_default_methods_settings(store, invoke):
    sweep = "experiment=evaluate", "methods=[learned]", "catalogs.test=1"
    done = invoke("run", *sweep, "settings.lowest_p=0.9,1.9", "execution=serial", "--multirun")
    assert done.exit_code == 0, done.stderr
    runs = store.client.search_runs([store.client.get_experiment_by_name("evaluate").experiment_id])
    brier = {r.data.params.get("settings.lowest_p"): r.data.metrics.get("brier") for r in runs}
    assert brier["0.9"] < brier["1.9"]
    assert "1.9" in invoke("compare").stdout
    refused = invoke("run", *sweep, "settings.lowest=1")
    assert refused.exit_code == 2 and "lowest_p" in refused.stderr
