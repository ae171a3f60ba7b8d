"""Which column is which, and times and places in the forms that agencies and mines use."""

import re

import numpy as np
import pandas as pd
import pytest

from quakesift import InputError, QuakesiftWarning, decluster, read_catalog, simulate
from quakesift.catalog.geometry import distance_km

REST = "lat,lon,mag"


def table(header, *rows, rest=("1,2,3", REST)):
    return f"{header},{rest[1]}\n" + "".join(f"{row},{rest[0]}\n" for row in rows)


def times(catalog):
    return [time.tz_localize(None).isoformat(" ", "milliseconds") for time in catalog["time"]]


@pytest.mark.parametrize(
    "names", ["MAGNITUD Ml,MAGNITUD Mw", "Magnitude (ML),Mw", "mag_mb,Mw_mag", "PREFML,PREFMW"]
)
def test_mw_wins_however_the_scales_are_named(read, names):
    with pytest.warns(QuakesiftWarning, match="several scales"):
        assert read(f"time,lat,lon,{names}\n2019-07-04,1,2,6.4,7.1")["magnitude"][0] == 7.1


def test_a_general_magnitude_wins_and_a_single_named_scale_is_that(read):
    assert read("time,lat,lon,Mag (Mw),Mag\n2019-07-04,1,2,5,4")["magnitude"][0] == 4
    assert list(read("time,lat,lon,Magnitude (ML)\n2019-07-04,1,2,5"))[3:] == ["magnitude"]


@pytest.mark.filterwarnings("ignore")
def test_zero_is_a_magnitude_among_negative_ones(read):
    text = "time,lat,lon,Mw,ML\n2019-07-04,1,2,0,-1\n2019-07-05,1,2,-0.2,-1"
    assert read(text)["magnitude"].tolist() == [0, -0.2]


def test_the_iscs_saturated_first_magnitude_gives_way(read):
    header = "EVENTID,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG\n"
    with pytest.warns(QuakesiftWarning, match="No magnitude is preferred"):
        catalog = read(header + "1,2011-03-11,05:46:23.2,38.3,142.5,20,,ISC,mb,7.0,GCMT,MW,9.1")
    assert catalog[["magnitude", "magnitude_type"]].iloc[0].tolist() == [9.1, "MW"]


@pytest.mark.parametrize("name", ["deep", "Depth_In_Km", "DepthKm", "Hypocentre depth [km]"])
@pytest.mark.filterwarnings("ignore")
def test_a_depth_is_found_under_other_names(read, name):
    assert read(table(f"time,depth error,{name}", "2019-07-04,2,14.8"))["depth"][0] == 14.8


def test_a_column_that_could_be_the_depth_is_pointed_out(read):
    text = table("time,H", *(f"2019-07-{day},{day % 7 * 3}" for day in range(10, 25)))
    with pytest.warns(QuakesiftWarning, match="If it is 'H', give --columns depth=NAME"):
        assert "depth" not in read(text)


@pytest.mark.filterwarnings("error")
def test_the_labels_of_a_simulated_catalog_are_not_suggested_as_depths(read):
    catalog = simulate(events=500, seed=0, posterior=False)
    assert "depth" not in read(catalog.to_csv(index=False))


@pytest.mark.parametrize("names", ["LatitudeS,LongitudeW", "LATITUDES,LONGITUDEW", "Lat °S,LonW"])
def test_a_header_that_counts_south_or_west_changes_the_sign(read, names):
    for row in ("34.5,70.5", "-34.5,-70.5"):
        catalog = read(f"time,{names},mag\n2019-07-04,{row},3")
        assert (catalog["latitude"][0], catalog["longitude"][0]) == (-34.5, -70.5)
    assert read("time,Latitudes,Longitudes,mag\n2019-07-04,34.5,1,3")["latitude"][0] == 34.5


def test_an_events_row_is_never_taken_for_the_header(read):
    with pytest.raises(InputError, match=r"begins 'Year,Month.*Name its columns"):
        read("Year,Month,Day,Zone,A,B,Scale,C\n1990,1,1,UTC,138.5,34.6,ML,3.5")


def test_of_two_columns_with_one_name_the_fuller_is_used_and_the_other_can_be_had(read):
    text = "time,lat,lon,Size,Size\n2019-07-04,1,2,,3\n2019-07-05,1,2,5,4"
    with pytest.warns(QuakesiftWarning, match="Number 2 was used.*magnitude=Size_1"):
        assert read(text, columns="magnitude=Size")["magnitude"].tolist() == [3, 4]
    assert read(text, columns="magnitude=Size_1")["magnitude"][1] == 5
    assert read(text, columns="magnitude=Size_2")["magnitude"][1] == 4


