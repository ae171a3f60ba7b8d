import pandas as pd
import pytest

from quakesift import InputError, QuakesiftWarning, read_catalog
from quakesift.io.frame import STANDARD, as_catalog, row_status


def origin(key, latitude):
    return f"""<origin publicID="smi:x.y/{key}"><time><value>2019-07-04T17:33:49.5Z</value></time>
    <latitude><value>{latitude}</value><uncertainty>9</uncertainty></latitude>
    <longitude><value>2</value></longitude><depth><value>10500</value></depth></origin>"""


def magnitude(key, value):
    return f"""<magnitude publicID="smi:x.y/{key}"><mag><value>{value}</value></mag>
    <type>ML</type></magnitude>"""


DOCUMENT = f"""<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:x.y/all">
<event publicID="smi:x.y/1">
  <description><type>region name</type><text>Zürich</text></description>
  <pick publicID="smi:x.y/p"><time><value>2001-01-01T00:00:00Z</value></time></pick>
  {origin("o1", 10)}{origin("o2", 20)}{magnitude("m1", 1)}{magnitude("m2", 2)}
  <preferredOriginID>smi:x.y/o2</preferredOriginID>
  <preferredMagnitudeID>smi:x.y/m2</preferredMagnitudeID>
</event>
<event publicID="smi:x.y/2"><type>quarry blast</type>
  {origin("o3", 30)}{origin("o4", 40)}{magnitude("m3", 3)}</event>
<event publicID="smi:x.y/3">{origin("o5", 50)}</event>
</eventParameters></q:quakeml>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1", "gbk"])
def test_the_preferred_origin_and_magnitude_are_read_or_else_the_first(read, encoding):
    catalog = read(DOCUMENT.replace("UTF-8", encoding).encode(encoding))
    assert catalog["latitude"].tolist() == [20, 30, 50]
    assert catalog["magnitude"].tolist()[:2] == [2, 3]
    assert (catalog["depth"] == 10.5).all()
    assert (catalog["time"] == pd.Timestamp("2019-07-04T17:33:49.5Z")).all()
    assert catalog["place"][0] == "Zürich"
    assert list(row_status(catalog)) == ["used", "not_earthquake", "incomplete"]
    assert "No preferred origin among several, first taken: 1 event." in catalog.attrs["reading"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DOCUMENT[:-50], "unfinished XML"),
        (DOCUMENT.replace(">30<", ">130<"), r"event 2, line \d+: latitude 130"),
        ('<?xml version="1.0"?><seiscomp/>', "not QuakeML: its root is 'seiscomp'"),
    ],
    ids=["cut", "latitude", "root"],
)
def test_a_faulty_document_is_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_obspy_catalog_gives_what_its_file_gives(tmp_path):
    obspy = pytest.importorskip("obspy")
    path = tmp_path / "events.xml"
    path.write_text(DOCUMENT, encoding="utf-8")
    columns = list(STANDARD)
    pd.testing.assert_frame_equal(
        as_catalog(obspy.read_events(path))[columns], read_catalog(path)[columns]
    )


def test_a_seismostats_catalog_is_taken_as_it_is():
    seismostats = pytest.importorskip("seismostats")
    theirs = seismostats.Catalog(
        {"time": [pd.Timestamp("2019-07-04")], "latitude": [1], "longitude": [2], "magnitude": [3]}
    )
    for catalog in (as_catalog(theirs), read_catalog(theirs)):
        assert type(catalog) is pd.DataFrame
        assert catalog.iloc[0].tolist() == [pd.Timestamp("2019-07-04T00Z"), 1, 2, 3]


def test_without_a_preferred_magnitude_the_best_scale_is_taken_with_a_warning(read):
    def scaled(key, value, scale, more=""):
        return magnitude(key, value).replace("ML</type>", f"{scale}</type>{more}")

    ours = "<originID>smi:x.y/o3</originID>"
    several = scaled("a", 6.6, "mb") + scaled("b", 8.0, "MS") + scaled("c", 8.4, "MS", ours)
    with pytest.warns(QuakesiftWarning, match="No magnitude is preferred among several in 1 event"):
        catalog = read(DOCUMENT.replace(magnitude("m3", 3), several))
    assert catalog["magnitude"].tolist()[:2] == [2, 8.4]
