import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sequences import ORIGIN, history, sequence

from quakesift import QuakesiftWarning, forecast, sample_path
from quakesift.forecasting.loading import load_model

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")

MODELS = [load_model("global"), load_model("reasenberg-jones")]
PAST = history()
BUSY = [(0, 5.5), *[(0.3 * k + 0.1, 2.5 + k % 17 / 10, k % 5) for k in range(36)]]

# Hours, magnitude and km north, from the first seconds to years.
EVENTS = st.lists(
    st.tuples(
        st.floats(-3, 5).map(lambda x: 10**x),
        st.floats(1, 8).map(lambda m: round(m, 2)),
        st.floats(-40, 40),
    ),
    max_size=30,
)
HOURS = st.just(0.0) | st.floats(-2, 5).map(lambda x: round(10**x, 2))


def after(hours):
    return ORIGIN + pd.Timedelta(seconds=round(hours * 3600))


def at(hours, *events, model=MODELS[0], **options):
    """A forecast from a catalog that is current: it ends with a small event far away."""
    catalog = sequence(*events, (hours, 3.0, 900))
    return forecast(catalog, ORIGIN, model=model, as_of=after(hours), **options)


def chances(result, column="probability"):
    return result.outlook[column].to_numpy().reshape(2, 4)


@settings(max_examples=25)
@given(EVENTS, EVENTS, HOURS, st.booleans(), st.sampled_from(MODELS))
def test_events_after_as_of_change_nothing(events, future, hours, with_history, model):
    known = [*PAST * with_history, (0, 5.5), *[e for e in events if 0.02 < e[0] < hours]]
    later = [(hours + 0.02 + wait, *rest) for wait, *rest in future] + [(hours + 0.02, 7.0)]
    alone, spoiled = (at(hours, *each, model=model) for each in (known, known + later))
    assert spoiled.to_dict() == alone.to_dict()
    assert repr(spoiled) == repr(alone)


@pytest.mark.parametrize("past", [[], PAST], ids=["alone", "history"])
def test_a_horizon_keeps_the_forecast_that_was_made_at_it(past):
    later = [(12 + k / 10, 1.0 + k % 30 / 10) for k in range(1, 90)]
    then, now = at(12, *past, *BUSY), at(300, *past, *BUSY, *later, (12, 3.0, 900))
    assert now.horizons["p_a"][1] == pytest.approx(chances(then)[0, 3], rel=1e-12)


@settings(max_examples=40)
@given(EVENTS, HOURS, st.floats(3.6, 9.6), st.booleans(), st.sampled_from(MODELS))
def test_probabilities_agree_and_are_never_0_or_1(events, hours, mm, with_history, model):
    events = [event for event in events if event[0] > 0.02]
    result = at(hours, *PAST * with_history, (0, mm), *events, model=model)
    json.dumps(result.to_dict(), allow_nan=False)
    days = result.outlook["days"].to_numpy()[:4]
    order = [k for k in np.argsort(days) if days[k] > 0]
    assert len(order) == (4 if hours / 24 < result.cluster.duration_days else 3)
    for column in ("probability", "usual"):
        table = chances(result, column)[:, order]
        assert ((table > 0) & (table < 1)).all()
        assert (np.diff(table) >= -1e-12).all() and (table[1] <= table[0]).all()


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.method)
def test_a_busy_sequence_is_above_the_usual_rate_and_a_quiet_one_below(model):
    busy, quiet = (at(12, *PAST, *events, model=model) for events in (BUSY, BUSY[:1]))
    assert (chances(busy)[0, :3] > chances(busy, "usual")[0, :3]).all()
    assert (chances(quiet) < chances(quiet, "usual")).all()
    np.testing.assert_array_equal(chances(busy, "usual"), chances(quiet, "usual"))


def test_the_outlook_goes_on_after_a_strong_event_and_fades_with_time():
    events = *PAST, *BUSY, (20, 5.8)
    before, just_after, late = (at(hours, *events) for hours in (19.9, 20.1, 2400))
    assert chances(just_after)[0, 0] > chances(before)[0, 0] > 10 * chances(late)[0, 0]
    assert late.horizons["status"].tolist() == ["forecast"] * 3 + ["stopped"] * 7
    assert "A larger event has come (M 5.8" in just_after.state


