"""What holds for every method in the table."""

from functools import cache

import numba
import numpy as np
import pandas as pd
import pytest
from builders import make_catalog, simulated

from quakesift import InputError, decluster, read_catalog
from quakesift.declustering.methods import METHODS
from quakesift.declustering.result import COLUMNS
from quakesift.declustering.summary import summary_lines

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
every_method = pytest.mark.parametrize("method", METHODS)
QUICK = {
    "sml": {"training_events": 3000, "trees": 20, "test_catalogs": 1},
    "nn-thinning": {"reshuffles": 10},
}


def run(catalog, method, **options):
    return decluster(catalog, method, **QUICK.get(method, {}), **options)


def messy():
    """Across 180°, with repeated times and places, and a row for each reason to be left out."""
    catalog = simulated(events=2200, p=1.25, q=2.0, region_km=1500, mc=4.0, D=2.0)
    catalog = catalog.assign(event_type="earthquake", status="reviewed")
    catalog["longitude"] = (catalog["longitude"].round(2) + 360) % 360 - 180
    catalog["latitude"] = catalog["latitude"].round(2)
    catalog["time"] = catalog["time"].dt.floor("min")
    extra = catalog.iloc[[5, 6, 7, 8]].reset_index(drop=True)
    extra.loc[0, "magnitude"] = np.nan
    extra.loc[1, ["event_type", "latitude"]] = "quarry blast", 0.5
    extra.loc[2, ["magnitude", "latitude"]] = -0.5, 0.5
    return pd.concat([catalog, extra]).set_axis([f"r{i}" for i in range(len(catalog) + 4)])


@cache
def result_of(method):
    return run(messy(), method, mc=4.0)


@every_method
def test_the_result_has_one_row_for_each_row_and_keeps_the_users_columns(method):
    catalog, result = messy(), result_of(method)
    kept = result.iloc[:, : catalog.shape[1]].rename(columns={"status_input": "status"})
    pd.testing.assert_frame_equal(kept, catalog)
    assert tuple(result.columns[catalog.shape[1] :][:6]) == COLUMNS
    assert result["status"].tolist()[-4:] == [
        "incomplete",
        "not_earthquake",
        "below_mc",
        "duplicate",
    ]
    assert result[list(COLUMNS[1:])].iloc[-4:].isna().all(axis=None)
    assert "1 below Mc; 1 not earthquakes" in "\n".join(summary_lines(result))


@every_method
def test_each_cluster_has_one_background_event_first_and_one_largest_mainshock(method):
    result = result_of(method)
    used = result[result["status"] == "used"]
    assert used["p_background"].between(0, 1).all()
    # Only where a sequence is ended by convention does a less likely event open a cluster.
    likely = used["p_background"] >= 0.5
    assert used["is_background"][likely].all() and used["is_background"][~likely].mean() < 0.01
    clusters = used.groupby("cluster_id")
    for flag, column, extreme in [
        ("is_background", "time", "min"),
        ("is_mainshock", "magnitude", "max"),
    ]:
        chosen = used[used[flag]].set_index("cluster_id")[column].sort_index()
        assert chosen.equals(clusters[column].agg(extreme))
    children = used[used["parent"].notna()]
    parents = result.iloc[children["parent"].to_numpy(int)]
    assert not children["is_background"].any()
    assert (parents["time"].to_numpy() < children["time"].to_numpy()).all()
    assert (parents["cluster_id"].to_numpy() == children["cluster_id"].to_numpy()).all()


@every_method
def test_the_method_beats_guessing_and_does_not_beat_the_ceiling(method):
    used = result_of(method).query("status == 'used'")
    accuracy = (used["is_background"] == used["true_background"]).mean()
    assert (
        0.8
        < accuracy
        < messy()
        .iloc[:-4]
        .pipe(lambda c: ((c["true_p_background"] >= 0.5) == c["true_background"]).mean())
        + 0.005
    )


@every_method
def test_neither_row_order_nor_thread_count_nor_hidden_labels_change_anything(method):
    order = np.random.default_rng(0).permutation(len(messy()) - 1)
    shuffled = messy().iloc[order][["time", "latitude", "longitude", "magnitude", "event_type"]]
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        again = run(shuffled, method, mc=4.0)
    finally:
        numba.set_num_threads(threads)
    same = [name for name in COLUMNS if name != "parent"]
    pd.testing.assert_frame_equal(
        again[same], result_of(method).iloc[order][same], check_exact=True
    )


@every_method
@pytest.mark.parametrize(
    "catalog",
    [
        make_catalog([0]),
        make_catalog([0, 1, 2]),
        make_catalog(np.arange(80.0)),
        make_catalog(np.zeros(80), np.linspace(0, 1, 80), 0, np.linspace(-1, 3, 80)),
        make_catalog(np.geomspace(1e-4, 10, 80), 90.0, 0, 3 + np.arange(80) % 7 / 10),
    ],
    ids=["one", "three", "identical", "simultaneous", "pole"],
)
def test_a_degenerate_catalog_gives_a_result_or_a_reason(method, catalog):
    try:
        result = run(catalog, method)
    except InputError as error:
        assert len(str(error)) > 30
    else:
        assert result["p_background"].between(0, 1).all() and summary_lines(result)


@every_method
@pytest.mark.slow
@pytest.mark.parametrize("name", ["nz_geonet_2001_2004_m3", "global_iscgem_1900_2012"])
def test_the_method_finishes_on_deep_and_global_catalogs(reference_data, method, name):
    result = run(read_catalog(reference_data / "catalogs" / f"{name}.csv.gz"), method)
    assert 0.1 < result["is_background"].mean() < 0.99


def test_sampling_keeps_the_rate_and_follows_the_seed():
    first, second = (decluster(simulated(), "etas", select="sample", seed=seed) for seed in (1, 2))
    p = first["p_background"]
    assert abs(first["is_background"].sum() - p.sum()) < 4 * np.sqrt((p * (1 - p)).sum())
    assert not first["is_background"].equals(second["is_background"])
    assert first.equals(decluster(simulated(), "etas", select="sample", seed=1))


def test_window_methods_use_every_event_and_the_others_cut_at_mc():
    catalog = simulated(events=8000)
    chance = 10 ** (4 * (catalog["magnitude"] - 3.6))
    catalog = catalog[np.random.default_rng(0).random(len(catalog)) < chance]
    assert set(decluster(catalog, "reasenberg")["status"]) == {"used"}
    assert decluster(catalog, "nn-threshold").attrs["declustering"]["mc"] == pytest.approx(3.8)
