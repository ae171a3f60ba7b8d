"""Placeholders, units, zones, grids and headers that mean something else than they seem to."""

import io
import re
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from published import NAMES, binary_xls, xml_row

from quakesift import InputError, QuakesiftWarning

pytestmark = pytest.mark.filterwarnings("error::quakesift.QuakesiftWarning")

PARTS = "year,month,day,hour,minute,second,lat,lon,depth,mag\n"


def times(catalog):
    return [time.tz_localize(None).isoformat(" ") for time in catalog["time"]]


def test_minus_one_is_unknown_in_a_file_that_uses_it_so(read):
    rows = "1902,-1,-1,-1,-1,-1,1,2,-1,4\n1903,5,20,6,-1,-1,1,2,-1,5\n1904,5,20,6,40,-1,1,2,9,-1\n"
    catalog = read(PARTS + rows)
    assert times(catalog) == ["1902-01-01 00:00:00", "1903-05-20 06:00:00", "1904-05-20 06:40:00"]
    np.testing.assert_equal(catalog["depth"].to_numpy(), [np.nan, np.nan, 9])
    np.testing.assert_equal(catalog["magnitude"].to_numpy(), [4, 5, np.nan])


def test_minus_one_stays_where_it_can_be_true(read):
    catalog = read(PARTS + "2019,7,4,1,2,-1,1,2,-1,-1\n2019,7,5,1,2,-0.5,1,2,3,0.4\n")
    assert times(catalog)[0] == "2019-07-04 01:01:59"
    assert catalog[["depth", "magnitude"]].iloc[0].tolist() == [-1, -1]
    above_sea = read(PARTS + "1902,7,4,-1,-1,-1,1,2,-1,3\n2019,7,5,1,2,3,1,2,-0.6,3\n")
    assert above_sea["depth"].tolist() == [-1, -0.6]
    rows = (f"2019,7,{n + 1},1,2,3,1,2,{depth},3\n" for n, depth in enumerate([-1] * 5 + [33]))
    with pytest.warns(QuakesiftWarning, match="depth is exactly -1 in 5 rows, and was kept"):
        assert read(PARTS + "".join(rows))["depth"][0] == -1


def test_minutes_are_never_lost_in_silence(read):
    text = "{},SS,HH,DAY,MONTH,YEAR,lat,lon,mag\n40,7,6,20,5,1993,1,2,3"
    assert times(read(text.format("MM"))) == ["1993-05-20 06:40:07"]
    with pytest.warns(QuakesiftWarning, match="--columns minute=NAME"):
        read(text.format("Perc"))


def test_milliseconds_are_taken_from_the_option_or_the_header(read):
    text = "{},lat,lon,mag\n1200000,1,2,3\n1700000000,1,2,3\n9100000000,1,2,3\n"
    with pytest.warns(QuakesiftWarning, match="future.*--time-unit, such as milliseconds"):
        read(text.format("time"))
    for catalog in (
        read(text.format("time"), time_unit="milliseconds"),
        read(text.format("t_ms"), columns="time=t_ms"),
        read(text.format("Time (ms)")),
    ):
        assert times(catalog)[:2] == ["1970-01-01 00:20:00", "1970-01-20 16:13:20"]


def test_a_date_in_the_future_is_a_warning(read):
    with pytest.warns(QuakesiftWarning, match="up to 2562-07-04: 1 row, first on line 3"):
        read("time,lat,lon,mag\n2019-07-04T01:00,1,2,3\n2562-07-04T01:00,1,2,3")


def test_a_unit_may_end_in_a_full_stop(read):
    catalog = read("time,lat,lon,depth,mag\n2019-07-04,1,2,105 Km.,4.2 Ml.\n2019-07-05,1,2,7kms.,3")
    assert catalog[["depth", "magnitude"]].to_numpy().tolist() == [[105, 4.2], [7, 3]]


def test_date_numbers_count_from_1904_where_the_workbook_says_so(read):
    rows = [NAMES, [42432.25, 1, 2, 3, 4]]
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in rows:
        book.active.append(row)
    book.save(xlsx := io.BytesIO())
    xml = (
        "<Workbook><ExcelWorkbook><Date1904/></ExcelWorkbook><Worksheet><Table>"
        f"{''.join(map(xml_row, rows))}</Table></Worksheet></Workbook>"
    )
    xls = binary_xls(rows, b"\x22\0\2\0\1\0\x0e\0\2\0\1\0")
    for content in (xlsx.getvalue(), xml, xls):
        assert times(read(content, time_unit="spreadsheet")) == ["2020-03-04 06:00:00"]
    assert times(read(binary_xls(rows), time_unit="spreadsheet")) == ["2016-03-03 06:00:00"]


@pytest.mark.parametrize(
    ("zone", "hours_ahead"),
    [
        ("TSI", {"2011-11-09": 2, "2011-07-09": 3, "2020-01-24": 3}),
        ("NPT", {"1980-07-29": 5.5, "2015-04-25": 5.75}),
        ("NZST", {"1855-01-23": 12, "1931-02-03": 11.5, "2011-02-22": 12}),
        ("MSK", {"2013-05-24": 4, "2020-03-25": 3}),
        ("JST", {"1948-06-28": 9}),
    ],
)
def test_an_abbreviation_follows_its_history_wherever_it_is_given(read, zone, hours_ahead):
    def text(header, suffix=""):
        return f"{header},lat,lon,mag\n" + "".join(
            f"{x} 12:00{suffix},1,2,3\n" for x in hours_ahead
        )

    wanted = [
        pd.Timestamp(f"{day} 12:00Z") - pd.Timedelta(hours=h) for day, h in hours_ahead.items()
    ]
    assert read(text("time", f" {zone}"))["time"].tolist() == wanted
    assert read(text(f"Time ({zone})"))["time"].tolist() == wanted
    assert read(text("time"), timezone=zone)["time"].tolist() == wanted


