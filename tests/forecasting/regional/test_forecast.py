import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from regions import AFTER_LANDERS, QUIET, fit_of, sample

from quakesift import InputError, QuakesiftWarning
from quakesift.catalog.geometry import wrap_longitude
from quakesift.catalog.region import Region
from quakesift.forecasting.regional.forecaster import ForecastSettings
from quakesift.forecasting.regional.run import forecast_region
from quakesift.hazard.grid import Grid

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
both_forms = pytest.mark.parametrize("form", ["classic", "full"])
LANDERS_AREA = Grid.covering(Region.box(-118, -115, 33, 36), 0.1)
QUICK = {"cells": LANDERS_AREA, "n_catalogs": 300, "from_magnitude": 4.0}


@settings(max_examples=4)
@given(st.sampled_from(["classic", "full"]), st.floats(0, 400), st.integers(0, 2**32))
def test_events_after_as_of_and_the_order_of_rows_change_nothing(form, days, seed):
    as_of = pd.Timestamp(QUIET, tz="UTC") + pd.Timedelta(seconds=round(days * 86_400))
    known, rng = sample()[sample()["time"] <= as_of], np.random.default_rng(seed)
    later = known.sample(200, random_state=rng).assign(
        time=as_of + pd.to_timedelta(np.ceil(10 ** rng.uniform(0, 13, 200)), "us"),
        magnitude=rng.uniform(1, 9, 200).round(3),
    )
    spoiled = pd.concat([known, later]).sample(frac=1, random_state=rng)
    alone, other = (fit_of(form).forecast(each, as_of, **QUICK) for each in (known, spoiled))
    assert other.to_dict() == alone.to_dict()
    assert other.grid.equals(alone.grid) and other.catalogs.equals(alone.catalogs)


def test_a_fit_of_its_own_sees_nothing_after_as_of():
    catalog, chosen = sample()[sample()["magnitude"] >= 4.2], ForecastSettings(n_catalogs=300)
    alone, whole = (
        forecast_region(each, None, QUIET, chosen, LANDERS_AREA)
        for each in (catalog[catalog["time"] <= QUIET], catalog)
    )
    assert whole.to_dict() == alone.to_dict() and whole.grid.equals(alone.grid)


@both_forms
@pytest.mark.parametrize(("as_of", "days"), [(QUIET, 30), (AFTER_LANDERS, 1)])
def test_the_mean_of_the_simulated_catalogs_is_the_grid(form, as_of, days):
    ahead = fit_of(form).forecast(sample(), as_of, days, from_magnitude=3.5, cell_size=0.2)
    events, expected = ahead.catalogs, ahead.grid["expected"].to_numpy()
    cell = ahead.cells.cell_of(events["latitude"], events["longitude"])
    mean = np.bincount(cell, minlength=len(expected)) / ahead.n_catalogs
    assert mean.sum() == pytest.approx(expected.sum(), rel=0.04)
    order = np.argsort(-expected)
    fifths = np.searchsorted(
        np.cumsum(expected[order]) / expected.sum(), [0.2, 0.4, 0.6, 0.8, 0.97]
    )
    for cells in np.split(order, np.unique(fifths + 1)):
        assert mean[cells].sum() == pytest.approx(expected[cells].sum(), rel=0.15)
    row = ahead.counts.set_index("min_magnitude")
    assert row["expected"][3.5] == pytest.approx(expected.sum())
    assert row["expected"][5] == pytest.approx((events["magnitude"] >= 5).sum() / 1e4, rel=0.07)


@both_forms
@pytest.mark.parametrize("as_of", [QUIET, AFTER_LANDERS])
def test_over_a_short_period_the_grid_is_the_fits_rate(form, as_of):
    fit, days, cells = fit_of(form), 1e-5, Grid.covering(Region.box(-117, -116, 33.8, 34.8), 0.2)
    grid = fit.forecast(sample(), as_of, days, from_magnitude=3.5, cells=cells).grid
    fine = Grid.covering(Region.box(*cells.bounds), 0.01)
    counts = fit.rate(sample(), fine.table(time=as_of)) * fine.area_km2 * days
    by_cell = np.bincount(cells.cell_of(fine.latitude, fine.longitude), counts)
    assert grid["expected"].sum() == pytest.approx(by_cell.sum(), rel=0.02)
    np.testing.assert_allclose(grid["expected"], by_cell, rtol=0.2)


@both_forms
def test_the_grid_keeps_the_order_of_the_cells_and_is_nowhere_zero(form):
    cells = (
        Grid.covering(Region.box(-135, -105, 25, 50), 0.5).table().sample(frac=1, random_state=0)
    )
    with pytest.warns(QuakesiftWarning, match="cells lie outside the fit's region"):
        grid = fit_of(form).forecast(sample(), AFTER_LANDERS, cells=cells).grid
    np.testing.assert_array_equal(grid[["longitude", "latitude"]], cells)
    assert (grid["expected"] > 0).all()
    assert grid.loc[grid["expected"].idxmax(), ["longitude", "latitude"]].tolist() == [
        -116.25,
        34.25,
    ]


def test_moving_the_catalog_across_180_degrees_changes_little():
    catalog, totals = sample()[sample()["magnitude"] >= 4.2], []
    for shift in (0, 297):
        moved = catalog.assign(longitude=wrap_longitude(catalog["longitude"] + shift))
        totals.append(
            forecast_region(moved, None, AFTER_LANDERS, ForecastSettings()).grid["expected"]
        )
    assert totals[1].sum() == pytest.approx(totals[0].sum(), rel=0.05)
    assert totals[1].max() == pytest.approx(totals[0].max(), rel=0.1)


