import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from sequences import ORIGIN, sequence

import quakesift
from quakesift import InputError, QuakesiftWarning
from quakesift.forecasting.core.cluster import HORIZONS_DAYS
from quakesift.forecasting.nestore.result import format_probability, verdict

forecast = partial(quakesift.forecast, model="california")
BUSY = (0, 5.5), (1, 3.6, 1), (2, 4.2, -1), (3, 3.7, 2)
# Small and far away: it only shows how long and how complete the catalog is.
LATER = (240, 1.0, 300)


def after(hours):
    return ORIGIN + pd.Timedelta(hours=hours)


def test_a_busy_sequence_is_a_and_a_quiet_one_is_b():
    busy, quiet = (forecast(sequence(*e, LATER), ORIGIN).horizons for e in (BUSY, BUSY[:1]))
    assert busy.loc[0, ["p_a", "verdict"]].tolist() == [pytest.approx(0.82), "A"]
    assert quiet.loc[0, ["p_a", "verdict"]].tolist() == [pytest.approx(0.21), "B"]
    assert busy["status"].tolist() == ["forecast"] * 6 + ["abstained"] + ["forecast"] * 3


@pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
@pytest.mark.parametrize("t", range(len(HORIZONS_DAYS)))
def test_events_after_a_horizon_cannot_change_its_forecast(t):
    hours = 24 * HORIZONS_DAYS[t]
    rng = np.random.default_rng(t)
    past = [(0, 5.5), (hours, 3.5), *[(h, 3.6, 1) for h in rng.uniform(0, hours, 2)]]
    future = [(hours + 1e-6, 4.4), (hours + 0.01, 4.3, 3), (hours + 0.5, 7.5, 5), (900, 5.0, 60)]
    future += [(hours + h, 3.9) for h in rng.uniform(0.001, 9, 100)]
    alone = forecast(sequence(*past), ORIGIN)
    for as_of in (None, after(hours)):
        spoiled = forecast(sequence(*past, *future), ORIGIN, as_of=as_of)
        assert spoiled.to_dict()["horizons"][: t + 1] == alone.to_dict()["horizons"][: t + 1]
    assert spoiled.to_dict() == alone.to_dict()
    assert len(alone.features) == t + 1


def test_forecasting_stops_at_the_strong_event():
    result = forecast(sequence(*BUSY, (18, 4.45), LATER), ORIGIN)
    assert result.horizons["status"].tolist() == ["forecast"] * 2 + ["stopped"] * 8
    assert result.horizons["p_a"][2:].isna().all()
    assert "has happened, 18.0 hours after" in repr(result)


def test_a_strong_event_outside_the_area_does_not_stop_it():
    result = forecast(sequence(*BUSY, (18, 5.0, 12), LATER), ORIGIN)
    assert result.to_dict()["strong_event"] is None


def test_a_strong_event_in_the_first_hours_leaves_no_probability():
    result = forecast(sequence((0, 5.5), (1, 1.0), (2, 5.0)), ORIGIN)
    assert result.horizons["p_a"].isna().all()
    assert result.to_dict()["strong_event"]["magnitude"] == 5.0


def test_a_frozen_feature_keeps_its_earlier_value():
    result = forecast(sequence((0, 5.5), *[(h, 3.6) for h in (13, 14, 15)], LATER), ORIGIN)
    assert result.features.loc[1.0, "N2"] == 3
    assert result.evidence.query("days == 1 and feature == 'N2'")["value"].tolist() == [0]


@pytest.mark.parametrize(
    ("events", "as_of", "message"),
    [
        (BUSY, None, "Only 3 hours .* needs 6 hours"),
        ((*BUSY, LATER), after(5.999), "Only 5.9 hours"),
        ((*BUSY, LATER), after(-1), "before the mainshock"),
        ((*BUSY, LATER), "2200-01-01", "in the future"),
        ((*BUSY, LATER), "soon", "--as-of"),
    ],
)
def test_too_little_data_gives_no_probability(events, as_of, message):
    with pytest.raises(InputError, match=message):
        forecast(sequence(*events), ORIGIN, as_of=as_of)


@pytest.mark.parametrize(
    "wanted", ["b", " b ", "2000-01-01T12:00", "2000-01-01 12:00:11", "2000-01-01T13:00:10+01:00"]
)
def test_the_mainshock_is_found_by_id_or_by_a_rough_time(wanted):
    catalog = sequence((-10 / 3600, 1.2), (0, 5.5), LATER).assign(id=list("abc"))[::-1]
    assert forecast(catalog, wanted).to_dict()["mainshock"]["magnitude"] == 5.5


@pytest.mark.parametrize("wanted", ["2000-01-01", "2000-01-01T04:00:10", "ci1234568", "", "NaT", 7])
def test_an_unknown_mainshock_gets_candidates(wanted):
    catalog = sequence((0, 5.5), LATER).assign(id=["ci1234567", "x"])
    with pytest.raises(InputError, match=r"M 5\.5 at 2000-01-01T12:00:10.*ID ci1234567"):
        forecast(catalog, wanted)


def test_an_id_must_name_one_earthquake():
    catalog = sequence((0, 5.5), (1, 4.0), LATER).assign(id=[1, 1, 2])
    with pytest.raises(InputError, match="2 events have the ID 1"):
        forecast(catalog, 1)
    with pytest.raises(InputError, match="not an earthquake"):
        forecast(catalog.assign(event_type=["earthquake", "earthquake", "quarry blast"]), 2)


def test_blasts_and_repeated_rows_are_not_counted():
    catalog = sequence(*BUSY, BUSY[1], LATER).assign(event_type="earthquake")
    catalog.loc[2, "event_type"] = "quarry blast"
    assert forecast(catalog, ORIGIN).features["N2"].iloc[0] == 2


def spread(magnitude, first_hours, north_km=0):
    return [(first_hours + k / 100, magnitude, north_km) for k in range(80)]


@pytest.mark.parametrize(
    ("catalog", "as_of", "message"),
    [
        (sequence(*BUSY, LATER, longitude=13.0), None, "outside the region"),
        (sequence(*BUSY, (240, 3.6, 300)), None, "M 3.5: its smallest event is M 3.6"),
        (sequence(*BUSY, *spread(3.4, 4), LATER), None, "sequence so far shows Mc 3.6"),
        (sequence(*spread(3.4, -99, 50), *BUSY, LATER), None, "within 100 km show Mc 3.6"),
        (sequence((0, 4.5), LATER), None, "taken at Mc 3"),
        (sequence(*spread(1, -99), (0, 3.5), LATER), None, "model is for M 4 or more"),
        (sequence((-30, 4.2), *BUSY, LATER), None, "window of an earlier event"),
        (sequence(*BUSY, (4, 1.0)), after(7), "out of date"),
    ],
)
def test_each_doubt_is_warned_of(catalog, as_of, message):
    with pytest.warns(QuakesiftWarning, match=message):
        assert len(forecast(catalog, ORIGIN, as_of=as_of).warnings) == 1


def test_a_small_mainshock_in_a_well_recorded_area_brings_no_warning():
    with warnings.catch_warnings(action="error"):
        assert forecast(sequence(*spread(1, -99), (0, 4.0), LATER), ORIGIN).warnings == ()


def test_the_middle_band_is_uncertain_and_no_rounding_claims_certainty():
    assert [verdict(p) for p in (0.39, 0.4, 0.6, 0.61)] == ["B", "uncertain", "uncertain", "A"]
    assert [format_probability(p) for p in (0.001, 0.999)] == ["<0.01", ">0.99"]
