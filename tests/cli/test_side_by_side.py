import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from quakesift import decluster
from quakesift.declustering.several import label_models

STORED = Path(__file__).parents[1] / "stored"
CATALOG, FOREST, BOOSTED = (STORED / n for n in ("catalog.csv", "forest_v1.npz", "boosted_v1.npz"))


@pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
def test_models_and_methods_get_columns_of_their_own_and_one_report(invoke, tmp_path):
    chosen = "--model", FOREST, "--method", "gardner-knopoff", "--model", BOOSTED
    done = invoke("decluster", CATALOG, *chosen, "--report", tmp_path / "report.html")
    assert done.exit_code == 0, done.stderr
    table = pd.read_csv(io.StringIO(done.stdout))
    alone = {"gardner_knopoff": {"method": "gardner-knopoff"}}
    for name, choice in (
        alone | {each.stem: {"model": each} for each in (FOREST, BOOSTED)}
    ).items():
        expected = decluster(CATALOG, mc="auto", **choice)["p_background"]
        assert np.allclose(table[f"p_background_{name}"], expected, atol=1e-4, equal_nan=True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Removed by forest_v1" in page and "Removed by boosted_v1" in page


def test_a_setting_reaches_the_model_that_it_names(invoke):
    chosen = "decluster", CATALOG, "--model", FOREST, "--model", BOOSTED, "--set"
    before, after = (
        pd.read_csv(io.StringIO(invoke(*chosen, f"forest_v1.sequence_years={years}").stdout))
        for years in (3, 0.0001)
    )
    assert before["cluster_id_boosted_v1"].equals(after["cluster_id_boosted_v1"])
    assert before["cluster_id_forest_v1"].nunique() < after["cluster_id_forest_v1"].nunique()
    assert invoke(*chosen, "other.sequence_years=1").exit_code == 2


def test_models_get_short_names_that_differ_from_each_other_and_from_methods():
    addresses = ["models:/it@champion", "models:/it/2", "runs:/0123456789ab/model", "a/model.npz"]
    addresses += [r"C:\b\model.npz", "learned.npz", "a/model.npz"]
    labels = ["it_champion", "it_2", "01234567", "model", "model_2", "learned_2"]
    assert list(label_models(addresses, [])) == labels
    assert label_models(["ours.npz"], []) == {"model": "ours.npz"}
