from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import simulated
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression

from quakesift import InputError, decluster
from quakesift.learn.examples import LABEL, examples
from quakesift.learn.external.storing import TRUST_VARIABLE, External
from quakesift.learn.features import FeatureSet
from quakesift.learn.model import Model
from quakesift.platform.config.compose import load_config
from quakesift.platform.training.estimator import fit_model

STORED = Path(__file__).parents[1] / "stored"
FEATURES = FeatureSet()
TREES = "sklearn.ensemble.ExtraTreesClassifier"
STEPS = (
    "steps=[[scale,{_target_:sklearn.preprocessing.MinMaxScaler,feature_range:[-1,1]}],"
    "[fit,{_target_:sklearn.linear_model.LogisticRegression}]]"
)
pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


@pytest.fixture(scope="module")
def table():
    return examples(simulated(0, p=1.3, q=2.2), "forest")[:600]


def configured(target, *settings):
    overrides = [f"model.{each}" for each in (f"_target_={target}", *settings)]
    return load_config(["model=sklearn", *overrides]).model


@pytest.mark.parametrize(
    "choice",
    [
        (TREES, "n_estimators=5", "min_samples_leaf=10"),
        ("sklearn.svm.SVC", "C=3", "_scale_=true"),
        ("sklearn.ensemble.HistGradientBoostingClassifier", "max_iter=10"),
        (
            "sklearn.neural_network.MLPClassifier",
            "hidden_layer_sizes=[8]",
            "max_iter=5000",
            "tol=0.01",
            "learning_rate_init=0.05",
        ),
        ("sklearn.pipeline.Pipeline", STEPS, "fit__C=10"),
    ],
    ids=lambda choice: choice[0].rpartition(".")[2],
)
def test_a_classifier_learns_repeats_itself_and_loads_without_trust(choice, table, tmp_path):
    config = configured(*choice)
    model, _ = fit_model(config, FEATURES, table, seed=1)
    p = model.predict(table)
    assert ((p >= 0.5) == table[LABEL]).mean() > 0.85 and len(np.unique(p)) > 2
    assert np.array_equal(
        config.fit(table[FEATURES.names], table[LABEL], 1)[0].predict(
            table[FEATURES.names].to_numpy()
        ),
        p,
    )
    model.save(tmp_path / "model.npz")
    assert np.array_equal(Model.load(tmp_path / "model.npz").predict(table.iloc[:, ::-1]), p)


def test_the_settings_and_the_seed_reach_the_classifier(table):
    config = configured(TREES, "n_estimators=5", "min_samples_leaf=10")
    model, importances = fit_model(config, FEATURES, table, seed=4)
    native = ExtraTreesClassifier(5, min_samples_leaf=10, random_state=4)
    native.fit(table[FEATURES.names], table[LABEL])
    assert np.array_equal(model.predict(table), native.predict_proba(table[FEATURES.names])[:, 1])
    assert np.array_equal(importances, native.feature_importances_)


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        (("sklearn.ensemble.ExtraTreeClassifier",), "Did you mean 'ExtraTreesClassifier'"),
        (("nowhere.Forest",), "Cannot import nowhere.Forest"),
        (("sklearn.ensemble.VotingClassifier",), "missing 1 required"),
        (("sklearn.pipeline.Pipeline", "steps=[1,2]"), "Pipeline"),
        (("SVC",), "a class with its module"),
        (("sklearn.svm.SVR",), "not a scikit-learn classifier"),
        (("os.mkdir", "path=made"), "not a class"),
        (("logging.FileHandler", "filename=made"), "so it is not made"),
        ((TREES, "max_depth={_target_:logging.FileHandler,filename:made}"), "so it is not made"),
        ((TREES, "min_sample_leaf=3"), "Did you mean 'min_samples_leaf'"),
        ((TREES, "min_samples_leaf=-3"), "'min_samples_leaf' parameter"),
        (("sklearn.pipeline.Pipeline", STEPS, "fit__c=1"), "Did you mean 'fit__C'"),
    ],
)
def test_a_wrong_target_or_setting_is_refused_and_nothing_is_run(
    choice, cause, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=cause):
        configured(*choice)
    assert not Path("made").exists()


class Own(LogisticRegression):
    built = 0

    def __setstate__(self, state):
        Own.built += 1
        super().__setstate__(state)


def test_a_type_is_built_only_once_the_user_has_named_it(table, tmp_path, invoke, monkeypatch):
    name, file = f"{Own.__module__}.Own", tmp_path / "model.npz"
    predictor = External.fit(Own(), table[FEATURES.names], table[LABEL])
    # What the file says of itself counts for nothing.
    Model(FEATURES, predictor, {"untrusted_types": [], "trusted": [name]}).save(file)
    for trust in ([], ["--trust", "other.Type"]):
        refused = invoke("decluster", STORED / "catalog.csv", "--model", file, *trust)
        assert refused.exit_code == 2 and f"--trust {name}" in refused.output
    assert Own.built == 0
    assert (
        invoke("decluster", STORED / "catalog.csv", "--model", file, "--trust", name).exit_code == 0
    )
    decluster(STORED / "catalog.csv", model=file, trust=[name])
    monkeypatch.setenv(TRUST_VARIABLE, f"other.Type, {name}")
    assert np.array_equal(
        Model.load(file).predict(table), Model(FEATURES, predictor).predict(table)
    )
    assert Own.built == 3


@pytest.mark.parametrize("field", ["left_child", "feature"])
def test_a_tree_that_points_outside_itself_is_refused(field, table, tmp_path):
    predictor = External.fit(ExtraTreesClassifier(2), table[FEATURES.names], table[LABEL])
    tree = predictor.classifier.estimators_[1].tree_
    state = tree.__getstate__()
    state["nodes"][field][0] = 10**6
    tree.__setstate__({**state, "nodes": state["nodes"].copy(), "values": state["values"].copy()})
    Model(FEATURES, predictor).save(tmp_path / "model.npz")
    with pytest.raises(InputError, match="trees are damaged"):
        Model.load(tmp_path / "model.npz")


@pytest.mark.parametrize("name", ["gaussians", "means", "skops"])
def test_a_model_of_version_2_gives_the_probabilities_that_it_gave(name):
    expected = pd.read_csv(STORED / "models_v2/p_background.csv")[name]
    result = decluster(STORED / "catalog.csv", model=STORED / f"models_v2/{name}.npz")
    assert (result["p_background"] - expected).abs().mean() < 1e-3
