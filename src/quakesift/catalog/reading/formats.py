"""Telling a file's format from its content, and handing it to that format's reader."""

import codecs
import re

from quakesift.catalog.reading import binary, fixed, source
from quakesift.catalog.reading.delimited import read_delimited
from quakesift.catalog.reading.header import LAYOUTS
from quakesift.catalog.reading.quakeml import read_quakeml
from quakesift.catalog.reading.records import read_geojson
from quakesift.catalog.reading.table import Options, Table
from quakesift.catalog.remarks import Remarks
from quakesift.errors import InputError

_TEXT_READERS = {
    **dict.fromkeys(("csv", "hmtk", "csep", *LAYOUTS), read_delimited),
    "scsn": fixed.read_scsn,
    "ndk": fixed.read_ndk,
}
FORMATS = (*_TEXT_READERS, "quakeml", "geojson", "parquet", "xlsx")

_SIGNATURES = {
    "parquet": rb"PAR1",
    "xlsx": rb"PK\x03\x04",
    "quakeml": rb"(?s)\s*(?:<\?xml|<!DOCTYPE (?!html|HTML)|(?:<!--.*?-->\s*)?<(?:\w+:)?quakeml)",
    "geojson": rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])',
}
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as xlsx or CSV",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!|\x1f\x8b": "compressed. Unpack it first",
    rb"(?s).{257}ustar {0,2}\0": "a tar archive. Unpack it first",
    rb"MATLAB \d|\x89HDF|SQLite format|%PDF": "not in a format that can be read. Export it as CSV",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file with git lfs pull",
    rb"(?is)(?!.*<pre)\s*<(?:!doctype html|html)": "a web page. Download the catalog itself",
}


def read_table(blocks: source.Blocks, options: Options, remarks: Remarks) -> Table:
    head, blocks = source.peek(blocks)
    if encoding := source.stated_encoding(head):
        remarks.note(f"The text is in {encoding.upper()}.")
        head, blocks = source.peek(source.transcode(blocks, encoding))
    head = head[:65536].removeprefix(codecs.BOM_UTF8)
    format = options.format or _by_signature(head)
    if format == "quakeml":
        return read_quakeml(blocks, remarks)
    if format == "geojson":
        return read_geojson(source.as_utf8(b"".join(blocks), remarks), remarks)
    if format == "parquet":
        return binary.read_parquet(b"".join(blocks), remarks)
    if format == "xlsx":
        return binary.read_xlsx(b"".join(blocks), options, remarks)
    text = source.read_lines(blocks, remarks)
    if format is None and not options.order:
        head = text[:65536]
        format = "ndk" if fixed.is_ndk(head) else "scsn" if fixed.is_scsn(head) else None
    return _TEXT_READERS[format or "csv"](text, options, remarks)


def _by_signature(head: bytes) -> str | None:
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, head):
            raise InputError(f"is {what}.")
    return next((name for name, pattern in _SIGNATURES.items() if re.match(pattern, head)), None)
