import datetime

import numpy as np
import pandas as pd
import pytest

from quakesift import InputError, QuakesiftWarning, sample_path
from quakesift.io.frame import as_catalog, parse_time, row_status

NOON = "2019-07-04T12:00:01"


def catalog(rows, *more):
    names = ["time", "latitude", "longitude", "magnitude", *more]
    return as_catalog(pd.DataFrame(rows, columns=names))


@pytest.mark.parametrize(
    "time",
    [NOON, pd.Timestamp(NOON), pd.Timestamp("2019-07-04T21:00:01", tz="Asia/Tokyo"), 1562241601],
)
def test_a_frame_keeps_its_index_and_columns_and_is_not_changed(time):
    columns = {"magnitude": [3], "note": [[1]], "longitude": ["2.5"], "latitude": [1], "time": time}
    frame = pd.DataFrame(columns, index=["a"])
    before = frame.copy()
    checked = as_catalog(frame)
    assert checked.loc["a"].tolist() == [3, [1], 2.5, 1, pd.Timestamp(NOON, tz="UTC")]
    assert str(checked["time"].dtype) == "datetime64[us, UTC]"
    pd.testing.assert_frame_equal(frame, before)


def test_a_path_is_read():
    assert as_catalog(sample_path())["magnitude"].min() == 3.5


def test_a_bad_frame_is_refused_with_the_row_and_value():
    good = catalog([(NOON, 1, 2, 3)]).set_axis([17])
    for frame, message in [
        (good.assign(latitude=120), "Row 17 of the catalog: latitude 120"),
        (good.assign(time="soon"), "Row 17 of the catalog: time 'soon'"),
        (good.drop(columns="magnitude"), "no magnitude column"),
        (pd.concat([good, good["time"]], axis=1), "two columns named 'time'"),
        (None, "not NoneType"),
    ]:
        with pytest.raises(InputError, match=message):
            as_catalog(frame)


def test_a_placeholder_magnitude_is_blanked_with_a_warning():
    with pytest.warns(QuakesiftWarning, match="-999"):
        assert list(row_status(catalog([(NOON, 1, 2, -999)]))) == ["incomplete"]


def test_only_types_known_not_to_be_earthquakes_are_left_out():
    kinds = {
        "used": [
            "other",
            "volcano-tectonic",
            "mining tremor",
            "eq",
            "Earthquake",
            "Ke",
            None,
            "",
            "null",
            "lp?",
            "induced or triggered event",
        ],
        "not_earthquake": [
            "lahar",
            "volcanic tremor",
            "Tremor",
            "bomb detonation",
            "other event",
            "qb",
            "Quarry Blast",
            "nuclear_explosion",
            "Sm",
            "not existing",
        ],
        "duplicate": ["duplicate"],
    }
    for status, labels in kinds.items():
        rows = [(NOON, at, 2, 3, label) for at, label in enumerate(labels)]
        assert set(row_status(catalog(rows, "event_type"))) == {status}
    assert list(row_status(catalog([(NOON, 1, 2, 3, "deleted")], "status"))) == ["not_earthquake"]


def test_the_duplicate_that_is_used_does_not_depend_on_row_order():
    rows = [
        ((NOON, 1, 180, 3.0, "a", "2020"), "duplicate"),
        ((NOON, 1, -180, 3.5, "b", "2020"), "duplicate"),
        ((NOON, 1, 180, 3.5, "c", "2020"), "used"),
        ((NOON, 5, 180, 3.0, "same time only", "2020"), "used"),
        (("2019-07-05T01:00:00", 7.0, 2, 4.4, "revised", "2020"), "duplicate"),
        (("2019-07-05T01:00:02", 7.1, 2, 4.2, "revised", "2021"), "used"),
        (("2019-08-05T01:00:02", 7.1, 2, 4.2, "revised", "2021"), "used"),
        (("2019-07-06", 1, 2, 3.0, "day only", "2020"), "used"),
        (("2019-07-06", 1, 2, 4.0, "day only too", "2020"), "used"),
    ]
    frame = catalog([row for row, _ in rows], "id", "updated")
    wanted = np.array([status for _, status in rows])
    for seed in range(10):
        order = np.random.default_rng(seed).permutation(len(rows))
        assert list(row_status(frame.iloc[order])) == list(wanted[order])


def test_a_constant_id_makes_no_duplicates_and_an_empty_catalog_has_no_status():
    frame = catalog([(f"2019-07-04T12:00:0{at}", 1, 2, 3, "0") for at in range(5)], "id")
    assert set(row_status(frame)) == {"used"}
    assert len(row_status(frame.iloc[:0])) == 0


@pytest.mark.parametrize(
    ("value", "wanted"),
    [
        ("2019", "2019-01-01"),
        ("2019-07", "2019-07-01"),
        ("2019-07-04T17:33+02:00", "2019-07-04T15:33"),
        ("4 July 2019", "2019-07-04"),
        ("-217-06-01", "-217-06-01"),
        (datetime.date(1005, 1, 2), "1005-01-02"),
        (pd.Timestamp("2019-07-04T09:00:00.123456", tz="Asia/Tokyo"), "2019-07-04T00:00:00.123456"),
    ],
)
def test_an_option_takes_a_time_of_any_year(value, wanted):
    assert parse_time(value, "--start") == np.datetime64(wanted, "us").astype(int)


@pytest.mark.parametrize("value", ["03/04/2020", "2019-02-30", "", "now", "38457511", "73886731"])
def test_an_option_refuses_what_is_not_one_clear_time(value):
    with pytest.raises(InputError, match=r"--start .* Write it as"):
        parse_time(value, "--start")
