"""Files that hold several tables: workbooks in every form, web pages and MATLAB files."""

import csv
import io
import re
from collections.abc import Iterable

from quakesift.errors import InputError, require
from quakesift.io.reading import archive, markup, table
from quakesift.io.reading.delimited import read_delimited
from quakesift.io.reading.roles import find_roles, missing_roles
from quakesift.io.reading.table import MAX_SHEET_ROWS, Options, Table
from quakesift.io.reading.unpacking import MAX_TEXT_BYTES, unpacked
from quakesift.io.values.remarks import Habit, Remarks, show

Sheets = Iterable[tuple[str, list[list[str]]]]

# How xlsx, Excel 2003 XML, OpenDocument and binary xls say that their days count from 1904.
_FROM_1904 = re.compile(
    rb"""date1904=["'](?:1|true)|<(?:\w+:)?Date1904\s*/?>|null-date [^>]{,99}["']1904-"""
    rb"|\x22\0\x02\0\x01\0\x0e\0\x02\0"
)


def read_workbook(data: bytes, options: Options, remarks: Remarks) -> Table:
    """The first sheet that holds a catalog, read as the text table that it shows."""
    kind, settings = "xls", data[: 2**20]
    if data.startswith(b"PK"):
        kind, settings = "xlsx", b""
        for name, blocks in archive.members(data, "xlsx workbook"):
            is_xml = name.endswith((".xml", ".rels"))
            head = next(blocks, b"") if is_xml else b""
            require(
                b"<!ENTITY" not in head, "is a damaged xlsx workbook: it declares XML entities."
            )
            if name.endswith(("workbook.xml", "content.xml")):
                settings = head
    if _FROM_1904.search(settings):
        remarks.habits.add(Habit.COUNTS_FROM_1904)
    if re.match(rb"(?:\xef\xbb\xbf)?\s*<", data):
        return _choose(markup.spreadsheet_xml(data), "sheet", "an XML workbook", options, remarks)
    sheets = unpacked(data, "workbook", f"{kind} workbook", MAX_SHEET_ROWS)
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
        unpacked(data, "mat", "MATLAB file", table.MAX_ROWS),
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
    require(width * len(rows) <= MAX_TEXT_BYTES, "has over 512 MiB of text, the limit.")
    text = io.StringIO()
    if width == 1:  # A CSV file that was opened with the wrong separator.
        text.writelines(f"{''.join(row)}\n" for row in rows)
    else:
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows(row + [""] * (width - len(row)) if row else row for row in rows)
    return text.getvalue().replace("\r", "").replace("\0", "").encode(errors="replace")
