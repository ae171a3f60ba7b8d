import json

import numpy as np
import pytest
from builders import haversine_km

from quakesift import InputError
from quakesift.catalog.geometry import displace, distance_km, longitude_span, to_xyz
from quakesift.catalog.region import as_region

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
