import csv
import errno
import json
import os
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from quakesift import InputError, QuakesiftWarning, read_catalog, sample_path, write_catalog
from quakesift.io.frame import REQUIRED, as_catalog
from quakesift.io.writing import WRITERS, text

FULL = ["csv", "parquet", "geojson", "hmtk", "quakeml"]
NUMBERS = [*REQUIRED, "depth"]
TIMES = ["-217-06-01", "0062-02-05T01:02:03", "2019-12-31T23:59:59.999999", "NaT"]
RESULT = as_catalog(
    pd.DataFrame(
        {
            "time": np.array(TIMES, dtype="datetime64[us]"),
            "latitude": [43.25, -1 / 3, 90, np.nan],
            "longitude": [-180, 1e-7, 179.999, np.nan],
            "depth": [np.nan, -0.8, 10.123, 600],
            "magnitude": [6.56, -0.5, 3, np.nan],
            "id": ["007", "a,b", "=1+1", None],
            "event_type": ["eq", "quarry blast", "odd", None],
            "magnitude_type": ["Mw", "<ML>", None, None],
            "my note": ['say "hi"\nthen go', "'=quoted", "</script>&é", "@SUM(A1)"],
            "code": ["01", "02", "-3", "04"],
            "whole": [1.0, 2.0, np.nan, -4.0],
            "status": ["used", "used", "used", "incomplete"],
            "p_background": [1.0, 1e-300, 0.25, np.nan],
            "is_background": pd.array([True, False, False, None], dtype="boolean"),
            "cluster_id": pd.array([0, 0, 0, None], dtype="Int64"),
            "parent": pd.array([None] * 4, dtype="Int64"),
        }
    )
)


@pytest.fixture(scope="module")
def sample():
    return read_catalog(sample_path()).head(50)[[*NUMBERS, "id"]]


@pytest.mark.parametrize("format", FULL)
def test_a_result_reads_back_as_it_was(tmp_path, monkeypatch, format):
    monkeypatch.setattr(text, "_BLOCK_ROWS", 3)
    write_catalog(RESULT.set_axis(list("wxyz")), tmp_path / f"out.{format}.gz")
    back = read_catalog(tmp_path / f"out.{format}.gz")
    assert_frame_equal(back, RESULT, check_like=True, check_exact=True)


@pytest.mark.filterwarnings("ignore:.*pyCSEP")
@pytest.mark.parametrize("format", ["zmap", "csep"])
def test_a_bare_format_keeps_every_event_and_warns_that_labels_are_lost(tmp_path, format):
    with pytest.warns(QuakesiftWarning, match="--only background"):
        write_catalog(RESULT[::-1], tmp_path / "out", format=format)
    back = read_catalog(tmp_path / "out")[::-1].reset_index(drop=True)
    assert_frame_equal(back[NUMBERS], RESULT[NUMBERS], check_exact=True)


@pytest.mark.parametrize("format", WRITERS)
def test_the_four_required_columns_are_enough(tmp_path, sample, format):
    write_catalog(sample[list(REQUIRED)], tmp_path / "out", format=format)
    assert_frame_equal(read_catalog(tmp_path / "out")[list(REQUIRED)], sample[list(REQUIRED)])


@pytest.mark.parametrize("format", ["csv", "geojson", "quakeml"])
@settings(max_examples=25)
@given(note=st.text("ab1 ,;'\"=+-@#<&\\\t\né", min_size=1, max_size=8))
def test_any_text_reads_back(tmp_path, sample, format, note):
    write_catalog(sample.head(2).assign(note=[note, "x"]), tmp_path / "out", format=format)
    assert read_catalog(tmp_path / "out")["note"].tolist() == [note, "x"]


def test_text_cannot_become_a_formula_and_numbers_stay_numbers(tmp_path):
    write_catalog(RESULT.rename(columns={"whole": "=cmd"}), tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert (rows[2]["id"], rows[3]["my note"]) == ("'=1+1", "'@SUM(A1)")
    assert (rows[1]["magnitude"], rows[2]["code"], rows[3]["'=cmd"]) == ("-0.5", "-3", "-4.0")


def test_text_cannot_become_markup(tmp_path):
    for name in ("out.geojson", "out.xml"):
        write_catalog(RESULT, tmp_path / name)
        assert b"</script>" not in (tmp_path / name).read_bytes()
    features = json.loads((tmp_path / "out.geojson").read_bytes())["features"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [-180, 43.25]}
    assert features[2]["properties"]["my note"] == "</script>&é"
    assert "</script>&é" in ElementTree.parse(tmp_path / "out.xml").getroot().itertext()


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_as_it_was(tmp_path, monkeypatch, fault, raised):
    def fail(frame, stream):
        stream.write(b"half")
        raise fault

    monkeypatch.setitem(WRITERS, "csv", fail)
    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(raised):
        write_catalog(RESULT, tmp_path / "out.csv")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "old"}


