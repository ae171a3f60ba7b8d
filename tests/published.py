"""One invented event in each format that is no plain table, and ways to pack a table."""

import io
import json
import sqlite3
import struct
import zipfile

import numpy as np
import shapefile
import shapely
from scipy.io import savemat

NAMES = ["time", "lat", "lon", "depth", "mag"]
VALUES = ["2019-07-24T17:33:49.5", 35.5, 27.25, 10.5, 4.2]
CSV = f"{','.join(NAMES)}\n{','.join(map(str, VALUES))}\n"
RECORD = dict(zip(NAMES, VALUES, strict=True))
ZMAP_ROW = [27.25, 35.5, 2019, 7, 24, 4.2, 10.5, 17, 33, 49.5]


def placed(width=0, **fields):
    """A line with each text from its column on: c24="x" begins in column 24."""
    line = ""
    for column, text in fields.items():
        line = line.ljust(int(column[1:]) - 1) + text
    return line.ljust(width) + "\n"


def isf_origin(time, latitude, author, key, kind="ke"):
    return placed(
        c1=f"2019/07/24 {time}",
        c37=f"{latitude:8.4f}   27.2500",
        c72=" 10.5f",
        c116=kind,
        c119=author,
        c129=key,
    )


def isf_magnitude(scale, value, key):
    return placed(c1=scale, c7=f"{value:4.1f}", c21="ISC", c31=key)


ISF_EVENT = (
    "Event 616000001 Crete\n"
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth\n"
    + isf_origin("17:33:47.00", 35.1, "NEIC", "00000001")
    + isf_origin("17:33:49.50", 35.5, "ISC", "00000002")
    + " (#PRIME)\n"
    + isf_origin("17:33:55.00", 35.9, "GCMT", "00000003")
    + " (#CENTROID)\n\nMagnitude  Err Nsta Author      OrigID\n"
    + isf_magnitude("mb", 4.6, "00000002")
    + isf_magnitude("MS", 4.0, "00000001")
    + isf_magnitude("MS", 4.2, "00000002")
    + "\nSta     Dist  EvAz Phase        Time      TRes\n"
    + "IDI     1.73  30.0 Pn       17:34:20.0     1.1\n\n"
)
NORDIC_FIRST = " 2019  724 1733 49.5 L  35.500  27.250 10.5  BER  8 0.6 3.9CBER 4.2LBER        1\n"
JMA = (
    "J2019072502334950 008 353000 024  271500 020 105014342V   511   4142"
    + "CRETE".ljust(25)
    + "12K\n"
)


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name.replace("_", ".")), content)
    return data.getvalue()


def mat(**variables):
    savemat(data := io.BytesIO(), variables)
    return b"MATLAB 5.0 MAT-file".ljust(116) + data.getvalue()[116:]


def shapefile_parts(fields, rows, points, encoding="utf-8"):
    """A point is x, y and perhaps z; None is no shape."""
    parts = {kind: io.BytesIO() for kind in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        for field in fields:
            writer.field(*field)
        for row, point in zip(rows, points, strict=True):
            writer.record(*row)
            if point is None:
                writer.null()
            else:
                (writer.pointz if len(point) == 3 else writer.point)(*point)
    return {f"events_{kind}": file.getvalue() for kind, file in parts.items()}


def geopackage(epsg=4326, more="", **layers):
    """Each layer lists its features as time, depth, magnitude and the shape in well-known text."""
    database = sqlite3.connect(":memory:")
    database.executescript(
        "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, "
        f"definition); INSERT INTO gpkg_spatial_ref_sys VALUES (1, 'epsg', {epsg}, '');"
        f"CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id); {more}"
    )
    for name, features in layers.items():
        database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 1)", [name])
        database.execute(f"CREATE TABLE {name} (geom, time, depth, mag)")
        for *values, shape in features:
            blob = b"GP\0\3" + bytes(4 + 32) + shapely.from_wkt(shape).wkb
            database.execute(f"INSERT INTO {name} VALUES (?, ?, ?, ?)", [blob, *values])
    database.commit()
    return database.serialize()


def kml(*placemarks, point="<Point><coordinates>27.25,35.5,0</coordinates></Point>"):
    marks = "".join(f"<Placemark>{mark}{point}</Placemark>" for mark in placemarks)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{marks}</Folder></kml>'


DBASE_FIELDS = [("time", "C", 24), ("depth", "N", 6, 1), ("mag", "N", 4, 1)]
ATTRIBUTES = [RECORD[name] for name in ("time", "depth", "mag")]
KML_DATA = (
    "<TimeStamp><when>2019-07-24T17:33:49.5Z</when></TimeStamp><ExtendedData>"
    '<Data name="mag"><value>4.2</value></Data><SchemaData>'
    '<SimpleData name="depth">10.5</SimpleData></SchemaData></ExtendedData>'
)
READABLE = (
    "2019/07/24 17:33 49.50  35.5000   27.2500  10.50              20  50   5.0  0.10   0.2   0.7"
    " A             0                        4.20 ML\n"
)


