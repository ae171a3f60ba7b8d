import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import simulated

from quakesift import decluster
from quakesift.etas.simulation.world import World
from quakesift.learn.model import Model
from quakesift.platform.config.compose import load_config
from quakesift.platform.datasets.simulated import Recipe, recipes
from quakesift.platform.evaluation.leaderboard import Entry, score_entry

WORLDS = """\
# @package _global_
worlds:
  calm: {events: 400, branching_ratio: 0.3}
  busy: {events: 400, branching_ratio: 0.7, blind_time_days: 1.0e-5}
training: {train: 3, validation: 2}
"""
SMALL = "coverage=tiny", "execution=serial", "publish=true"


def keep_everything(catalog):
    assert list(catalog) == ["time", "latitude", "longitude", "magnitude"]
    return np.ones(len(catalog))


@pytest.fixture
def workspace(store):
    folder = store.file.parents[2]
    (folder / "conf/coverage").mkdir(parents=True)
    (folder / "conf/coverage/tiny.yaml").write_text(WORLDS)
    return folder


def test_the_models_experiment_saves_a_model_that_gives_an_interval(workspace, invoke):
    tuning = "tuning.trials=2", "model.n_estimators=5"
    done = invoke("run", "experiment=learned", *SMALL, *tuning, "output=model.npz")
    assert done.exit_code == 0, done.stderr
    assert Model.load("model.npz").metadata["worlds"] == ["calm", "busy"]
    assert Model.load("model.npz").metadata["learned_from"]["catalogs"] == 6
    result = decluster(simulated(), model="models:/learned/1")
    low, high = result.attrs["declustering"]["details"]["background_interval"]
    assert (
        0.8 < low / result["true_background"].sum() < high / result["true_background"].sum() < 1.2
    )


def test_the_leaderboard_scores_methods_and_peers_on_the_same_unseen_catalogs(workspace, invoke):
    heats = "~heats.methods", "heats.learned.catalogs=3", "heats.all.methods=[learned,reasenberg]"
    peer = f"peers.all_kept={__name__}:keep_everything"
    done = invoke("run", "experiment=leaderboard", *SMALL, *heats, "heats.all.catalogs=2", peer)
    assert done.exit_code == 0, done.stderr
    table = pd.read_csv("experiments/leaderboard/all.csv", index_col=["world", "method"])
    world = load_config(["experiment=leaderboard", "coverage=tiny"]).worlds["busy"]
    catalogs = [recipe.catalog() for recipe in recipes(world, 2, 0, "test", "busy")]
    expected = {
        "all_kept": np.mean([c["true_background"].mean() for c in catalogs]),
        "learned": np.mean(
            [(decluster(c)["is_background"] == c["true_background"]).mean() for c in catalogs]
        ),
    }
    for method, accuracy in expected.items():
        assert table.loc[("busy", method), "accuracy"] == pytest.approx(accuracy, abs=1e-5)
    assert (table.groupby("world")["ceiling"].nunique() == 1).all()
    metrics = json.loads(Path("experiments/leaderboard/metrics.json").read_text())
    drawn = [recipe.catalog() for recipe in recipes(world, 3, 0, "test", "busy")]
    assert metrics["busy/refused_draws"] == sum(c.attrs["refused"] for c in drawn)
    left_out = pd.read_csv("experiments/leaderboard/leave_one_world_out.csv")
    assert left_out["world"].tolist() == ["calm", "busy"] and left_out.notna().all(axis=None)


@pytest.mark.parametrize(
    ("override", "cause"),
    [("peers.x=nowhere:f", "Cannot load the peer"), ("heats.all.methods=[lerned]", "Did you mean")],
)
def test_an_unknown_method_or_peer_fails_before_any_work(workspace, invoke, override, cause):
    done = invoke("run", "experiment=leaderboard", override)
    assert done.exit_code == 2 and cause in done.stderr
    assert not (workspace / "experiments/cache").exists()


def lies_deep(catalog):
    return catalog.reindex(columns=["depth"])["depth"] > 70


def test_a_method_sees_the_depths_of_a_world_that_has_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recipe = Recipe(World(events=600, slab_share=0.9), (0,))
    assert score_entry(Entry(f"{__name__}:lies_deep", recipe))["accuracy"] > 0.7
