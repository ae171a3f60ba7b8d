"""Files made to exhaust a reader, and files damaged at random."""

import gzip
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from published import FILES, JMA, geopackage, kml, mat, shapefile_parts, zipped

from quakesift import InputError, read_catalog, sample_path, write_catalog
from quakesift.io.frame import REQUIRED, row_status
from quakesift.io.reading import unpacking
from quakesift.io.writing import WRITERS

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")

HEADER, ROW = b"time,lat,lon,mag\n", b"2019-07-04,1,2,3\n"
SHEET = "xl/worksheets/sheet1.xml"
UNDER_CAP = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
import quakesift
for path in sys.argv[1:]:
    try:
        print(json.dumps(f"{len(quakesift.read_catalog(path))} rows"))
    except quakesift.InputError as error:
        print(json.dumps(str(error)))
"""


def workbook(edit=lambda sheet: [sheet]):
    book = openpyxl.Workbook()
    book.active.append(["time", "lat", "lon", "mag"])
    book.active.append(["2019-07-04", 1, 2, 3])
    book.save(plain := io.BytesIO())
    with (
        zipfile.ZipFile(plain) as source,
        zipfile.ZipFile(edited := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w") as member:
                member.writelines(edit(source.read(name)) if name == SHEET else [source.read(name)])
    return edited.getvalue()


def hostile_files():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    laughs = f'<!DOCTYPE quakeml [<!ENTITY e0 "ha">{entities}]>'.encode()
    external = b'<!DOCTYPE quakeml [<!ENTITY e SYSTEM "good">]><quakeml>&e;</quakeml>'
    rows, letters = gzip.compress(ROW * 2**19), gzip.compress(b"x" * 2**23)
    constant = pa.DictionaryArray.from_arrays([0] * 10**5, ["x" * 2**16])
    pq.write_table(pa.table({"note": constant}), parquet := io.BytesIO(), write_statistics=False)
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("a.csv", HEADER + ROW * 2**22)
    wide = shapefile_parts([(f"a{n}", "C", 1) for n in range(2010)], [["x"] * 2010], [(1, 2)])
    endless = "CREATE VIEW v AS WITH c(n) AS (SELECT 1 UNION ALL SELECT n FROM c) SELECT * FROM c;"
    inflated = "CREATE TABLE t (a, b AS (hex(zeroblob(a)))); INSERT INTO t VALUES (40000000);"
    return {
        "gzip": (gzip.compress(HEADER) + rows * 600, "unpacks to more than"),
        "line": (HEADER + b"x" * 2**21, "line longer than the limit"),
        "gzip_line": (letters * 600, "line longer than the limit"),
        "wide": (HEADER.strip() + b",x" * 3000 + b"\n" + ROW, "2,000 columns"),
        "entities": (laughs + b"<quakeml>&e12;</quakeml>", "XML entities"),
        "external": (external, "XML entities"),
        "xml_depth": (b"<quakeml>" + b"<a>" * 10**6, "nested deeper"),
        "xml_text": (gzip.compress(b"<quakeml><a>") + letters * 600, "XML element longer"),
        "json_depth": (b"[" * 10**6, "nested deeper"),
        "xlsx": (workbook(lambda sheet: [sheet, *[b" " * 2**20] * 80]), "unpacks to more than"),
        "xlsx_entities": (workbook(lambda sheet: [laughs, sheet]), "damaged xlsx"),
        "xlsx_rows": (workbook(lambda s: [s.replace(b'r="2"', b'r="2000000000"')]), "1,048,576"),
        "xlsx_sparse": (workbook(lambda s: [s.replace(b'r="D2"', b'r="XFD1000000"')]), "limits"),
        "zip": (archive.getvalue(), "unpacks to more than"),
        "jma_line": (JMA.encode() + b"J" * 2**21, "line longer than the limit"),
        "xml_workbook_rows": (
            b'<Workbook><Worksheet><Table><Row Index="2000000000"/>',
            "1,048,576",
        ),
        "xml_workbook_entities": (b'<?xml version="1.0"?><Workbook>&e;</Workbook>', "damaged"),
        "html_wide": (b'<table><tr><td colspan="999999999">x</table>', "2,000 columns"),
        "html_depth": (b"<table>" * 10**5, "nested deeper"),
        "mat_size": (
            mat(a=np.ones((3, 9))).replace(b"\xd8\0\0\0", b"\0\0\0\x7f"),
            "damaged MATLAB",
        ),
        "parquet": (parquet.getvalue(), "unpacks to more than"),
        "kml_entities": (b"<kml>&e;</kml>", "damaged or unfinished XML"),
        "kml_doctype": (laughs + b"<kml>&e12;</kml>", "XML entities"),
        "kml_depth": (b"<kml>" + b"<Folder>" * 10**6, "nested deeper"),
        "kml_text": (gzip.compress(b"<kml><name>") + letters * 600, "XML element longer"),
        "kml_wide": (
            kml("".join(f'<SimpleData name="a{n}"/>' for n in range(3000))).encode(),
            "2,000 columns",
        ),
        "shapefile_wide": (zipped(**wide), "2,000 columns"),
        "geopackage_view": (geopackage(more=endless), "without tables"),
        "geopackage_text": (geopackage(more=inflated), "unpacks to more than"),
        "good": (workbook(), "1 rows"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_files_beyond_the_limits_are_refused_within_two_gigabytes(tmp_path):
    files = hostile_files()
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(9 * 2**30)
    files["huge"] = (None, "larger than the limit")
    command = [sys.executable, "-c", UNDER_CAP, *files]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    for (_, cause), line in zip(files.values(), done.stdout.splitlines(), strict=True):
        assert cause in json.loads(line)


def test_without_a_cap_of_its_own_the_unpacker_is_stopped_at_the_limit(monkeypatch):
    monkeypatch.setattr(unpacking, "_CAPS_ITSELF", False)
    assert len(read_catalog(io.BytesIO(workbook()))) == 1
    monkeypatch.setattr(unpacking.unpacker, "MEMORY_BYTES", 2**20)
    with pytest.raises(InputError, match="exceeds the limits"):
        read_catalog(io.BytesIO(FILES["mat"]))


def test_reading_csv_imports_nothing_heavy():
    script = "import sys, quakesift as q; q.read_catalog(q.sample_path()); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "pandas" in modules
    assert not {"numba", "obspy", "openpyxl", "scipy", "shapely", "sklearn"} & set(modules)


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    catalog = read_catalog(sample_path()).head(3)
    for format in WRITERS:
        write_catalog(catalog, folder / format, format=format)
    files = {format: (folder / format).read_bytes() for format in WRITERS}
    return (
        files
        | FILES
        | {
            "xlsx": workbook(),
            "gzip": gzip.compress(files["csv"], mtime=0),
            "utf16": files["hmtk"].decode().encode("utf-16"),
            "spaces": b"date time lat lon mag place\n"
            + b"24/07/2019 17:33 35.5N 2.5 3.0 A B\n" * 3,
        }
    )


PIECES = st.sampled_from(
    [b"", b'"', b",", b"\n", b"\t", b" ", b"#", b"-", b"9" * 20, b"1e308", b"\xff", b"\0", b"null"]
)
COMPILED = ("xlsx", "xls", "mat", "mat_structure", "shapefile", "geopackage")
EDITS = st.tuples(st.integers(0, 9999), st.integers(0, 30), PIECES | st.binary(max_size=3))


@pytest.mark.parametrize(
    "format", [*WRITERS, "gzip", "utf16", "spaces", *sorted(FILES.keys() - set(COMPILED))]
)
@settings(max_examples=40)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_a_damaged_file_gives_a_sound_catalog_or_our_own_error(sound_files, format, edits):
    check_damaged(sound_files[format], edits)


@pytest.mark.slow
@pytest.mark.parametrize("format", COMPILED)
@settings(max_examples=40)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_so_does_one_that_is_read_in_a_process_of_its_own(sound_files, format, edits):
    check_damaged(sound_files[format], edits)


@settings(max_examples=40)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_so_does_one_that_is_split_by_widths(edits):
    columns = "date,hour,minute,second,latitude,longitude,magnitude"
    records = b"201907241733495035500 2725042\n" * 3
    check_damaged(records, edits, widths="8,2,2,4.2,5.3,6.3,2.1", columns=columns)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "file",
    [
        "seiscomp/tests/data/iris_events.sc3ml",
        "gse2/tests/data/bulletin/gse_2.0_standard.txt",
        "pde/tests/data/mchedr.dat",
        "cmtsolution/tests/data/CMTSOLUTION",
    ],
)
@settings(max_examples=25)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_so_does_one_that_obspy_reads(file, edits):
    path = Path(pytest.importorskip("obspy").__file__).parent / "io" / file
    if not path.exists():
        pytest.skip("this ObsPy came without its test files")
    check_damaged(path.read_bytes(), edits)


def check_damaged(sound, edits, **options):
    data = bytearray(sound)
    for place, length, piece in edits:
        start = place % (len(data) + 1)
        data[start : start + length] = piece
    try:
        catalog = read_catalog(io.BytesIO(data), **options)
    except InputError as error:
        assert "The file" in str(error)
    else:
        assert set(REQUIRED) <= set(catalog)
        assert not (catalog["latitude"].abs() > 90).any()
        assert len(row_status(catalog)) == len(catalog) > 0
