"""What must hold on catalogs that start early, grow, pause or reach deep."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import make_catalog, simulated
from hypothesis import given, settings
from hypothesis import strategies as st

from quakesift import QuakesiftWarning, decluster, diagnose, read_catalog, sample_path
from quakesift.catalog.events import Events
from quakesift.declustering.sequences import SequenceRules, new_sequences
from quakesift.declustering.summary import summary_lines
from quakesift.etas.simulation.catalogs import simulate_world
from quakesift.evaluation import checks
from quakesift.learn.metrics import score
from quakesift.platform.config.compose import load_config

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
QUICK = {"sml": {"training_events": 6000, "trees": 20, "test_catalogs": 1}}


@cache
def sample():
    return decluster(read_catalog(sample_path()))


def used(result):
    rows = Events.from_frame(result, (result["status"] == "used").to_numpy()).row
    return result.iloc[rows].reset_index(drop=True)


def with_1857_and_1906():
    early = {
        "time": pd.to_datetime(["1857-01-09T16:24Z", "1906-04-18T13:12Z"]),
        "latitude": [35.7, 37.75],
        "longitude": [-120.3, -122.55],
        "magnitude": 7.9,
    }
    return pd.concat([checks.bare(sample()), pd.DataFrame(early)], ignore_index=True)


def test_two_historical_earthquakes_change_almost_no_label():
    result = decluster(with_1857_and_1906())
    assert (result["is_background"][:-2] != sample()["is_background"]).mean() < 0.02
    assert result["is_mainshock"][-2:].all()


@pytest.mark.parametrize("method", ["etas", "sml"])
def test_the_other_etas_methods_do_not_collapse(method):
    catalog = simulated(events=3000, historical_events=4, early_mc_excess=1.0, background="diffuse")
    result = decluster(catalog, method, mc="none", **QUICK.get(method, {}))
    scores = score(result["p_background"], result["true_background"], result["true_p_background"])
    assert scores["ceiling_gap"] < 2.5 and abs(scores["count_error"]) < 0.08


@settings(max_examples=12)
@given(
    st.integers(0, 2),
    st.lists(st.tuples(st.floats(20, 3000), st.floats(3, 7.5)), min_size=1, max_size=8),
)
def test_early_events_leave_a_simulated_catalog_alone(seed, early):
    catalog = checks.bare(simulated(seed))
    years, magnitude = np.array(early).T
    first = catalog["time"].to_numpy("datetime64[us]")[0]
    time = pd.DatetimeIndex(first - (years * 365.25 * 86400e6).astype("timedelta64[us]"), tz="UTC")
    added = catalog.iloc[: len(early)].assign(time=time, magnitude=magnitude)
    before, after = decluster(catalog), decluster(pd.concat([catalog, added], ignore_index=True))
    assert (after["is_background"][: len(catalog)] != before["is_background"]).mean() < 0.02


@pytest.mark.parametrize(
    "world",
    [
        {"early_mc_excess": 1.5, "network_lag": 0.4, "events": 12_000, "duration_days": 20_000},
        {"outage_share": 0.25},
        {"rate_rise": 10, "events": 1200},
        {"swarm_share": 0.5},
        {"slab_share": 0.5},
    ],
    ids=lambda world: next(iter(world)),
)
def test_the_default_is_near_the_ceiling_in_each_world(world):
    results = (decluster(simulated(seed, **{"events": 5000, **world})) for seed in range(7, 11))
    scores = pd.DataFrame(
        score(each["p_background"], each["true_background"], each["true_p_background"])
        for each in results
    )
    assert scores["ceiling_gap"].mean() < 1 and scores["count_error"].abs().mean() < 0.05


def test_every_earthquake_is_labelled_unless_mc_is_given():
    catalog = simulated(events=8000)
    chance = 10 ** (4 * (catalog["magnitude"] - 3.6))
    catalog = catalog[np.random.default_rng(0).random(len(catalog)) < chance]
    result = decluster(catalog)
    assert result[["p_background", "cluster_id", "mc_local"]].notna().all(axis=None)
    assert result["mc_local"].median() == pytest.approx(3.8, abs=0.11)
    assert diagnose(result).b["all"].b == pytest.approx(1, abs=0.08)
    assert (decluster(catalog, mc="auto")["status"] == "below_mc").mean() > 0.3


def test_the_poisson_tests_use_the_complete_part():
    result = decluster(
        simulated(events=12_000, early_mc_excess=1.5, network_steps=1, outage_share=0.1)
    )
    assert diagnose(result).poisson["sampled"].scatter < 0.06
    assert "Tested" in "\n".join(summary_lines(result))


def test_hector_mine_is_a_mainshock_and_landers_keeps_its_late_aftershocks():
    result = sample()
    assert result["is_mainshock"][result["magnitude"] >= 7].all()
    landers = result["cluster_id"][result["time"].between("1992-06-28T11:57", "1992-06-28T11:58")]
    assert (result["time"][result["cluster_id"] == landers.iloc[0]] > "1996").sum() >= 5
    assert checks.lost_and_far(used(result))["largest_lost"] == 0


def test_a_chain_is_cut_at_its_weakest_long_link_and_only_for_a_large_event():
    days, size = [0, 1, 1500, 2500, 2500.1, 2501, 9000], [7.3, 5, 4, 4, 7.1, 5, 4]
    events = Events.from_frame(make_catalog(days, magnitude=size))
    parent, p = np.array([-1, 0, 1, 2, 3, 4, 0]), np.array([1, 0.4, 0.1, 0.3, 0.45, 0, 0.4])
    assert np.flatnonzero(new_sequences(events, parent, p, SequenceRules())).tolist() == [3]
    far = Events.from_frame(make_catalog([0, 1], longitude=[0, 60], magnitude=[8, 5]))
    assert new_sequences(far, np.array([-1, 0]), np.array([1, 0.1]), SequenceRules()).tolist() == [
        False,
        True,
    ]


@pytest.mark.parametrize(("sure", "freed"), [(3, 12), (12, 0)])
def test_far_links_are_cut_unless_the_catalog_has_many_sure_ones(sure, freed):
    longitude = np.r_[0.0, np.full(12, 20.0)]
    events = Events.from_frame(make_catalog(np.arange(13) / 100, 0.0, longitude, 5.0))
    p_background = np.r_[1, np.where(np.arange(12) < sure, 0.01, 0.4)]
    assert (
        new_sequences(events, np.r_[-1, np.zeros(12, int)], p_background, SequenceRules()).sum()
        == freed
    )


def test_a_global_catalog_whose_aftershocks_reach_far_is_near_the_ceiling():
    catalog = simulated(events=4000, region_km=20_000, mc=5.0, max_magnitude=9.0, D=12.0, q=1.4)
    result = decluster(catalog)
    scores = score(result["p_background"], result["true_background"], result["true_p_background"])
    assert scores["ceiling_gap"] < 0.7


def test_a_stored_forest_keeps_its_far_links():
    catalog = simulated(events=4000, region_km=20_000, mc=5.0, max_magnitude=9.0, D=12.0, q=2.5)
    result = decluster(catalog, model=Path(__file__).parents[1] / "stored" / "forest_v1.npz")
    assert (result["is_background"] & (result["p_background"] < 0.5)).mean() < 0.005
    assert checks.lost_and_far(used(result))["widest_km"] > 2000


@pytest.mark.slow
def test_the_tail_of_a_great_sequence_is_no_rise_of_the_background():
    seed = (0, 1500195262, 1, 3)  # One of the validation catalogs.
    catalog = simulate_world(
        load_config(["experiment=learned"]).worlds["large"], seed, posterior=False
    )
    result = decluster(catalog)
    assert result["cluster_id"].value_counts().iloc[0] > len(result) / 2
    assert result["p_background"].sum() == pytest.approx(catalog["true_background"].sum(), rel=0.07)


def test_depth_sets_a_slab_apart_and_poor_depths_do_no_harm():
    result = used(sample())
    slab = checks.with_slab(result, decluster)
    assert slab["slab_probability"] >= 0.95 and abs(slab["slab_moves_crust"]) < 0.03
    assert checks.without_depths(result, decluster)["depth_changed"] < 0.03
    fixed = checks.bare(result).assign(depth=lambda c: c["depth"].where(c.index % 2 == 0, 10.0))
    assert (decluster(fixed)["is_background"] != result["is_background"]).mean() < 0.03


def test_a_steady_slab_does_not_upset_the_crust_of_a_growing_network():
    catalog = simulated(events=12_000, early_mc_excess=1.5, duration_days=20_000)
    slab = checks.with_slab(used(decluster(catalog)), decluster)
    assert slab["slab_probability"] >= 0.95 and abs(slab["slab_moves_crust"]) < 0.03


def test_a_result_far_from_the_second_opinion_says_so_first():
    with pytest.warns(QuakesiftWarning) as caught:
        result = decluster(read_catalog(sample_path()), "gardner-knopoff", max_days=1e-4)
    assert str(caught[0].message).startswith("Doubt this result")
    assert f"{result['is_background'].sum():,}" in str(caught[0].message)
    with warnings.catch_warnings(action="error", category=QuakesiftWarning):
        decluster(read_catalog(sample_path()))


def real(reference_data, name):
    return decluster(read_catalog(reference_data / "catalogs" / f"{name}.csv.gz"))


def said(result):
    return " ".join(result.attrs["declustering"]["warnings"])


@pytest.mark.parametrize(
    ("name", "year", "mc"),
    [
        ("us_west_nshm_1769_2006", "1965", 4.0),
        ("aegean_1904_2012", "1970", 4.7),
        ("nz_shallow_1460_2020_m4", "1965", 4.5),
        ("global_iscgem_1900_2012", "1964", 6.0),
        pytest.param("japan_isc_1904_2024", "1975", 5.0, marks=pytest.mark.slow),
        pytest.param("italy_horus_1960_2019", "1985", 3.5, marks=pytest.mark.slow),
    ],
)
def test_a_whole_hazard_catalog_agrees_with_its_complete_part(reference_data, name, year, mc):
    result = real(reference_data, name)
    rows = used(result)
    part = ((rows["time"] >= year) & (rows["magnitude"] >= mc - 1e-6)).to_numpy()
    counts = checks.whole_against_alone(rows, part, decluster)
    fewest, most = (
        decluster(checks.bare(rows[part]), method)["is_mainshock"].sum()
        for method in ("gardner-knopoff", "reasenberg")
    )
    assert 0.8 <= counts["whole_over_alone"] <= 1.2 and 0.7 * fewest < counts["part_alone"] < most
    assert checks.lost_and_far(rows)["largest_lost"] == 0
    assert "swarms" not in said(result) and "Doubt" not in said(result)


def test_catalogs_of_lone_earthquakes_are_kept(reference_data):
    assert (
        decluster(read_catalog(reference_data / "inputs/one_early_event.csv"))[
            "is_background"
        ].sum()
        >= 53
    )
    damaging = used(real(reference_data, "global_noaa_significant"))
    assert damaging["is_background"].mean() >= 0.8
    assert checks.lost_and_far(damaging)["widest_km"] < 1500
    ancient = damaging[damaging["time"].dt.year < 1000]
    assert (ancient["magnitude"] < ancient["mc_local"]).mean() > 0.95


@pytest.mark.parametrize("name", ["campi_flegrei_2014_2025", "yellowstone_2008_2022"])
def test_volcanoes_get_the_warning_of_swarms(reference_data, name):
    assert "swarms" in said(real(reference_data, name))


def test_new_zealands_slab_has_the_same_background_without_the_crust(reference_data):
    result = used(real(reference_data, "nz_geonet_2001_2004_m3"))
    ratio = checks.deep_against_alone(result, decluster)["deep_over_alone"]
    assert ratio == pytest.approx(1, abs=0.05)


def test_oklahomas_rise_stays_in_the_background(reference_data):
    result = real(reference_data, "oklahoma_2011_2016_m3")
    by_year = result.groupby(result["time"].dt.year)["p_background"].sum()
    assert by_year[2015] > 5 * by_year[2012] and "induced" in said(result)
    assert result["mc_local"].max() < 3.15