def binary_xls(rows, settings=b""):
    """A BIFF8 workbook of one sheet, in the smallest compound file that holds it."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 0) + value.encode())
        return record(0x203, place + struct.pack("<d", value))

    sheet_at = len(begin(5) + settings) + 13 + 4
    listing = record(0x85, struct.pack("<IHBB", sheet_at, 0, 1, 0) + b"A")
    stream = begin(5) + settings + listing + record(10)
    cells = (cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    stream = (stream + begin(0x10) + b"".join(cells) + record(10)).ljust(4096, b"\0")

    def entry(name, kind, child, start, size):
        title = f"{name}\0".encode("utf-16-le")
        return struct.pack(
            "<64sHBBiii36xiQ", title, len(title), kind, 1, -1, -1, child, start, size
        )

    header = struct.pack(
        "<8s16x5H6x9i",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        0x3E,
        3,
        0xFFFE,
        9,
        6,
        0,
        1,
        1,
        0,
        4096,
        -2,
        0,
        -2,
        0,
    )
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return (
        (header + bytes(4)).ljust(512, b"\xff")
        + chain.ljust(512, b"\xff")
        + folder.ljust(512, b"\0")
        + stream
    )


def xml_row(values):
    return f"<Row>{''.join(f'<Cell><Data>{value}</Data></Cell>' for value in values)}</Row>"


FILES = {
    "isf": f"DATA_TYPE BULLETIN IMS1.0:short\nISC Bulletin\n{ISF_EVENT}STOP\n",
    "isf_page": "<html><body><pre>\nDATA_TYPE EVENT IMS1.0\n"
    + ISF_EVENT.replace("616000001", '<a href="x">616000001</a>')
    + "STOP\n</pre></body></html>",
    "nordic": NORDIC_FIRST
    + NORDIC_FIRST.replace("49.5 L  35.500", "48.0 L  35.100")
    .replace("BER", "ATH")
    .replace("4.2L", "5.0W")
    + placed(c2="STAT SP IPHASW D HRMM SECON", c80="7")
    + placed(80, c2="IDI  SZ IP       1734 20.00")
    + placed(80),
    "nonlinloc": """NLLOC "./loc/a.20190724.173420.grid0" "LOCATED" "Location completed."
GEOGRAPHIC  OT 2019 07 24  17 33 49.500000  Lat 35.500000 Long 27.250000 Depth 10.5
QUALITY  Pmax 1e+3 MFmin 2 MFmax 3 RMS 0.1 Nphs 11 Gap 156 Dist 3 Mamp  -9.9 0 Mdur  4.20 3
END_NLLOC
""",
    "hypodd_phase": "# 2019  7 24 17 33 49.50  35.5000  27.2500  10.50 4.2 0.1 0.2 0.05  77\n"
    "IDI  3.52  1.0  P\n",
    "hypodd_event": "20190724  17334950   35.5000  27.2500  10.500  4.2  0.12  0.24  0.04  77\n",
    "jma": JMA,
    "hypoinverse": placed(
        c1="201907241733495035 3000 27E1500 1050  0 12 80", c71="390", c137="  71000001W420"
    )
    + "IDI  NC  EHZ IPU0201907241734 2000\n"
    + placed(c65="71000001"),
    "hypo71": "20190724 1733 49.50 35 30.00  27E15.00  10.50 D 4.20 12  80  3.  0.05  0.2  0.4 A\n",
    "hypoinverse_readable": READABLE,
    "shapefile": zipped(**shapefile_parts(DBASE_FIELDS, [ATTRIBUTES], [(27.25, 35.5)])),
    "geopackage": geopackage(events=[(*ATTRIBUTES, "POINT (27.25 35.5)")]),
    "kml": kml(KML_DATA),
    "kmz": zipped(doc_kml=kml(KML_DATA), icon_png="x"),
    "centennial": "EHB    DEQ  2019  7 24  17 33 49.50   35.500  27.250  10.5 370 112 4.2 Mw HRV\n",
    "xls": binary_xls([NAMES, VALUES]),
    "xml_workbook": '<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>'
    '<Workbook xmlns:ss="urn:x"><Worksheet ss:Name="A"><Table>'
    + xml_row(["note", *NAMES])
    + xml_row(VALUES).replace("<Cell>", '<Cell ss:Index="2">', 1)
    + "</Table></Worksheet></Workbook>",
    "html": "<html><table><tr><td>Menu</table><table><tr><th>"
    + "<th>".join(NAMES)
    + "<tr><td>"
    + "</td><td>".join(f"<b>{value}</b>" for value in VALUES)
    + "</table></html>",
    "zip": zipped(events_csv=CSV, readme_txt="time lat lon mag", guide_pdf="%PDF"),
    "mat": mat(coastline=np.ones((50, 2)), main=np.ones((3, 9)), a=np.float32([ZMAP_ROW])),
    "mat_structure": mat(
        events=dict(zip(NAMES, [737630.7318229167, *VALUES[1:]], strict=True)), title="x"
    ),
    "json_wrapped": json.dumps({"meta": [{"v": 1}, {"v": 2}], "result": {"events": [RECORD]}}),
    "json_header": json.dumps({"header": NAMES, "footer": None, "body": [VALUES]}),
    "json_rows": json.dumps([NAMES, VALUES]),
    "json_columns": json.dumps({name: {"0": value} for name, value in RECORD.items()}),
    "json_nested": json.dumps(
        [{"origin": {k: {"value": RECORD[k]} for k in NAMES[:4]}, "size": {"mag": 4.2}}]
    ),
    "json_arcgis": json.dumps(
        {"features": [{"attributes": RECORD, "geometry": {"x": 3e6, "y": 4e6}}]}
    ),
    "json_bmkg": json.dumps(
        {
            "Infogempa": {
                "gempa": [
                    {
                        **{"Tanggal": "25 Jul 2019", "Jam": "00:33:49.5 WIB", "Magnitude": "4.2"},
                        **{"Lintang": "35.5 LU", "Bujur": "27.25 BT", "Kedalaman": "10.5 km"},
                    }
                ]
            }
        }
    ),
}
FILES = {name: data.encode() if isinstance(data, str) else data for name, data in FILES.items()}
