import json

import numpy as np
import pandas as pd
import pytest
from builders import make_catalog
from centuries import century
from scipy.optimize import brentq
from scipy.stats import binom

from quakesift import InputError, decluster, diagnose, read_catalog
from quakesift.catalog.events import Events, decimal_years
from quakesift.completeness.changes import find_changes
from quakesift.completeness.coverage import Coverage, Level
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.recurrence import fit_recurrence
from quakesift.completeness.rounding import find_rounding
from quakesift.report.overview import overview

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


def steady(seed, count=6000, years=20, b=1.0, lowest=3.0, step=0.1):
    """Independent events from the year 2000, listed from `lowest` in steps of `step`."""
    rng = np.random.default_rng(seed)
    excess = rng.exponential(1 / (b * np.log(10)), count)
    return make_catalog(
        np.sort(rng.uniform(0, 365.25 * years, count)),
        *rng.uniform(0, 6, (2, count)),
        lowest + (step * np.floor(excess / step) if step else excess),
    )


def year_of(catalog):
    return decimal_years(Events.from_frame(catalog).time_us)


def with_coverage(catalog):
    events = Events.from_frame(catalog)
    return events, Completeness(events).coverage


def test_the_estimate_solves_weicherts_equations():
    catalog, table = steady(0, 20_000, 60), (Level(2045, 3.0), Level(2020, 3.8), Level(2000, 4.5))
    events, coverage = Events.from_frame(catalog), Coverage(table, 2060.0, given=True)
    sizes = np.arange(30, 150) / 10
    years = np.select([sizes < 3.79, sizes < 4.49], [15, 40], 60)
    seen = events.magnitude[coverage.holds(events)]

    def mismatch(beta):
        return np.average(sizes, weights=years * np.exp(-beta * sizes)) - seen.mean()

    beta = brentq(mismatch, 1, 4)
    rate = len(seen) * np.exp(-beta * sizes).sum() / (years * np.exp(-beta * sizes)).sum()
    law = fit_recurrence(events, coverage)
    assert (law.b, law.rate(3.0)) == pytest.approx((beta / np.log(10), rate), rel=1e-3)


def test_the_errors_are_the_scatter_of_repeated_catalogs():
    coverage = Coverage((Level(2010, 3.0), Level(2000, 3.6)), 2020.0, given=True)
    counts = enumerate(np.random.default_rng(0).poisson(600, 150))
    laws = [fit_recurrence(Events.from_frame(steady(*each)), coverage) for each in counts]
    for magnitude in (3.0, 3.6, 5.0):
        scatter = np.std([np.log(law.rate(magnitude)) for law in laws])
        along = [np.array([1, np.log(10) * (law.pivot - magnitude + 0.05)]) for law in laws]
        errors = [(a @ law.covariance @ a) ** 0.5 for a, law in zip(along, laws, strict=True)]
        assert 0.9 < np.median(errors) / scatter < 1.25


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_conversion_of_magnitudes_only_rescales_b(seed):
    rng, catalog = np.random.default_rng(seed), steady(seed, 3000)
    slope, shift = rng.uniform(0.6, 1.3), rng.uniform(-1, 1)
    converted = catalog.assign(magnitude=(slope * catalog["magnitude"] + shift).round(3))
    assert find_rounding(converted["magnitude"].to_numpy()).step == pytest.approx(
        slope / 10, abs=6e-4
    )
    assert overview(converted)["b"] * slope == pytest.approx(overview(catalog)["b"], abs=0.015)


@pytest.mark.parametrize("step", [0, 0.01, 0.1, 0.25, 0.5])
def test_b_and_the_rate_do_not_depend_on_the_rounding(step):
    law = fit_recurrence(*with_coverage(steady(1, step=step)))
    assert law.b == pytest.approx(1, abs=0.04) and law.cut is None
    assert law.rate(4.0) == pytest.approx(30, rel=0.08)


@pytest.mark.parametrize("top", [3.7, 3.9, 4.4])
def test_a_cut_from_above_is_found_and_allowed_for(top):
    catalog = steady(2, 12_000)
    facts = overview(catalog[catalog["magnitude"] < top + 0.05])
    assert facts["cut_above"] == pytest.approx(top)
    assert facts["b"] == pytest.approx(1, abs=0.06)


def test_too_few_events_or_too_narrow_a_range_give_no_b():
    with pytest.raises(InputError, match="Too few events"):
        fit_recurrence(Events.from_frame(steady(0, 100)), Coverage((Level(2000, 4.5),), 2020.0))
    catalog = steady(0)
    facts = overview(catalog[catalog["magnitude"] < 3.25])
    assert facts["b"] is None and "too narrow" in facts["not_estimated"][0]


@pytest.mark.parametrize("seed", range(4))
def test_no_row_starts_before_its_period_does(seed):
    catalog = steady(seed, 30_000, 10, lowest=2.0)
    change = np.random.default_rng(seed).uniform(0.2, 0.8) + [2004, 2009][seed % 2]
    catalog = catalog[(year_of(catalog) >= change) | (catalog["magnitude"] > 2.95)]
    events, coverage = with_coverage(catalog)
    assert coverage.table == (*[Level(2005, 2.0)] * (change < 2009), Level(2000, 3.0))
    assert fit_recurrence(events, coverage).b == pytest.approx(1, abs=0.04)


