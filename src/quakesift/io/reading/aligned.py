"""Splitting a table whose columns are separated by runs of spaces."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.catalog.columns import STANDARD
from quakesift.errors import InputError, require
from quakesift.io.reading.header import COMMENT, is_data
from quakesift.io.reading.roles import OPTIONAL_ROLES, Roles, is_planar
from quakesift.io.reading.table import MAX_COLUMNS, TOO_WIDE
from quakesift.io.values.cells import matches
from quakesift.numerics.arrays import Ints

_MAX_ALIGNED_CHARACTERS = 500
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
    optional = ("place", *OPTIONAL_ROLES[: 1 if is_planar(roles) else None])
    needed = max((places[0] for role, places in roles.items() if role not in optional), default=0)
    free = roles["place"][0] if "place" in roles else None
    named = len(names)
    if free is not None and free > needed:
        names, least = names[: free + 1], needed + 1
    elif free is not None:
        least = len(names)
    else:
        names = names + [""] * (int(counts.max()) - named)
        has_gaps = counts.min() < named == len(names)
        if has_gaps and (placed := _by_position(text, named)):
            return names, placed, lines
        require(
            counts.max() >= sum(map(bool, names)),
            f"has {named} words in its header but {counts.max()} values in its rows. "
            "List the columns in order with --columns.",
        )
        # Only words at the end of a row can be missing without moving a number.
        least = max(needed + 1, _numbers_end(words, counts))
    if (lacking := counts < least).any():
        # Gaps and touching fields further right need not matter.
        vital = (
            places[0] for role, places in roles.items() if role not in (*optional, *STANDARD[5:])
        )
        width = max(vital, default=0) + 1
        if width < len(names) <= named and (placed := _by_position(text, width, with_rest=True)):
            return [*names[:width], "rest"], placed, lines
        row = int(lacking.argmax())
        raise InputError(
            f"line {lines[row] + start + 1} has {counts[row]} values where {least} are needed, and "
            "which are missing cannot be told. Write NaN for a missing value."
        )
    return names, _columns(words, len(names), free), lines


def _numbers_end(words: pa.Array, counts: Ints) -> int:
    """How many words the widest row has up to its last number."""
    widest = words[int(counts.argmax())].values
    return int(np.flatnonzero(matches(widest, r"[-+]?[\d.,]+")).max(initial=-1)) + 1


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


def _by_position(text: pa.Array, width: int, with_rest: bool = False) -> list[pa.Array] | None:
    """The columns, if blank strips run down the whole table and divide it into `width`.

    `with_rest` asks that only of the first `width`, and adds what follows them as one column.
    """
    longest = pc.max(pc.binary_length(text)).as_py()
    if longest > _MAX_ALIGNED_CHARACTERS or not matches(text, "[ -~]*").all():
        return None
    padded = pc.ascii_rpad(text, longest).buffers()[2]
    grid = np.frombuffer(padded, np.uint8, longest * len(text)).reshape(len(text), longest)
    inked = grid.max(axis=0) > ord(" ")
    edges = np.flatnonzero(np.diff(inked, prepend=False, append=False)).reshape(-1, 2)
    if len(edges) <= width if with_rest else len(edges) != width:
        return None
    spans = edges[:width].tolist() + ([[int(edges[width, 0]), longest]] if with_rest else [])
    columns = [pc.ascii_trim(pc.utf8_slice_codeunits(text, *span), " ") for span in spans]
    if with_rest:
        words = [matches(column, r"\S+") for column in columns[:width]]
        is_split = any(matches(column, r".* .*").any() for column in columns[:width])
        if is_split or not np.logical_and.reduce(words).any():
            return None
    return columns
