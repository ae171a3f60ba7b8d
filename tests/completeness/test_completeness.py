import json

import numpy as np
import pandas as pd
import pytest
from builders import simulated

from quakesift import InputError, decluster, read_catalog, sample_path
from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.steps import rate_steps
from quakesift.completeness.table import of_catalog

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


def thinned(catalog, steps):
    mc = np.array(list(steps.values()))[
        np.searchsorted(list(steps), catalog["time"].dt.year, "right") - 1
    ]
    return catalog[catalog["magnitude"] >= mc - 1e-6].reset_index(drop=True)


def table(catalog):
    return {row["year"]: row["magnitude"] for row in of_catalog(catalog)["table"]}


def test_the_table_finds_each_step_of_a_simulated_network():
    steps = {2000: 4.2, 2010: 3.6, 2022: 3.0}
    catalog = simulated(events=20_000, duration_days=11_000, magnitude_step=0.1)
    assert table(thinned(catalog, steps)) == pytest.approx(steps, abs=0.11)


def test_the_table_finds_each_step_of_southern_california(reference_data):
    steps = {1981: 4.0, 1991: 3.4, 2001: 2.9, 2009: 2.3}
    catalog = read_catalog(reference_data / "catalogs" / "socal_scedc_1981_2019_m2.csv.gz")
    found = sorted(table(thinned(catalog, steps)).items())
    assert np.all(np.abs(np.array(found) - list(steps.items())) <= [1, 0.2])


@pytest.mark.parametrize("world", [{}, {"rate_rise": 8, "events": 800}, {"b": 0.8}, {"b": 1.3}])
@pytest.mark.parametrize("seed", range(3))
def test_a_complete_catalog_has_one_row_even_if_its_rate_rises(world, seed):
    found = table(simulated(seed, **{"events": 3000, **world}))
    assert list(found.values()) == pytest.approx([3], abs=0.01)


def test_an_outage_is_named_and_does_not_spoil_the_years_before_it():
    catalog = simulated(events=4000)
    found = of_catalog(catalog[~catalog["time"].between("2004-03-01", "2005-03-01")])
    (gap,) = [period for period in found["periods"] if period["silent"]]
    assert "2004-02" < gap["start"] < "2004-03-02" and "2005-03-01" < gap["end"] < "2005-04"
    assert [row["year"] for row in found["table"]] == [2000]


def test_the_local_completeness_follows_the_area():
    catalog = simulated(events=20_000, background="uniform")
    poor = (catalog["longitude"] > 0) & (catalog["time"] < "2006")
    catalog = catalog[~poor | (catalog["magnitude"] >= 4)]
    local = decluster(catalog, "gardner-knopoff")["mc_local"]
    assert local[poor[catalog.index]].median() == pytest.approx(4, abs=0.11)
    assert local[~poor[catalog.index]].quantile(0.85) < 3.11


def test_the_local_completeness_rises_after_large_events_only_if_they_blind_the_network():
    def raised(**network):
        events = Events.from_frame(simulated(events=15_000, alpha=2.0, mc=2.0, **network))
        found = Completeness(events)
        return (found.local_mc > found.usual_mc + 0.25).sum()

    assert raised() == 0 and raised(blind_time_days=1e-5) > 10


def test_a_short_burst_is_no_step_of_the_rate_but_a_long_rise_is():
    rng, ends = np.random.default_rng(0), np.array([0.0, 3650.0])
    days = np.sort(np.r_[rng.uniform(0, 3650, 1000), rng.uniform(2000, 3650, 1000)])
    assert rate_steps(days, np.ones(2000), ends, 365)[1:-1] == pytest.approx([2000], abs=40)
    days = np.sort(np.r_[rng.uniform(0, 3650, 1000), rng.uniform(2000, 2005, 100)])
    assert np.diff(rate_steps(days, np.ones(1100), ends, 365)).min() >= 365


@pytest.mark.parametrize(
    "text",
    ["year,magnitude\n2000,3.5\n1985,4.5\n", "4,5;1985\n3,5;2000", "# ours\n1985 4.5\n2000 3.5"],
)
def test_a_users_table_replaces_the_estimate(invoke, tmp_path, text):
    (path := tmp_path / "mc.csv").write_text(text)
    facts = json.loads(invoke("info", sample_path(), "--json", "--completeness", path).stdout)
    assert [list(row.values()) for row in facts["completeness"]["table"]] == [
        [2000, 3.5],
        [1985, 4.5],
    ]
    options = "--method", "reasenberg", "--completeness", path, "-o", tmp_path / "out.csv"
    said = " ".join(invoke("decluster", sample_path(), *options).stderr.split())
    assert "M 3.5 or more since 2000-01" in said
    result = pd.read_csv(tmp_path / "out.csv").dropna(subset="mc_local")
    era = np.searchsorted(["1985", "2000"], result["time"])
    assert (result["mc_local"] == np.array([10, 4.5, 3.5])[era]).all()


def test_a_users_column_replaces_the_estimate():
    catalog = simulated().assign(ours=lambda c: np.where(c["time"] < "2005", 3.4, 3.0))
    result = decluster(catalog, completeness="ours")
    assert result["mc_local"].equals(catalog["ours"])
    assert result.attrs["declustering"]["completeness"]["table"][1] == {
        "year": 2000,
        "magnitude": 3.4,
    }


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("nowhere", "neither a column"),
        ("time", "must hold a magnitude"),
        ([[1990, 2000]], "a year and a magnitude"),
        ([[1990, "four"]], "a year and a magnitude"),
        ([], "a year and a magnitude"),
    ],
)
def test_a_bad_completeness_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        decluster(simulated(), "reasenberg", completeness=given)
