"""The general table reader: copies as people save them, what catalogs contain, and bad input."""

import gzip
import hashlib
import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from quakesift import InputError, QuakesiftWarning, read_catalog

HEADER = "time,latitude,longitude,depth,magnitude,place,code\n"
ROWS = [
    "2019-07-04T17:33:49,35.705,-117.504,10.5,6.4,Searles Vallée,007\n",
    "2019-07-16T03:19:53,35.77,-117.599,8,7.1,Ridgecrest,010\n",
    "2019-08-02T00:00:05,-35.901,179.75,-0.8,-0.5,,100\n",
]
CLEAN = HEADER + "".join(ROWS)
SHORT = "time,lat,lon,mag\n"


def dates(spelling):
    return re.sub(r"\S{19}(?=,-?35)", lambda t: pd.Timestamp(t[0]).strftime(spelling), CLEAN)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


COPIES = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16_unmarked": CLEAN.encode("utf-16-be"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal_commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted_decimal_commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "padded": CLEAN.replace(",", " , "),
    "padded_quotes": re.sub("[^,\n]+", r'"\g<0>"', CLEAN).replace(",", ", "),
    "capitals": CLEAN.replace("time,latitude,longitude", "TIME,Latitude,LONGITUDE"),
    "title": "Time, latitude and size of 3 events\nLatitude,32,37,,,,\n\n" + CLEAN,
    "sep_line": "sep=;\n" + CLEAN.replace(",", ";"),
    "units": HEADER + "UTC,deg,deg,km,,,\n" + "".join(ROWS),
    "dashes": HEADER + ",,,-,-,,\n" + "".join(ROWS),
    "empty_rows": HEADER + "\n  \n,,,,,,\n".join(ROWS) + ",,,,,,\n\n",
    "comments": HEADER + "# 2019-01-01,1,2,3,4,a,b\n".join(ROWS),
    "footer": CLEAN + "Total,35.5,,17.7,13,,\n(3 rows)\nSource: USGS,,,,,,\n",
    "joined_files": "".join("\ufeff" + HEADER + row for row in ROWS),
    "trailing_separator": HEADER + "".join(row.replace("\n", ",\n") for row in ROWS),
    "typographic_minus": CLEAN.replace(",-", ",−"),
    "day_first": dates("%d.%m.%Y %H:%M:%S"),
    "month_first": dates("%m/%d/%Y %I:%M:%S %p"),
    "month_names": dates('"%a, %d %b %Y %H:%M:%S GMT"'),
    "long_month_names": dates('"%B %d, %Y %H:%M:%S"'),
    "ctime": dates("%a %b %d %H:%M:%S UTC %Y"),
    "compact": dates("%Y%m%d%H%M%S"),
    "basic_iso": dates("%Y%m%dT%H%M%SZ"),
    "kanji": dates("%Y年%m月%d日 %H時%M分%S秒"),
    "epoch": re.sub(r"\S{19}(?=,-?35)", lambda t: str(pd.Timestamp(t[0]).timestamp()), CLEAN),
    "xlsx": workbook(
        [["Notes"]],
        [
            ["A title"],
            [],
            HEADER.strip().split(","),
            *(
                [pd.Timestamp(time), *map(float, numbers), place, code]
                for time, *numbers, place, code in (row.strip().split(",") for row in ROWS)
            ),
        ],
    ),
}


def test_a_plain_file_gives_standard_types_and_keeps_other_columns(read):
    catalog = read(CLEAN)
    assert str(catalog["time"].dtype) == "datetime64[us, UTC]"
    assert catalog["time"][1] == pd.Timestamp("2019-07-16T03:19:53Z")
    assert catalog["depth"].tolist() == [10.5, 8, -0.8]
    assert catalog["code"].tolist() == ["007", "010", "100"]
    assert catalog.attrs["inputs"][0]["sha256"] == hashlib.sha256(CLEAN.encode()).hexdigest()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("copy", COPIES)
def test_a_copy_saved_another_way_reads_the_same(read, copy):
    assert_frame_equal(read(COPIES[copy]), read(CLEAN), check_exact=True)


def test_an_unknown_code_page_is_read_with_a_warning(read):
    with pytest.warns(QuakesiftWarning, match="Windows-1252"):
        assert_frame_equal(read(CLEAN.encode("cp1252")), read(CLEAN))


def test_other_columns_are_numbers_only_where_nothing_is_lost(read):
    catalog = read("time,lat,lon,mag,n,x,word,big\n2019-07-04,1,2,3,4,1.5,NA,12345678901234567890")
    assert catalog.iloc[0, 4:].tolist() == [4, 1.5, "NA", "12345678901234567890"]


