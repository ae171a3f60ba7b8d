"""Parsing XML within the limits, and the cells of Excel 2003 XML and of HTML tables."""

from collections.abc import Callable, Iterable
from html.parser import HTMLParser
from typing import Any
from xml.parsers import expat

from quakesift.errors import InputError, require
from quakesift.io.reading.table import (
    MAX_COLUMNS,
    MAX_NESTING,
    MAX_SHEET_ROWS,
    TOO_DEEP,
    TOO_WIDE,
)

Sheets = list[tuple[str, list[list[str]]]]

_TOO_LONG = f"has a sheet of over {MAX_SHEET_ROWS:,} rows, the limit."
MAX_CELLS = 50_000_000
TOO_MANY_CELLS = f"has more than the limit of {MAX_CELLS:,} cells."
_MAX_BLOCKS_WITHOUT_ELEMENT = 16


class _Grid:
    """Sheets that grow cell by cell, within the limits."""

    def __init__(self) -> None:
        self.sheets: Sheets = []
        self.cells = 0

    def add_row(self, rows: list[list[str]], number: int = 0) -> None:
        added = max(number - len(rows), 1)
        require(len(rows) + added <= MAX_SHEET_ROWS, _TOO_LONG)
        self._count(10 * added)
        rows += ([] for _ in range(added))

    def add_cell(self, row: list[str], text: str, number: int = 0, span: int = 1) -> None:
        require(max(number, len(row) + 1) + span - 1 <= MAX_COLUMNS, TOO_WIDE)
        cells = [*[""] * (number - 1 - len(row)), text, *[""] * (span - 1)]
        self._count(len(cells))
        row += cells

    def _count(self, cells: int) -> None:
        self.cells += cells
        require(self.cells <= MAX_CELLS, TOO_MANY_CELLS)


def _whole(text: str | None, default: int = 0) -> int:
    return int(text[:12]) if text and text.isascii() and text.isdigit() else default


def refuse_doctype(*_: Any) -> None:
    raise InputError("declares a DOCTYPE or XML entities, which no catalog needs. Remove them.")


def new_parser() -> Any:
    """Tags come as the namespace, a space and the name."""
    parser = expat.ParserCreate("utf-8", " ")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    return parser


def parse_xml(parser: Any, blocks: Iterable[bytes], elements: Callable[[], int]) -> None:
    """`elements` tells how many the parser's handlers have seen so far."""
    idle = 0
    try:
        for number, block in enumerate(blocks):
            before = elements()
            parser.Parse(block if number else block.lstrip())
            idle = idle + 1 if elements() == before else 0
            require(
                idle < _MAX_BLOCKS_WITHOUT_ELEMENT,
                f"has an XML element longer than the limit of {_MAX_BLOCKS_WITHOUT_ELEMENT} MiB.",
            )
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(f"is damaged or unfinished XML: {error}.") from None


def spreadsheet_xml(data: bytes) -> Sheets:
    grid, parser = _Grid(), expat.ParserCreate("utf-8")
    path: list[str] = []
    text: list[str] = []
    cell: dict[str, str] = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag.rpartition(":")[2])
        require(len(path) <= MAX_NESTING, TOO_DEEP)
        named = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        if path[1:] == ["Worksheet"]:
            grid.sheets.append((named.get("Name", ""), []))
        elif path[1:] == ["Worksheet", "Table", "Row"]:
            grid.add_row(grid.sheets[-1][1], _whole(named.get("Index")))
        elif path[1:] == ["Worksheet", "Table", "Row", "Cell"]:
            text.clear()
            cell.clear()
            cell.update(named)

    def end(_: str) -> None:
        if path[1:] == ["Worksheet", "Table", "Row", "Cell"]:
            # A time of day alone stands on the day from which spreadsheets count.
            value = "".join(text).strip().removeprefix("1899-12-31T")
            span = 1 + _whole(cell.get("MergeAcross"))
            grid.add_cell(grid.sheets[-1][1][-1], value, _whole(cell.get("Index")), span)
        path.pop()

    def characters(piece: str) -> None:
        if path[4:6] == ["Cell", "Data"]:
            text.append(piece)

    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    try:
        parser.Parse(data.removeprefix(b"\xef\xbb\xbf").lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"is a damaged or unfinished XML workbook: {error}.") from None
    return grid.sheets


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.grid = _Grid()
        self.open: list[list[list[str]]] = []
        self.text: list[str] | None = None
        self.span = 1

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()  # End tags may be left out.
        if tag == "table":
            require(len(self.open) < MAX_NESTING, TOO_DEEP)
            self.open.append([])
            self.grid.sheets.append((str(len(self.grid.sheets) + 1), self.open[-1]))
        elif tag == "tr" and self.open:
            self.grid.add_row(self.open[-1])
        elif tag in ("td", "th") and self.open and self.open[-1]:
            self.text, self.span = [], max(_whole(dict(attrs).get("colspan"), 1), 1)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.text is not None:
            self.text.append(data)

    def _end_cell(self) -> None:
        if self.text is not None:
            words = " ".join("".join(self.text).split())
            self.grid.add_cell(self.open[-1][-1], words, span=self.span)
        self.text = None


def html_tables(text: bytes) -> Sheets:
    page = _Page()
    try:
        page.feed(text.decode())
        page.close()
    except AssertionError:  # How the parser reports a malformed declaration.
        raise InputError("its markup is damaged.") from None
    require(not page.open, "a table is never closed, so it may be cut short.")
    return page.grid.sheets
