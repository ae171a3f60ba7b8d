import json
from dataclasses import fields
from pathlib import Path

import pandas as pd
import pytest
from platform_support import SMALL

from quakesift import read_catalog
from quakesift.learn.model import read_metadata
from quakesift.platform.config.compose import load_config
from quakesift.platform.config.workflows import workflow_module, workflow_names
from quakesift.platform.datasets.real import ReadingConfig
from quakesift.platform.datasets.simulated import recipes
from quakesift.platform.launching.launch import launch

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


@pytest.mark.parametrize("workflow", workflow_names())
def test_every_workflow_with_a_real_catalog_takes_the_same_keys(workflow):
    config = workflow_module(workflow).Config
    kinds = {each.name: each.type for each in fields(config)}
    reads = "catalog" in kinds or kinds.get("catalogs") == list[str]
    assert issubclass(config, ReadingConfig) == reads


@pytest.mark.slow
def test_sml_reads_and_selects_and_its_model_suits_that_catalog(store, invoke, catalog_file):
    pd.read_csv(catalog_file).rename(columns={"mag": "size", "magnitude": "size"}).to_csv("own.csv")
    small = "sml={training_events:1000,test_catalogs:1,trees:3,neighbors:1}", "curve_trees=2"
    keys = "catalog=own.csv", "reading.columns.magnitude=size", "selection.start=1982", "mc=3.5"
    outcome = launch(["experiment=sml", *keys, *small, "execution=serial"])
    assert outcome.metrics["catalog/events"] == (read_catalog(catalog_file)["time"] >= "1982").sum()
    found = invoke("models", "match", catalog_file, "--start", "1982", "--json")
    assert [each["suits"] for each in json.loads(found.stdout)] == [True]


def test_the_pipelines_model_file_warns_of_an_unlike_catalog(store, invoke, catalog_file):
    for stage in ("simulate", "features", "train"):
        launch(["experiment=pipeline", *SMALL, "model.n_estimators=3", f"stage={stage}"])
    file = Path("experiments/pipeline/model.npz")
    assert read_metadata(file)["learned_from"]["catalogs"] == 3
    assert "unlike those" in invoke("decluster", catalog_file, "--model", file).stderr


@pytest.mark.parametrize("experiment", ["train", "quickstart", "evaluate"])
def test_a_default_world_has_no_explosive_draws(experiment, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    world = load_config([f"experiment={experiment}", "etas.rate_per_day=0.05"]).etas
    assert not sum(each.draw().attrs["refused"] for each in recipes(world, 6, 0, "train"))
