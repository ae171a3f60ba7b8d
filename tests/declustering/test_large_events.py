"""The few events that control a hazard model, where the record is sparse."""

import numpy as np
import pandas as pd
import pytest
from builders import make_catalog, simulated

from quakesift import decluster, read_catalog
from quakesift.catalog.events import Events
from quakesift.completeness.zones import Zones
from quakesift.etas.fit.zone_shares import zone_shares
from quakesift.etas.model.triggering import Triggering
from quakesift.evaluation import checks
from quakesift.evaluation.scoring import NamedMethod, score_method

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


@pytest.mark.parametrize("seed", range(3))
def test_great_shocks_in_a_chronicle_are_one_cluster_unless_they_are_far_apart(seed):
    rng = np.random.default_rng(seed)
    modern = checks.bare(simulated(seed, alpha=0.6, gamma=0.4, region_km=1500, max_magnitude=6))
    days = rng.uniform(-70_000, -50_000) + np.cumsum(rng.uniform(5, 25, 4))
    early = modern.head(4).assign(
        time=modern["time"][0] + pd.to_timedelta(days, "D").round("s"),
        latitude=rng.uniform(-0.25, 0.25, 4) + np.array([0, 0, 0, 6]),
        longitude=rng.uniform(-0.25, 0.25, 4),
        magnitude=rng.uniform(7.4, 7.8, 4),
    )
    catalog = pd.concat([early, modern], ignore_index=True)
    assert decluster(catalog)["cluster_id"][:4].tolist() == [0, 0, 0, 1]


def test_a_source_expects_aftershocks_in_each_zone_that_its_kernel_reaches():
    model = Triggering(K=1.0, alpha=1.5, c=0.01, p=1.1, D=10.0, q=1.6, gamma=0.0, m0=3.0)
    north_km = np.array([-3000, -30, -8, -1e-3, 15])
    events = Events.from_frame(make_catalog(np.arange(5), north_km / 111.195, 0.0, 3.0))
    zones, rng = Zones(0.0, ((0, 0, 0.0),)), np.random.default_rng(0)
    first, zone, share = zone_shares(events, zones.of(events), zones, model)
    offset = model.draw_distances(np.full(50_000, 3.0), rng) * np.sin(rng.uniform(0, 6.283, 50_000))
    slow = [(km + offset > 0).mean() for km in north_km]
    assert np.add.reduceat(share, first[:-1]) == pytest.approx(1)
    assert np.add.reduceat(share * zone, first[:-1]) == pytest.approx(slow, abs=0.06)


def keep_all(catalog):
    return np.ones(len(catalog))


def test_the_largest_events_are_scored_by_themselves():
    catalog = simulated(events=2000)
    largest = catalog.nlargest(round(len(catalog) / 100), "magnitude")
    peer = score_method(NamedMethod(f"{__name__}:keep_all"), catalog)
    assert peer["largest_accuracy"] == pytest.approx(largest["true_background"].mean())
    ours, nothing = (
        score_method(NamedMethod("gardner-knopoff", None, each), catalog)["mainshock_accuracy"]
        for each in ({}, {"max_days": 1e-9})
    )
    assert "mainshock_accuracy" not in peer and nothing < ours


def test_split_and_far_held_large_events_are_listed():
    table = make_catalog([0, 10, 20, 900], [0, 0.2, 5, 0], 0.0, [7.0, 6.5, 6.4, 6.0])
    found = checks.doubtful_large_events(table.assign(cluster_id=[0, 1, 0, 2], p_background=0.5))
    assert found[["fault", "magnitude"]].to_numpy().tolist() == [["split", 6.5], ["held", 6.4]]


def real(reference_data, name):
    return decluster(read_catalog(reference_data / "catalogs" / f"{name}.csv.gz"))


def test_new_madrid_is_one_cluster(reference_data):
    result = real(reference_data, "us_east_nshm_1568_2012").nlargest(3, "magnitude")
    assert set(result["time"].dt.year) == {1811, 1812} and result["cluster_id"].nunique() == 1


def test_ecuadors_large_earthquakes_are_not_claimed_from_afar(reference_data):
    result = real(reference_data, "ecuador_1901_2009")
    days = result["time"].dt.strftime("%Y-%m-%d")
    assert result["is_mainshock"][days.isin(["1959-02-07", "1960-11-20"])].tolist() == [True, True]
    recent = (days >= "1997").to_numpy()
    assert checks.whole_against_alone(result, recent, decluster)["whole_over_alone"] >= 0.85
