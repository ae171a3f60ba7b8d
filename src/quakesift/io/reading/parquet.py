"""Parquet files."""

import pyarrow as pa
import pyarrow.compute as pc

from quakesift.errors import InputError, require
from quakesift.io.reading import table
from quakesift.io.reading.table import Table
from quakesift.io.values.cells import is_text, plain
from quakesift.io.values.remarks import Remarks, show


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
