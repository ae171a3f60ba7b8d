"""A group's files, classifiers and plug-in, from installed packages alone."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from builders import simulated
from plugin_support import PACKAGE

# One process for all the commands, since starting one takes longer than most of them.
WORK = """
import json, sys
from click.testing import CliRunner
from quakesift import decluster
from quakesift.cli.main import cli
from quakesift.platform.models import registry
from quakesift.declustering.run import run_method
from quakesift.workflows import train

def record(run, model, name):
    # The model as it was trained, before it has been stored or loaded.
    result = run_method("sim/b0.csv", model=model)
    trained.append(result["p_background"].tolist())
    return registry.log_model(run, model, name)

trained, outputs, train.log_model = [], [], record
for arguments in json.loads(sys.argv[1]):
    done = CliRunner().invoke(cli, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    outputs.append(done.stdout)
print(json.dumps({"trained": trained, "outputs": outputs}))
"""
LATER = """
import json, mlflow, pandas, quakesift
mlflow.set_tracking_uri("sqlite:///experiments/store/mlflow.db")
catalog = pandas.read_csv("sim/b0.csv")
results = [quakesift.decluster(catalog, model=f"models:/train/{n}") for n in (1, 2)]
results.append(mlflow.pyfunc.load_model("models:/train@champion").predict(catalog))
try:
    refusal = quakesift.decluster(catalog, model="models:/own/1")
except quakesift.InputError as error:
    refusal = str(error)
results.append(quakesift.decluster(catalog, model="models:/own/1", trust=["ourlab.Logit"]))
print(json.dumps([refusal, *(each["p_background"].tolist() for each in results)]))
"""


@pytest.mark.slow
def test_a_group_trains_tunes_evaluates_and_promotes_its_own(store, new_installation, tmp_path):
    folder = store.file.parents[2]
    installed = new_installation(tmp_path / "env", shutil.copytree(PACKAGE, tmp_path / "ourlab"))
    (folder / "sim").mkdir()
    for seed, name in enumerate(["a0", "a1", "b0", "b1"]):
        catalog = simulated(seed, events=400).rename(columns={"true_background": "bg"})
        columns = ["time", "latitude", "longitude", "magnitude", "bg"]
        catalog[columns].to_csv(folder / f"sim/{name}.csv", index=False)
    tests = ["catalogs.test_files=sim/b*.csv", "catalogs.label=bg", "execution=serial"]
    train = [
        "run",
        *tests,
        "catalogs.train_files=sim/a*.csv",
        "features.name=paced",
        "model=sklearn",
    ]
    tuned = [*train, "tuning.trials=2", "tuning.folds=2", "tuning.metric=roc_auc"]
    trees = ["model._target_=sklearn.ensemble.ExtraTreesClassifier", "model.n_estimators=10"]
    svc = ["model._target_=sklearn.svm.SVC", "model.kernel=rbf", "model._scale_=true"]
    commands = [
        [*tuned, *trees, "search.min_samples_leaf={low:3,high:20}"],
        [*tuned, *svc, "search.C={low:0.3,high:10,log:true}", "tuning.sampler=random"],
        [*train, "model._target_=ourlab.Logit", "name=own"],
        ["run", "experiment=evaluate", "methods=[gap,models:/train/1,models:/train/2]", *tests],
        ["models", "promote", "train", "best", "champion"],
    ]
    work = json.loads(installed.run("python", "-c", WORK, json.dumps(commands), cwd=folder))
    refusal, *later = json.loads(installed.run("python", "-c", LATER, cwd=folder))

    champion = int(store.client.get_model_version_by_alias("train", "champion").version)
    expected = [*work["trained"][:2], work["trained"][champion - 1], work["trained"][2]]
    assert np.array_equal(later, expected) and not np.array_equal(*later[:2])
    assert "not trusted: ourlab.Logit" in refusal and "--trust ourlab.Logit" in work["outputs"][2]

    runs = [store.client.get_run(store.client.get_model_version("train", n).run_id) for n in "12"]
    assert runs[champion - 1].data.metrics["accuracy"] == max(
        r.data.metrics["accuracy"] for r in runs
    )
    assert runs[1].data.params["model.C"] == runs[1].data.params["tuned.sklearn.C"]
    (file,) = folder.glob("experiments/runs/evaluate/*/test_scores.csv")
    accuracy = pd.read_csv(file).groupby("method")["accuracy"].mean()
    assert min(accuracy["models:/train/1"], accuracy["models:/train/2"]) > max(0.8, accuracy["gap"])
