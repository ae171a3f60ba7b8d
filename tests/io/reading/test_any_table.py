"""Tables with any header and any range of values, and the reference files that were misread."""

import io
import json
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quakesift import InputError, read_catalog
from quakesift.io.frame import row_status

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")

TIMES = [
    "time",
    "Time (ms)",
    "Time (TSI)",
    "days",
    "decimal_year",
    "date,time",
    "year,month,day",
    "year,month,day,hour,minute,second",
    "date,hour,minute",
    "year,doy",
]
PLACES = [
    "lat,lon",
    "X,Y",
    "x (km),y",
    "Local East (m),Local North (m)",
    "LatS,LonW",
    "lat,lat_min,lon",
]
SIZES = ["mag", "Mw,ML", "mag,mag_type,Mw", "mb,mag_1,mag_type_1", "magnitude,Ms", "mag,mag"]
OTHERS = ["depth", "Z", "elevation (ft)", "depth (m)", "type", "id", "catalog_id", "status", ""]
OPTIONS = [
    {},
    {},
    {"xy_unit": "m"},
    {"crs": "EPSG:2180"},
    {"time_unit": "milliseconds"},
    {"time_unit": "spreadsheet"},
    {"timezone": "NZST"},
    {"skip_bad_rows": True},
    {"merge": True},
]
USUAL = {
    **{"time": "2019-07-04T01:02", "date": "2019-07-04", "year": "2019", "decimal_year": "2019.5"},
    **{"mag_type": "mb", "mag_type_1": "Mw", "type": "qb", "Time (TSI)": "2011-11-09 21:23"},
}


@st.composite
def tables(draw, place):
    """Each column holds what is usual for it, or numbers of some size, with a few odd values."""
    groups = [draw(st.sampled_from(names)) for names in (TIMES, [place], SIZES, OTHERS, OTHERS)]
    names = ",".join(draw(st.permutations(groups))).split(",")
    rng, rows = np.random.default_rng(draw(st.integers(0, 999))), draw(st.integers(1, 12))
    columns, reach = [], 10 ** rng.uniform(0, 2.5 if "lat" in place.lower() else 7)
    for name in names:
        cells = [USUAL.get(name) or str(value) for value in rng.integers(1, 8, rows)]
        if name in place.split(","):
            cells = [f"{value:.2f}" for value in rng.uniform(-0.1, 1, rows) * reach]
        if rng.random() < 0.1:
            size = 10.0 ** rng.choice([0, 1, 2, 3, 4, 5, 6, 7, 9, 12, 19, 300]) * rng.choice(
                [1, 1, -1]
            )
            cells = [f"{value:.{rng.integers(3)}f}" for value in rng.random(rows) * size]
        share = rng.choice([0, 0, 0, 0, 0, 0, 0.3, 1])
        odd = rng.choice(["", "", "-1", "0", "999", "NaN", "x"])
        columns.append([odd if rng.random() < share else cell for cell in cells])
    return "\n".join(map(",".join, [names, *zip(*columns, strict=True)]))


@pytest.mark.parametrize("place", PLACES)
@settings(max_examples=30)
@given(data=st.data(), options=st.sampled_from(OPTIONS))
def test_any_table_gives_a_sound_catalog_or_our_own_error(place, data, options):
    text = data.draw(tables(place))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            catalog = read_catalog(io.StringIO(text), **options)
    except InputError as error:
        assert "The file" in str(error)
    else:
        assert not (catalog["latitude"].abs() > 90).any()
        assert not (catalog["longitude"].abs() > 180).any()
        assert not (catalog["magnitude"] > 12).any()
        assert len(row_status(catalog)) == len(catalog) > 0


def test_the_files_that_were_misread_give_their_expected_summaries(reference_data, invoke):
    folder = reference_data / "misread"
    expected = pd.read_csv(folder / "expected.csv").fillna("")
    assert len(expected) == 10
    for row in expected.itertuples():
        facts = json.loads(
            invoke("info", folder / row.file, "--json", *shlex.split(row.options)).stdout
        )
        span = [pd.Timestamp(facts[end]).floor("s") for end in ("first_time", "last_time")]
        assert span == [pd.Timestamp(row.first_time_utc), pd.Timestamp(row.last_time_utc)], row.file
        assert (facts["n_usable"], facts["max_magnitude"]) == (row.n_usable, row.max_magnitude)


@pytest.mark.parametrize(
    ("file", "column", "values"),
    [
        ("minus_one_placeholders.txt", "depth", [None, None, None, 190]),
        ("shapefile.zip", "longitude", [-117.2, -118]),
        ("placemarks.kml", "magnitude", [3.4, 4.8]),
        ("crs_poland_2180.csv", "latitude", [pytest.approx(50.25)]),
        ("hypo71_quarry.sum", "event_type", [None, "quarry blast"]),
        ("hypoinverse_numeric_station.arc", "magnitude", [2.15, 2.15]),
        ("hypoinverse_no_magnitude.sum", "magnitude", [None]),
        ("hypoinverse_readable.sum", "depth", [8] * 30),
        ("jma_intensity_two_records.dat", "place", ["千葉県北西部", "茨城県沖"]),
    ],
)
def test_and_their_expected_values(reference_data, file, column, values):
    crs = "EPSG:2180" if "2180" in file else None
    catalog = read_catalog(reference_data / "misread" / file, crs=crs)
    assert [None if pd.isna(value) else value for value in catalog[column]] == values
