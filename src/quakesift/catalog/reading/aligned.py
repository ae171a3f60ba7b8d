"""Splitting a table whose columns are separated by runs of spaces."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.arrays import Ints
from quakesift.catalog.cells import flags, matches
from quakesift.catalog.reading.header import COMMENT, is_data
from quakesift.catalog.reading.roles import Roles
from quakesift.catalog.reading.table import MAX_COLUMNS, TOO_WIDE
from quakesift.errors import InputError, require

_DATE_AND_CLOCK = r"(\d+[-/.]\d+[-/.]\d+) +(\d+:\d)"
_SIX_FIELDS = r"^\s*(\d{4}) +(\d\d?|[A-Za-z]{3}) +(\d\d?) +(\d\d?) +(\d\d?) +(\d)"


def split_aligned(
    body: pa.Buffer, names: list[str], roles: Roles, start: int, skipped: list[str]
) -> tuple[list[str], list[pa.Array], Ints]:
    """The names (more, if rows are wider than the header), the columns and their line numbers."""
    whole = pa.Array.from_buffers(
        pa.large_string(), 1, [None, pa.array([0, len(body)], pa.int64()).buffers()[1], body]
    )
    text = pc.split_pattern(whole, "\n").flatten()
    keep = matches(text, r"\s*[-+]?\d[-+\d.,/:TZ]*\s+[-+\d].*").copy()
    for line in np.flatnonzero(~keep & matches(text, r".*\S.*")):
        content = text[line].as_py()
        numbers = len(re.findall(r"\s[-+]?\d+[.,]\d", content))
        keep[line] = is_data(content) or (numbers >= 3 and not COMMENT.match(content))
        if content.split()[0].lower() == "nan":
            keep[line] = True
        if not keep[line]:
            skipped.append(content.strip())
    lines, text = np.flatnonzero(keep), text.filter(keep).cast(pa.string())
    if not len(lines):
        return names, [text] * len(names), lines

    if sum(len(roles.get(role, ())) for role in ("time", "date", "hour")) == 1:
        text = pc.replace_substring_regex(text, _DATE_AND_CLOCK, r"\1T\2", max_replacements=1)
    elif roles.get("date") == [0] and roles.get("time") == [1]:
        text = pc.replace_substring_regex(text, _SIX_FIELDS, r"\1-\2-\3 \4:\5:\6")
    words = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(text))
    counts = np.asarray(pc.list_value_length(words))
    require(counts.max() <= MAX_COLUMNS, TOO_WIDE)
    needed = max((places[0] for role, places in roles.items() if role != "place"), default=0)
    free = roles["place"][0] if "place" in roles else None
    if free is not None and free > needed:
        names = names[: free + 1]
    elif free is None:
        require(
            counts.max() >= sum(map(bool, names)),
            f"has {len(names)} words in its header but {counts.max()} values in its rows. "
            "List the columns in order with --columns.",
        )
        names = names + [""] * (int(counts.max()) - len(names))

    usual = len(names) if free is not None else int(np.median(counts))
    if free is None and needed == usual - 1 and (counts > usual).any() and not _ends_in_text(words):
        usual = int(counts.max())
    lacking = counts < (needed + 1 if free is not None and free > needed else usual)
    if lacking.any():
        words = _fill_gaps(text, words, lacking, usual, lines + start + 1)
    return names, _columns(words, len(names), free), lines


def _ends_in_text(words: pa.Array) -> bool:
    last = words.values.take(np.asarray(words.offsets)[1:] - 1)
    return bool(flags(pc.match_substring_regex(last, r"\pL")).any())


def _columns(words: pa.Array, width: int, free: int | None) -> list[pa.Array]:
    """One word a column, except that the `free` one takes the words that a row has too many."""
    values, offsets = words.values, np.asarray(words.offsets)
    first, end = offsets[:-1], offsets[1:]
    surplus = np.maximum(end - first - width, 0)
    columns = []
    for at in range(width):
        index = first + at + (surplus if free is not None and at > free else 0)
        if at == free:
            edges = np.column_stack([np.minimum(index, end), np.minimum(index + surplus + 1, end)])
            spans = pa.ListArray.from_arrays(edges.ravel().astype(np.int32), values)
            columns.append(pc.binary_join(spans, " ")[::2])
        else:
            columns.append(values.take(pa.array(index, mask=index >= end)))
    return columns


def _fill_gaps(
    text: pa.Array, words: pa.Array, lacking: np.ndarray, width: int, line_numbers: Ints
) -> pa.Array:
    """Place the words of short rows by where they stand under those of the full rows."""
    full = [_spans(line)[:width] for line in text.filter(~lacking)[:200].to_pylist()]
    edges = np.array([spans for spans in full if len(spans) == width]).reshape(-1, width, 2)
    left, right = edges[..., 0].min(0, initial=2**30), edges[..., 1].max(0, initial=0)
    aligned = len(edges) > 1 and bool((right[:-1] <= left[1:]).all())
    mended = []
    for row in np.flatnonzero(lacking):
        line, cells = text[row].as_py(), [""] * width
        for begin, end in _spans(line):
            under = np.flatnonzero((left < end) & (right > begin))
            if not aligned or len(under) != 1 or cells[under[0]]:
                raise InputError(
                    f"line {line_numbers[row]} has {len(line.split())} values where others have "
                    f"{width}, and which are missing cannot be told. Write NaN for a missing value."
                )
            cells[under[0]] = line[begin:end]
        mended.append(cells)
    order = np.where(lacking, len(words) + np.cumsum(lacking) - 1, np.arange(len(words)))
    return pa.concat_arrays([words, pa.array(mended, words.type)]).take(order)


def _spans(line: str) -> list[tuple[int, int]]:
    return [word.span() for word in re.finditer(r"[^ \t]+", line)]
