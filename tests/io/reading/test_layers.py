"""Shapefiles, GeoPackages and KML."""

import pyproj
import pytest
from published import (
    ATTRIBUTES,
    CSV,
    DBASE_FIELDS,
    KML_DATA,
    geopackage,
    kml,
    shapefile_parts,
    zipped,
)

from quakesift import InputError, QuakesiftWarning, read_catalog

pytestmark = pytest.mark.filterwarnings("error::quakesift.QuakesiftWarning")

UTM = (500_000, 4_982_950.4)


def place(catalog):
    return pytest.approx(catalog[["latitude", "longitude"]].iloc[0].tolist(), abs=1e-4)


def test_a_shapefile_is_read_with_the_projection_and_code_page_beside_it(tmp_path):
    rows = [[*ATTRIBUTES, "Камчатка"], [*ATTRIBUTES, "deleted"], [*ATTRIBUTES, "nowhere"]]
    parts = shapefile_parts([*DBASE_FIELDS, ("place", "C", 9)], rows, [UTM, (0, 0), None], "cp1251")
    second = parts["events_dbf"].index(b"deleted") - 35
    parts["events_dbf"] = parts["events_dbf"][:second] + b"*" + parts["events_dbf"][second + 1 :]
    parts["events_prj"] = pyproj.CRS("EPSG:32611").to_wkt("WKT1_ESRI").encode()
    for name, data in (parts | {"events_cpg": b"1251"}).items():
        (tmp_path / name.replace("_", ".")).write_bytes(data)
    catalog = read_catalog(tmp_path / "events.shp")
    assert (place(catalog), catalog["place"].tolist()) == ([45, -117], ["Камчатка", "nowhere"])
    assert catalog["latitude"].isna().tolist() == [False, True]


def test_a_shapefile_without_its_projection_takes_one_from_the_user(read):
    data = zipped(**shapefile_parts(DBASE_FIELDS, [ATTRIBUTES], [UTM]))
    assert place(read(data, crs="EPSG:32611")) == [45, -117]
    with pytest.warns(QuakesiftWarning, match="Without --crs|no unit"):
        read(data)


def test_a_shapefiles_shortened_name_still_gives_the_scale(read):
    fields = [*DBASE_FIELDS, ("magnitude_", "C", 3)]
    catalog = read(zipped(**shapefile_parts(fields, [[*ATTRIBUTES, "mb"]], [(1, 2)])))
    assert catalog[["magnitude", "magnitude_type"]].iloc[0].tolist() == [4.2, "mb"]


def test_a_geopackage_gives_its_first_catalog_and_names_what_it_leaves(read):
    point = (*ATTRIBUTES, "MULTIPOINT ({} {})".format(*UTM))
    line = (*ATTRIBUTES, "LINESTRING (0 0, 1 1)")
    with pytest.warns(QuakesiftWarning) as said:
        catalog = read(geopackage(32611, faults=[line], old=[line, point], new=[point]))
    assert (len(catalog), place(catalog)) == (1, [45, -117])
    assert "Only 'old' was read. Export 'new'" in str(said[0].message)
    assert "1 feature of another shape" in str(said[1].message)


@pytest.mark.parametrize(
    "description",
    [
        "<dl><dt>Time</dt><dd>2019-07-24 17:33:49 UTC</dd><dd>2019-07-24 20:33:49 +03:00</dd>"
        "<dt>Depth</dt><dd>10.50 km (6.52 mi)</dd></dl>",
        "<table><tr>\n<td>Date</td>\n<td>2019-07-24 17:33:49</td></tr>"
        "<tr><td>Depth</td><td>10.5</td></tr></table>",
        "<b>Origin time:</b> 2019-07-24 17:33:49<br/>Depth = 10.5 km",
    ],
)
def test_kml_gives_the_values_in_a_name_and_a_description(read, description):
    catalog = read(
        kml(f"<name>M 4.2 - Crete</name><description><![CDATA[{description}]]></description>")
    )
    assert catalog[["magnitude", "depth"]].to_numpy().tolist() == [[4.2, 10.5]]
    assert (str(catalog["time"][0]), place(catalog)) == ("2019-07-24 17:33:49+00:00", [35.5, 27.25])


def test_kml_that_only_links_or_only_draws_names_a_remedy(read):
    with pytest.raises(InputError, match=r"only links to other files. Save the file"):
        read("<kml><NetworkLink><Link><href>events.kml</href></Link></NetworkLink></kml>")
    odd = kml(KML_DATA.replace('"mag"', '"size"'))
    with pytest.raises(InputError, match=r"'size'.*--columns magnitude=NAME"):
        read(odd)
    assert read(odd, columns="magnitude=size")["magnitude"][0] == 4.2


def test_a_map_packed_beside_the_table_is_not_joined_to_it(read):
    assert len(read(zipped(a_kml=kml(KML_DATA), b_csv=CSV))) == 1