def test_early_years_with_the_right_magnitudes_but_few_events_get_no_row():
    catalog, rng = steady(3, 30_000, 100), np.random.default_rng(0)
    kept = (catalog["magnitude"] > 4.45) & (rng.random(len(catalog)) < 0.4)
    assert with_coverage(catalog[kept | (year_of(catalog) >= 2070)])[1].table == (Level(2070, 3.0),)


def test_a_row_of_the_whole_area_holds_in_its_remote_part_too():
    catalog = steady(4, 20_000)
    events, coverage = with_coverage(
        catalog[(catalog["longitude"] < 4) | (catalog["magnitude"] > 3.95)]
    )
    ((_, mc),) = coverage.table
    assert (
        mc <= 4
        and (events.magnitude > mc - 0.05).sum() > 0.92 * (catalog["magnitude"] > mc - 0.05).sum()
    )
    assert sorted(table[0].mc for table in coverage.zone_tables)[0] == 3
    assert fit_recurrence(events, coverage).rate(3.0) == pytest.approx(1000, rel=0.07)


def test_small_events_that_follow_another_slope_do_not_set_the_rate_of_large_ones():
    catalog = steady(5, 60_000, lowest=2.0, step=0)
    size = catalog["magnitude"]
    catalog["magnitude"] = np.where(size < 3.5, 3.5 + (size - 3.5) * 0.7, size)
    law = fit_recurrence(*with_coverage(catalog))
    assert law.lowest >= 3.3 and law.rate(5.0) == pytest.approx(3, rel=0.2)


def test_the_law_does_not_understate_the_largest_events():
    # Mainshocks bend this way, since large events are seldom aftershocks.
    catalog = steady(7, 20_000, 40, lowest=2.5, step=0)
    size = catalog["magnitude"]
    catalog["magnitude"] = np.where(size > 4.6, 4.6 + (size - 4.6) * 1.5, size)
    counted = (catalog["magnitude"] >= 6).sum() / 40
    assert fit_recurrence(*with_coverage(catalog)).rate(6.0) > 0.55 * counted > 500 * 10**-3.5


def test_a_shifted_scale_is_told_from_a_local_change_of_rate():
    def changes(catalog):
        events, coverage = with_coverage(catalog)
        return find_changes(events, coverage, 1.0)

    catalog = steady(6, 20_000, lowest=2.5)
    early = year_of(catalog) < 2008
    assert not changes(catalog)
    (shift,) = changes(
        catalog.assign(magnitude=catalog["magnitude"] + 0.3 * early).query("magnitude > 2.95")
    )
    assert (shift.end, shift.shift) == pytest.approx((2008, 0.3), abs=0.1)
    (real,) = changes(catalog[~early | (catalog["latitude"] > 2.5)])
    assert real.shift is None and real.ratio == pytest.approx(3.5 / 6, abs=0.05)


@pytest.mark.slow
def test_centuries_of_a_growing_network_give_the_true_rate():
    errors, covered = [], []
    for seed in range(1000, 1020):
        truth = century(seed)
        law = fit_recurrence(*with_coverage(truth.catalog))
        low, high = law.rate_interval(5.0)
        errors.append(law.rate(5.0) / truth.rate - 1)
        covered.append(low < truth.rate < high)
    assert np.abs(errors).mean() < 0.08 and abs(np.mean(errors)) < 0.04
    assert np.mean(covered) >= 0.75  # Fewer than 15 of 20 have a chance of 1% at 90%.


@pytest.mark.parametrize(
    ("name", "b"),
    [
        ("stepped_completeness", 1.0),
        ("converted_magnitudes", 1.19),
        ("narrow_range", 1.0),
        ("completeness_last_year", 1.0),
    ],
)
def test_info_and_decluster_print_the_same_right_b(reference_data, invoke, name, b):
    path = reference_data / "misread" / f"{name}.csv.gz"
    facts = json.loads(invoke("info", path, "--json").stdout)
    assert facts["b"] == pytest.approx(b, abs=0.02)
    assert diagnose(decluster(path, "reasenberg")).b["all"].b == pytest.approx(facts["b"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "reaches"),
    [
        ("nz_shallow_1460_2020_m4", {5.0: 1965, 7.5: 1860}),
        ("global_iscgem_1900_2012", {6.0: 1976, 7.5: 1920}),
        ("us_east_nshm_1568_2012", {3.5: 1975, 5.5: 1925}),
        ("us_west_nshm_1769_2006", {4.5: 1965, 5.5: 1935, 7.0: 1860}),
    ],
)
def test_real_tables_reach_back_and_their_rows_hold_the_later_rate(reference_data, name, reaches):
    result = decluster(
        read_catalog(reference_data / "catalogs" / f"{name}.csv.gz"), "gardner-knopoff"
    )
    found = result.attrs["declustering"]["completeness"]
    table, mainshocks = pd.DataFrame(found["table"]), result[result["is_mainshock"].fillna(False)]
    for magnitude, year in reaches.items():
        assert table.loc[table["magnitude"] <= magnitude, "year"].min() <= year
    for (start, magnitude), stop in zip(table.to_numpy()[1:], table["year"], strict=False):
        years = year_of(mainshocks[mainshocks["magnitude"] >= magnitude - 1e-6])
        odds = 0.75 * (stop - start) / (found["end_year"] - stop)
        added = ((years >= start) & (years < stop)).sum()
        assert binom.cdf(added, (years >= start).sum(), odds / (1 + odds)) > 0.05