def test_year_month_and_day_win_over_a_date_that_contradicts_them(read):
    text = table("date,year,month,day,hour", "1/14/2016,2016,1,13,7")
    with pytest.warns(QuakesiftWarning, match="contradicts.*--columns date=date"):
        assert times(read(text)) == ["2016-01-13 07:00:00.000"]
    assert times(read(text, columns="date=date")) == ["2016-01-14 07:00:00.000"]
    weekday = table("date,year,month,day", "2016-01-14,2016,1,4")
    with pytest.raises(InputError, match="contradicts"):
        read(weekday)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("date,time", ["20190724,173349", "20190704,509"], {}),
        ("date,time", ["20190724,173349.00", "20190704,000509.00"], {}),
        ("date,time", ["20190724,17334900", "20190704,50900"], {}),
        ("FECHA_UTC,HORA_UTC", ["20190724,173349", "20190704,000509"], {}),
        ("FECHA,HORA", ["20190724,173349", "20190704,000509"], {"columns": "time=HORA"}),
        ("Dag,TIME", ["20190724,173349", "20190704,509"], {}),
        ("YYMMDD,TIME", ["190724,173349", "190704,509"], {}),
        ("Dag,TIME", ["20190724,173349", "20190704,509"], {"columns": "date=Dag"}),
        ("Dag,Klokken", ["2019-07-24,17:33:49", "2019-07-04,00:05:09"], {"columns": "date=Dag"}),
        ("year,time", ["20190724,17:33:49", "20190704,00:05:09"], {}),
        ("yr,mo,dy,hrmn,sec", ["2019,7,24,1733,49", "2019,7,4,5,9"], {}),
        ("yr,mo,dy,hr,mn,sec", ["19,7,24,17,33,49", "19,7,4,0,5,9"], {}),
        ("date,time,sec", ["2019-07-24,1733,49", "2019-07-04,0005,9"], {}),
        ("date,time,sec", ["2019-07-24,17:33,49", "2019-07-04,00:05,9"], {}),
        ("time", ["2019-07-2417:33:49", "2019-07-0400:05:09"], {}),
        ("time", ["24/07/201917:33:49", "04/07/201900:05:09"], {}),
        ("time", ["2019072417334900", "2019070400050900"], {}),
        ("time", ["43670.73181713", "43650.00357639"], {}),
        ("date,time", ["43670,0.73181713", "43650,0.00357639"], {}),
        ("date,time", ["43670,17:33:49", "43650,00:05:09"], {}),
        ("time", ["2019-07-24 23:03:49 IST", "2019-07-04 05:35:09 IST"], {"timezone": "+05:30"}),
        (
            "time",
            ["2019-07-24 12:33:49 CDT", "2019-07-03 18:05:09 CST"],
            {"timezone": "America/Chicago"},
        ),
        ("time", ["2019-07-25 03:33:49 AEST", "2019-07-03 20:05:09 EDT"], {}),
        ("time (s)", ["1791229", "309"], {"time_origin": "2019-07-04"}),
        ("time", ["1791229", "309"], {"time_origin": "2019-07-04", "time_unit": "seconds"}),
    ],
)
def test_times_in_every_form(read, header, rows, options):
    wanted = ["2019-07-24 17:33:49.000", "2019-07-04 00:05:09.000"]
    assert times(read(table(header, *rows), **options)) == wanted


