"""Turning columns into lines of text, a block of rows at a time and without a Python loop."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.io.values.cells import is_text, to_cells

_BLOCK_ROWS = 20_000
_MOST_THREADS = 4


def blocks(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for start in range(0, len(frame), _BLOCK_ROWS):
        yield frame.iloc[start : start + _BLOCK_ROWS]


def time_unit(times: pd.Series) -> str:
    """Milliseconds, unless they would lose something."""
    known = times.dropna().to_numpy(dtype="datetime64[us]").view(np.int64)
    return "us" if (known % 1000).any() else "ms"


def iso_times(times: pd.Series, unit: str, zone: str = "Z") -> pa.Array:
    """ISO 8601 with a four-digit year, also before year 1."""
    stamps = pa.array(times.to_numpy(dtype=f"datetime64[{unit}]")).cast(pa.string())
    return join(pc.replace_substring(stamps, " ", "T"), zone)


def as_text(column: pd.Series) -> tuple[pa.Array, bool]:
    """A column as text, null where it is missing, and whether it was text to begin with."""
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return iso_times(column, time_unit(column)), False
    cells = to_cells(column)
    if pa.types.is_boolean(cells.type):
        return pc.if_else(cells, "True", "False"), False
    text = cells.cast(pa.string())
    if pa.types.is_floating(cells.type):
        # 3.0 must not come back as the whole number 3.
        whole = pc.ascii_is_decimal(pc.ascii_ltrim(text, "-"))
        text = pc.if_else(whole, join(text, ".0"), text)
    return text, is_text(cells)


def join(*parts: pa.Array | str) -> pa.Array:
    """The parts end to end; null where any of them is."""
    return pc.binary_join_element_wise(*parts, "")


def write_lines(lines: pa.Array, stream: IO[bytes]) -> None:
    whole = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0]
    stream.write(whole.as_buffer())
    stream.write(b"\n")


def write_blocks(
    frame: pd.DataFrame, lines: Callable[[pd.DataFrame], pa.Array], stream: IO[bytes]
) -> None:
    """Write the `lines` of each block in order, while other threads make those of the next few."""
    threads, waiting = min(pa.cpu_count(), _MOST_THREADS), deque[Future[pa.Array]]()
    with ThreadPoolExecutor(threads) as pool:
        for block in blocks(frame):
            waiting.append(pool.submit(lines, block))
            if len(waiting) > threads:
                write_lines(waiting.popleft().result(), stream)
        for each in waiting:
            write_lines(each.result(), stream)
