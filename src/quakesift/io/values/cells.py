"""Columns of text: what a blank cell is, and how text is kept from becoming a formula."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.numerics.arrays import Bools

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
NULL = pa.scalar(None, pa.string())

_NO_VALUE = (
    "|nan|-nan|nat|na|n/a|n.a.|<na>|none|null|nil|unknown|\\n|-|--|---|-.-|.|?|*|**|***|****|–|—|不明"
    "|no calculable|#n/a|#value!|#div/0!|#num!|#ref!|#name?"
)
_BLANKS = pa.array(_NO_VALUE.split("|"))
_WHOLE = r"0|-?[1-9]\d{0,17}"
_DECIMAL = r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:[eE](?:-\d{1,3}|\+\d{1,2}))?"
# An apostrophe already there is doubled, so that reading can take off exactly what writing put on.
_FORMULA = r"'*(?:[\t\r]|\s*[=+\-@])"


def is_text(cells: pa.Array) -> bool:
    return pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)


def to_cells(column: pd.Series) -> pa.Array:
    """A column as one Arrow array; one of mixed or nested values as text."""
    try:
        cells = pa.array(column, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        cells = None
    if cells is None or pa.types.is_nested(cells.type) or pa.types.is_binary(cells.type):
        cells = pa.array(column.map(str, na_action="ignore").astype("str"))
    return plain(cells)


def plain(cells: pa.Array | pa.ChunkedArray) -> pa.Array:
    """One chunk, without dictionary encoding, and with one type for all text."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    return cells.cast(pa.string()) if is_text(cells) or pa.types.is_null(cells.type) else cells


def to_series(cells: pa.Array) -> pd.Series:
    nullable: dict[Any, Any] = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
    if is_text(cells):
        return pd.Series(pd.array(cells.cast(pa.large_string()), dtype="str"))
    return cells.to_pandas(types_mapper=nullable.get if cells.null_count else None)


def flags(mask: pa.Array) -> Bools:
    return np.asarray(mask.fill_null(False))


def matches(cells: pa.Array, pattern: str) -> Bools:
    """Which cells are wholly `pattern`."""
    return flags(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def all_match(cells: pa.Array, pattern: str) -> bool:
    """Whether every cell that is not null is `pattern`. Most columns fail in their first rows."""
    return all(
        matches(part, pattern).sum() == len(part) - part.null_count for part in (cells[:64], cells)
    )


def without_blanks(cells: pa.Array) -> pa.Array:
    """Trimmed text, with null for the words and signs that stand for no value."""
    cells = pc.utf8_trim_whitespace(cells)
    return pc.if_else(pc.is_in(pc.ascii_lower(cells), _BLANKS), NULL, cells)


def labels_of(cells: pa.Array) -> pa.Array:
    """As trimmed text, with null for an empty cell."""
    text = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    return pc.if_else(pc.equal(text, ""), NULL, text)


def sample_of(cells: pa.Array) -> pa.Array:
    """As text, up to 500 of the values that are not blank, from all along the column."""
    if pa.types.is_nested(cells.type) or pa.types.is_binary(cells.type):
        return pa.array([], pa.string())
    filled = cells.drop_null()
    spread = filled.take(np.arange(0, len(filled), len(filled) // 500 + 1))
    return without_blanks(spread.cast(pa.string())).drop_null()


def typed(cells: pa.Array) -> pa.Array:
    """Numbers or truth values if all of the text is such. Codes such as 007 stay text."""
    if not is_text(cells) or cells.null_count == len(cells):
        return cells
    if all_match(cells, _WHOLE):
        return cells.cast(pa.int64())
    if all_match(cells, _DECIMAL):
        return cells.cast(pa.float64())
    if all_match(cells, "True|False|true|false|TRUE|FALSE"):
        return cells.cast(pa.bool_())
    return cells


def guard_formulas(cells: pa.Array) -> pa.Array:
    """Put an apostrophe before text that a spreadsheet would run. Numbers stay numbers."""
    risky = flags(pc.match_substring_regex(cells, f"^{_FORMULA}"))
    if not risky.any():
        return cells
    risky = risky & ~matches(cells, f" *(?:{NUMBER}|-+) *")
    return pc.if_else(risky, pc.binary_join_element_wise("'", cells, ""), cells)


def unguard_formulas(cells: pa.Array) -> pa.Array:
    if not flags(pc.starts_with(cells, "'")).any():
        return cells
    return pc.replace_substring_regex(cells, f"^'({_FORMULA})", r"\1")
