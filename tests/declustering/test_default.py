"""The default method's answers, and its settings.

tests/stored/full_v1 holds the model of commit 468e4be, a catalog simulated with a growing network
and a slab, and what that commit gave for it and for the sample. Today's answers are pinned beside
this file. After a change that is meant to move them, run this file with Python to pin them again.
"""

from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from builders import simulated

from quakesift import InputError, decluster, fit_etas, read_catalog, sample_path
from quakesift.declustering.default.settings import DefaultSettings
from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.declustering.summary import summary_lines
from quakesift.learn.features import FeatureSet
from quakesift.learn.model import Model

STORED = Path(__file__).parents[1] / "stored" / "full_v1"
PINNED = Path(__file__).parent / "pinned"
CATALOGS = {"sample": sample_path(), "growing": STORED / "growing.csv.gz"}
pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")

# Each setting's default, and another value that a seismologist might choose.
SETTINGS = {
    "detection": (True, False),
    "depth": (True, False),
    "productivity": (True, False),
    "ruptures": (True, False),
    "kernel": (True, False),
    "omori_taper_years": (1.5, 0.5),
    "taper_growth": (0.5, 0.3),
    "alpha_prior": (1.6, 2.3),
    "alpha_prior_sd": (0.6, 0.05),
    "p_prior": (1.13, 1.3),
    "p_prior_sd": (0.08, 0.01),
    "gamma_prior": (1.3, 0.5),
    "gamma_prior_sd": (0.6, 0.03),
    "lowest_p": (0.9, 1.2),
    "productivity_prior": (0.7, 2.0),
    "rupture_prior": (3.0, 10.0),
    "kernel_prior": (15.0, 50.0),
    "detection_prior": (3.0, 100.0),
    "evidence_nats": (4.0, 1000.0),
    "map_gap": (0.07, 0.02),
    "rounds": (8, 12),
    "sampled_sources": (None, 16),
    "sequence_years": (3.0, 0.1),
    "large_share": (0.02, 0.5),
    "longest_link_km": (600.0, 100.0),
    "trees": (True, False),
    "leak_share": (0.03, 0.0),
    "cap_c": (True, False),
    "burst_filter": (True, False),
    "generic_aftershocks": (True, False),
}


@cache
def catalog(name):
    if name == "quiet":
        return simulated(0, events=600, branching_ratio=0)
    if name == "great sequence":
        world = {"alpha": 2.2, "branching_ratio": 0.9, "mc": 2.5, "p": 1.05, "D": 1.5}
        return simulated(34, events=1200, elongation=3, blind_time_days=1e-6, **world)
    return catalog("sample").head(400) if name == "early" else read_catalog(CATALOGS[name])


@cache
def default(name):
    return decluster(catalog(name))


def differs(result, other):
    """Rounding differs between processors, and moves the probabilities by less than this."""
    moved = (result["p_background"] - other["p_background"]).abs().mean()
    return moved > 3e-4 or (result["is_mainshock"] != other["is_mainshock"]).sum() > 2


@pytest.mark.parametrize("name", CATALOGS)
def test_the_default_gives_the_pinned_answers(name):
    assert not differs(default(name), pd.read_csv(PINNED / f"{name}.csv.gz"))


@pytest.mark.parametrize("name", CATALOGS)
def test_a_stored_model_on_the_full_features_gives_its_labels(name):
    result = decluster(catalog(name), model=STORED / "model.npz")
    before = pd.read_csv(STORED / f"{name}_result.csv.gz")
    assert (result["is_mainshock"] != before["is_mainshock"]).mean() < 0.02


def test_the_result_records_the_documented_settings_and_the_parts_taken_up():
    about = default("sample").attrs["declustering"]
    assert about["settings"] == {name: usual for name, (usual, _) in SETTINGS.items()}
    assert about["parts"] == ["detection", "depth", "productivity", "ruptures", "kernel"]
    assert "kernel" not in decluster(simulated()).attrs["declustering"]["parts"]
    documented = "".join(kind.__doc__ for kind in DefaultSettings.__mro__)
    assert all(field.name in documented for field in fields(DefaultSettings))


@pytest.mark.parametrize("setting", SETTINGS)
def test_every_setting_changes_the_answer(setting):
    chosen = {setting: SETTINGS[setting][1]}
    names = "early", "quiet", "great sequence", "growing", "sample"
    assert any(differs(decluster(catalog(name), **chosen), default(name)) for name in names)


def test_a_model_keeps_the_settings_that_it_was_trained_with(tmp_path):
    features = FeatureSet("full", settings={"map_gap": 0.02})
    replace(Model.load(PACKAGED_MODEL), features=features).save(tmp_path / "model.npz")
    assert Model.load(tmp_path / "model.npz").features.settings["rounds"] == 8
    result = decluster(catalog("growing"), model=tmp_path / "model.npz")
    assert not differs(result, decluster(catalog("growing"), map_gap=0.02))
    again = decluster(catalog("growing"), model=tmp_path / "model.npz", map_gap=0.07)
    assert not differs(again, default("growing"))


def test_the_command_sets_and_shows_a_setting(invoke, catalog_file):
    done = invoke("decluster", catalog_file, "--set", "omori_taper_years=5")
    assert done.exit_code == 0 and "omori_taper_years=5" in done.stderr
    assert "ETAS parts" in done.stderr


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"omori_taper_years": -1}, "must be from"), ({"taper_years": 1}, "omori_taper_years")],
)
def test_a_bad_setting_is_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        decluster(catalog("growing"), **settings)


@pytest.mark.parametrize(
    ("asked", "run"), [({"max_rounds": 3}, 8), ({"max_rounds": 99}, 20), ({"rounds": 22}, 22)]
)
def test_a_full_fit_records_the_rounds_that_it_ran(asked, run):
    fit = fit_etas(catalog("sample").head(300), form="full", **asked)
    assert fit.settings["max_rounds"] == fit.settings["rounds"] == run


def test_the_range_over_tapers_is_close_to_fitting_again_and_is_shown():
    result = default("sample")
    count, ends = result["p_background"].sum(), result.attrs["declustering"]["details"]
    for end in ends["background_by_taper"]:
        again = decluster(catalog("sample"), omori_taper_years=end["years"])["p_background"].sum()
        assert 0.7 < (end["background"] - count) / (again - count) < 1.2
        assert f"{end['background']:,.0f}" in "\n".join(summary_lines(result))


def test_ending_a_sequence_leaves_the_probabilities_alone():
    short = decluster(catalog("sample"), sequence_years=0.05)
    assert short["p_background"].equals(default("sample")["p_background"])
    assert short["is_mainshock"].sum() > default("sample")["is_mainshock"].sum()


def test_the_checks_are_the_window_methods_and_all_are_shown():
    result = default("sample")
    shown = "\n".join(summary_lines(result))
    checks = {each["method"]: each["background"] for each in result.attrs["declustering"]["checks"]}
    assert list(checks) == ["gardner-knopoff", "reasenberg"]
    for method, count in checks.items():
        assert decluster(catalog("sample"), method)["is_background"].sum() == count
        assert f"{count:,}" in shown


if __name__ == "__main__":
    for name in CATALOGS:
        pinned = default(name)[["p_background", "is_mainshock"]].astype({"is_mainshock": "Int64"})
        gzip = {"method": "gzip", "mtime": 0}
        pinned.round(4).to_csv(PINNED / f"{name}.csv.gz", index=False, compression=gzip)
