"""Writing values by cell: as a CSV table, and as a CSEP gridded forecast."""

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.files import atomic_path
from quakesift.io.writing.text import as_text, write_blocks, write_lines
from quakesift.numerics.arrays import Floats

CSEP_DEPTHS_KM = 0.0, 30.0
_LINES_AT_ONCE = 200_000


def write_grid_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table of numbers, such as `Grid.table` gives, whole or not at all."""

    def lines(block: pd.DataFrame) -> pa.Array:
        columns = (as_text(block[name])[0].cast(pa.string()) for name in block)
        return pc.binary_join_element_wise(*columns, ",", null_handling="replace")

    with atomic_path(path) as temporary, temporary.open("wb") as file:
        file.write(",".join(table.columns).encode() + b"\n")
        write_blocks(table, lines, file)


def csep_magnitude_edges(lowest: float) -> Floats:
    """CSEP's bins: tenths from `lowest`, of which the last starts near 8.95 and ends at 10."""
    starts = lowest + 0.1 * np.arange(max(round((8.95 - lowest) / 0.1 + 0.01), 0) + 1)
    return np.append(starts, max(10.0, starts[-1] + 0.1)).round(6)


def write_csep_grid(
    cells: pd.DataFrame,
    size_degrees: tuple[float, float],
    magnitude_edges: Floats,
    expected: Floats,
    shares: Floats,
    path: str | os.PathLike[str],
    depths_km: Sequence[float] = CSEP_DEPTHS_KM,
) -> None:
    """Write a CSEP gridded forecast, which `csep.load_gridded_forecast` reads.

    Parameters
    ----------
    cells : DataFrame
        The `longitude` and `latitude` of the centres.
    size_degrees : (float, float)
        The width and the height of a cell.
    magnitude_edges : array
        One more than there are bins.
    expected : array
        The number of events in each cell, over all bins.
    shares : array
        Each bin's share of them: one row for all cells, or a row for each.
    path : path
    depths_km : (float, float)
        The top and the bottom of the cells.
    """
    bins = len(magnitude_edges) - 1
    shares = np.broadcast_to(shares, (len(cells), bins))
    magnitudes = _joined(magnitude_edges[:-1], magnitude_edges[1:])
    half_width, half_height = size_degrees[0] / 2, size_degrees[1] / 2
    depths = "\t".join(f"{depth:g}" for depth in depths_km)
    at_once = max(_LINES_AT_ONCE // bins, 1)
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        for first in range(0, len(cells), at_once):
            block = slice(first, first + at_once)
            lon, lat = (cells[name].to_numpy(float)[block] for name in ("longitude", "latitude"))
            boxes = _joined(
                lon - half_width, lon + half_width, lat - half_height, lat + half_height
            )
            cell, size = np.divmod(np.arange(len(lon) * bins), bins)
            counts = pa.array((expected[block, None] * shares[block]).ravel()).cast(pa.string())
            parts = boxes.take(cell), depths, magnitudes.take(size), counts, "1"
            write_lines(pc.binary_join_element_wise(*parts, "\t"), file)


def _joined(*columns: Floats) -> pa.Array:
    texts = (pa.array(np.round(each, 8) + 0.0).cast(pa.string()) for each in columns)
    return pc.binary_join_element_wise(*texts, "\t")
