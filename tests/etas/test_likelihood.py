import numpy as np
import pytest
from builders import all_pair_rates, simulated_events
from scipy import integrate

from quakesift.catalog.geometry import east_north, to_xyz
from quakesift.catalog.region import Region
from quakesift.etas.fit.likelihood import Background, Likelihood, from_theta, to_theta
from quakesift.etas.fit.pairs import AllPairs, SampledPairs
from quakesift.etas.fit.parents import likeliest_parents
from quakesift.etas.fit.residuals import expected_aftershocks
from quakesift.etas.model.boundary import Boundary
from quakesift.etas.model.smoothing import Apart, Gaussians, Smoother
from quakesift.etas.model.triggering import Triggering

MODEL = Triggering.from_productivity(0.3, 0.01, 1.15, alpha=1.4, D=1.0, q=1.6, gamma=1.0, m0=3.0)


def test_all_pairs_equal_the_formula():
    events = simulated_events()
    fast = AllPairs(events, np.arange(len(events))).sums(MODEL)[:, 0]
    assert np.allclose(fast, all_pair_rates(events, MODEL).sum(axis=1), rtol=1e-3, atol=1e-25)


def test_sampled_pairs_are_unbiased_even_under_another_model_and_exact_when_few():
    events = simulated_events()
    rows = np.arange(len(events))
    other = from_theta(to_theta(1, MODEL) + 0.1, 3.0)[1]
    exact = AllPairs(events, rows).sums(other)
    draws = np.array(
        [SampledPairs(events, rows, MODEL, 16, seed).sums(other) for seed in range(30)]
    )
    assert np.allclose(draws[0, :16], exact[:16], rtol=1e-3, atol=1e-25)
    ratio = draws[:, 16:, 0] / exact[16:, 0]
    assert ratio.mean() == pytest.approx(1, abs=0.01)
    assert ratio.std() < 0.25


@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize("p", [1.0, 1.15])
def test_the_gradient_agrees_with_finite_differences(sampled, p):
    events = simulated_events()
    region = Region.polygon([-2, 2, 2, 0, -2], [-2, -2, 2, 0, 2])
    targets = np.flatnonzero(
        region.contains(events.latitude, events.longitude) & (events.days > 400)
    )
    pairs = SampledPairs(events, targets, MODEL, 32) if sampled else AllPairs(events, targets)
    likelihood = Likelihood(events, 3.0, 400.0, 3650.0, Boundary(region, events.xyz))
    background = Background(np.full(len(targets), 1e-6), 400.0)
    theta = to_theta(0.8, MODEL)
    theta[4] = p
    differences = [
        (
            likelihood(theta + h, pairs, background).value
            - likelihood(theta - h, pairs, background).value
        )
        / 2e-3
        for h in np.eye(8) * 1e-3
    ]
    gradient = likelihood(theta, pairs, background).gradient
    assert np.abs(gradient).min() > 1
    assert np.allclose(gradient, differences, rtol=2e-3, atol=0.15)


def quadrature(density, latitude, longitude, boxes):
    centre = to_xyz(latitude, longitude)

    def integrand(lat, lon):
        squared = ((to_xyz(lat, lon) - centre) ** 2).sum(axis=-1)
        return density(squared) * np.cos(np.radians(lat)) * np.radians(6371) ** 2

    return sum(
        integrate.cubature(
            lambda x: integrand(x[:, 0], x[:, 1]), [s, w], [n, e], atol=1e-6
        ).estimate
        for w, e, s, n in boxes
    )


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [(50.5, 179.5), (51.5, -179.5), (51.01, 180.01), (50.0, 179.7), (50.0, 179.0), (45, 170)],
)
def test_shares_of_a_concave_polygon_across_180_agree_with_quadrature(latitude, longitude):
    region = Region.polygon([179, -179, -179, 180, 180, 179], [50, 50, 51, 51, 52, 52])
    boxes = [(179, 181, 50, 51), (179, 180, 51, 52)]
    boundary = Boundary(region, to_xyz([latitude], [longitude]))
    power_law = quadrature(
        lambda r2: 0.5 / (np.pi * 100) * (1 + r2 / 100) ** -1.5, latitude, longitude, boxes
    )
    gaussian = quadrature(
        lambda r2: np.exp(-r2 / 1800) / (1800 * np.pi), latitude, longitude, boxes
    )
    assert boundary.power_law_share(np.array([100.0]), 1.5)[0, 0] == pytest.approx(
        power_law, abs=3e-4
    )
    assert boundary.gaussian_share(np.array([30.0]))[0] == pytest.approx(gaussian, abs=5e-4)


@pytest.mark.parametrize("box", [(-180, 180, -90, 90), (-180, 180, -60, 70), (-100, 120, -80, 90)])
def test_regions_that_hold_the_antipode_or_a_pole_agree_with_quadrature(box):
    share = Boundary(Region.box(*box), to_xyz([20.0], [110.0])).power_law_share(
        np.array([1e6]), 1.3
    )
    expected = quadrature(lambda r2: 0.3 / (np.pi * 1e6) * (1 + r2 / 1e6) ** -1.3, 20, 110, [box])
    assert share[0, 0] == pytest.approx(expected, abs=1e-3)


def test_shares_by_size_equal_those_of_each_event():
    events = simulated_events()
    boundary = Boundary(Region.around(events.latitude, events.longitude), events.xyz)
    sigma_km2, size = np.array([0.1, 30.0, 1e4]), np.arange(len(events)) % 3
    expected = boundary.power_law_share(sigma_km2[size], 1.4)
    assert np.allclose(boundary.share_by_size(sigma_km2, size, 1.4), expected, atol=2e-5)


def test_smoothing_equals_a_sum_over_all_kernels():
    events, rng = simulated_events(), np.random.default_rng(0)
    width, weight = rng.uniform(2, 60, len(events)), rng.random(len(events))
    across = east_north(events.xyz)[0] * (rng.uniform(0, 3, len(events)) / width)[:, None]
    offset = events.xyz[:, None] - events.xyz
    power = (offset**2).sum(axis=2) / width**2 + (offset * across).sum(axis=2) ** 2
    area = 2 * np.pi * width / np.sqrt(width**-2 + (across**2).sum(axis=1))
    terms = weight * np.exp(-power / 2) / area
    smoother, kernels = Smoother(events.xyz), Gaussians(events.xyz, width, across)
    assert np.allclose(smoother.density(kernels, weight), terms.sum(axis=1), rtol=1e-3, atol=0)
    far = np.abs(events.days[:, None] - events.days) > 500
    apart = smoother.density(kernels, weight, apart=Apart(events.days, events.days, 500.0))
    assert np.allclose(apart, (terms * far).sum(axis=1), rtol=1e-3, atol=1e-7)


def test_transformed_times_equal_a_sum_over_all_pairs():
    events = simulated_events()
    delay = np.maximum(events.days[:, None] - events.days, 0)
    expected = MODEL.offspring(events.magnitude, 0, delay).sum(axis=1)
    fast = expected_aftershocks(events.days, MODEL.initial_rate(events.magnitude), MODEL.c, MODEL.p)
    assert np.allclose(fast, expected, rtol=1e-5)


def test_the_likeliest_parent_is_that_of_all_pairs():
    events = simulated_events()
    parent = likeliest_parents(events, MODEL)
    assert parent[0] == -1
    assert np.mean(parent[1:] == all_pair_rates(events, MODEL).argmax(axis=1)[1:]) > 0.995