def test_an_ambiguous_abbreviation_takes_the_offset_of_its_own_year(read):
    # Ireland's summer time was 34 minutes ahead in 1916, and an hour since.
    rows = "".join(f"{year}-07-10 12:00 IST,1,2,3\n" for year in (1916, 2020, 2021))
    catalog = read(f"time,lat,lon,mag\n{rows}", timezone="Europe/Dublin")
    assert [time[11:16] for time in times(catalog)] == ["11:25", "11:00", "11:00"]


def on_grid(crs, latitude, longitude):
    return pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(
        longitude, latitude
    )


def place(catalog):
    return pytest.approx(catalog[["latitude", "longitude"]].iloc[0].tolist(), abs=1e-4)


def test_where_both_orders_fit_x_runs_as_the_grid_defines_it_and_that_is_said(read):
    east, north = on_grid("EPSG:2180", 50.25, 19)
    text = "time,{},mag\n2020-01-01,{},{},2"
    with pytest.warns(QuakesiftWarning, match="'x' was taken as the northing.*--columns x=x,y=y"):
        assert place(read(text.format("x,y", north, east), crs="EPSG:2180")) == [50.25, 19]
    assert place(read(text.format("x,y", east, north), crs="EPSG:2180", columns="x=x,y=y")) == [
        50.25,
        19,
    ]
    assert place(read(text.format("Easting,Northing", east, north), crs="EPSG:2180")) == [50.25, 19]


@pytest.mark.parametrize(
    ("crs", "where"),
    [("EPSG:31467", [48.5, 9]), ("EPSG:2193", [-43.5, 172.5]), ("EPSG:32611", [35, -117])],
)
def test_otherwise_the_order_is_taken_that_lies_where_the_grid_is_used(read, crs, where):
    east, north = on_grid(crs, *where)
    for x, y in ((east, north), (north, east)):
        with warnings.catch_warnings(action="ignore", category=QuakesiftWarning):
            catalog = read(f"time,X,Y,mag\n2020-01-01,{x},{y},2", crs=crs)
        assert place(catalog) == where
        assert x == east or "'X' was taken as the northing" in " ".join(catalog.attrs["reading"])


@pytest.mark.parametrize("x", [27, 420, 19_999])
def test_x_and_y_without_a_unit_ask_for_one(read, x):
    with pytest.raises(InputError, match="give --xy-unit"):
        read(f"time,X,Y,mag\n2020-01-05,{x},30,1")


@pytest.mark.parametrize(
    "names", ["Local East (m),Local North (m),Local Depth (m)", "x_rel_m,y_rel_m,z_rel_m"]
)
def test_the_axes_of_a_local_grid_are_known_by_their_words(read, names):
    with pytest.warns(QuakesiftWarning, match="Without --crs"):
        catalog = read(f"time,{names},mag\n2020-01-05,1112,2224,500,1")
    assert (place(catalog), catalog["depth"][0]) == ([0.02, 0.01], 0.5)


@pytest.mark.parametrize(
    ("row", "unnamed"), [("{0},1.5,2,3,IG", "column_5"), ("{1},{0},1.5,2,3", "column_1")]
)
def test_a_column_without_a_name_is_kept(read, row, unnamed):
    rows = (row.format(f"2019-07-0{n + 1}", n) for n in range(3))
    with pytest.warns(QuakesiftWarning, match="name"):
        catalog = read("time,lat,lon,mag\n" + "\n".join(rows))
    assert catalog[["latitude", "magnitude"]].to_numpy().tolist() == [[1.5, 3]] * 3
    assert catalog[unnamed].notna().all()


def test_a_decimal_comma_does_not_pass_for_such_a_column(read):
    with pytest.raises(InputError, match="5 values for 4 columns"):
        read("time,lat,lon,mag\n2019-07-04,35,27,4,2\n2019-07-05,35,27,3,1")


@pytest.mark.parametrize(
    "prefix", ["format: ", "Data format:", "% Columns = ", "# The fields are: "]
)
@pytest.mark.parametrize("separator", [" ", ", "])
def test_a_header_may_stand_behind_a_label(read, prefix, separator):
    header = PARTS.replace("lat,lon", "lon,lat").replace(",", separator)
    catalog = read(f"{prefix}{header}2019 7 4 1 2 3 27.5 35.5 8 4.2\n")
    assert (times(catalog), place(catalog)) == (["2019-07-04 01:02:03"], [35.5, 27.5])


def test_skipping_bad_rows_hides_no_second_cause(read):
    good = "time,lat,lon,mag\n" + "".join(f"2019-07-04T01:{n:02},1,2,3\n" for n in range(20))
    with pytest.warns(QuakesiftWarning, match="2019-02-30' does not exist; line 23: latitude 120"):
        read(good + "2019-02-30,1,2,3\n2019-07-05,120,2,3", skip_bad_rows=True)
    swapped = good.replace(",1,2,", ",120,2,") + "2019-02-30,1,2,3"
    for skip in (False, True):
        with pytest.raises(InputError, match="swapped") as raised:
            read(swapped, skip_bad_rows=skip)
        assert "leaves such rows out" not in str(raised.value)
    with pytest.raises(InputError, match=re.escape("10 such rows cannot be left out")):
        read(good + "2019-07-05,1,5,2,5,3\n" * 10, skip_bad_rows=True)
