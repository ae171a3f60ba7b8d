import numpy as np
import pandas as pd
import pytest
from regions import AFTER_LANDERS, fit_of, sample
from sequences import events_of

from quakesift import read_catalog
from quakesift.catalog.events import MICROSECONDS_PER_DAY as DAY_US
from quakesift.catalog.region import Region
from quakesift.forecasting.core.counts import write_map
from quakesift.forecasting.regional.forecaster import Forecaster, ForecastSettings
from quakesift.forecasting.regional.replay import Targets, gain, replay
from quakesift.forecasting.regional.scoring import Binned, binary_likelihood, consistency, passes
from quakesift.hazard.grid import Grid
from quakesift.io.frame import parse_time

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
CELLS = Grid.covering(Region.box(-118, -115, 33, 36), 0.1)


def test_the_long_term_map_gets_cseps_score(reference_data):
    folder = reference_data / "csep"
    cells = pd.read_csv(folder / "california_helmstetter.csv.gz")
    shares = pd.read_csv(folder / "next_day_magnitude_shares.csv")["share"].to_numpy()
    theirs = pd.read_csv(folder / "next_day_scores.csv.gz").query("model == 'HKJ'")
    events = events_of(read_catalog(folder / "next_day_targets.csv"))
    per_day = cells["annual_rate"].to_numpy() * 0.1727718 / cells["annual_rate"].sum()
    days_us = np.array(theirs["date"].tolist(), "datetime64[us]").view(np.int64)
    ours = Targets.of(events, Grid.of_cells(cells), 3.95).steady_scores(days_us, per_day, shares)
    assert ours.sum() == pytest.approx(-7518.2, abs=1)
    assert (np.abs(ours - theirs["loglik"]) > 0.05).sum() <= 2


def test_a_bin_counts_once_however_many_events_it_holds():
    by_cell, shares = np.array([0.5, 2.0]), np.array([0.9, 0.1])
    found = binary_likelihood(by_cell, shares, Binned(np.array([1, 1, 0]), np.array([0, 0, 1])))
    assert found == pytest.approx(np.log((1 - np.exp(-1.8)) * (1 - np.exp(-0.05))) - 0.45 - 0.2)


def test_each_test_rejects_its_own_kind_of_fault_and_no_other():
    rng = np.random.default_rng(0)
    catalog = np.repeat(np.arange(500), rng.poisson(30, 500))

    def draw(count, cell=0.3, size=0.3):
        return Binned(rng.geometric(cell, count) - 1, rng.geometric(size, count) - 1)

    simulated = draw(len(catalog))
    days = draw(30), draw(60), draw(30, cell=0.12), draw(30, size=0.05), draw(0)
    found = passes(pd.DataFrame([consistency(catalog, simulated, 500, each) for each in days]))
    np.testing.assert_array_equal(found["number"], [1, 0, 1, 1, 0])
    np.testing.assert_array_equal(found["spatial"], [1, 1, 0, 1, np.nan])
    np.testing.assert_array_equal(found["magnitude"][[0, 2, 3, 4]], [1, 1, 0, np.nan])


def test_a_replay_issues_the_forecast_that_could_have_been_made_on_each_day():
    fit, events = fit_of("full"), events_of(sample())
    days_us = parse_time("1992-06-27", "") + DAY_US * np.arange(4)
    chosen = ForecastSettings(from_magnitude=3.95)
    forecaster = Forecaster(fit, fit.history(events), CELLS, chosen, days_us[0])
    table = replay(forecaster, Targets.of(events, CELLS, 3.95), days_us)
    assert table["observed"].idxmax() == 1 and table["expected"].idxmax() == 2
    for day, row in table.set_index("date").iterrows():
        known = sample()[sample()["time"] < day]
        alone = fit.forecast(known, day, from_magnitude=3.95, cells=CELLS).grid["expected"].sum()
        assert row["expected"] == pytest.approx(alone, rel=0.05)


def test_the_interval_of_a_gain_widens_when_its_days_go_together():
    lead, days_us = (
        np.repeat(np.random.default_rng(0).normal(2, 1, 30), 30),
        DAY_US * np.arange(900),
    )
    by_day, by_month = (gain(days_us, lead, np.ones(900), days, 0) for days in (1, 30))
    assert by_day[0] == pytest.approx(lead.mean())
    assert np.ptp(by_month[1:]) == pytest.approx(30**0.5 * np.ptp(by_day[1:]), rel=0.2)


@pytest.mark.slow
def test_pycsep_reads_both_files_and_its_tests_give_our_quantiles(tmp_path):
    csep = pytest.importorskip("csep", reason="pyCSEP is not installed")
    options = {"from_magnitude": 3.95, "cells": CELLS, "n_catalogs": 200}
    ahead = fit_of("full").forecast(sample(), "1992-07-01", **options)
    write_map(ahead, tmp_path / "map.dat")
    ahead.write_catalogs(tmp_path / "catalogs.csv")
    gridded = csep.load_gridded_forecast(str(tmp_path / "map.dat"))
    np.testing.assert_allclose(gridded.spatial_counts(), ahead.grid["expected"])
    region = csep.core.regions.create_space_magnitude_region(gridded.region, gridded.magnitudes)
    forecast = csep.load_catalog_forecast(str(tmp_path / "catalogs.csv"), region=region)
    assert forecast.get_expected_rates().sum() == pytest.approx(len(ahead.catalogs) / 200)

    day = sample()[sample()["time"].between("1992-07-01", "1992-07-02")].query("magnitude >= 3.95")
    day = day[CELLS.cell_of(day["latitude"], day["longitude"]) >= 0]
    rows = [(b"", 0, e.latitude, e.longitude, 5, e.magnitude) for e in day.itertuples()]
    observed = csep.core.catalogs.CSEPCatalog(data=rows, region=region)
    simulated = Targets.of(events := events_of(ahead.catalogs), CELLS, 3.95).binned
    numbers = ahead.catalogs["catalog_id"].to_numpy()[events.row]
    ours = consistency(numbers, simulated, 200, Targets.of(events_of(day), CELLS, 3.95).binned)
    tests = csep.core.catalog_evaluations
    theirs = (
        *tests.number_test(forecast, observed, verbose=False).quantile,
        tests.spatial_test(forecast, observed).quantile[1],
        tests.magnitude_test(forecast, observed).quantile[0],
    )
    assert list(ours.values()) == pytest.approx(theirs, abs=0.011)


def test_every_simulated_catalog_is_in_the_file_even_if_it_is_empty(tmp_path):
    ahead = fit_of("classic").forecast(sample(), AFTER_LANDERS, cells=CELLS, n_catalogs=60)
    ahead.write_catalogs(tmp_path / "catalogs.csv")
    table = pd.read_csv(tmp_path / "catalogs.csv")
    assert table["catalog_id"].is_monotonic_increasing and table["catalog_id"].nunique() == 60
    assert 0 < table["mag"].count() == len(ahead.catalogs) < len(table)
    assert table["time_string"].dropna().str.fullmatch(r"1992-06-30T\d\d:\d\d:\d\d\.\d{3}").all()
