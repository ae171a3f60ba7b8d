import warnings

import numpy as np
import pytest
from builders import simulated

from quakesift import QuakesiftWarning, decluster, read_catalog, sample_path
from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.learn.metrics import score


def test_the_packaged_model_is_small_and_near_the_ceiling_without_a_warning():
    assert PACKAGED_MODEL.stat().st_size < 3e6
    catalog = simulated(seed=12345, events=8000, background="diffuse", region_km=800)
    with warnings.catch_warnings(action="error", category=QuakesiftWarning):
        result = decluster(catalog)
    scores = score(result["p_background"], result["true_background"], result["true_p_background"])
    assert scores["ceiling_gap"] < 0.5 and scores["calibration_error"] < 0.02
    low, high = result.attrs["declustering"]["details"]["background_interval"]
    assert 0.9 * high < low < result["p_background"].sum() < high


@pytest.mark.parametrize(("name", "least"), [("socal_like", 0.94), ("italy_like", 0.964)])
def test_accuracy_on_catalogs_from_another_simulator(reference_data, name, least):
    result = decluster(read_catalog(reference_data / "labelled" / f"{name}.csv"))
    assert (result["is_background"] == (result["true_background"].astype(int) == 1)).mean() >= least


@pytest.mark.parametrize("background", ["uniform", "faults", "sample"])
@pytest.mark.parametrize("events", [500, 1200, 5000])
def test_a_catalog_without_triggering_is_kept(background, events):
    for seed in range(3):
        result = decluster(simulated(seed, branching_ratio=0, background=background, events=events))
        assert result["is_background"].mean() >= 0.97
        assert result["p_background"].mean() >= 0.9


def single_sequence():
    catalog = read_catalog(sample_path())
    return catalog[
        catalog["time"].between("2019-07-04", "2020-07-01")
        & catalog["latitude"].between(35.4, 36.2)
    ]


def induced():
    """Injection starts late, and multiplies the rate by ten."""
    catalog = simulated(events=3000, branching_ratio=0.2, background="diffuse")
    late = catalog["time"] > "2007-01-01"
    return catalog[late | (np.arange(len(catalog)) % 10 == 0)]


def improving_network():
    catalog = simulated(events=4000)
    return catalog[(catalog["time"] > "2004-01-01") | (catalog["magnitude"] > 3.4)]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (single_sequence, "single sequence"),
        (lambda: simulated(duration_days=60), "spans only"),
        (induced, "induced seismicity"),
        (improving_network, "Completeness seems to change"),
        (lambda: simulated(alpha=0.2, branching_ratio=0.8), "swarms"),
        (lambda: simulated().head(100), "only 100 events"),
    ],
)
def test_a_catalog_unlike_the_training_worlds_is_named(make, message):
    with pytest.warns(QuakesiftWarning) as caught:
        decluster(make())
    assert any(message in str(warning.message) for warning in caught)