def test_the_counts_fall_with_magnitude():
    ahead = fit_of("full").forecast(sample(), AFTER_LANDERS, 7, from_magnitude=4, n_catalogs=2000)
    counts = ahead.counts
    assert counts["min_magnitude"].tolist() == [4, 5, 6, 7]
    assert (counts[["probability", "expected"]].diff()[1:] < 0).all(axis=None)
    assert counts["probability"].between(0, 1, inclusive="neither").all()
    json.dumps(ahead.to_dict(), allow_nan=False)


def test_the_ranges_hold_what_came_after_the_large_earthquakes_that_followed_the_fit():
    """A 95% range must miss now and then, so one sequence cannot judge it."""
    time, magnitude = sample()["time"], sample()["magnitude"]
    cells, held = Grid.covering(fit_of("full").background.region, 1.0), []
    for day in time[(magnitude >= 6) & (time >= "1992")].dt.ceil("D").unique():
        for wait, days in ((0, 1), (1, 7)):
            start, end = (day + pd.Timedelta(days=n) for n in (wait, wait + days))
            ahead = fit_of("full").forecast(sample(), start, days, **QUICK | {"cells": cells})
            came = (time.between(start, end) & (magnitude >= 4)).sum()
            held.append(ahead.counts["low"][0] <= came <= ahead.counts["high"][0])
    assert len(held) >= 16 and np.mean(held) >= 0.8


def test_an_uncertain_rate_widens_the_range_and_keeps_the_mean():
    sure, unsure = (
        fit_of("classic")
        .forecast(sample(), AFTER_LANDERS, 3, **QUICK, spread=spread)
        .counts.iloc[0]
        for spread in (0, 0.8)
    )
    assert unsure["expected"] == sure["expected"]
    assert unsure["high"] - unsure["low"] > 1.3 * (sure["high"] - sure["low"])


def test_while_small_events_are_missed_a_larger_share_of_those_listed_is_large():
    def share(as_of):
        options = QUICK | {"from_magnitude": 3.5}
        counts = fit_of("classic").forecast(sample(), as_of, 0.01, **options).counts
        return counts["expected"][2] / counts["expected"][0]

    assert share("1992-06-28T12:00") > 2 * share("1992-07-28")


def test_a_fit_that_runs_away_is_bounded_and_says_so():
    fit = fit_of("classic")
    wild = replace(fit, triggering=replace(fit.triggering, K=8 * fit.triggering.K))
    with pytest.warns(QuakesiftWarning, match="run away"):
        ahead = wild.forecast(sample(), QUIET, 3, from_magnitude=3.5, n_catalogs=4000)
    assert len(ahead.catalogs) / 4000 == pytest.approx(ahead.counts["expected"][0], rel=0.4)


def test_a_b_value_from_incomplete_early_years_gives_way_to_the_catalogs():
    fit = fit_of("classic")
    low = replace(fit, magnitudes=replace(fit.magnitudes, b=0.6))
    kept, mended = (
        each.forecast(sample(), QUIET, **QUICK).to_dict()["model"]["b"] for each in (fit, low)
    )
    assert kept == fit.magnitudes.b
    assert mended == pytest.approx(kept, abs=0.06)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("magnitude > 0", {"as_of": "1991"}, "has seen the events up to 1992"),
        ("magnitude > 0", {"as_of": "1997"}, "Update the catalog"),
        ("time > '1995-06-01T00:00Z'", {}, "Give the earlier years"),
        ("magnitude >= 4.5", {}, "Give the smaller events"),
        ("magnitude > 0", {"from_magnitude": 6, "max_magnitude": 6.5}, "raise --largest"),
    ],
)
def test_each_doubt_is_warned_of_with_its_remedy(rows, options, message):
    with pytest.warns(QuakesiftWarning, match=message):
        ahead = fit_of("classic").forecast(sample().query(rows), **QUICK | options)
    assert len(ahead.warnings) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"days": 0}, "days must be above 0"),
        ({"days": float("nan")}, "must be a number"),
        ({"from_magnitude": 3}, "fit from a lower --mc"),
        ({"from_magnitude": 8.5}, "raise --largest"),
        ({"as_of": "1900"}, "no event up to"),
        ({"as_of": "2999"}, "in the future"),
        ({"cells": Grid.covering(Region.box(10, 11, 40, 41), 0.5)}, "None of the cells"),
        ({"days": 30_000, "n_catalogs": 100_000}, "too many"),
        ({"seeds": 1}, "Did you mean 'seed'"),
    ],
)
def test_what_cannot_be_forecast_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        fit_of("classic").forecast(sample(), **QUICK | options)


def test_a_catalog_that_thins_out_towards_its_cut_is_fitted_from_higher_up():
    catalog, rng = sample(), np.random.default_rng(0)
    thinned = catalog[rng.random(len(catalog)) < 10 ** (0.6 * (catalog["magnitude"] - 4.2))]
    model = forecast_region(thinned, None, None, ForecastSettings(), LANDERS_AREA).to_dict()[
        "model"
    ]
    assert model["mc"] > 3.5 and model["b"] > 0.75
