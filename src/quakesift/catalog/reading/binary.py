"""Parquet files and xlsx workbooks."""

import csv
import datetime
import io
import warnings
import zipfile
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from quakesift.catalog.cells import is_text, plain
from quakesift.catalog.reading import table
from quakesift.catalog.reading.delimited import read_delimited
from quakesift.catalog.reading.roles import find_roles, missing_roles
from quakesift.catalog.reading.table import Options, Table
from quakesift.catalog.remarks import Remarks, show
from quakesift.errors import InputError, require

_SHEET_ROWS = 2**20


def read_parquet(data: bytes, remarks: Remarks) -> Table:
    import pyarrow.parquet as pq

    try:
        meta = pq.read_metadata(pa.BufferReader(data))
        require(meta.num_columns <= table.MAX_COLUMNS, table.TOO_WIDE)
        require(meta.num_rows <= table.MAX_ROWS, table.TOO_LONG)
        # Repeated values take no room in the file, so count them before they are spelled out.
        groups = [meta.row_group(at) for at in range(meta.num_row_groups)]
        stated = sum(
            group.total_byte_size + 8 * group.num_rows * meta.num_columns for group in groups
        )
        require(not table.expands_too_far(len(data), stated), table.TOO_COMPRESSED)
        paths = [meta.schema.column(at).path for at in range(meta.num_columns)]
        whole = pq.ParquetFile(pa.BufferReader(data), read_dictionary=paths).read(use_threads=False)
        whole.validate(full=True)
        size = sum(_text_bytes(chunk) for column in whole.columns for chunk in column.chunks)
        require(not table.expands_too_far(len(data), size), table.TOO_COMPRESSED)
        names = whole.schema.names
        kept = [at for at, name in enumerate(names) if not name.startswith("__index_level_")]
        columns = [plain(whole.column(at)) for at in kept]
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"is damaged or unfinished Parquet: {show(error)}.") from None
    remarks.note("Parquet.")
    return Table([names[at] for at in kept], columns, remarks)


def _text_bytes(cells: pa.Array) -> int:
    if not pa.types.is_dictionary(cells.type) or not is_text(cells.dictionary):
        return 0
    return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0


def read_xlsx(data: bytes, options: Options, remarks: Remarks) -> Table:
    """The first sheet that holds a catalog, read as the text table that it shows."""
    found: list[tuple[str, Table]] = []
    faults = []
    for title, text in _sheets(data):
        try:
            sheet = read_delimited(text, options, Remarks())
        except InputError as error:
            faults.append(f"sheet {show(title)} {error}")
        else:
            found.append((title, sheet))
    require(found, faults[0] if faults else "has no sheets.")
    whole = [pair for pair in found if not missing_roles(find_roles(pair[1].names, options.roles))]
    title, sheet = (whole or found)[0]
    remarks.note(f"Sheet {show(title)} of an xlsx workbook.")
    remarks.notes += sheet.remarks.notes[1:]
    if len(whole) > 1:
        others = ", ".join(show(name) for name, _ in whole[1:])
        remarks.doubt(f"Only sheet {show(title)} was read. Save {others} apart to read them too.")
    remarks.locate = lambda row: sheet.remarks.locate(row).replace("line", "row")
    return Table(sheet.names, sheet.columns, remarks, textual=True)


def _sheets(data: bytes) -> list[tuple[str, bytes]]:
    import openpyxl  # With defusedxml, which it finds by itself, it refuses XML entities.

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
        require(
            any(member.filename.startswith("xl/") for member in members),
            "is a zip archive, not an xlsx workbook. Unpack it and give the catalog inside.",
        )
        for packed, size in [
            (len(data), sum(member.file_size for member in members)),
            *((member.compress_size, member.file_size) for member in members),
        ]:
            require(not table.expands_too_far(packed, size), table.TOO_COMPRESSED)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
            return [(sheet.title, _as_text(sheet)) for sheet in sheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(f"is a damaged xlsx workbook: {show(error.__cause__ or error)}.") from None


def _as_text(sheet: Any) -> bytes:
    sheet.reset_dimensions()  # Writers often state them wrongly.
    rows: list[list[str]] = []
    size = 0
    for row in sheet.iter_rows(values_only=True):
        require(len(rows) < _SHEET_ROWS, f"has a sheet of over {_SHEET_ROWS:,} rows, the limit.")
        cells = list(map(_cell, row)) if row.count(None) < len(row) else []
        while cells and not cells[-1]:
            cells.pop()
        require(len(cells) <= table.MAX_COLUMNS, table.TOO_WIDE)
        # One shared string can stand in any number of cells.
        size += sum(map(len, cells)) + len(cells)
        require(size <= 2**29, "has a sheet of over 512 MiB of text, the limit.")
        rows.append(cells)
    width = max(map(len, rows), default=0)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    if width == 1:  # A CSV file that was opened with the wrong separator.
        return "\n".join("".join(row) for row in rows).encode()
    writer.writerows(row + [""] * (width - len(row)) if row else row for row in rows)
    return text.getvalue().encode()


def _cell(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        # A time of day alone is stored on the day from which spreadsheets count.
        is_clock = value.date() in (datetime.date(1899, 12, 30), datetime.date(1899, 12, 31))
        value = value.time() if is_clock else value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else str(value)
