import json

import numpy as np
import pytest

from quakesift import simulate
from quakesift.catalog.events import Events
from quakesift.declustering.scope import Scope, profile


def facts(catalog):
    return profile(Events.from_frame(catalog))


@pytest.fixture(scope="module")
def catalogs():
    return [simulate(events=1500, seed=seed, posterior=False) for seed in range(10)]


@pytest.fixture(scope="module")
def scope(catalogs):
    return Scope.of([facts(each) for each in catalogs[:5]])


def test_other_catalogs_of_the_same_source_are_inside(catalogs, scope):
    assert [scope.outside(facts(each)) for each in catalogs[5:]] == [{}] * 5


def test_each_change_of_scale_is_named(catalogs, scope):
    catalog = catalogs[5]
    start, centre = catalog["time"].min(), catalog[["latitude", "longitude"]].mean()
    changes = {
        ("mc",): catalog.assign(magnitude=catalog["magnitude"] + 2),
        ("days", "events_per_day"): catalog.assign(time=start + (catalog["time"] - start) / 20),
        ("width_km",): catalog.assign(**(centre + (catalog[centre.index] - centre) / 20)),
        ("events", "events_per_day"): catalog[::20],
    }
    for names, changed in changes.items():
        assert sorted(scope.outside(facts(changed))) == sorted(names)


def test_a_degenerate_catalog_has_the_measures_that_exist(catalogs, scope):
    flat = catalogs[0].assign(latitude=1.0, longitude=2.0, magnitude=3.0)
    assert facts(flat).keys() == {"events", "days", "events_per_day", "mc"}
    assert list(scope.outside(facts(flat[:1]))) == ["events"]
    assert np.isfinite(list(facts(flat).values())).all()


def test_a_range_survives_json_and_one_that_cannot_be_read_is_ignored(scope):
    stored = json.loads(json.dumps(scope.to_json()))
    assert Scope.from_json(stored) == scope
    for other in (None, 3, stored | {"format_version": 2}, stored | {"ranges": {"days": [0, 1]}}):
        assert Scope.from_json(other) is None
