import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import nbinom
from sequences import ORIGIN, history, sequence

from quakesift import InputError, QuakesiftWarning, forecast, sample_path
from quakesift.catalog.geometry import distance_km
from quakesift.forecasting.core.counts import explain_range
from quakesift.forecasting.core.reasenberg_jones import usual_sigma
from quakesift.forecasting.loading import load_model
from quakesift.forecasting.outlook.counts.mixture import Mixture
from quakesift.forecasting.outlook.training.count_scores import score_counts
from quakesift.forecasting.outlook.training.counts import fit_counts, observed_counts

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
STORED = Path(__file__).parents[1] / "stored"
MODELS = [load_model(name) for name in ("global", "reasenberg-jones", STORED / "outlook_v1.json")]
PAST = history()
EVENTS = st.lists(
    st.tuples(st.floats(-1, 3).map(lambda x: 10**x), st.floats(2, 7.5), st.floats(-20, 20)),
    max_size=40,
)


def at(hours, *events, model=MODELS[0], **options):
    as_of = ORIGIN + pd.Timedelta(hours=hours)
    return forecast(sequence(*events), ORIGIN, model=model, as_of=as_of, **options)


@settings(max_examples=30)
@given(EVENTS, st.floats(0, 3000), st.integers(45, 91), st.booleans(), st.sampled_from(MODELS))
def test_counts_and_probabilities_give_one_answer(events, hours, tenths, has_past, model):
    result = at(hours, *PAST * has_past, (0, tenths / 10), *events, model=model)
    counts, outlook = result.counts, result.outlook.query("period != 'window'")
    both = pd.concat([counts, outlook])[["days", "min_magnitude", "probability"]]
    # The outlook stops at 0.01% and 99%.
    both["probability"] = both["probability"].clip(1e-4, 0.99)
    for _, rows in both.groupby("days"):
        assert (rows.sort_values("min_magnitude")["probability"].diff()[1:] <= 1e-7).all()
        assert (rows.groupby("min_magnitude")["probability"].agg(np.ptp) < 1e-7).all()
    for name in ("probability", "expected", "low", "median", "high"):
        table = counts.pivot(index="days", columns="min_magnitude", values=name).to_numpy()
        assert (np.diff(table, axis=0) >= 0).all() and (np.diff(table, axis=1) <= 1e-12).all()
    assert ((counts["high"] > 0) == (counts["probability"] > 0.025)).all()


@pytest.mark.parametrize("mm", [6.0, 6.9])
@pytest.mark.parametrize("model", MODELS, ids=["global", "reasenberg-jones", "stored"])
def test_the_same_event_has_the_same_probability_in_both_tables(mm, model):
    result = at(12, *PAST, (0, mm), (1, 4.4), (3, 3.9), model=model)
    both = result.counts.merge(result.outlook, on=["days", "min_magnitude"])
    assert len(both) == 3
    np.testing.assert_allclose(both["probability_x"], both["probability_y"], rtol=1e-6)


def test_a_mainshock_alone_gets_what_is_usual_and_aftershocks_move_it():
    def week(*events, **options):
        counts = at(12, (0, 7.0), *events, **options).counts
        return counts.query("days == 7 and min_magnitude == 5").iloc[0]

    busy = week(*[(1 + k / 6, 4.5 + k % 8 / 10) for k in range(60)], mc=4.5)
    assert 0.5 < week()["expected"] < 8
    assert week(mc=4.5)["expected"] < week()["expected"] < busy["expected"] and busy["low"] > 0


@pytest.mark.parametrize("past", [PAST, []], ids=["history", "sequence"])
def test_zeros_that_stand_for_no_magnitude_do_not_lower_the_counts_mc(past):
    events = [*past, (0, 6.0), *[(1 + k / 6, 2 + k % 12 / 10) for k in range(60)]]
    zeros = [(hours + 0.01, 0.0, *place) for hours, _, *place in events]
    plain, padded = at(12, *events), at(12, *events, *zeros)
    assert plain.counts["min_magnitude"].min() >= 2
    pd.testing.assert_frame_equal(padded.counts, plain.counts, rtol=1e-3)


def test_a_catalog_that_starts_with_the_mainshock_does_not_claim_a_quiet_month():
    assert "0 events of M 3.0 or more in the 30 days before" in str(
        at(12, (-9000, 3.0), (0, 6.0), mc=2)
    )
    assert "30 days before" not in str(at(12, (0, 6.0), (1, 4.0)))


def test_the_explanation_gives_the_median_beside_the_lopsided_range():
    row = {"days": 7, "min_magnitude": 6, "probability": 0.66, "low": 0, "median": 1, "high": 9}
    assert "0 to 9 earthquakes of M 6 or more in the next 7 days, and probably no more than 1." in (
        explain_range(pd.DataFrame([row]))
    )


