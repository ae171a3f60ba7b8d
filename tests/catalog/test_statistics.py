import numpy as np
import pytest

from quakesift import InputError
from quakesift.catalog.epicentres import fractal_dimension, resolution_km
from quakesift.catalog.magnitudes import magnitude_step
from quakesift.completeness.magnitudes import b_positive, b_value, estimate_mc


def magnitudes(count, b=1.0, lowest=2.0, step=0.1, seed=0):
    drawn = lowest - step / 2 + np.random.default_rng(seed).exponential(1 / (b * np.log(10)), count)
    return np.round(drawn / step) * step if step else drawn


@pytest.mark.parametrize("step", [0, 0.01, 0.1, 0.2])
@pytest.mark.parametrize("estimate", [b_value, b_positive])
def test_b_is_unbiased_at_any_rounding_and_its_error_is_its_spread(estimate, step):
    fits = np.array([estimate(magnitudes(2000, 1.2, step=step, seed=seed)) for seed in range(200)])
    assert fits[:, 0].mean() == pytest.approx(1.2, abs=0.01)
    assert fits[:, 1].mean() == pytest.approx(fits[:, 0].std(), rel=0.2)


def test_b_positive_survives_the_loss_of_small_events_after_large_ones():
    complete = magnitudes(100_000)
    largest_recent = np.max([np.roll(complete, shift) for shift in range(1, 30)], axis=0)
    seen = complete[complete >= largest_recent - 1.2]
    assert b_value(seen).b < 0.8
    assert b_positive(seen).b == pytest.approx(1.0, abs=0.05)


@pytest.mark.parametrize("step", [0, 0.01, 0.1, 0.5])
@pytest.mark.parametrize("count", [25, 300, 20_000])
def test_a_catalog_already_cut_loses_nothing(step, count):
    for seed in range(20):
        values = magnitudes(count, lowest=-0.5, step=step, seed=seed)
        assert estimate_mc(values) == values.min()


def test_mc_is_the_fullest_bin_plus_two_tenths_and_ignores_a_placeholder():
    values = magnitudes(300_000, lowest=0)
    detected = np.random.default_rng(1).random(len(values)) < 10 ** (3 * (values - 1.5))
    assert estimate_mc(values[detected]) == 1.7
    assert estimate_mc(np.r_[values[detected], np.zeros(50_000)]) == 1.7


def test_the_step_is_found_after_a_constant_is_added():
    assert magnitude_step(magnitudes(500) + 0.037) == 0.1


def test_too_few_or_equal_magnitudes_are_refused():
    with pytest.raises(InputError, match="Too few events"):
        estimate_mc(magnitudes(5))
    with pytest.raises(InputError, match="all equal"):
        b_value(np.full(100, 3.0))


def test_box_counting_finds_a_line_a_gasket_and_a_plane_on_either_side_of_180():
    rng = np.random.default_rng(0)
    along = rng.random(20_000)
    corners = np.array([[0, 0], [1, 0], [0, 1]])[rng.integers(3, size=(20_000, 20))]
    gasket = (corners * 0.5 ** np.arange(1, 21)[:, None]).sum(axis=1).T
    shapes = {1.0: (along, along * 0), np.log2(3): gasket, 2.0: rng.random((2, 20_000))}
    for dimension, (latitude, longitude) in shapes.items():
        found = fractal_dimension(latitude, longitude)
        assert found == pytest.approx(dimension, abs=0.13)
        moved = (longitude + 179.5 + 180) % 360 - 180
        assert fractal_dimension(latitude, moved) == pytest.approx(found, abs=0.01)


def test_the_resolution_is_half_the_rounding_step():
    latitude = np.random.default_rng(0).uniform(30, 40, 500)
    assert resolution_km(latitude.round(2)) == pytest.approx(0.556, abs=0.001)
    assert resolution_km(latitude) == 0.01
