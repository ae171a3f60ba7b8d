import numpy as np
import pandas as pd
import pytest
from builders import all_pair_rates, simulated
from scipy import integrate, stats

from quakesift import InputError, sample_path, simulate
from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import to_xyz
from quakesift.etas.model.triggering import GutenbergRichter, Triggering, omori_integral
from quakesift.etas.simulation.branching import Branching, Family
from quakesift.etas.simulation.posterior import triggered_rate
from quakesift.learn.metrics import calibration_error

SHAPE = {"alpha": 1.3, "c": 0.02, "p": 1.2, "D": 0.5, "q": 1.9, "gamma": 0.9}
DAYS = 2000


@pytest.fixture(scope="module")
def family():
    """On the whole globe, so that no aftershock is lost over an edge."""
    catalog = simulate(
        A=0.3,
        b=1.1,
        rate_per_day=20,
        duration_days=DAYS,
        region_km=20_000,
        posterior=False,
        **SHAPE,
    )
    events = Events.from_frame(catalog)
    assert np.array_equal(events.row, np.arange(len(catalog)))
    child = np.flatnonzero(~catalog["true_background"])
    return catalog, events, child, catalog["true_parent"].to_numpy()[child]


def omori_share(days):
    return 1 - (1 + days / SHAPE["c"]) ** (1 - SHAPE["p"])


def test_magnitudes_follow_gutenberg_richter(family):
    scale = 1 / (1.1 * np.log(10))
    law = stats.truncexpon(4.5 / scale, loc=3, scale=scale)
    assert stats.kstest(family[0]["magnitude"], law.cdf).pvalue > 0.01


def test_productivity_grows_with_magnitude_as_asked(family):
    _, events, _, parent = family
    expected = 0.3 * np.exp(1.3 * (events.magnitude - 3)) * omori_share(DAYS - events.days)
    seen = np.bincount(parent, minlength=len(events))
    group = np.minimum((events.magnitude - 3) // 0.5, 6).astype(int)
    z = np.bincount(group, seen - expected) / np.sqrt(np.bincount(group, expected))
    assert stats.chi2(len(z)).sf(z @ z) > 0.01
    assert ((seen - expected) ** 2).sum() / expected.sum() == pytest.approx(1, abs=0.06)


def test_delays_follow_omori(family):
    _, events, child, parent = family
    share = omori_share(events.days[child] - events.days[parent])
    assert stats.kstest(share / omori_share(DAYS - events.days[parent]), "uniform").pvalue > 0.01


def test_distances_follow_the_power_law(family):
    _, events, child, parent = family
    squared = ((events.xyz[child] - events.xyz[parent]) ** 2).sum(axis=1)
    sigma = 0.25 * np.exp(0.9 * (events.magnitude[parent] - 3))
    assert stats.kstest((1 + squared / sigma) ** -0.9, "uniform").pvalue > 0.01


def test_the_background_is_poisson_and_generations_follow_parents(family):
    catalog, events, child, parent = family
    background = events.days[catalog["true_background"]]
    assert abs(len(background) - 20 * DAYS) < 0.03 * 20 * DAYS
    assert stats.kstest(background / DAYS, "uniform").pvalue > 0.01
    generation = catalog["generation"].to_numpy()
    assert (parent < child).all() and (generation[child] == generation[parent] + 1).all()


@pytest.mark.parametrize(
    "settings",
    [
        {"background": "uniform", "region_km": 200},
        {"background": "faults", "margin": 0.3, "p": 1.0},
        {"background": "diffuse", "elongation": 6, "rate_drift": 1.0, "region_km": 200},
        {"background": str(sample_path()), "p": 0.95},
        {"early_mc_excess": 1.0, "network_lag": 0.4, "outage_share": 0.1, "rate_per_day": 9},
        {"rate_rise": 2.0, "branching_ratio": 0.4, "historical_events": 5},
        {"swarm_share": 0.5, "branching_ratio": 0.4},
        {"slab_share": 0.5},
    ],
)
def test_the_true_posterior_is_calibrated(settings):
    catalog = simulated(events=25_000, **settings)
    p, label = catalog["true_p_background"], catalog["true_background"]
    assert calibration_error(p, label) < 0.01
    assert abs((label - p).sum()) < 3.5 * np.sqrt((p * (1 - p)).sum())
    assert catalog.attrs["ceiling"] == pytest.approx(np.maximum(p, 1 - p).mean(), abs=0.006)


def test_the_fast_triggered_rate_equals_the_formula():
    events = Events.from_frame(simulated())
    model = Triggering.from_productivity(0.3, m0=3.0, **SHAPE)
    process = Branching(model, GutenbergRichter(1, 3, 7))
    fast = triggered_rate(process, events.time_us, events.xyz, events.magnitude)
    assert np.allclose(fast, all_pair_rates(events, model).sum(axis=1), rtol=1e-3, atol=1e-25)


@pytest.mark.parametrize("p", [0.9, 1.0, 1 + 1e-12, 1.3])
def test_the_omori_integral_is_smooth_through_p_of_one(p):
    expected = integrate.quad(lambda t: (1 + t / 0.5) ** -p, 0, 100)[0]
    assert omori_integral(100.0, 0.5, p) == pytest.approx(expected)


def test_a_history_triggers_only_within_the_period_asked_for():
    process = Branching(
        Triggering.from_productivity(0.2, m0=3.0, **SHAPE), GutenbergRichter(1, 3, 4)
    )
    seeds = Family.seeds(
        np.zeros(300, int), to_xyz(np.zeros(300), np.zeros(300)), np.full(300, 7.0)
    )
    start, end = MICROSECONDS_PER_DAY, 10 * MICROSECONDS_PER_DAY
    grown = process.grow(seeds, start, end, np.random.default_rng(0))
    expected = 300 * 0.2 * np.exp(1.3 * 4) * (omori_share(10) - omori_share(1))
    assert abs((grown.generation == 1).sum() - expected) < 4 * np.sqrt(expected)
    assert grown.time_us[300:].min() >= start and grown.time_us.max() <= end


def test_explosive_draws_are_redrawn_and_counted():
    drawn = [simulate(events=100, branching_ratio=[0.5, 3], seed=seed).attrs for seed in range(10)]
    assert all(each["parameters"]["branching_ratio"] < 1 for each in drawn)
    assert sum(each["refused"] for each in drawn) > 10


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"A": 5}, "explosive"),
        ({"events": 1e8, "background": "uniform"}, "max_events"),
        ({"events": 2000, "max_events": 1100, "branching_ratio": 0.8}, "max_events"),
        ({"A": 0.2, "p": 1}, "aftershocks never end"),
        ({"q": 1}, "q must be above 1"),
        ({"b": [1.2, 0.8]}, "low to high"),
        ({"c": "often"}, "must be a number"),
        ({"alpah": 1}, "Did you mean 'alpha'"),
        ({"background": "nowhere"}, "catalog file"),
    ],
)
def test_impossible_worlds_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate(posterior=False, **settings)


