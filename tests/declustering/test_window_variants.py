"""The variants that follow OpenQuake, Reasenberg's own program and ZMAP."""

import numpy as np
import pandas as pd
import pytest
from builders import haversine_km, make_catalog

from quakesift import InputError, decluster, read_catalog, sample_path
from quakesift.catalog.events import Events
from quakesift.catalog.geometry import KM_PER_DEGREE
from quakesift.catalog.windows import WINDOWS

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


@pytest.fixture(scope="module")
def landers():
    catalog = read_catalog(sample_path())
    rows = catalog[catalog["time"].dt.year == 1992].sort_values("time", ignore_index=True)
    rows = rows[["time", "latitude", "longitude", "depth", "magnitude"]].head(500)
    return rows, Events.from_frame(rows)


def km_from(events, i):
    return haversine_km(events.latitude[i], events.longitude[i], events.latitude, events.longitude)


def test_in_openquake_a_smaller_event_claims_a_lone_larger_one():
    catalog = make_catalog([0, 4, 4000], 0.0, [0.0, 0.0, 50.0], [4.0, 6.0, 3.0])
    ours = decluster(catalog, "gardner-knopoff", foreshock_fraction=0)
    theirs = decluster(catalog, "gardner-knopoff", foreshock_fraction=0, variant="openquake")
    assert ours["is_mainshock"].tolist() == [True, True, True]
    assert (
        theirs["is_mainshock"].tolist() == theirs["is_background"].tolist() == [True, False, True]
    )


@pytest.mark.parametrize("fraction", [0.0, 0.1, 1.0])
def test_the_openquake_variant_equals_the_plain_loop(landers, fraction):
    catalog, events = landers
    km, days = WINDOWS["gardner-knopoff"](events.magnitude)
    owner = np.full(len(events), -1)
    for i in np.argsort(-events.magnitude, kind="stable"):
        delay = events.days - events.days[i]
        inside = (km_from(events, i) <= km[i]) & (delay <= days[i]) & (delay >= -fraction * days[i])
        if owner[i] < 0 and (inside & (owner < 0)).sum() > 1:
            owner[inside & (owner < 0)] = i
    owner = np.where(owner < 0, np.arange(len(owner)), owner)
    result = decluster(catalog, "gardner-knopoff", foreshock_fraction=fraction, variant="openquake")
    assert result["cluster_id"].tolist() == pd.factorize(owner)[0].tolist()
    assert np.flatnonzero(result["is_mainshock"]).tolist() == sorted(set(owner))


def test_in_whole_days_a_foreshock_of_the_same_day_falls_in_the_aftershock_window():
    catalog = make_catalog([100.1, 100.9], magnitude=[3.0, 6.0])
    for whole_days in (False, True):
        result = decluster(catalog, "gardner-knopoff", foreshock_fraction=0, whole_days=whole_days)
        assert result["is_mainshock"].tolist() == [not whole_days, True]


def wait_days(events, main, i, floor):
    excess = max(0.5 * events.magnitude[main] - 1.5, floor)
    wait = -np.log(0.05) * (events.days[i] - events.days[main]) / 10 ** ((excess - 1) * 2 / 3)
    return np.clip(wait, 1, 10)


def as_labels(number):
    return pd.factorize(np.where(number > 0, -number, np.arange(len(number))))[0].tolist()


@pytest.mark.parametrize("errors", [(0, 0), (1, 3)])
def test_cluster2000x_equals_the_plain_loop(landers, errors):
    catalog, events = landers
    size, crack = events.magnitude, 0.011 * 10 ** (0.4 * events.magnitude)
    number, largest = np.zeros(len(events), int), {}
    for i in range(len(events)):
        main = largest.get(number[i], i)
        tau = wait_days(events, main, i, -np.inf) if events.days[i] > events.days[main] else 2
        down = np.abs(events.depth - events.depth[i])
        far = np.hypot(km_from(events, i), down)
        dip = np.arctan2(down, far)
        far -= 2 * np.hypot(errors[0] * np.cos(dip), errors[1] * np.sin(dip))
        for j in range(i + 1, np.searchsorted(events.days, events.days[i] + tau, "right")):
            reach = min(10 * crack[i] + (crack[largest[number[i]]] if number[i] else 0.011), 30)
            if far[j] > reach or number[i] == number[j] > 0:
                continue
            old = sorted({number[i], number[j]} - {0})
            rivals = [largest[k] for k in old] + [x for x in (i, j) if not number[x]]
            k = old[0] if old else len(largest) + 1
            number[np.isin(number, old)] = number[i] = number[j] = k
            largest[k] = max(rivals, key=size.__getitem__)
    settings = dict(zip(("horizontal_error_km", "depth_error_km"), errors, strict=True))
    result = decluster(
        catalog, "reasenberg", variant="cluster2000x", xmeff=1.5, tau0_days=2, **settings
    )
    assert result["cluster_id"].tolist() == as_labels(number)


