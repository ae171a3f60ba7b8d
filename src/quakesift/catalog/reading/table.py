"""What every format's reader is given, what it returns, and the limits that it keeps to."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pyarrow as pa

from quakesift.catalog.remarks import Remarks

MAX_BYTES = 8 * 2**30
MAX_LINE_BYTES = 2**20
MAX_COLUMNS = 2000
MAX_ROWS = 50_000_000
MAX_NESTING = 100
# Compressed input may always grow to the first figure, and beyond it by the second factor.
FREE_EXPANSION_BYTES = 64 * 2**20
MAX_EXPANSION = 200


@dataclass(frozen=True)
class Options:
    """What the user settled. `roles` maps role to column; `order` names headerless columns."""

    format: str | None
    roles: Mapping[str, str]
    order: Sequence[str]
    day_first: bool | None
    zone: datetime.tzinfo | None
    depth_unit: str | None


@dataclass
class Table:
    """Columns under the names that the file gives them. In a `textual` one, numbers are text."""

    names: list[str]
    columns: list[pa.Array]
    remarks: Remarks
    textual: bool = False
    depth_unit: str | None = None


def expands_too_far(packed_bytes: int, unpacked_bytes: int) -> bool:
    return unpacked_bytes > min(max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packed_bytes), MAX_BYTES)


TOO_COMPRESSED = (
    f"unpacks to more than the limit of {MAX_EXPANSION} times its size or {MAX_BYTES >> 30} GiB, "
    "which no real catalog does."
)
TOO_LONG = f"has more than the limit of {MAX_ROWS:,} rows. Split it."
TOO_WIDE = f"has more than the limit of {MAX_COLUMNS:,} columns."
TOO_DEEP = f"is nested deeper than the limit of {MAX_NESTING} levels."