def test_incomplete_rows_stay_and_are_counted(read):
    rows = [",1,2,3,4", "2019-07-04,,,3,-999", "2019-07-04,1,2,-9.99,n/a", "2019-07-04,1,2,9.9,5"]
    catalog = read("time,lat,lon,mag,depth\n" + "\n".join(rows))
    assert catalog.isna().sum().tolist() == [1, 1, 1, 2, 2]
    assert {"No time: 1 row.", "No magnitude: 2 rows."} <= set(catalog.attrs["reading"])


def test_calendar_fields_are_mended_and_counted(read):
    rows = ["-217,6,0,,,", "1400,2,29,1,0,0", "1999,12,31,23,60,61.5", "1005,,,-1,-1,-1"]
    catalog = read("year,mo,da,ho,mi,se,lat,lon,mw\n" + "".join(f"{r},1,2,5\n" for r in rows))
    wanted = ["-217-06-01", "1400-03-01T01", "2000-01-01T00:01:01.5", "1005-01-01"]
    times = catalog["time"].to_numpy(dtype="datetime64[us]")
    assert (times == np.array(wanted, dtype="datetime64[us]")).all()
    assert "Blank or zero month or day taken as 1: 2 rows." in catalog.attrs["reading"]


def test_a_decimal_year_rounded_past_new_year_keeps_its_date(read):
    catalog = read("10 40 2013.000 12 31 3 5 23 59 0\n10 40 2012.5 7 2 3 5 0 0 0")
    assert catalog["time"][0] == pd.Timestamp("2012-12-31T23:59Z")
    assert read("decyear,lat,lon,mag\n2012.5,1,2,3")["time"][0] == pd.Timestamp("2012-07-02T00Z")


def test_longitudes_come_within_180_degrees_and_west_is_negative(read):
    assert read(SHORT + "2019-07-04,1,185.1,3")["longitude"][0] == -174.9
    assert read("time,lat,Lon (W),mag\n2019-07-04,1,117.5,3")["longitude"][0] == -117.5
    sided = read("time,lat,NS,lon,EW,mag\n2019-07-04,1,S,117.5,W,3")
    assert (sided["latitude"][0], sided["longitude"][0]) == (-1, -117.5)


def test_each_row_takes_the_best_scale_that_it_has(read):
    text = "time,lat,lon,MD,ML,Mw\n2019-07-04,1,2,3.1,3.2,3.3\n2019-07-05,1,2,2.1,2.2,0"
    with pytest.warns(QuakesiftWarning, match="several scales"):
        catalog = read(text)
    assert catalog[["magnitude", "magnitude_type"]].to_numpy().tolist() == [
        [3.3, "Mw"],
        [2.2, "ML"],
    ]
    assert read(text, columns={"magnitude": "md"})["magnitude"].tolist() == [3.1, 2.1]


def test_depths_too_deep_for_km_are_metres_unless_the_option_says_otherwise(read):
    text = "time,lat,lon,mag,depth/km\n2019-07-04,1,2,3,12000"
    with pytest.warns(QuakesiftWarning, match="metres"):
        assert read(text)["depth"][0] == 12
    assert read(text, depth_unit="km")["depth"][0] == 12000
    assert read(CLEAN, depth_unit="m")["depth"][0] == 0.0105


def test_an_ambiguous_date_is_refused_with_the_option_that_then_works(read):
    text = SHORT + "03/04/2020,1,2,3"
    with pytest.raises(InputError, match=r"line 2.*'03/04/2020'.*--day-first or --month-first"):
        read(text)
    assert read(text, day_first=True)["time"][0].month == 4
    assert read(text, day_first=False)["time"][0].month == 3


def test_a_zone_moves_only_times_that_state_none(read):
    times = ["2019-01-10 12:00", "2019-07-10 12:00", "2019-07-10 12:00-05:30", "1500-01-01 12:00"]
    catalog = read(SHORT + "".join(f"{t},1,2,3\n" for t in times), timezone="Europe/Rome")
    assert catalog["time"].dt.strftime("%H:%M").tolist() == ["11:00", "10:00", "17:30", "11:10"]
    assert read("Time (JST),lat,lon,mag\n2019-01-10 12:00,1,2,3")["time"][0].hour == 3


def test_columns_can_be_named_or_listed(read):
    named = read(
        "When,Y,X,Size,magnitude\n2019-07-04,1,2,3,4", columns="time=When,lat=Y,lon=X,mag=Size"
    )
    listed = read("3 x 2019-07-04 10:00 1 2", columns="magnitude,-,time,latitude,longitude")
    assert named[["latitude", "magnitude", "magnitude_input"]].iloc[0].tolist() == [1, 3, 4]
    assert listed.iloc[0].tolist() == [3, "x", pd.Timestamp("2019-07-04T10Z"), 1, 2]


def test_a_gap_in_aligned_columns_stays_in_its_column(read):
    rows = ["2019-07-04  1.0  2.0  10.0  3.0"] * 2 + ["2019-07-05  1.0  2.0        4.0"]
    catalog = read("date lat lon depth mag\n" + "\n".join(rows))
    assert catalog["magnitude"].tolist() == [3, 3, 4]
    assert catalog["depth"].isna().tolist() == [False, False, True]