def test_the_zmap_variant_equals_the_plain_loop(landers):
    catalog, events = landers
    crack = 0.011 * 10 ** (0.4 * events.magnitude)
    number, largest = np.zeros(len(events), int), {}

    def reduced_km(i):
        down = np.abs(events.depth - events.depth[i])
        return np.hypot((km_from(events, i) - 2.25).clip(0), (down - 2).clip(0))

    for i in range(len(events)):
        if number[i] and events.magnitude[i] >= events.magnitude[largest[number[i]]]:
            largest[number[i]] = i
        main = largest.get(number[i], i)
        tau = wait_days(events, main, i, 0)
        near = (reduced_km(i) <= 10 * crack[i]) | (reduced_km(main) <= crack[main] * (tau > 1))
        near &= (np.arange(len(events)) > i) & (events.days - events.days[i] < tau)
        if near.any():
            near[i] = True
            old = sorted(set(number[near]) - {0})
            k = old[0] if old else len(largest) + 1
            largest.setdefault(k, i)
            number[near | np.isin(number, old)] = k
    result = decluster(catalog, "reasenberg", variant="zmap", xmeff=1.5)
    assert result["cluster_id"].tolist() == as_labels(number)


@pytest.mark.parametrize(
    ("km", "depth", "magnitude", "linked_by"),
    [
        (100, 10, 7.5, {"standard", "zmap"}),  # Beyond the cap of 30 km.
        (5, 610, 6.0, {"standard"}),
        (5, np.nan, 6.0, {"standard", "cluster2000x", "zmap"}),
        (6, 10, 4.0, {"zmap"}),  # 4.38 km, and 2.25 km for the errors.
    ],
)
def test_which_variant_links_a_pair(km, depth, magnitude, linked_by):
    catalog = make_catalog(
        [0, 0.3], [0, km / KM_PER_DEGREE], 0.0, [magnitude, 3], depth=[10, depth]
    )
    for variant in ("standard", "cluster2000x", "zmap"):
        result = decluster(catalog, "reasenberg", variant=variant)
        assert result["is_background"].tolist() == [True, variant not in linked_by]


@pytest.mark.parametrize("variant", ["standard", "cluster2000x", "zmap"])
def test_every_event_but_the_first_of_its_cluster_has_an_earlier_parent_in_it(landers, variant):
    result = decluster(landers[0], "reasenberg", variant=variant)
    assert result["is_background"].tolist() == (~result["cluster_id"].duplicated()).tolist()
    assert result["parent"].isna().tolist() == result["is_background"].tolist()
    children = result.dropna(subset="parent")
    assert (children["parent"] < children.index).all()
    assert result["cluster_id"][children["parent"]].tolist() == children["cluster_id"].tolist()


def test_the_parent_is_the_event_that_first_reached_it():
    km = np.array([0, 4, 5.5, -8, -4])
    catalog = make_catalog([0, 0.1, 0.2, 0.3, 0.4], km / KM_PER_DEGREE, 0.0, [4, 3, 3, 4, 3])
    # The fourth is tied in only by the fifth, and so is given the largest before it.
    assert decluster(catalog, "reasenberg")["parent"].tolist()[1:] == [0, 1, 0, 0]


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("gardner-knopoff", {"variant": "zmap"}, "Unknown variant"),
        ("reasenberg", {"depth_error_km": 2}, "needs variant=cluster2000x or zmap"),
        ("reasenberg", {"variant": "zmap", "max_radius_km": 30}, "needs variant=cluster2000x"),
        ("reasenberg", {"variant": "zmap", "depth_error_km": -1}, "not be negative"),
    ],
)
def test_a_setting_of_another_variant_is_refused(landers, method, settings, message):
    with pytest.raises(InputError, match=message):
        decluster(landers[0], method, **settings)


def test_an_event_at_the_time_of_its_clusters_first_has_no_parent_and_is_no_background():
    result = decluster(make_catalog([1.5, 1.5], [0, 0.01], 0.0, [4, 3]), "reasenberg")
    assert result["parent"].isna().all()
    assert result["is_background"].tolist() == [True, False]
    assert result["p_background"].tolist() == [1, 0]
