"""Telling a file's format from its content, and handing it to that format's reader."""

import codecs
import re
from collections.abc import Callable, Iterator
from functools import partial

from quakesift.errors import InputError, require
from quakesift.io.reading import archive, layers, source, workbooks
from quakesift.io.reading.bulletins import BULLETINS, fixed, jma
from quakesift.io.reading.bulletins.cards import read_widths
from quakesift.io.reading.delimited import read_delimited
from quakesift.io.reading.header import LAYOUTS
from quakesift.io.reading.kml import read_kml
from quakesift.io.reading.parquet import read_parquet
from quakesift.io.reading.quakeml import read_quakeml
from quakesift.io.reading.rare import RARE, read_rare, recognise_rare
from quakesift.io.reading.records import read_json
from quakesift.io.reading.roles import find_roles, hinted_roles, missing_roles
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.remarks import Remarks, show

_TEXT_READERS = {
    **dict.fromkeys(("csv", "hmtk", "csep", *LAYOUTS), read_delimited),
    "scsn": fixed.read_scsn,
    "ndk": fixed.read_ndk,
    **{name: module.read for name, module in BULLETINS.items()},
}
_TEXT_SIGNS = {
    "ndk": fixed.is_ndk,
    "scsn": fixed.is_scsn,
    **{name: module.recognise for name, module in BULLETINS.items()},
}

_ZIP = b"PK\x03\x04"
_MAP = re.compile(r"(?i)\.(?:shp|gpkg|kml)$")
_SIGNATURES = {
    "parquet": rb"PAR1",
    "xlsx": _ZIP,
    "xls": rb"(?s)\xd0\xcf\x11\xe0|\s*(?:<\?.{0,200}?\?>\s*){0,3}<(?:\w+:)?Workbook\b",
    "mat": rb"MATLAB \d",
    "shapefile": layers.SHAPES + rb"|(?s:\x03.[\0-\x0c][\0-\x1f].{3}\0)",
    "geopackage": rb"SQLite format 3",
    "kml": rb"(?s)\s*(?:<\?.{0,200}?\?>\s*){0,3}(?:<!--.*?-->\s*)?<(?:\w+:)?kml\b",
    "html": rb"(?is)(?!.*<pre)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|table|meta|head)",
    "quakeml": rb"(?s)\s*(?:<\?xml|<!DOCTYPE (?!html|HTML)|(?:<!--.*?-->\s*)?<(?:\w+:)?quakeml)",
    "geojson": rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])',
}
FORMATS = (*_TEXT_READERS, *_SIGNATURES, *RARE)
_FOREIGN = {
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!|\x1f\x8b": "compressed. Unpack it first",
    rb"(?s).{257}ustar {0,2}\0": "a tar archive. Unpack it first",
    rb"\x89HDF|CDF[\x01\x02]": "HDF5 or NetCDF, which is not supported. Export it as CSV",
    rb"%PDF": "a PDF, which is not supported. Export it as CSV",
    rb'\s*(?:```|//).*\s+[\[{]\s*["{]': "JSON after a line of other text. Remove that line",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file with git lfs pull",
}


def read_tables(
    blocks: source.Blocks, options: Options, remarks: Remarks
) -> Iterator[tuple[str | None, Table]]:
    """A file's one table, or each catalog in a zip archive with its name there."""
    head, blocks = source.peek(blocks)
    if head.startswith(_ZIP):
        data = b"".join(blocks)
        if not archive.is_workbook(data):
            yield from _read_archive(data, options, remarks)
            return
        blocks = iter([data])
    yield None, _read_table(blocks, options, remarks)


