import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from builders import all_pair_rates, simulated
from published_etas import BENCHMARKS, their_fit

from quakesift import InputError, QuakesiftWarning, fit_etas, read_catalog, sample_path, score
from quakesift.catalog.events import Events
from quakesift.catalog.geometry import displace, to_latlon, to_xyz

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
both_forms = pytest.mark.parametrize("form", ["classic", "full"])


@cache
def sample():
    catalog = read_catalog(sample_path())
    return catalog[catalog["time"] < "1996"].reset_index(drop=True)


@cache
def fit_of(form):
    return fit_etas(sample(), 3.5, end="1992", form=form)


@pytest.mark.parametrize("name", BENCHMARKS)
def test_the_benchmarks_own_parameters_give_its_scores(reference_data, name):
    benchmark = BENCHMARKS[name]
    catalog = read_catalog(reference_data / "benchmark" / f"{name}.csv.gz")
    result = score(their_fit(benchmark), catalog, *benchmark.years[1:])
    assert result.n_events == benchmark.n_events
    assert (result.temporal, result.spatial) == pytest.approx(benchmark.scores, abs=0.005)


def test_the_classic_rate_equals_the_formula():
    catalog = simulated()
    fit, events = fit_etas(catalog, 3.0), Events.from_frame(catalog)
    slow = fit.background.density(events.xyz) + all_pair_rates(events, fit.triggering).sum(axis=1)
    assert np.allclose(fit.rate(catalog, catalog[::-1]), slow[::-1], rtol=2e-3)


@both_forms
@pytest.mark.parametrize("time", ["1992-03-01", "1992-06-30"], ids=["quiet", "after Landers"])
def test_the_rate_integrates_to_the_total_rate(form, time):
    """Importance sampling, from a mixture of power laws round the earlier events."""
    fit, rng = fit_of(form), np.random.default_rng(0)
    earlier = sample()[sample()["time"] < time]
    centres = pd.concat([earlier.tail(100), earlier.sample(200, random_state=0)])
    centres = to_xyz(centres["latitude"], centres["longitude"])
    count, sigma = 40_000, 9.0
    offset = np.sqrt(sigma * (rng.random(count) ** -2.5 - 1)) * np.exp(
        2j * np.pi * rng.random(count)
    )
    xyz = displace(centres[rng.integers(300, size=count)], offset.real, offset.imag)
    xyz = xyz[np.isfinite(xyz[:, 0])]
    squared = np.maximum(2 * (6371**2 - xyz @ centres.T), 0)
    density = (0.4 / (np.pi * sigma) * (1 + squared / sigma) ** -1.4).mean(axis=1)
    latitude, longitude = to_latlon(xyz)
    at = pd.DataFrame(
        {"time": pd.Timestamp(time, tz="UTC"), "latitude": latitude, "longitude": longitude}
    )
    integral = (fit.rate(sample(), at) / density).sum() / count
    assert integral == pytest.approx(fit.total_rate(sample(), at.head(1))[0], rel=0.03)


@both_forms
def test_the_temporal_score_integrates_the_total_rate(form):
    fit = fit_of(form)
    events = score(fit, sample(), "1992-06-28", "1992-08-01").events
    for row in (1, 30, len(events) - 1):
        start, end = events["time"].iloc[[row - 1, row]]
        share = np.r_[0, np.geomspace(1e-6, 1, 3000)]
        at = events.iloc[[row] * 3000].assign(
            time=start + (end - start) * (share[1:] + share[:-1]) / 2
        )
        integral = (
            fit.total_rate(sample(), at) @ np.diff(share) * ((end - start) / pd.Timedelta(days=1))
        )
        expected = np.log(events["total_rate"].iloc[row]) - integral
        assert events["temporal"].iloc[row] == pytest.approx(expected, abs=0.005 + 0.003 * integral)


@both_forms
def test_later_and_simultaneous_events_change_no_rate(form):
    fit, catalog = fit_of(form), sample()
    at = catalog[catalog["time"].between("1992-04-01", "1992-07-01")]
    twin = at.tail(1).assign(latitude=lambda c: c["latitude"] + 0.01, magnitude=7.5, id="twin")
    cut = pd.concat([catalog[catalog["time"] < at["time"].max()], twin])
    assert np.allclose(fit.rate(cut, at), fit.rate(catalog, at), rtol=2e-3)
    assert not np.allclose(
        fit.rate(catalog.drop(at.index[:50]), at), fit.rate(catalog, at), rtol=0.1
    )


def test_the_full_form_beats_the_classic_one_on_real_earthquakes_and_both_beat_poisson():
    classic, full = (score(fit_of(form), sample(), "1992", "1996") for form in ("classic", "full"))
    assert 0 < classic.gain_interval[0] < classic.gain < full.gain - 0.1 < full.gain_interval[1]


@pytest.mark.parametrize(
    ("change", "period", "cause"),
    [
        (lambda c: c, ("1990", "1995"), "has seen the events up to 1992-01-01"),
        (lambda c: c, ("1995", "1993"), "period to score is empty"),
        (lambda c: c, ("2030", "2031"), "No event of M 3.5"),
        (
            lambda c: c.assign(longitude=c["longitude"] + 90),
            ("1992", "1995"),
            "inside the fit's region",
        ),
        (lambda c: c[c["magnitude"] >= 4.5], ("1992", "1995"), "starts at M 4.5"),
    ],
)
def test_a_catalog_or_period_that_does_not_suit_the_fit_is_refused(change, period, cause):
    with pytest.raises(InputError, match=cause):
        score(fit_of("classic"), change(sample()), *period)


def test_a_catalog_without_its_history_gets_a_warning():
    with pytest.warns(QuakesiftWarning, match="no events before the period"):
        score(fit_of("classic"), sample()[sample()["time"] >= "1993"], "1993", "1994")


def test_the_command_prints_the_scores_and_writes_each_events_rates(invoke, tmp_path):
    fit, table = tmp_path / "fit.json", tmp_path / "events.csv"
    done = invoke("fit-etas", sample_path(), "--end", "1988", "--set", "form=full", "-o", fit)
    assert done.exit_code == 0 and "The catalog shows" in done.stderr
    period = "--start", "1988-01-01", "--end", "1990-01-01"
    facts = json.loads(invoke("score", fit, sample_path(), *period, "--json", "-o", table).stdout)
    events = pd.read_csv(table)
    assert facts["n_events"] == len(events) == sample()["time"].between("1988", "1990").sum()
    assert events["time"].is_monotonic_increasing
    assert np.log(events["rate"] / events["total_rate"]).mean() == pytest.approx(facts["spatial"])
    assert invoke("score", fit, sample_path(), *period, "-o", fit).exit_code == 2
