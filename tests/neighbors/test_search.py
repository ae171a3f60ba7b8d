import numpy as np
import pandas as pd
import pytest
from builders import make_catalog, simulated
from hypothesis import given
from hypothesis import strategies as st

from quakesift import InputError, nearest_neighbors, read_catalog


def columns_of(frame):
    latitude, longitude = np.radians(frame[["latitude", "longitude"]].to_numpy(float)).T
    return {name: frame[name].to_numpy() for name in ("magnitude", "depth") if name in frame} | {
        "us": frame["time"].to_numpy("datetime64[us]").astype(np.int64),
        "x": np.cos(latitude) * np.cos(longitude),
        "y": np.cos(latitude) * np.sin(longitude),
        "z": np.sin(latitude),
    }


def assert_equals_brute_force(catalog, k, rows=None, among=None, **options):
    options = {"b": 1.0, "fractal_dimension": 1.6, "min_distance_km": 0.1} | options
    links = nearest_neighbors(catalog, k, among=among, **options)
    query, source = (columns_of(frame) for frame in (catalog, catalog if among is None else among))
    order = np.argsort(source["us"], kind="stable")
    source, rank = {name: values[order] for name, values in source.items()}, np.argsort(order)
    for j in range(len(catalog)) if rows is None else rows:
        earlier = int(np.searchsorted(source["us"], query["us"][j]))
        chord = np.sqrt(sum((source[axis][:earlier] - query[axis][j]) ** 2 for axis in "xyz"))
        km = 2 * 6371.0 * np.arcsin(np.minimum(chord / 2, 1))
        if options.get("use_depth"):
            km = np.hypot(km, source["depth"][:earlier] - query["depth"][j])
        log_eta = (
            np.log10((query["us"][j] - source["us"][:earlier]) / (365.25 * 86_400e6))
            + options["fractal_dimension"] * np.log10(np.maximum(km, options["min_distance_km"]))
            - options["b"] * source["magnitude"][:earlier]
        )
        count = min(k, earlier)
        best = np.sort(np.partition(log_eta, count - 1)[:count]) if count else []
        found = links.index[j, :count]
        assert np.allclose(links.log_eta[j, :count], best, rtol=0, atol=1e-7)
        assert (found >= 0).all() and (rank[found] < earlier).all() and len(set(found)) == count
        assert np.allclose(log_eta[rank[found]], best, rtol=0, atol=1e-7)
        assert (links.index[j, count:] == -1).all() and np.isposinf(links.log_eta[j, count:]).all()


@st.composite
def awkward_catalogs(draw):
    """Few distinct values, so that times, places and η repeat; near the poles and 180°."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, distinct = draw(st.integers(1, 300)), draw(st.sampled_from([2, 10, 1000]))
    spread = draw(st.sampled_from([1e-3, 1.0, 200.0]))

    def values(centre, width):
        return rng.choice(centre + width * rng.uniform(-1, 1, distinct), count)

    return make_catalog(
        values(0, draw(st.sampled_from([1e-6, 1.0, 40_000.0]))),
        np.clip(values(draw(st.sampled_from([0, 45, 90, -90])), spread), -90, 90),
        (values(draw(st.sampled_from([0, 180])), spread) + 180) % 360 - 180,
        values(3, 5).round(1),
        depth=values(50, 50),
    )


@given(
    awkward_catalogs(),
    st.sampled_from([1, 3, 10, 400]),
    st.sampled_from([0.0, 1.0, 1.7]),
    st.sampled_from([0.5, 1.6, 3.0]),
    st.booleans(),
)
def test_neighbours_equal_a_brute_force_search(catalog, k, b, dimension, use_depth):
    assert_equals_brute_force(catalog, k, b=b, fractal_dimension=dimension, use_depth=use_depth)


@given(awkward_catalogs(), awkward_catalogs())
def test_one_catalog_can_be_searched_for_the_events_of_another(catalog, other):
    assert_equals_brute_force(catalog, 3, among=other)


def test_a_clustered_catalog_shared_between_threads_equals_brute_force():
    catalog = simulated(events=6000)
    assert_equals_brute_force(catalog, 10, rows=range(0, len(catalog), 7))


@pytest.mark.parametrize(
    "name",
    [
        "nz_geonet_2001_2004_m3",
        "global_iscgem_1900_2012",
        pytest.param("socal_scedc_1981_2019_m2", marks=pytest.mark.slow),
        pytest.param("socal_scedc_1981_2019_all", marks=pytest.mark.slow),
        pytest.param("italy_horus_1960_2019", marks=pytest.mark.slow),
    ],
)
def test_real_catalogs_equal_brute_force_on_2000_events(reference_data, name):
    catalog = read_catalog(reference_data / "catalogs" / f"{name}.csv.gz")
    catalog = catalog[["time", "latitude", "longitude", "magnitude"]].dropna()
    rows = np.random.default_rng(0).choice(len(catalog), 2000, replace=False)
    assert_equals_brute_force(catalog, 10, rows)


def test_eta_is_in_years_and_km_and_splits_into_t_and_r():
    links = nearest_neighbors(make_catalog([0, 365.25], [0, 0], [179.5, -179.5], [4.0, 2.0]))
    assert links.index.tolist() == [[-1], [0]]
    assert links.log_t[1, 0] == pytest.approx(-2)
    assert links.log_r[1, 0] == pytest.approx(1.6 * np.log10(111.19493) - 2)
    assert np.isposinf([links.log_t[0], links.log_r[0], links.log_eta[0]]).all()


def test_rows_are_counted_by_position_and_incomplete_ones_are_passed_over():
    catalog = make_catalog([2, 1, 0], magnitude=[3, np.nan, 3]).set_axis(["x", "y", "z"])
    assert nearest_neighbors(catalog).index.ravel().tolist() == [2, -1, -1]


def test_repeated_epicentres_are_floored_at_the_resolution_of_the_coordinates():
    links = nearest_neighbors(make_catalog([0, 365.25], 10.01, 20.02, 0.0), fractal_dimension=1)
    assert 10 ** links.log_eta[1, 0] == pytest.approx(0.556, abs=0.001)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"k": 0}, "k must"),
        ({"min_distance_km": 0}, "min_distance_km"),
        ({"fractal_dimension": -1}, "fractal_dimension"),
        ({"use_depth": True}, "depth"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        nearest_neighbors(make_catalog([0, 1]), **options)


def test_a_catalog_with_nothing_to_search_has_no_neighbours():
    nothing = make_catalog([0]).assign(magnitude=np.nan)
    assert nearest_neighbors(make_catalog([1]), 2, among=nothing).index.tolist() == [[-1, -1]]
    assert nearest_neighbors(pd.concat([nothing] * 2)).index.tolist() == [[-1], [-1]]
