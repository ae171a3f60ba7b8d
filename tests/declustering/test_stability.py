"""Small changes to a catalog, and changes that mean nothing, leave the default's answer alone."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quakesift import decluster, read_catalog, sample_path
from quakesift.catalog.draws import EventDraws
from quakesift.catalog.events import Events
from quakesift.evaluation import checks

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
FILES = {
    "sample": sample_path(),
    "growing": Path(__file__).parents[1] / "stored" / "full_v1" / "growing.csv.gz",
}
names = st.sampled_from(list(FILES))


@cache
def catalog(name):
    return checks.bare(read_catalog(FILES[name])).head(3500)


@cache
def before(name):
    return decluster(catalog(name))


def share_changed(name, changed):
    after = decluster(changed)["is_mainshock"]
    both = after.index.intersection(catalog(name).index)
    return (after[both] != before(name)["is_mainshock"][both]).mean()


def small_events(table, rng, count):
    small = table.index[table["magnitude"] <= table["magnitude"].median()]
    return rng.choice(small, count, replace=False)


@settings(max_examples=10)
@given(names, st.floats(-4.5, 1), st.integers(-(10**13), 10**13), st.floats(0, 360))
def test_another_magnitude_scale_date_and_meridian_change_almost_no_label(name, units, ms, east):
    table = catalog(name)
    shifted = table.assign(
        magnitude=table["magnitude"] + units,
        time=table["time"] + pd.Timedelta(np.timedelta64(ms, "ms")),
        longitude=(table["longitude"] + east + 180) % 360 - 180,
    )
    assert share_changed(name, shifted) <= 0.002


def with_one_fewer(table, rng):
    return [table.drop(row) for row in (table.index[-1], *small_events(table, rng, 4))]


def with_one_more(table, rng):
    extra = table.loc[small_events(table, rng, 4)].set_axis([-1, -2, -3, -4])
    extra["time"] += pd.to_timedelta(rng.uniform(0, 300, 4), "D").round("ms")
    extra["latitude"] += rng.normal(0, 0.1, 4)
    return [pd.concat([table, extra.loc[[row]]]) for row in extra.index]


@pytest.mark.parametrize("change", [with_one_fewer, with_one_more])
def test_one_random_event_changes_almost_no_label_on_average(change):
    rng = np.random.default_rng(0)
    shares = [share_changed(name, each) for name in FILES for each in change(catalog(name), rng)]
    assert np.mean(shares) <= 0.002 and max(shares) < 0.01


def test_the_seed_reaches_the_sampling_and_hardly_moves_the_count():
    counts = [decluster(catalog("sample"), seed=seed)["p_background"].sum() for seed in range(4)]
    assert 0 < np.ptp(counts) < 0.02 * np.mean(counts)


def test_an_events_draws_are_uniform_and_outlive_the_removal_of_another():
    events = Events.from_frame(catalog("growing"))
    draws = EventDraws(events, 0)
    first, second = draws.uniform("a"), draws.uniform("a", 1)
    assert np.abs(np.sort(first) - np.linspace(0, 1, len(first))).max() < 0.03
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.06
    kept = np.arange(len(events)) != 100
    assert (EventDraws(events.take(kept), 0).uniform("a") != first[kept]).sum() == 1


@pytest.mark.slow
def test_ecuadors_count_does_not_jump(reference_data):
    table = read_catalog(reference_data / "catalogs" / "ecuador_1901_2009.csv.gz")
    rng = np.random.default_rng(0)
    fewer = (table.drop(small_events(table, rng, rng.integers(1, 16))) for _ in range(8))
    counts = [decluster(each)["p_background"].sum() for each in fewer]
    assert np.ptp(counts) < 0.02 * np.mean(counts)
