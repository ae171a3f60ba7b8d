import shutil
from dataclasses import replace

import pandas as pd
import pytest
from platform_support import TINY

from quakesift.etas.simulation.world import World
from quakesift.learn.features import FeatureSet
from quakesift.platform.datasets import cache, simulated
from quakesift.platform.datasets.simulated import SPLITS, Recipe, recipes
from quakesift.platform.launching.launch import launch

WORLD = World(events=200)


def test_a_model_sweep_simulates_once(store, monkeypatch):
    seeds, simulate = [], simulated.simulate_world

    def counted(world, seed, **options):
        seeds.append(seed)
        return simulate(world, seed, **options)

    monkeypatch.setattr(simulated, "simulate_world", counted)
    assert not launch([*TINY, "model.C=0.1,1", "register=null"], multirun=True).failures
    assert len(seeds) == len(set(seeds)) == 3 + 1 + 2


def test_splits_worlds_and_seeds_have_streams_of_their_own():
    seeds = [
        recipe.seed
        for seed in (0, 1)
        for name in ("a", "b")
        for split in SPLITS
        for recipe in recipes(WORLD, 3, seed, split, name)
    ]
    assert len(set(seeds)) == 36
    assert recipes(WORLD, 5, 0, "test")[:3] == recipes(WORLD, 3, 0, "test")


def test_the_key_follows_the_world_the_seed_the_features_and_the_source(monkeypatch):
    recipe = Recipe(WORLD, (0,))
    keys = [recipe.key(), recipe.key("forest"), recipe.key("sml"), Recipe(WORLD, (1,)).key()]
    keys += [recipe.key(FeatureSet("full", settings=each)) for each in ({}, {"rounds": 9})]
    keys.append(replace(recipe, posterior=False).key())
    keys.append(Recipe(replace(WORLD, p=1.2), (0,)).key())
    assert Recipe(replace(WORLD, events=200.0), (0,)).key() == recipe.key()
    monkeypatch.setattr(cache, "code_digest", lambda *_: "other")
    assert recipe.key() == keys[0]
    keys.append(recipe.key("forest"))
    monkeypatch.setattr(simulated, "code_digest", lambda *_: "other")
    keys.append(recipe.key())
    assert len(set(keys)) == len(keys)


def test_the_key_follows_the_content_of_a_background_file(tmp_path, catalog_file):
    file = shutil.copyfile(catalog_file, tmp_path / "map.csv")
    recipe = Recipe(replace(WORLD, background=str(file)), (0,))
    before = recipe.key()
    file.write_text(file.read_text()[:5000])
    assert recipe.key() != before


@pytest.mark.parametrize("damage", [lambda b: b[:100], lambda b: b[:300] + bytes(40) + b[340:]])
def test_a_damaged_file_in_the_cache_is_made_again(tmp_path, monkeypatch, damage):
    monkeypatch.chdir(tmp_path)
    recipe = Recipe(WORLD, (0,))
    first, file = recipe.examples("forest"), recipe.path("forest")
    assert recipe.examples("forest").attrs == first.attrs
    file.write_bytes(damage(file.read_bytes()))
    pd.testing.assert_frame_equal(recipe.examples("forest"), first)
