import numpy as np
import pandas as pd
import pytest

from quakesift import InputError
from quakesift.io.frame import as_catalog
from quakesift.io.selection import Selection

CATALOG = as_catalog(
    pd.DataFrame(
        [
            ("a", "1005-01-01", -30, 179.5, 10, 3.0, "eq"),
            ("b", "2019-01-01", -30, -179.5, 70, 4.0, "qb"),
            ("c", "2020-01-01", -38, -179.5, np.nan, 5.0, None),
            ("d", None, -30, 0, 300, 6.0, "lp"),
        ],
        columns=["id", "time", "latitude", "longitude", "depth", "magnitude", "event_type"],
    )
)


@pytest.mark.parametrize(
    ("bounds", "kept"),
    [
        ({}, "abcd"),
        ({"start": "2019-01-01"}, "bc"),
        ({"end": "2020-01-01"}, "ab"),
        ({"region": "170,-170,-40,-20"}, "abc"),
        ({"region": [(175, -25), (-175, -25), (175, -40)]}, "ab"),
        ({"max_depth_km": 70}, "ab"),
        ({"min_magnitude": 4, "max_magnitude": 5}, "bc"),
        ({"event_types": ("earthquake",)}, "acd"),
        ({"event_types": ("Quarry Blast", "lp")}, "bd"),
    ],
)
def test_a_selection_keeps_what_lies_within_it(bounds, kept):
    selected = Selection(**bounds).apply(CATALOG)
    assert selected["id"].to_dict() == dict(enumerate(kept))


def test_each_row_left_out_is_counted_once():
    selected = Selection(start="2000", max_depth_km=100).apply(CATALOG)
    assert selected.attrs["selection"] == {"outside the time span": 2, "without a depth": 1}
    assert not CATALOG.attrs


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({"start": "2020", "end": "2019"}, "must be before"),
        ({"min_magnitude": 5, "max_magnitude": 4}, "--min-magnitude"),
        ({"min_magnitude": np.nan}, "must be numbers"),
        ({"max_depth_km": 5}, "no depth column"),
    ],
)
def test_a_selection_that_cannot_hold_is_refused(bounds, message):
    with pytest.raises(InputError, match=message):
        Selection(**bounds).apply(CATALOG.drop(columns="depth"))