def test_a_row_cut_short_is_kept_with_a_warning(read):
    with pytest.warns(QuakesiftWarning, match="line 5.*cut short"):
        assert len(read(CLEAN + "2019-08-03T00:00:05,35.9")) == 4


def test_several_sources_are_joined_in_order(tmp_path):
    (tmp_path / "a").write_text(CLEAN, encoding="utf-8")
    more = [io.StringIO(SHORT), io.StringIO("27.25 35.5 2018 7 24 4.2 10.5 17 33")]
    catalog = read_catalog([tmp_path / "a", *more])
    assert catalog["magnitude"].to_dict() == {0: 6.4, 1: 7.1, 2: -0.5, 3: 4.2}


def test_a_dataframe_may_have_other_names_and_its_times_in_the_index():
    frame = pd.DataFrame({"lat": [1], "lon": [2], "mag": np.float32([2.3])})
    catalog = read_catalog(frame.set_axis(pd.DatetimeIndex(["2019-07-04"])))
    assert catalog.iloc[0].tolist() == [pd.Timestamp("2019-07-04T00Z"), 1, 2, 2.3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "has no events"),
        ("time,lat,lon\n2019-07-04,1,2", "no magnitude column.*--columns magnitude=NAME"),
        ("a,b,c,d\n1,2,3,4", "not a catalog in a known format.*--columns"),
        (SHORT + "\n2019-07-04,120,2,3", "line 3: latitude 120 is outside -90 to 90"),
        (SHORT + "2019-07-04,1,500000,3", "longitude 500000 is outside"),
        (SHORT + "2019-07-04,1,2,45", "magnitude 45 is too large"),
        (SHORT + "2019-07-04,1,2,about 3", "line 2: magnitude 'about 3' is not a number"),
        (SHORT + "2019-07-04,inf,2,3", "not a finite number"),
        (SHORT + "2019-02-30,1,2,3", "'2019-02-30' does not exist"),
        (SHORT + "yesterday,1,2,3", "'yesterday' is not a date"),
        (SHORT + "13/01/2020,1,2,3\n01/13/2020,1,2,3", "another order"),
        (SHORT + "19/07/04,1,2,3", "no four-digit year"),
        ("7,28;46,29;1.990;10;19;0;3;19;4;13", "year '1.990' does not have four"),
        ("time lat lon Depth Type mag\n2019-07-04 1 2 3 4", "6 words in its header but 5"),
        ("# y m d h m s lon lat depth size\n2019 7 4 1 2 3 27 35 9 4", "no magnitude column"),
        ("time lat lon mag\n2019-07-04 1 2 3\n2019-07-05 1 2 10 3", "4 values where 5"),
        (SHORT + "12.5,1,2,3", "is no date, decimal year"),
        (SHORT + "1.56399E+12,1,2,3", "rounded by a spreadsheet"),
        (SHORT + "2019-07-04 10:00 IST,1,2,3", "unknown zone"),
        (SHORT + "17:33:49,1,2,3", "no date"),
        ("date," + SHORT + "2019-07-04,05:24.3,1,2,3", "is not a date"),
        (SHORT + "2019-07-04,35,5,117,5,3,2", "line 2 has 7 values for 4 columns"),
        ('time,lat,lon,mag,depth\n2019-07-04,1.5,2,3,"12,000"', "thousands separator"),
        (CLEAN.replace(",007", ',"007'), "line 2 has a quote that is never closed"),
        (CLEAN.replace(",007", ',"').replace(",100", ',"'), "quote that is never closed"),
        ("date lat lon depth mag\n" + "2019-07-04 1 2 10 3\n" * 2 + "2019-07-04 1.5 2 3", "line 4"),
        (gzip.compress(CLEAN.encode())[:-20], "unfinished gzip"),
        (CLEAN + "\0" * 4096, "binary data"),
        ("<!DOCTYPE html><html>Not found</html>", "a web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as xlsx"),
        ('{"features": [', "unfinished JSON"),
        ('{"error": 1}', "neither GeoJSON"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_bad_input_is_refused_with_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "quakml"}, "Did you mean 'quakeml'"),
        ({"format": "ndk"}, "NDK record"),
        ({"timezone": "Mars/Olympus"}, "Unknown time zone"),
        ({"depth_unit": "feet"}, "Unknown depth unit"),
        ({"columns": "size=depth"}, "Unknown role"),
        ({"columns": "magnitude=ML"}, "no column 'ML'"),
    ],
)
def test_a_wrong_option_is_named(read, options, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, **options)


def test_a_missing_file_a_folder_and_an_address_are_refused(tmp_path):
    for source, message in [
        (tmp_path / "none.csv", "No such file"),
        (tmp_path, "directory"),
        ("http://127.0.0.1/query", "quakesift download"),
    ]:
        with pytest.raises(InputError, match=message):
            read_catalog(source)
