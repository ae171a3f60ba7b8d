"""Files that hold several tables: workbooks in every form, web pages and MATLAB files."""

import csv
import io
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from quakesift.errors import InputError, require
from quakesift.io.reading import archive, markup, table
from quakesift.io.reading.delimited import read_delimited
from quakesift.io.reading.roles import find_roles, missing_roles
from quakesift.io.reading.table import MAX_SHEET_ROWS, Options, Table
from quakesift.io.values.remarks import Remarks, show

Sheets = Iterable[tuple[str, list[list[str]]]]

_MAX_TEXT_BYTES = 2**29


def read_workbook(data: bytes, options: Options, remarks: Remarks) -> Table:
    """The first sheet that holds a catalog, read as the text table that it shows."""
    kind = "xls"
    if data.startswith(b"PK"):
        kind = "xlsx"
        for name, blocks in archive.members(data, "xlsx workbook"):
            is_xml = name.endswith((".xml", ".rels"))
            if is_xml and b"<!ENTITY" in next(blocks, b""):
                raise InputError("is a damaged xlsx workbook: it declares XML entities.")
    elif re.match(rb"(?:\xef\xbb\xbf)?\s*<", data):
        return _choose(markup.spreadsheet_xml(data), "sheet", "an XML workbook", options, remarks)
    sheets = _unpacked(data, "workbook", f"{kind} workbook", MAX_SHEET_ROWS)
    return _choose(sheets, "sheet", f"an {kind} workbook", options, remarks)


def read_page(text: bytes, options: Options, remarks: Remarks) -> Table:
    try:
        return _choose(markup.html_tables(text), "table", "a web page", options, remarks)
    except InputError as error:
        raise InputError(
            f"is a web page without a catalog that can be read ({str(error).rstrip('.')}). "
            "Download the catalog itself."
        ) from None


def read_mat(data: bytes, options: Options, remarks: Remarks) -> Table:
    require(
        not data.startswith(b"MATLAB 7.3"),
        "is a MATLAB 7.3 file, which is not supported. Save it again with save -v7.",
    )
    # ZMAP keeps its catalog in `a`, beside coastlines, faults and main shocks.
    found = sorted(
        _unpacked(data, "mat", "MATLAB file", table.MAX_ROWS),
        key=lambda x: (x[0] != "a", -len(x[1])),
    )
    require(
        found,
        "is a MATLAB file with no matrix of events. Objects and tables, such as ZMAP 7's "
        "catalogs, are not supported: export them as text.",
    )
    return _choose(found, "variable", "a MATLAB file", options, remarks)


def _choose(sheets: Sheets, part: str, whole: str, options: Options, remarks: Remarks) -> Table:
    found: list[tuple[str, Table]] = []
    faults = []
    for title, rows in sheets:
        try:
            found.append((title, read_delimited(_as_text(rows), options, Remarks())))
        except InputError as error:
            faults.append(f"{part} {show(title)} {error}")
    require(found, faults[0] if faults else f"has no {part}s.")
    usable = [pair for pair in found if not missing_roles(find_roles(pair[1].names, options.roles))]
    title, sheet = (usable or found)[0]
    remarks.note(f"{part.title()} {show(title)} of {whole}.")
    sheet.remarks.notes[0] = sheet.remarks.notes[0].partition("; ")[2].capitalize()
    sheet.remarks.notes = list(filter(None, sheet.remarks.notes))
    remarks.adopt(sheet.remarks)
    if len(usable) > 1:
        others = ", ".join(show(name) for name, _ in usable[1:10])
        remarks.doubt(f"Only {part} {show(title)} was read. Save {others} apart to read them too.")
    remarks.locate = lambda row: sheet.remarks.locate(row).replace("line", "row")
    return Table(sheet.names, sheet.columns, remarks, textual=True)


def _as_text(rows: list[list[str]]) -> bytes:
    for row in rows:
        while row and not row[-1]:
            row.pop()
    width = max(map(len, rows), default=0)
    require(width <= table.MAX_COLUMNS, table.TOO_WIDE)
    require(width * len(rows) <= _MAX_TEXT_BYTES, "has over 512 MiB of text, the limit.")
    text = io.StringIO()
    if width == 1:  # A CSV file that was opened with the wrong separator.
        text.writelines(f"{''.join(row)}\n" for row in rows)
    else:
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows(row + [""] * (width - len(row)) if row else row for row in rows)
    return text.getvalue().replace("\r", "").replace("\0", "").encode(errors="replace")


def _unpacked(
    data: bytes, kind: str, what: str, most_rows: int
) -> list[tuple[str, list[list[str]]]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpacker.py")), kind]
    with tempfile.TemporaryFile() as file:
        file.write(data)
        file.seek(0)
        with subprocess.Popen(
            command,
            stdin=file,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        ) as child:
            try:
                sheets = _gather(iter(child.stdout or ()), len(data), what, most_rows)
            except BaseException:
                child.kill()
                raise
    require(
        child.returncode == 0,
        f"is a damaged {what}, or exceeds the limits of {most_rows:,} rows and 4 GiB of memory.",
    )
    return sheets


def _gather(
    lines: Iterator[bytes], packed_bytes: int, what: str, most_rows: int
) -> list[tuple[str, list[list[str]]]]:
    sheets: list[tuple[str, list[list[str]]]] = []
    size = 0
    for line in lines:
        # One shared string can stand in any number of cells.
        size += len(line)
        require(size <= _MAX_TEXT_BYTES, "has over 512 MiB of text, the limit.")
        require(not table.expands_too_far(packed_bytes, size), table.TOO_COMPRESSED)
        item = json.loads(line) if line.endswith(b"\n") else []
        if isinstance(item, list):
            rows = sheets[-1][1] if sheets else []
            require(len(rows) < most_rows, f"has a table of over {most_rows:,} rows, the limit.")
            rows.append(item)
        elif "title" in item:
            sheets.append((item["title"], []))
        elif "row number overflow" in item["fault"]:
            raise InputError(f"has a table of over {most_rows:,} rows, the limit.")
        elif "Cell limit" in item["fault"]:
            raise InputError("has a sheet that spans more cells than the limits allow.")
        elif "password" in item["fault"].lower():
            raise InputError("is an encrypted workbook. Save it as xlsx without a password.")
        else:
            advice = "" if "MATLAB" in what else " Save it as xlsx or CSV, if it still opens."
            raise InputError(f"is a damaged {what}: {show(item['fault'])}.{advice}")
    return sheets