def test_reasenberg_and_joness_mean_is_their_formula_with_the_usgs_width():
    assert usual_sigma([4, 6, 7]) == pytest.approx([0.75, 0.75, 0.52], abs=0.003)
    counts = at(0, *PAST, (0, 8.0), model=MODELS[1]).counts.query("days == 1").iloc[-1]
    omori = (1.018**0.02 - 0.018**0.02) / 0.02
    mean = 10 ** (-2.42 + 8 - 9) * np.exp((np.log(10) * usual_sigma(8)) ** 2 / 2)
    assert counts["expected"] == pytest.approx(mean * omori, rel=0.005)


def test_the_quantiles_are_those_of_the_negative_binomial():
    mean, shape = np.meshgrid([0.001, 0.7, 12, 40_000], [0.2, 3, 100])
    mixture = Mixture(np.ones((*mean.shape, 1)), mean[..., None], shape[..., None])
    for share in (0.025, 0.5, 0.975):
        np.testing.assert_array_equal(
            mixture.quantile(share), nbinom.ppf(share, shape, shape / (shape + mean))
        )


@pytest.mark.parametrize(("latitude", "longitude"), [(35, -117), (-20, 179.99), (84, 0)])
def test_the_map_follows_the_aftershocks_and_sums_to_the_weeks_count(latitude, longitude):
    events = [(0, 6.5), *[(1 + k / 5, 3.5 + k % 9 / 10, 20 + k % 5) for k in range(40)]]
    result = forecast(sequence(*events, latitude=latitude, longitude=longitude), ORIGIN)
    grid, counts = result.grid, result.counts.query("days == 7 and min_magnitude == 5")
    assert grid["expected"].sum() == pytest.approx(counts["expected"].item())
    assert (grid["expected"] > 0).all()
    peak = grid.loc[grid["expected"].idxmax()]
    assert distance_km(peak["latitude"], peak["longitude"], latitude + 22 / 111.2, longitude) < 4


def test_cells_of_ones_own_keep_their_order_and_must_reach_the_circle():
    cells = pd.DataFrame({"longitude": [-116.5, -117.5, -115.5], "latitude": 35.5})
    with pytest.warns(QuakesiftWarning, match="cover only part"):
        result = at(1, *PAST, (0, 6.0), cells=cells, from_magnitude=4)
    week = result.counts.query("days == 7 and min_magnitude == 4")["expected"].item()
    np.testing.assert_allclose(result.grid["expected"], [week / 4, week / 4, 0], rtol=0.03)
    with pytest.raises(InputError, match="None of the cells"):
        at(1, (0, 6.0), cells=cells + 5)


def test_without_a_forecast_there_are_no_counts():
    found = forecast(sequence(*PAST, (0, 6.0)).assign(depth=500), ORIGIN).to_dict()
    assert (found["counts"], found["map"]["grid"], found["explanation"]) == ([], [], None)


def test_the_counts_that_came_are_those_of_the_circle_and_the_period(region_events, examples):
    rows = examples.sample(40, random_state=0)
    found = observed_counts(region_events, rows, np.full((40, 1), 3.5))[:, 0]
    for row, counts in zip(rows.itertuples(), found, strict=True):
        days = region_events.days - region_events.days[row.position] - row.age_days
        km = distance_km(
            region_events.latitude, region_events.longitude, row.latitude, row.longitude
        )
        later = days[(km <= 0.02 * 10**2.75) & (region_events.magnitude >= 3.5) & (days > 0)]
        assert counts.tolist() == [(later <= period).sum() for period in (1, 7, 30)]
    assert found.any()


def test_a_fit_to_made_up_sequences_forecasts_later_ones(region_events, examples):
    is_early = examples["time_us"] < examples["time_us"].quantile(0.6)
    tested = examples[~is_early].query("history == 'whole' and age_days == 0.5")
    least = np.full((len(tested), 1), 3.0)
    models = {
        "fitted": fit_counts(region_events, examples[is_early], 0),
        "global": MODELS[0].counts,
    }
    forecasts = {name: model.mixture(tested, least) for name, model in models.items()}
    scores = score_counts(tested, observed_counts(region_events, tested, least), forecasts, 0)
    fitted, other = (row for _, row in scores.query("days == 7").iterrows())
    assert fitted["in_range"] >= 0.92 and other["behind_low"] > 0
    assert fitted["expected"] == pytest.approx(fitted["observed"], rel=0.25)


@pytest.mark.parametrize("name", ["outlook_v3", "outlook_v2", "outlook_v1_updating", "forecast_v2"])
def test_a_stored_model_gives_what_it_gave(name):
    result = forecast(
        sample_path(), "2019-07-04T17:33", model=STORED / f"{name}.json", as_of="2019-07-05"
    )
    expected = json.loads((STORED / "counts_ridgecrest.json").read_text())[name]
    for table, columns in expected.items():
        for column, values in columns.items():
            assert getattr(result, table)[column].dropna().tolist() == pytest.approx(
                values, rel=1e-4
            )
