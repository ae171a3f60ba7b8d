import json

import numpy as np
import pytest
from builders import haversine_km

from quakesift import InputError, QuakesiftWarning, fit_etas, sample_path
from quakesift.catalog.geometry import displace, distance_km, longitude_span, to_xyz
from quakesift.catalog.region import as_area, as_region

CONCAVE = [(170, -10), (-170, -10), (-170, 10), (180, 0), (170, 10)]


def test_distances_are_great_circles():
    lat1, lat2, lon1, lon2 = np.random.default_rng(0).uniform(-1, 1, (4, 100)) * [
        [90],
        [90],
        [180],
        [180],
    ]
    assert np.allclose(distance_km(lat1, lon1, lat2, lon2), haversine_km(lat1, lon1, lat2, lon2))


def test_a_displacement_keeps_its_length_as_the_chord_and_stays_on_the_sphere():
    start = to_xyz([10.0, 90.0], [179.9, 0.0])
    end = displace(start, np.array([3000.0, 30.0]), np.array([4000.0, 40.0]))
    assert np.allclose(np.linalg.norm(end - start, axis=1), [5000, 50])
    assert np.allclose(np.linalg.norm(end, axis=1), 6371)


def test_the_span_of_longitudes_goes_the_short_way():
    assert longitude_span([-179, 178, 179]) == (178, 181)
    assert longitude_span([-10, 20]) == (-10, 20)


def test_a_box_may_cross_180():
    inside = as_region("170,-170,-10,10").contains([0, 0, 0, 20], [175, -175, 0, 175])
    assert inside.tolist() == [True, True, False, False]


@pytest.mark.filterwarnings("ignore:The region was taken to cross")
def test_a_concave_polygon_is_the_same_from_a_list_csv_and_geojson(tmp_path):
    (tmp_path / "a.csv").write_text("Lat,Lon\n" + "\n".join(f"{y},{x}" for x, y in CONCAVE))
    polygon = {"type": "Polygon", "coordinates": [[*CONCAVE, CONCAVE[0]]]}
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Feature", "geometry": polygon}))
    for source in (CONCAVE, CONCAVE[::-1], tmp_path / "a.csv", str(tmp_path / "a.geojson")):
        inside = as_region(source).contains([-5, 5, 5], [180, 180, -171])
        assert inside.tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("region", "cause"),
    [
        ("1,2,3", "four numbers"),
        ("0,10,20,5", "no box"),
        ("missing.csv", "nor a file"),
        ([(0, 0), (1, 1), (1, 0), (0, 1)], "not valid"),
        ([(35, -120), (36, -120), (36, -119)], "Longitude comes first"),
    ],
)
def test_bad_regions_are_named(region, cause):
    with pytest.raises(InputError, match=cause):
        as_region(region)


def ring(west, east, south=-10, north=10):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def saved(tmp_path, *polygons):
    path = tmp_path / "region.geojson"
    path.write_text(json.dumps({"type": "MultiPolygon", "coordinates": polygons}))
    return path


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("winding", [1, -1])
def test_a_geojson_edge_over_180_degrees_is_straight(tmp_path, winding):
    region = as_region(saved(tmp_path, [ring(-100, 100)[::winding]]))
    assert region.contains([0, 0], [0, 170]).tolist() == [True, False]


def test_a_geojson_box_drawn_across_180_is_taken_so_with_a_warning(tmp_path):
    with pytest.warns(QuakesiftWarning, match="taken to cross 180"):
        assert as_region(saved(tmp_path, [ring(170, -170)])).bounds == (170, 190, -10, 10)


def test_parts_cut_at_180_are_one_ring(tmp_path):
    region = as_region(saved(tmp_path, [ring(165, 180)], [ring(-180, -175)]))
    assert region.bounds == (165, 185, -10, 10)
    assert region.contains([0] * 4, [170, -177, 0, -170]).tolist() == [True, True, False, False]


def test_separate_parts_and_holes_select_events_but_bound_no_fit(tmp_path):
    path = saved(tmp_path, [ring(0, 30), ring(10, 20, -5, 5)], [ring(-120, -110)])
    inside = as_area(path).contains([0] * 4, [5, 15, -115, -50])
    assert inside.tolist() == [True, False, True, False]
    with pytest.raises(InputError, match="separate parts or holes"):
        fit_etas(sample_path(), region=path)
