import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from builders import simulated
from plugin_support import PACKAGE, write_metadata

import quakesift
from quakesift import InputError
from quakesift.catalog.events import Events
from quakesift.declustering.methods import METHODS
from quakesift.declustering.methods import plugin as method
from quakesift.learn.examples import examples
from quakesift.learn.features import FeatureSet
from quakesift.learn.features import plugin as feature_set
from quakesift.learn.model import Model, read_metadata
from quakesift.platform.datasets.cache import feature_code
from quakesift.platform.training.estimator import ModelConfig, fit_model
from quakesift.plugins import package_digest

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


@pytest.fixture
def site(tmp_path, monkeypatch):
    write_metadata(folder := tmp_path / "site")
    shutil.copytree(PACKAGE / "ourlab", folder / "ourlab")
    monkeypatch.syspath_prepend(folder)
    __import__("ourlab")
    yield folder
    del sys.modules["ourlab"]


@pytest.fixture(scope="module")
def catalog():
    return simulated(0, events=400)


def test_a_method_takes_its_settings_from_the_command_line(site, catalog, invoke, tmp_path):
    catalog[::-1].to_csv(file := tmp_path / "in.csv", index=False)
    options = ["--method", "gap", "--mc", "none", "-o", tmp_path / "out.csv"]
    done = invoke("decluster", file, *options, "--set", "days=3")
    assert done.exit_code == 0, done.output
    result = pd.read_csv(tmp_path / "out.csv")[::-1]
    waited = catalog["time"].diff().dt.total_seconds()[1:] / 86400
    assert np.allclose(result["p_background"][1:], 1 - np.exp(-waited / 3), atol=1e-3)
    assert result["parent"].notna().tolist() == (~result["is_background"]).tolist()
    assert "must be a number" in invoke("decluster", file, *options, "--set", "days=x").output
    assert "Did you mean 'gap'" in invoke("decluster", file, "--method", "gapp").output


def test_a_model_names_the_package_of_its_features(site, catalog, tmp_path, monkeypatch):
    model, _ = fit_model(ModelConfig("svc"), FeatureSet("paced"), examples(catalog, "paced"), 0)
    assert model.features.names == ["log_t", "log_r", "log_gap"]
    model.save(file := tmp_path / "model.npz")
    result = quakesift.decluster(catalog, model=file)
    assert (result["is_background"] == catalog["true_background"]).mean() > 0.8
    monkeypatch.undo()
    with pytest.raises(InputError, match=r"'paced' is not installed. It needs ourlab==1\.0"):
        Model.load(file)
    assert read_metadata(file)["training_events"] == len(catalog)


def test_editing_a_plugin_changes_the_key_of_its_cached_features(site):
    package_digest.cache_clear()
    before = feature_code("paced")
    (site / "ourlab/helpers.py").write_text("SCALE = 2")
    package_digest.cache_clear()
    assert feature_code("paced") != before


def test_plugins_cannot_take_our_names_or_each_others(site, catalog, tmp_path, monkeypatch):
    entries = {"learned": "json:dumps", "gap": "json:dumps", "broken": "nowhere:run"}
    write_metadata(tmp_path / "other", "other", {"quakesift.methods": entries})
    monkeypatch.syspath_prepend(tmp_path / "other")
    assert METHODS.requirement("learned") is None and list(METHODS).count("learned") == 1
    with pytest.raises(InputError, match="json:dumps and ourlab:gap are both called gap"):
        quakesift.decluster(catalog, "gap")
    with pytest.raises(InputError, match="Loading broken from nowhere:run failed"):
        quakesift.decluster(catalog, "broken")


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda c: c[["magnitude"]][1:], "299 rows for 300 events"),
        (lambda c: c[["magnitude"]].sort_values("magnitude"), "changed the order"),
        (lambda c: c[["time"]], "must give numbers"),
        (lambda c: c.to_numpy(), "must return a DataFrame"),
        (lambda c: c[["true_background"]], r"KeyError.*line \d+"),
        (lambda c: {"catalog": c["magnitude"]}, "distinct names"),
    ],
)
def test_a_faulty_feature_set_is_refused(function, cause, catalog):
    with pytest.raises(InputError, match=cause):
        columns = feature_set.columns_of("own", function)
        feature_set.compute("own", function, columns, Events.from_frame(catalog))


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda c: c["magnitude"], "not from 0 to 1"),
        (lambda c: [0.5], "1 rows for"),
        (lambda c: None, "must return a probability"),
        (lambda c: c.assign(p_background=0.0, parent=5), "not an earlier row"),
        (lambda c, width: c, "width of own needs a default"),
    ],
)
def test_a_faulty_method_is_refused(function, cause, catalog):
    with pytest.raises(InputError, match=cause):
        settings = method.settings_of("own", function)()
        method.run("own", function, Events.from_frame(catalog), settings, 0)


@pytest.mark.slow
def test_the_default_method_loads_no_scikit_learn_and_looks_for_no_plugins(catalog_file, tmp_path):
    script = """
import sys
from quakesift import plugins
from quakesift.cli.main import cli
cli(["decluster", sys.argv[1], "-o", sys.argv[2]], standalone_mode=False)
assert not {"sklearn", "skops", "mlflow"} & set(sys.modules)
assert plugins._entry_points.cache_info().currsize == 0
"""
    subprocess.run([sys.executable, "-c", script, catalog_file, tmp_path / "out.csv"], check=True)
