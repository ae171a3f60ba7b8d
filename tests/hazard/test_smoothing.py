import numpy as np
import pytest
from builders import haversine_km, simulated

from quakesift.catalog.region import Region
from quakesift.evaluation.maps import decluster_early, make_trial
from quakesift.evaluation.scoring import NamedMethod
from quakesift.hazard.grid import Grid
from quakesift.hazard.kernels import gaussian_in_cells, merge_kernels, power_law_in_cells
from quakesift.hazard.learned import KernelRule, save_rules
from quakesift.hazard.smoothing import Smoothing, declustered, shallow_shares
from quakesift.hazard.traits import describe_events
from quakesift.hazard.tuning import fit_rule, make_lesson, mean_gain, starting_vector

GRID = Grid.covering(Region.box(178, -178, 40, 43), 0.1)


def test_many_kernels_at_once_are_the_sum_of_each_alone():
    rng = np.random.default_rng(0)
    points = rng.normal(41.5, 0.2, 900), (rng.normal(0, 0.3, 900)) % 360 - 180
    points += rng.uniform(0.1, 1, 900), rng.lognormal(1.5, 1, 900)
    # Fewer than 500 points are never joined.
    apart = sum(power_law_in_cells(GRID, *(each[k::2] for each in points), 1.7) for k in (0, 1))
    assert power_law_in_cells(GRID, *points, 1.7) == pytest.approx(apart, rel=0.02)
    merged = power_law_in_cells(GRID, *merge_kernels(GRID, *points), 1.7)
    assert merged == pytest.approx(apart, rel=0.05)


def test_the_fixed_kernel_is_frankels_gaussian():
    found = gaussian_in_cells(GRID, np.array([41.43]), np.array([-179.9]), np.ones(1), 50.0)
    km = haversine_km(41.43, -179.9, GRID.latitude, GRID.longitude)
    expected = np.exp(-((km / 50) ** 2)) / (np.pi * 50**2) * GRID.area_km2
    assert found[km < 70] == pytest.approx(expected[km < 70], rel=0.03)


@pytest.fixture(scope="module")
def taught():
    trial = make_trial(simulated(events=3000), cell_size=0.1)
    result = decluster_early(trial, NamedMethod("gardner-knopoff"))
    cell = trial.grid.cell_of(trial.targets.latitude, trial.targets.longitude)
    weights = {"all": np.ones(len(cell))}
    return (
        trial,
        result,
        make_lesson(*describe_events(declustered(result)), trial.grid, cell, weights, 0),
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_of_the_gain_is_its_slope(taught, seed):
    shift, direction = np.random.default_rng(seed).normal(size=(2, len(starting_vector())))
    vector, step = starting_vector() + 0.1 * shift, 1e-6 * direction
    rise = (
        mean_gain(vector + step, taught[2], "all")[0]
        - mean_gain(vector - step, taught[2], "all")[0]
    )
    assert mean_gain(vector, taught[2], "all")[1] @ step == pytest.approx(rise / 2, rel=1e-3)


def gain_of_users_map(taught, vector, path):
    trial, result, _ = taught
    save_rules({"all": KernelRule.from_vector(vector)}, {}, path)
    return trial.gains(shallow_shares(result, trial.grid, Smoothing(map_rules=str(path)))).mean()


@pytest.mark.parametrize("seed", range(2))
def test_the_sampled_gain_is_that_of_the_map_that_users_get(taught, tmp_path, seed):
    vector = starting_vector() + np.random.default_rng(seed).normal(0, 0.05, len(starting_vector()))
    exact = gain_of_users_map(taught, vector, tmp_path / "map.json")
    assert mean_gain(vector, taught[2], "all")[0] == pytest.approx(exact, abs=0.04)


def test_the_fit_raises_the_gain_of_the_map_that_users_get(taught, tmp_path):
    vectors = starting_vector(), fit_rule([taught[2]], "all", 0.01, 15)
    before, after = (gain_of_users_map(taught, each, tmp_path / "map.json") for each in vectors)
    assert after > before + 0.1
