"""Bulletins, fixed records, workbooks, archives and wrapped JSON."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from published import CSV, FILES, JMA, NORDIC_FIRST, RECORD, isf_magnitude, isf_origin, mat, zipped

from quakesift import InputError, QuakesiftWarning, read_catalog
from quakesift.io.frame import REQUIRED, row_status

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")

EVENT = [pd.Timestamp("2019-07-24T17:33:49.5Z"), 35.5, 27.25, 4.2, 10.5]


def values(catalog):
    return catalog[[*REQUIRED, "depth"]].to_numpy().tolist()


@pytest.mark.parametrize("format", FILES)
def test_every_format_gives_the_same_event(read, format):
    catalog = read(FILES[format])
    assert values(catalog) == [EVENT]
    assert list(row_status(catalog)) == ["used"]


def test_isf_without_titles_parts_events_at_blank_lines_and_warns_of_a_missing_end(read):
    first = isf_origin("01:00:00.00", 1, "A", "1") + isf_origin("01:00:01.00", 2, "ISC", "2", "km")
    text = f"DATA_TYPE EVENT IMS1.0\nISC Bulletin\n{first}{isf_magnitude('ML', -0.5, '2')}\n"
    with pytest.warns(QuakesiftWarning, match="cut short"):
        catalog = read(text + isf_origin("02:00:00", -3, "ISC", "3"))
    assert catalog["latitude"].tolist() == [2, -3]
    assert catalog["magnitude"][0] == -0.5
    assert list(row_status(catalog)) == ["not_earthquake", "incomplete"]


def test_nordic_compact_files_precise_lines_and_explosions(read):
    blast = NORDIC_FIRST.replace("1733 49.5 L ", "1833 49.5 LE")
    assert list(row_status(read(NORDIC_FIRST + blast))) == ["used", "not_earthquake"]
    precise = " 2019  724 1733 49.512  35.50012   27.25034   10.512  0.142".ljust(79) + "H\n"
    assert values(read(NORDIC_FIRST + precise))[0][1:] == [35.50012, 27.25034, 4.2, 10.512]


def test_jma_small_magnitudes_fixed_depths_and_the_other_hemispheres(read):
    sizes = [JMA.replace("42V", f"{code}V") for code in ("-5", "A2", "B0", "03", "  ")]
    assert read("".join(sizes))["magnitude"].tolist()[:4] == [-0.5, -1.2, -2, 0.3]
    distant = "U20190725023349      - 030      - 7215       33     55B".ljust(96)
    assert values(read(distant)) == [[EVENT[0].floor("s"), -0.5, -72.25, 5.5, 33]]
    assert list(row_status(read(JMA.replace(" 511 ", " 513 ")))) == ["not_earthquake"]
    with pytest.raises(InputError, match=r"line 2: .* is not in the JMA format"):
        read(JMA + JMA[:30])


def test_nonlinloc_rejected_events_and_a_grid_without_a_transform(read):
    text = FILES["nonlinloc"].decode()
    assert list(row_status(read(text.replace("LOCATED", "REJECTED")))) == ["not_earthquake"]
    grid = read(text.replace("END_", "TRANSFORM  NONE\nEND_"))
    assert grid["latitude"][0] == pytest.approx(35.5 / 111.19, rel=1e-3)


def test_hypodd_clocks_without_leading_zeros_and_two_digit_years(read):
    rows = [
        f"{day} {clock} 35.5 27.25 10 4 0 0 0 7\n"
        for day, clock in ((840101, 19430190), (10203, 512))
    ]
    wanted = ["1984-01-01T19:43:01.9Z", "2001-02-03T00:00:05.12Z"]
    assert read("".join(rows))["time"].tolist() == list(map(pd.Timestamp, wanted))


def test_fixed_fields_are_refused_with_the_widths_that_then_work(read):
    text = "Catalog of 2019\n" + "GS 20190724173349503550N 2725E105 42\n" * 2
    with pytest.raises(InputError, match="--widths"):
        read(text)
    columns = "-,date,hour,minute,second,latitude,NS,longitude,EW,depth,magnitude"
    widths = "3,8,2,2,4.2,4.2,1,5.2,1,3.1,3.1"
    assert values(read(text, widths=widths, columns=columns)) == [EVENT] * 2
    assert read(text.replace("N", "S"), widths=widths, columns=columns)["latitude"][0] == -35.5
    headed = "time                 lat lon  dep mag\n2019-07-24T17:33:49.535.527.2510.54.2\n"
    assert values(read(headed, widths=[21, 4, 5, 4, 3])) == [EVENT]


def test_an_archive_joins_its_catalogs_and_says_what_it_passed_over(read):
    with pytest.warns(QuakesiftWarning) as said:
        catalog = read(zipped(a_csv=CSV, b_txt=JMA, stations_csv="code,lat,lon\nIDI,1,2\n"))
    assert values(catalog) == [EVENT] * 2
    assert "joined: 'a.csv', 'b.txt'" in str(said[0].message)
    assert "'stations.csv'" in str(said[1].message)


def test_records_copied_with_no_break_spaces_read_the_same(read):
    assert values(read(JMA.replace(" ", "\xa0"))) == [EVENT]


def test_json_lines_are_events(read):
    assert values(read(f"{json.dumps(RECORD)}\n" * 2)) == [EVENT] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped(a_csv=CSV, b_csv=CSV.replace("35.5", "135.5")), "input/b.csv, line 2: latitude"),
        (zipped(a_txt="Dear colleague"), "zip archive without a catalog"),
        (FILES["zip"][:-9], "damaged or unfinished zip"),
        (FILES["html"][:-20], "cut short"),
        (mat(coast=np.ones((9, 2))), "no matrix of events"),
        (b"MATLAB 7.3 MAT-file", "save -v7"),
        (b"\0\0\x27\x0a" + bytes(99), "shapefile without the .dbf"),
        (b"Event 1\nlatitude 35.5\nlongitude 27.25\n", "not supported"),
        (b"1 2 3 4 5\n" * 3, "list its 5 columns in order"),
        (json.dumps({"header": [*"abcd"], "body": [[1] * 4, [1]]}), "row 2 has 1 values"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_rare_format_without_obspy_names_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(InputError, match=r"SeisComP XML, which needs ObsPy.*quakesift\[obspy\]"):
        read('<seiscomp xmlns="x"/>')


@pytest.mark.parametrize(
    ("file", "format"),
    [
        ("seiscomp/tests/data/westaus_events_0.12", "SCML"),
        ("gse2/tests/data/bulletin/gse_2.0_standard.txt", "GSE2"),
        ("pde/tests/data/mchedr.dat", "MCHEDR"),
        ("cmtsolution/tests/data/MULTIPLE_EVENTS", "CMTSOLUTION"),
        ("nordic/tests/data/select.out", "NORDIC"),
        ("nordic/tests/data/03-0345-23L.S202101", "NORDIC"),
        ("nordic/tests/data/sfile_highaccuracy", "NORDIC"),
        ("iaspei/tests/data/19670130012028.isf", "IMS10BULLETIN"),
        ("nlloc/tests/data/vanua.sum.grid0.loc.hyp", "NLLOC_HYP"),
        ("hypodd/tests/data/example.pha", "HYPODDPHA"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_the_files_that_ship_with_obspy_give_its_origins(file, format):
    obspy = pytest.importorskip("obspy")
    path = Path(obspy.__file__).parent / "io" / file
    if not path.exists():
        pytest.skip("this ObsPy came without its test files")
    origins = [
        event.preferred_origin() or event.origins[0]
        for event in obspy.read_events(str(path), format)
    ]
    catalog = read_catalog(path)
    theirs = [(o.time.timestamp, o.latitude, o.longitude, o.depth / 1000) for o in origins]
    ours = catalog.assign(time=catalog["time"].array.asi8 / 1e6)[[*REQUIRED[:3], "depth"]]
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-4)


def test_the_reference_inputs_give_their_expected_values(reference_data):
    folder = reference_data / "inputs"
    expected = pd.read_csv(folder / "expected.csv").fillna("")
    assert len(expected) == 20
    for row in expected.itertuples():
        catalog = read_catalog(folder / row.file, timezone=row.options.partition(" ")[2] or None)
        usable = catalog.dropna(subset=list(REQUIRED))
        found = (len(usable), usable["time"].min(), usable["time"].max(), usable["magnitude"].max())
        span = map(pd.Timestamp, (row.first_time_utc, row.last_time_utc))
        assert found == (row.n_usable, *span, row.max_magnitude), row.file
        assert usable["depth"].notna().all(), row.file