def test_a_seed_gives_one_catalog():
    pd.testing.assert_frame_equal(simulate(events=300, seed=4), simulate(events=300, seed=4))
    assert not simulate(events=300, seed=4).equals(simulate(events=300, seed=5))


def test_a_network_loses_only_small_aftershocks_and_rounds_the_rest():
    perfect = simulated(alpha=2.0, events=5000)
    seen = simulated(alpha=2.0, events=5000, blind_time_days=1e-4, coordinate_step_deg=0.01)
    lost = perfect[~perfect["time"].isin(seen["time"])]
    assert len(lost) > 100 and lost["true_background"].mean() < 0.2
    assert lost["magnitude"].mean() < perfect["magnitude"].mean()
    assert seen["latitude"].equals(seen["latitude"].round(2))
    linked = seen[seen["true_parent"] >= 0]
    assert (seen["generation"].to_numpy()[linked["true_parent"]] + 1 == linked["generation"]).all()


def test_a_growing_network_misses_small_early_events_and_an_outage_all():
    catalog = simulated(events=8000, early_mc_excess=1.5, network_steps=1, outage_share=0.1)
    early = catalog[catalog["time"] < "2004-06-01"]
    assert (
        len(early) > 20 and early["magnitude"].median() > 4.5 > 3.5 > catalog["magnitude"].median()
    )
    assert catalog["time"].diff().max() > pd.Timedelta(days=365)


@pytest.mark.parametrize(
    "settings",
    [{"early_mc_excess": 1}, {"swarm_share": 1}, {"slab_share": 0.5, "historical_events": 3}],
)
def test_ancestry_holds_together_in_every_kind_of_world(settings):
    catalog = simulated(**settings)
    child = catalog[~catalog["true_background"]]
    parent = catalog.iloc[child["true_parent"]]
    assert catalog["time"].is_monotonic_increasing and (child["true_parent"] >= 0).all()
    assert (parent["time"].to_numpy() < child["time"].to_numpy()).all()
    assert (parent["generation"].to_numpy() + 1 == child["generation"]).all()
    if "slab_share" in settings:
        assert ((parent["depth"].to_numpy() > 50) == (child["depth"] > 50)).all()
