"""Lines whose fields stand in fixed places, and may touch or leave out their decimal point."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.errors import InputError, require
from quakesift.io.reading.header import COMMENT
from quakesift.io.reading.roles import find_roles, missing_roles
from quakesift.io.reading.table import MAX_COLUMNS, Options, Table
from quakesift.io.values.cells import NULL, matches
from quakesift.io.values.quantities import to_numbers
from quakesift.io.values.remarks import Remarks, plural, show
from quakesift.numerics.arrays import Bools


class Cards:
    """The lines that begin with `pattern`. Columns count from 1, as specifications do.

    Any other line must match `passable`, or it is taken for a damaged event.
    """

    def __init__(
        self, text: bytes, pattern: str, passable: str, title: str, remarks: Remarks
    ) -> None:
        lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten()
        is_event = matches(lines, f"(?:{pattern}).*")
        other = ~is_event & matches(lines, r".*\S.*")
        if (damaged := other & ~matches(lines, passable)).any():
            at = int(damaged.argmax())
            raise InputError(f"line {at + 1}: {show(lines[at])} is not in the {title} format.")
        if other.any():
            first = show(lines[int(other.argmax())])
            remarks.caveat(f"Passed over {plural(int(other.sum()), 'line')} of text: {first}.")
        require(is_event.any(), f"has no events in the {title} format.")
        self.numbers = np.flatnonzero(is_event) + 1
        remarks.locate = lambda row: f"line {self.numbers[row]}"
        self.lines, self.remarks = lines.filter(is_event).cast(pa.string()), remarks

    def keep(self, rows: Bools) -> None:
        self.lines, self.numbers = self.lines.filter(rows), self.numbers[rows]

    def raw(self, first: int, last: int) -> pa.Array:
        return pc.utf8_rpad(pc.utf8_slice_codeunits(self.lines, first - 1, last), last - first + 1)

    def text(self, first: int, last: int) -> pa.Array:
        cells = pc.utf8_trim_whitespace(self.raw(first, last))
        return pc.if_else(pc.equal(cells, ""), NULL, cells)

    def has(self, column: int, letters: str) -> Bools:
        return matches(self.raw(column, column), f"[{letters}]")

    def number(self, first: int, last: int, decimals: int = 0) -> np.ndarray:
        """Without a point, the last `decimals` places are decimals, and zeros if left blank."""
        raw = self.raw(first, last)
        has_point = matches(raw, r".*\..*")
        text = self.text(first, last)
        if decimals:
            fraction = pc.replace_substring(pc.utf8_slice_codeunits(raw, -decimals), " ", "0")
            implied = pc.binary_join_element_wise(
                pc.utf8_slice_codeunits(raw, 0, -decimals), fraction, ""
            )
            # Fortran writes -0.05 as "  -5", with its sign among the decimals.
            implied = pc.replace_substring_regex(implied, r"^[ 0]*-", "-")
            text = pc.if_else(pc.or_(pa.array(has_point), text.is_null()), text, implied)
        text = pc.replace_substring_regex(text, r"^ *(-?) *", r"\1")
        values = to_numbers(text, f"the field in columns {first} to {last},", self.remarks)
        return np.where(has_point, values, values / 10**decimals)

    def degrees(
        self, whole: tuple[int, int], minutes: tuple[int, int], negative: Bools
    ) -> np.ndarray:
        parts = self.number(*minutes, 2)
        self.remarks.refuse(np.abs(parts) > 60, "minutes", parts, "are not 0 to 60.")
        size = np.round(np.abs(self.number(*whole)) + np.abs(np.nan_to_num(parts)) / 60, 6)
        return np.where(negative, -size, size)

    def date(self, first: int, gap: int = 0) -> dict[str, pa.Array]:
        """Year to minute as yyyymmddhhmm, with `gap` columns before the hour."""
        fields = {"year": self.text(first, first + 3)}
        for name, offset in (("month", 4), ("day", 6), ("hour", 8 + gap), ("minute", 10 + gap)):
            fields[name] = self.text(first + offset, first + offset + 1)
        return fields

    def table(self, columns: dict[str, pa.Array | np.ndarray]) -> Table:
        arrays = [
            pa.array(cells, from_pandas=True) if isinstance(cells, np.ndarray) else cells
            for cells in columns.values()
        ]
        return Table(list(columns), arrays, self.remarks, textual=True)


def blasts(is_blast: Bools) -> pa.Array:
    return pa.array(np.full(len(is_blast), "quarry blast"), mask=~is_blast)


# Titles, comments and footers have no long run of figures.
PROSE = r"\s*[#%!].*|(?:\D*\d){0,11}\D*"


def parse_widths(widths: str | Sequence[int | str]) -> list[tuple[int, int]]:
    parts = widths.split(",") if isinstance(widths, str) else list(map(str, widths))
    found = [re.fullmatch(r"\s*([1-9]\d{0,3})(?:\.(\d))?\s*", part) for part in parts]
    fields = [(int(match[1]), int(match[2] or 0)) for match in found if match]
    require(
        0 < len(fields) == len(parts) <= MAX_COLUMNS and all(d <= w for w, d in fields),
        "--widths lists each field's characters, as in 4,2,2,5.2, where 5.2 is five characters "
        "of which two are decimals without a point.",
    )
    return fields


def read_widths(text: bytes, options: Options, remarks: Remarks) -> Table:
    """Fields of the user's widths, named by --columns or else by a header in the same places."""
    ends = np.cumsum([width for width, _ in options.widths]).tolist()
    spans = list(zip([1, *(end + 1 for end in ends)], ends, strict=False))
    names = list(options.order) or _header(text, spans, options)
    require(
        len(names) == len(spans),
        f"cannot be split: --widths has {len(spans)} fields, but --columns names {len(names)}.",
    )
    cards = Cards(text, r"(?:\s*[^\s#%!\d]\D*)?\s*\d(?:\D*\d){7}", r".*", "given", remarks)
    columns: list[pa.Array | np.ndarray] = [
        cards.number(*span, decimals) if decimals else cards.text(*span)
        for span, (_, decimals) in zip(spans, options.widths, strict=True)
    ]
    remarks.note("Fixed columns, as --widths gives.")
    table = cards.table(dict(zip(map(str, range(len(names))), columns, strict=True)))
    labels = [name if name not in ("", "-") else f"column_{at}" for at, name in enumerate(names, 1)]
    return replace(table, names=labels)


def _header(text: bytes, spans: list[tuple[int, int]], options: Options) -> list[str]:
    for line in text[:65536].decode(errors="ignore").split("\n"):
        bare = (
            COMMENT.sub(lambda sign: " " * len(sign[0]), line, count=1)
            if COMMENT.match(line)
            else line
        )
        names = [bare[first - 1 : last].strip() for first, last in spans]
        if not missing_roles(find_roles(names, options.roles)):
            return names
    raise InputError(
        "has no header that fits --widths. List the fields in order with --columns, as in "
        "year,month,day,-,latitude."
    )