@pytest.mark.parametrize("format", WRITERS)
def test_a_write_that_the_system_stops_leaves_the_old_file(tmp_path, sample, format):
    resource = pytest.importorskip("resource")
    (tmp_path / "out").write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(InputError, match="Cannot write"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
        try:
            write_catalog(sample, tmp_path / "out", format=format)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_an_unwritable_folder_leaves_the_old_file(tmp_path):
    (tmp_path / "out.csv").write_text("old")
    tmp_path.chmod(0o555)
    try:
        if os.access(tmp_path, os.W_OK):
            pytest.skip("this user can write anywhere")
        with pytest.raises(InputError, match="Permission denied"):
            write_catalog(RESULT, tmp_path / "out.csv")
    finally:
        tmp_path.chmod(0o755)
    assert (tmp_path / "out.csv").read_text() == "old"


def test_an_unknown_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match="--output-format"):
        write_catalog(RESULT, tmp_path / "out.shp")


@pytest.mark.parametrize("name", ["out.xml", "out.zmap"])
def test_obspy_reads_what_we_write(tmp_path, sample, name):
    obspy = pytest.importorskip("obspy")
    write_catalog(sample, tmp_path / name)
    theirs = as_catalog(obspy.read_events(tmp_path / name))
    assert_frame_equal(theirs[NUMBERS], sample[NUMBERS])


def test_our_quakeml_is_valid_against_the_schema(tmp_path):
    quakeml = pytest.importorskip("obspy.io.quakeml.core")
    write_catalog(RESULT, tmp_path / "out.xml")
    assert quakeml._validate(str(tmp_path / "out.xml"), verbose=True)


def test_a_magnitude_without_a_type_is_written_as_m_and_reads_back_without(tmp_path, sample):
    write_catalog(sample, tmp_path / "out.xml")
    assert (tmp_path / "out.xml").read_bytes().count(b"<type>M</type>") == len(sample)
    assert "magnitude_type" not in read_catalog(tmp_path / "out.xml")
    seismostats = pytest.importorskip("seismostats")
    theirs = seismostats.Catalog.from_quakeml(str(tmp_path / "out.xml"))
    assert theirs["magnitude"].tolist() == sample["magnitude"].tolist()


def test_csep_ids_are_ascii_and_stay_distinct(tmp_path, sample):
    path = tmp_path / "out.csep.csv"
    with pytest.warns(QuakesiftWarning, match="only ASCII ids"):
        write_catalog(sample.head(3).assign(id=["é1", "è1", "e 1"]), path)
    assert read_catalog(path)["id"].tolist() == ["%C3%A91", "%C3%A81", "e 1"]
    assert pytest.importorskip("csep").load_catalog(str(path)).event_count == 3


def test_pycsep_reads_what_we_write(tmp_path, sample):
    csep = pytest.importorskip("csep")
    write_catalog(sample, tmp_path / "out.csep.csv")
    theirs = csep.load_catalog(str(tmp_path / "out.csep.csv"))
    assert theirs.get_magnitudes() == pytest.approx(sample["magnitude"])
    assert theirs.get_latitudes() == pytest.approx(sample["latitude"])
    assert theirs.get_epoch_times() == pytest.approx(sample["time"].array.asi8 / 1000, abs=1)


def test_quakeml_gives_no_origin_to_a_row_without_time_or_place_and_loses_nothing(tmp_path, sample):
    rows = sample[NUMBERS].head(3).copy()
    rows.loc[0, "time"], rows.loc[1, "latitude"] = pd.NaT, np.nan
    write_catalog(rows, tmp_path / "out.xml")
    assert (tmp_path / "out.xml").read_text().count("<origin ") == 1
    pd.testing.assert_frame_equal(read_catalog(tmp_path / "out.xml")[NUMBERS], rows)


def test_hmtk_warns_that_labels_are_passed_over_and_renames_words_among_its_numbers(
    tmp_path, sample
):
    rows = sample[NUMBERS].head(2).assign(is_mainshock=[True, False], flag="K", depthError=1.5)
    with pytest.warns(QuakesiftWarning, match="OpenQuake passes over.*--only"):
        write_catalog(rows, tmp_path / "out.hmtk")
    assert list(pd.read_csv(tmp_path / "out.hmtk"))[-2:] == ["flag_input", "depthError"]