def test_a_header_with_an_ambiguous_zone_and_a_catalog_of_dates_alone_are_warned_of(read):
    with pytest.warns(QuakesiftWarning, match="--timezone, as Asia/Kolkata"):
        read(table("Time (IST)", "2019-07-04 10:00"))
    with pytest.warns(QuakesiftWarning, match="No event has a time of day"):
        read(table("date", "2019-07-04", "2019-07-04"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("names", "scale"), [("x (m),y (m),z (m)", 1000), ("X_km,Y_km,Z", 1)])
def test_a_local_grid_keeps_distances_and_the_users_own_numbers(read, names, scale):
    rows = np.array([[0, 484, 6023, -3, 1], [1.5, 487, 6027, -2, 0.5]]) * [1, *[scale] * 3, 1]
    catalog = read(f"days,{names},ML\n" + "\n".join(",".join(map(str, row)) for row in rows))
    place = catalog[["latitude", "longitude"]].to_numpy()
    assert distance_km(*place[0], *place[1]) == pytest.approx(5, rel=1e-4)
    assert (catalog["depth"].tolist(), times(catalog)[1]) == ([3, 2], "1970-01-02 12:00:00.000")
    result = decluster(catalog, "gardner-knopoff")
    assert result[["days", *names.split(",")]].to_numpy().tolist() == rows[:, :4].tolist()


@pytest.mark.filterwarnings("ignore")
def test_several_files_on_one_grid_share_its_origin():
    frames = [pd.DataFrame({"t_days": [0], "x_km": x, "y_km": 0, "mag": 1}) for x in (449, 451)]
    assert np.diff(read_catalog(frames)["longitude"]) == pytest.approx(2 / 111.19, rel=1e-3)


def test_a_named_projection_gives_the_real_place(read):
    text = "time,Easting ({0}),Northing ({0}),mag\n2019-07-04,{1},{2},1"
    for row in (("m", 500_000, 4_982_950.4), ("km", 500, 4982.9504)):
        catalog = read(text.format(*row), crs="EPSG:32611")
        assert catalog[["latitude", "longitude"]].iloc[0].tolist() == pytest.approx([45, -117])
    with pytest.raises(InputError, match="--crs 'UTM' is not known"):
        read(text.format(*row), crs="UTM")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("text", "advice", "options"),
    [
        (
            "time,X,Y,mag\n2019-07-04,27,35,3",
            "longitude=X,latitude=Y",
            {"columns": "longitude=X,latitude=Y"},
        ),
        ("time,X,Y,mag\n2019-07-04,27,35,3", "--xy-unit", {"xy_unit": "km"}),
        (
            "time,lat,lon,mag\n2019-07-04,6023572,484478,3",
            "x=NAME,y=NAME",
            {"columns": "x=lon,y=lat"},
        ),
        (table("time", "12.5"), "--time-unit days", {"time_unit": "days"}),
        (table("time", "2019-07-04 10:00 IST"), "--timezone", {"timezone": "Asia/Kolkata"}),
        (table("time", "2019-07-04", "2019-02-30"), "--skip-bad-rows", {"skip_bad_rows": True}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_the_remedy_that_an_error_names_works(read, text, advice, options):
    with pytest.raises(InputError, match=re.escape(advice)):
        read(text)
    assert len(read(text, **options)) == 1


def test_only_a_few_bad_rows_are_skipped_and_that_is_said(read):
    rows = [f"2019-07-04T01:{minute:02},1,2,3" for minute in range(60)]
    text = "\n".join([f"time,{REST}", "2019-07-04,120,2,3", *rows, "2019-07-04,1,2,big"])
    with pytest.warns(QuakesiftWarning, match="Left out 2 rows.*line 2: latitude 120"):
        assert len(read(text, skip_bad_rows=True)) == 60
    with pytest.raises(InputError, match=r"swapped\? The same holds for 60 more rows.$"):
        read(text.replace(",1,2,3", ",120,2,3"), skip_bad_rows=True)


def test_a_few_words_among_the_depths_are_left_blank(read):
    text = table("time,depth", *["2019-07-04T01:00,5"] * 20, "2019-07-05T01:00,en revision")
    with pytest.warns(QuakesiftWarning, match="'en revision' were left blank: 1 row"):
        assert read(text)["depth"].isna().sum() == 1


def test_gaps_to_the_right_of_the_values_that_matter_do_not_stop_an_aligned_table(read):
    rows = ["2019-07-04  1.0  2.0  3.0  20  80 0.05", "2019-07-05  1.0  2.0  4.0  1234567 0.1"]
    catalog = read("date lat lon mag Nst Gap RMS\n" + "\n".join(rows))
    assert catalog[["magnitude", "rest"]].iloc[1].tolist() == [4, "1234567 0.1"]


def test_thousands_separators_pass_neither_for_decimals_nor_in_silence(read):
    with pytest.raises(InputError, match="'484,478' could have a decimal or a thousands"):
        read('time,x (m),y (m),mag\n2019-07-04,"484,478","23,572",1.5')
    with pytest.warns(QuakesiftWarning, match="year, month and day were not.*'2,016'"):
        read(table("date,year,month,day", '2016-01-14,"2,016",1,13'))
