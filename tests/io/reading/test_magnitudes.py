"""Magnitude columns that are not used, and rows that are not."""

import re

import numpy as np
import pytest

from quakesift import QuakesiftWarning
from quakesift.io.selection import Selection

pytestmark = pytest.mark.filterwarnings("error::quakesift.QuakesiftWarning")


def table(header, rows):
    lines = (f"{1900 + n}-07-04T01:02,{1 + n / 100},2,{row}\n" for n, row in enumerate(rows))
    return f"time,lat,lon,{header}\n" + "".join(lines)


def test_numbered_magnitudes_rank_by_the_scale_beside_them(read):
    rows = [",7.8,Ms,7.7,Mw", "5.1,5.6,FA,,", ",4.4,FA,,", "4.9,,,,"]
    with pytest.warns(QuakesiftWarning, match="several scales"):
        catalog = read(table("mb,mag_1,mag_type_1,mag_2,mag_type_2", rows))
    assert catalog["magnitude"].tolist() == [7.7, 5.1, 4.4, 4.9]
    assert catalog["magnitude_type"].tolist() == ["Mw", "mb", "FA", "mb"]


def test_a_full_column_of_mw_is_taken_over_mixed_scales_unless_the_user_chooses(read):
    text = table("ORIG_TYPE,MAG,Mw_hom", ["mb,5.9,6.5", "Ms,4.1,4.9"])
    with pytest.warns(QuakesiftWarning, match="'Mw_hom' was taken.*--columns magnitude=MAG"):
        catalog = read(text)
    assert catalog[["magnitude", "MAG"]].to_numpy().tolist() == [[6.5, 5.9], [4.9, 4.1]]
    assert read(text, columns="magnitude=MAG")["magnitude"].tolist() == [5.9, 4.1]


@pytest.mark.parametrize("blank", ["", "0"])
def test_a_column_that_would_fill_rows_is_named_with_a_remedy_that_works(read, blank):
    text = table("mag,intensity magnitude", ["3.1,"] * 9 + [f"{blank},7.9"])
    with pytest.warns(QuakesiftWarning, match="up to 7.9, for 1 row") as said:
        read(text)
    columns = re.search(r"--columns (.*)\.$", str(said[0].message))[1]
    assert read(text, columns=columns)["magnitude"].tolist() == [3.1] * 9 + [7.9]


@pytest.mark.parametrize(
    ("other", "rows"), [("Mw", ["4.1,4.5", "3.2,3.6"]), ("Ms", ["4.1,4.1"] * 9 + ["6.8,8.4"])]
)
def test_a_column_that_differs_much_is_named(read, other, rows):
    with pytest.warns(QuakesiftWarning, match=f"'{other}' differs.*magnitude={other}"):
        read(table(f"mag,{other}", rows))


def test_errors_counts_and_close_scales_raise_no_alarm(read):
    catalog = read(table("mag,magError,mag_nst,mag_c,ML", ["4.1,0.2,7,2,4.0", "3.2,0.1,5,2,3.3"]))
    assert "Other magnitudes, not used: 'ML'." in catalog.attrs["reading"]


def test_magnitudes_that_are_mostly_zero_are_warned_of_but_not_a_few_among_small_ones(read):
    with pytest.warns(QuakesiftWarning, match="exactly 0 in 6 of 8 rows"):
        read(table("mag", [0] * 6 + [2.1, 3.4]))
    assert (read(table("mag", [0, 0, 0, 0.1, -0.2, 0.3]))["magnitude"] == 0).sum() == 3


@pytest.mark.parametrize(
    ("row", "cause"),
    [(",eq,", "a blank magnitude"), ("3,x,", "type such as 'x'"), ("3,eq,deleted", "deleted")],
)
def test_losing_many_rows_is_a_warning_that_names_the_cause(read, row, cause):
    with pytest.warns(QuakesiftWarning, match=f"5 of 15 rows cannot be used.*{cause}"):
        read(table("mag,type,status", ["4,eq,"] * 10 + [row] * 5))
    assert len(read(table("mag,type,status", ["4,eq,"] * 10 + [row]))) == 11


def test_losing_the_largest_earthquake_is_a_warning_however_it_is_lost(read):
    text = table("depth,mag", ["5,4"] * 30)
    with pytest.warns(QuakesiftWarning, match="largest event, M 7.9 in row 31.*blank position"):
        read(text + "1906-04-18,,,5,7.9")
    with pytest.warns(QuakesiftWarning, match="largest earthquake, M 7.9 on line 32"):
        read(text + "1906-02-30,1,2,5,7.9", skip_bad_rows=True)
    catalog = read(text + "1906-04-18,1,2,,7.9")
    with pytest.warns(QuakesiftWarning, match="1 row without one, up to M 7.9"):
        Selection(max_depth_km=30).apply(catalog)


def test_many_lines_of_figures_that_fit_no_columns_are_a_warning(read):
    text = table("mag", [4] * 5) + "event of 4 July 2019 at 17h33 near 35N and 27E, size 4\n" * 5
    with pytest.warns(QuakesiftWarning, match="Passed over 5 lines with figures"):
        read(text)


@pytest.mark.parametrize("events_each", [2, 20])
def test_several_simulated_catalogs_do_not_pass_for_one(read, events_each):
    days = np.sort(np.random.default_rng(0).uniform(0, 7, (30, events_each)))

    def text(days):
        rows = (f"{t},{n},2,3,{n}\n" for n, times in enumerate(days) for t in times)
        return "time (days),lat,lon,mag,catalog_id\n" + "".join(rows)

    with pytest.warns(QuakesiftWarning, match="'catalog_id' numbers 30 catalogs"):
        read(text(days))
    # Numbered parts that follow one another are one catalog.
    assert len(read(text(days + 7 * np.arange(30)[:, None]))) == days.size
