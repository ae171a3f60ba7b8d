import pandas as pd
import pytest
from sequences import cluster_of, events_of, sequence

from quakesift import InputError
from quakesift.catalog.region import Region
from quakesift.forecasting.core.cluster import to_tenths
from quakesift.forecasting.core.identification import identify
from quakesift.forecasting.core.settings import NestoreSettings

# A small event long after and far away, so that the catalog is uncut and every window has ended.
LAST = (24 * 2000, 0.5, 900)


def table(*events, regions=(), where=None, **settings):
    catalog = sequence(*events, LAST, **(where or {}))
    return identify(events_of(catalog), NestoreSettings(**settings), regions).table


def test_decimal_halves_round_upward():
    assert to_tenths([4.35, 4.34, 2.05, 1.15, -0.05, -0.26]).tolist() == [44, 43, 21, 12, 0, -3]


def test_a_cluster_opens_on_the_magnitude_as_given():
    assert table((0, 3.98), (1, 4.0))["later_events"].tolist() == [0]


def test_the_window_bounds_distance_and_time():
    # M 5 reaches 6.32 km and 143.7 days.
    found = table((0, 5.0), (1, 3, 6.3), (2, 3, 6.35), (24 * 143.7, 3), (24 * 143.8, 3))
    assert found["later_events"].tolist() == [2]


def test_another_window_gathers_other_events():
    events = (0, 5.0), (1, 3.0, 30)
    assert table(*events, window="gardner-knopoff")["later_events"].tolist() == [1]
    with pytest.raises(InputError, match="Did you mean 'kagan'"):
        table(*events, window="kagen")


def test_a_larger_member_adds_its_window_again_and_again():
    found = table((0, 4.0), (0.5, 2, 5), (1, 5.0, 1), (2, 6.0, 6), (3, 2, 24), (4, 4.5, 40))
    assert found[["mm", "dm", "later_events"]].iloc[0].tolist() == [4.0, -2.0, 3]
    assert found["mm"].tolist() == [4.0, 4.5]


def test_a_cluster_crosses_the_antimeridian():
    catalog = sequence((0, 5.0), (1, 3.0), LAST).assign(longitude=[179.99, -179.99, 0])
    assert identify(events_of(catalog), NestoreSettings()).table["later_events"].tolist() == [1]


@pytest.mark.parametrize(
    ("later", "kind", "status"),
    [
        (4.8, "A", "selected"),
        (4.7, "A", "ambiguous_dm"),
        (4.45, "A", "ambiguous_dm"),
        (4.4, "B", "ambiguous_dm"),
        (4.3, "B", "ambiguous_dm"),
        (4.2, "B", "selected"),
    ],
)
def test_class_and_selection_follow_dm(later, kind, status):
    assert table((0, 5.5), (9, later))[["class", "status"]].iloc[0].tolist() == [kind, status]


def test_the_ambiguous_range_can_be_narrowed():
    assert table((0, 5.5), (9, 4.3), ambiguous_dm_to=1.1)["status"][0] == "selected"


def test_eighty_later_events_give_a_cluster_its_own_mc():
    later = [(1 + k, 1.0 if k % 2 else 1.5) for k in range(80)]
    own, default = table((0, 4.0), *later).iloc[0], table((0, 4.0), *later[1:]).iloc[0]
    assert (own["mc"], own["mc_source"], own["status"]) == (1.7, "cluster", "selected")
    assert (default["mc"], default["status"]) == (3.0, "incomplete")


def test_a_cut_catalog_is_not_taken_as_complete_below_its_cut():
    catalog = sequence((0, 5.2), (1, 3.5), (24 * 2000, 3.5))
    found = identify(events_of(catalog), NestoreSettings())
    assert "cut at M 3.5" in found.caution
    assert found.table[["mc", "status"]].iloc[0].tolist() == [3.5, "incomplete"]


def test_a_cluster_outside_the_region_keeps_its_members():
    found = table((0, 5.5, -3), (9, 5.3, 3), regions=[Region.box(-118, -116, 35, 36)])
    assert found["status"].tolist() == ["outside_region"]


def test_a_cluster_is_not_called_b_before_its_window_ends():
    found = identify(events_of(sequence((0, 5.5), (240, 1.0))), NestoreSettings())
    assert found.table["status"].tolist() == ["unfinished"]


def test_a_cluster_leaves_at_its_first_strong_event_not_its_largest():
    assert cluster_of((0, 5.0), (18, 4.0), (100, 6.0)).is_open.tolist() == [True] * 2 + [False] * 8


def test_a_cluster_that_leaves_by_six_hours_is_selected_but_not_used():
    found = identify(events_of(sequence((0, 5.5), (6, 5.3), LAST)), NestoreSettings())
    assert found.table["status"].tolist() == ["selected"]
    assert found.usable == []


def test_the_largest_event_replaces_the_opener_only_within_six_hours():
    assert table((0, 5.0), (5, 6.0), substitute_mainshock=True)["mm"].tolist() == [6.0]
    assert table((0, 5.0), (7, 6.0), substitute_mainshock=True)["mm"].tolist() == [5.0]


def test_the_toolbox_wants_a_shallow_mainshock_with_an_aftershock():
    assert table((0, 5.5), (1, 2.5), compatibility=True)["status"][0] == "selected"
    assert table((0, 5.5), (1, 2.4), compatibility=True)["status"][0] == "no_aftershock"
    deep = events_of(sequence((0, 5.5), (1, 3.0), LAST).assign(depth=30.0))
    assert identify(deep, NestoreSettings(compatibility=True)).table["status"][0] == "too_deep"


def test_row_order_does_not_matter():
    catalog = sequence((0, 5.0), (0, 4.0, 1), (1, 3.0), (5000, 4.2), LAST)
    first, second = (identify(events_of(c), NestoreSettings()) for c in (catalog, catalog[::-1]))
    pd.testing.assert_frame_equal(first.table, second.table)


def test_a_catalog_without_a_strong_event_is_refused():
    with pytest.raises(InputError, match=r"largest is M 3\.9"):
        table((0, 3.9))
