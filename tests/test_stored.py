"""Files that a release wrote, and what they gave then. Add files here; never change one.

The catalog is the first 400 events of the sample, from the USGS.
"""

import json
from pathlib import Path

import pandas as pd
import pytest
import yaml

from quakesift import InputError, decluster, forecast, sample_path, simulate
from quakesift.etas.fitted import EtasFit
from quakesift.platform.config.compose import load_points
from quakesift.platform.config.schema import flatten, plain
from quakesift.platform.evaluation.later_years import stored_difference

STORED = Path(__file__).parent / "stored"
pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


@pytest.mark.parametrize("model", sorted(STORED.glob("*.npz")), ids=lambda path: path.stem)
def test_a_declustering_model_gives_the_probabilities_that_it_gave(model):
    expected = pd.read_csv(STORED / "p_background.csv")[model.stem]
    result = decluster(STORED / "catalog.csv", model=model)
    assert (result["p_background"] - expected).abs().mean() < 1e-3


def test_a_model_that_holds_its_settings_gives_the_labels_that_it_gave():
    expected = pd.read_csv(STORED / "models_v3/p_background.csv")["learned"]
    found = decluster(STORED / "catalog.csv", model=STORED / "models_v3/learned.npz")
    assert ((found["p_background"] > 0.5) != (expected > 0.5)).mean() <= 0.02
    assert found["p_background"].sum() == pytest.approx(expected.sum(), rel=0.02)


def test_a_fit_opens_whole_and_simulates():
    stored = json.loads((STORED / "fit_v1.json").read_text())
    again = json.loads(EtasFit.load(STORED / "fit_v1.json").to_json())
    for key in ("parameters", "standard_errors", "magnitudes", "transformed_times", "p_background"):
        assert again[key] == pytest.approx(stored[key])
    count = simulate(STORED / "fit_v1.json")["true_background"].sum()
    assert count == pytest.approx(stored["expected_background"], rel=0.25)


def test_a_forecast_model_gives_the_forecast_that_it_gave():
    result = forecast(sample_path(), "2019-07-04T17:33", model=STORED / "forecast_v1.json")
    assert result.horizons["p_a"][:2].tolist() == pytest.approx([0.82, 0.89], abs=0.005)


def test_an_evaluations_maps_are_paired_and_newer_ones_are_refused():
    rows = dict(list(pd.read_csv(STORED / "map_scores_v1.csv").groupby("method")))
    ours, windows = rows["learned"], rows["gardner-knopoff"]
    found = stored_difference(ours, windows)
    assert found.low < found.mean == pytest.approx(ours["gain"].mean() - windows["gain"].mean())
    assert stored_difference(ours, windows[1:]) is None
    with pytest.raises(InputError, match="newer quakesift"):
        stored_difference(ours, windows.assign(format_version=99))


@pytest.mark.parametrize("name", ["config_v1.yaml", "config_adapt_v1.yaml"])
def test_a_runs_configuration_means_what_it_meant_and_a_newer_one_is_refused(name):
    path = STORED / name
    loaded = flatten(plain(load_points([], base=path)[0].config))
    assert flatten(yaml.safe_load(path.read_text())).items() <= loaded.items()
    with pytest.raises(InputError, match="newer quakesift"):
        load_points(["format_version=99"], base=path)