def test_a_mainshock_inside_an_earlier_sequence_is_more_likely_to_be_followed():
    earlier = [(-30, 6.5, 5), *[(-30 + k / 2, 3.0 + k % 20 / 10, 4) for k in range(1, 58)]]
    inside, alone = at(3, *PAST, *earlier, (0, 5.5)), at(3, *PAST, (0, 5.5))
    assert chances(inside)[0, 1] > 2 * chances(alone)[0, 1]
    week = inside.drivers.query("size == 'within_one' and period == 'week'").set_index("driver")
    assert week["factor"].idxmax() == "earlier_activity"
    assert "in the window of an M 6.5" in week.loc["earlier_activity", "evidence"]


def test_the_drivers_multiply_to_the_whole_difference_between_two_sequences():
    def typical_odds(result):
        factors = result.drivers.groupby(["size", "period"], sort=False)["factor"].prod()
        return result.outlook["probability"] / (1 - result.outlook["probability"]) / factors.values

    np.testing.assert_allclose(typical_odds(at(12, *PAST, *BUSY)), typical_odds(at(12, *BUSY[:9])))


def test_cutting_the_catalog_at_a_higher_mc_moves_the_forecast_little():
    catalog = pd.read_csv(sample_path())
    found = [
        chances(
            forecast(catalog[catalog["magnitude"] >= mc], "1992-06-28T11:57", as_of="1992-06-29")
        )
        for mc in (3.5, 4.3, 5.0)
    ]
    np.testing.assert_allclose(found[1], found[0], rtol=0.05)
    np.testing.assert_allclose(found[2][0], found[0][0], rtol=0.4)


@pytest.mark.parametrize(
    ("events", "depth", "hours", "message", "abstains"),
    [
        ([*PAST, (0, 4.0)], 5, 12, "trained on M 4.5", False),
        ([*PAST, (0, 3.2)], 5, 12, "trained on M 4.5", True),
        ([*PAST, (0, 9.6)], 5, 12, "mainshock is M 9.6", False),
        ([*PAST, (0, 6.0)], 85, 12, "depth is 85 km", False),
        ([*PAST, (0, 6.0)], 550, 12, "depth is 550 km", True),
        ([*history(4.5), (0, 5.4)], 5, 12, "complete only from Mc 4.5", False),
        ([*history(4.5), (0, 4.6)], 5, 12, "complete only from Mc 4.5", True),
        (BUSY, 5, 12, "less than a year before", False),
        ([*PAST, (0, 6.0)], 5, 0.5, "Only 30 minutes", False),
    ],
)
def test_each_doubt_is_warned_of_and_a_grave_one_abstains(events, depth, hours, message, abstains):
    catalog = sequence(*events, (hours, 3.0, 900)).assign(depth=depth)
    with pytest.warns(QuakesiftWarning, match=message):
        result = forecast(catalog, ORIGIN, model=MODELS[0])
    assert len(result.warnings) == 1
    assert result.outlook["probability"].isna().tolist() == [abstains] * 8
    assert result.to_dict()["abstention"] == (result.warnings[0] if abstains else None)
    if abstains:
        assert set(result.horizons["status"]) == {"abstained", "not_reached"}
        assert message in repr(result) and "%" not in repr(result)


@pytest.mark.parametrize(("last", "hours"), [(11, 13), (1, 3), (200, 400)])
def test_a_catalog_that_ends_early_is_warned_of(last, hours):
    with pytest.warns(QuakesiftWarning, match="out of date"):
        forecast(sequence(*PAST, (0, 5.5), (last, 3.0)), ORIGIN, as_of=after(hours))


def test_an_ordinary_sequence_brings_no_warning_even_without_depths():
    with warnings.catch_warnings(action="error"):
        result = forecast(sequence(*PAST, *BUSY).drop(columns="depth"), ORIGIN)
    assert result.outlook["probability"].notna().all()


def test_a_given_mc_turns_an_empty_download_into_evidence_of_quiet():
    alone = sequence((0, 6.0))
    unknown, quiet = (forecast(alone, ORIGIN, as_of=after(24), mc=mc) for mc in (None, 3.0))
    assert (unknown.mc, quiet.mc) == (6.0, 3.0)
    assert chances(quiet)[0, 1] < chances(unknown)[0, 1] / 2
