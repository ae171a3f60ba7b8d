"""What every format's reader is given, what it returns, and the limits that it keeps to."""

import datetime
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pyarrow as pa

from quakesift.errors import require
from quakesift.io.values.remarks import Remarks

MAX_BYTES = 8 * 2**30
MAX_LINE_BYTES = 2**20
MAX_COLUMNS = 2000
MAX_ROWS = 50_000_000
MAX_SHEET_ROWS = 2**20
MAX_NESTING = 100
# Compressed input may always grow to the first figure, and beyond it by the second factor.
FREE_EXPANSION_BYTES = 64 * 2**20
MAX_EXPANSION = 200


@dataclass(frozen=True)
class Options:
    """What the user settled. `roles` maps role to column; `order` names headerless columns.

    `widths` holds each fixed field's characters and implied decimals. `plane_origin_km` is the
    x and y that stand at 0°N 0°E, once an earlier file has chosen them.
    """

    format: str | None
    roles: Mapping[str, str]
    order: Sequence[str]
    day_first: bool | None
    zone: datetime.tzinfo | None
    depth_unit: str | None
    widths: Sequence[tuple[int, int]] = ()
    time_unit: str | None = None
    time_origin_us: int | None = None
    crs: str | None = None
    xy_unit: str | None = None
    plane_origin_km: tuple[float, float] | None = None
    skip_bad_rows: bool = False
    merge: bool = False
    prefer: Sequence[str] = ()


@dataclass
class Table:
    """Columns under the names that the file gives them. In a `textual` one, numbers are text.

    `depth_unit` and `zone` are those that the format prescribes.
    """

    names: list[str]
    columns: list[pa.Array]
    remarks: Remarks
    textual: bool = False
    depth_unit: str | None = None
    zone: str | None = None


def table_of_rows(
    names: str, rows: Sequence[Sequence[str | None]], lines: Sequence[int], remarks: Remarks
) -> Table:
    """From the text that a reader found for each event, and the line where the event begins."""
    require(rows, "has no events.")
    remarks.locate = lambda row: f"line {lines[row]}"
    columns = [
        pa.array([(cell or "").strip() or None for cell in cells], pa.string())
        for cells in zip(*rows, strict=True)
    ]
    return Table(names.split(), columns, remarks, textual=True)


def numbered_lines(text: bytes) -> Iterator[tuple[int, str]]:
    return ((n, line.decode().removesuffix("\n")) for n, line in enumerate(io.BytesIO(text), 1))


def are_too_many(bad_rows: int, rows: int) -> bool:
    """More than a few are no slips, but a sign that the table was misunderstood."""
    return bad_rows > max(3, 0.05 * rows)


def expands_too_far(packed_bytes: int, unpacked_bytes: int) -> bool:
    return unpacked_bytes > min(max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packed_bytes), MAX_BYTES)


TOO_COMPRESSED = (
    f"unpacks to more than the limit of {MAX_EXPANSION} times its size or {MAX_BYTES >> 30} GiB, "
    "which no real catalog does."
)
TOO_LONG = f"has more than the limit of {MAX_ROWS:,} rows. Split it."
TOO_WIDE = f"has more than the limit of {MAX_COLUMNS:,} columns."
TOO_DEEP = f"is nested deeper than the limit of {MAX_NESTING} levels."
