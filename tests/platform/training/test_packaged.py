import numpy as np
import pytest

from quakesift import InputError, simulate
from quakesift.learn.examples import LABEL, POSTERIOR, examples
from quakesift.learn.model import Model
from quakesift.platform.config.compose import load_config
from quakesift.platform.training.estimator import ModelConfig, fit_model
from quakesift.platform.training.packaged import packaged_model


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_full_features_bring_the_default_methods_recipe():
    config = load_config(["experiment=tune", "features=full"])
    assert (config.model.name, config.features) == ("packaged", packaged_model().features)
    assert "min_child_weight" in config.search
    assert (
        load_config(["features=full", "model=xgboost"]).model.settings["start_from"] == "log_odds"
    )
    assert load_config(["features=full", "model=svc"]).model.name == "svc"
    assert load_config(["experiment=quickstart", "features=full"]).features.name == "full"


@pytest.mark.parametrize(
    "other", ["features=five", "features.columns=[log_odds]", "features.settings.depth=false"]
)
def test_the_packaged_model_keeps_its_own_features(other):
    with pytest.raises(InputError, match="needs features=full with that model's"):
        load_config(["features=full", "model=packaged", other])


def test_added_trees_start_from_the_packaged_model_and_correct_it():
    packaged = packaged_model()
    table = examples(simulate(events=800, seed=0), packaged.features)
    before = packaged.predict(table)

    def trained(target, **settings):
        estimator = ModelConfig("packaged", {"min_child_weight": 1.0, **settings})
        fit_model(estimator, packaged.features, table.assign(y=target), 0, "y")[0].save("m.npz")
        return Model.load("m.npz")

    assert np.allclose(trained(before).predict(table), before, atol=1e-3)
    doubled = 2 * before / (1 + before)
    model = trained(doubled, learning_rate=0.3)
    assert np.abs(model.predict(table) - doubled).mean() < 0.1 * np.abs(before - doubled).mean()
    assert model.metadata["count_interval"] == packaged.metadata["count_interval"]

    table.loc[:9, POSTERIOR] = np.nan
    filled, target = ModelConfig("packaged").with_target(table)
    assert np.array_equal(filled[target], [*table[LABEL][:10], *table[POSTERIOR][10:]])
    assert ModelConfig("xgboost").with_target(table)[1] == LABEL