def _read_archive(data: bytes, options: Options, remarks: Remarks) -> Iterator[tuple[str, Table]]:
    read: list[str] = []
    passed = {}
    for name, reader in _in_archive(data, options):
        # Agencies pack a map beside the table of the same events.
        if read and _MAP.search(name) and _MAP.search(read[0]) is None:
            remarks.caveat(f"The map {show(name)} was not read, since the archive has a table.")
            continue
        try:
            table = reader()
        except InputError as error:
            # A catalog with a fault must not be passed over like a file that is none.
            is_faulty = re.search(r"^(?:line|row|event) |damaged (?!or is not)|limit", str(error))
            require(not is_faulty, f"holds {show(name)}: {error}")
            passed[name] = str(error)
            continue
        roles = find_roles(table.names, options.roles)
        if missing := [
            x for x in missing_roles(roles) if x not in hinted_roles(table.names, roles)
        ]:
            passed[name] = f"has no {missing[0]} column. Its columns are {show(table.names)}."
        else:
            read.append(name)
            yield name, table
    if not read:
        name, fault = next(iter(passed.items()), ("", ""))
        raise InputError(
            f"is a zip archive without a catalog.{f' {show(name)} {fault}' * bool(name)}"
        )
    listed = ", ".join(map(show, read[:10])) + ", ..." * (len(read) > 10)
    if len(read) > 1:
        remarks.doubt(f"The archive's catalogs were joined: {listed}. For fewer, unpack it.")
    if passed:
        listed = ", ".join(map(show, [*passed][:10]))
        remarks.doubt(f"Passed over in the archive, as no catalog: {listed}.")


def _in_archive(data: bytes, options: Options) -> Iterator[tuple[str, Callable[[], Table]]]:
    """Each file's name and reader, with maps last. The parts of a shapefile count as one file."""
    members = sorted(archive.members(data), key=lambda member: bool(_MAP.search(member[0])))
    by_name = {name.lower(): blocks for name, blocks in members}

    def shapefile(stem: str) -> Table:
        found = {kind: by_name.get(f"{stem}.{kind}") for kind in layers.SHAPEFILE_PARTS}
        parts = {kind: b"".join(blocks) for kind, blocks in found.items() if blocks}
        return layers.read_shapefile(parts, options, Remarks())

    for name, blocks in members:
        stem, _, kind = name.lower().rpartition(".")
        if kind == "shp":
            yield name, partial(shapefile, stem)
        elif kind not in ("prj", "cpg") and not (kind == "dbf" and f"{stem}.shp" in by_name):
            yield name, partial(_read_table, blocks, options, Remarks())


def _read_table(blocks: source.Blocks, options: Options, remarks: Remarks) -> Table:
    head, blocks = source.peek(blocks)
    if encoding := source.stated_encoding(head):
        remarks.note(f"The text is in {encoding.upper()}.")
        head, blocks = source.peek(source.transcode(blocks, encoding))
    head = head[:65536].removeprefix(codecs.BOM_UTF8)
    format = options.format or _by_signature(head)
    if format == "quakeml":
        return read_quakeml(blocks, remarks)
    if format == "kml":
        return read_kml(blocks, options, remarks)
    if format == "geopackage":
        return layers.read_geopackage(b"".join(blocks), options, remarks)
    if format == "shapefile":
        kind = "shp" if head.startswith(layers.SHAPES) else "dbf"
        return layers.read_shapefile({kind: b"".join(blocks)}, options, remarks)
    if format in RARE:
        return read_rare(format, b"".join(blocks), remarks)
    if format == "geojson":
        return read_json(source.as_utf8(b"".join(blocks), remarks), options, remarks)
    if format == "html":
        return workbooks.read_page(source.as_utf8(b"".join(blocks), remarks), options, remarks)
    if format == "parquet":
        return read_parquet(b"".join(blocks), remarks)
    if format in ("xlsx", "xls"):
        return workbooks.read_workbook(b"".join(blocks), options, remarks)
    if format == "mat":
        return workbooks.read_mat(b"".join(blocks), options, remarks)
    text = source.read_lines(blocks, remarks, jma.ENCODING if jma.recognise(head) else None)
    if options.widths:
        return read_widths(text, options, remarks)
    if format is None and not options.order:
        head = text[:65536]
        format = next((name for name, fits in _TEXT_SIGNS.items() if fits(head)), None)
    return _TEXT_READERS[format or "csv"](text, options, remarks)


def _by_signature(head: bytes) -> str | None:
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, head):
            raise InputError(f"is {what}.")
    signed = (name for name, pattern in _SIGNATURES.items() if re.match(pattern, head))
    return recognise_rare(head) or next(signed, None)
