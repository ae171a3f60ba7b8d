"""What a reader has to say about a table: how it was understood, and where it is at fault."""

import enum
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakesift.errors import InputError
from quakesift.numerics.arrays import Bools


class RowError(InputError):
    """Values that cannot be, in the `rows` of a table."""

    rows: Bools


class Habit(enum.Enum):
    MINUS_ONE_IS_UNKNOWN = enum.auto()
    COUNTS_FROM_1904 = enum.auto()


@dataclass
class Remarks:
    """`locate` names the place of a row, such as "line 12".

    `notes` holds everything. Those that can change a result are also `caveats`, which every
    command prints, or `doubts`, which are warnings. `used` names the options that were needed,
    and `habits` holds what the file has shown of how it writes values.
    """

    locate: Callable[[int], str] = lambda row: f"row {row + 1}"
    notes: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    habits: set[Habit] = field(default_factory=set)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def caveat(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.caveats.append(sentence)

    def doubt(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.doubts.append(sentence)

    def count(self, rows: Bools, what: str) -> None:
        if n := int(np.count_nonzero(rows)):
            self.caveat(f"{what}: {plural(n, 'row')}.")

    def draft(self) -> "Remarks":
        """Empty remarks on the same rows, for a reading that may be thrown away."""
        return Remarks(self.locate, used=set(self.used), habits=set(self.habits))

    def adopt(self, other: "Remarks") -> None:
        self.notes += other.notes
        self.caveats += other.caveats
        self.doubts += other.doubts
        self.used |= other.used
        self.habits |= other.habits

    def refuse(self, rows: Bools, name: str, values: Any, fault: str) -> None:
        if rows.any():
            raise self.error(rows, name, values, fault)

    def error(self, rows: Bools, name: str, values: Any, fault: str) -> RowError:
        """The error for the first of `rows`: "line 7: latitude 120 is outside ..."."""
        row, others = int(rows.argmax()), int(rows.sum()) - 1
        more = f" The same holds for {plural(others, 'more row')}." if others else ""
        error = RowError(f"{self.locate(row)}: {name} {show(values[row])} {fault}{more}")
        error.rows = rows
        return error


def is_large_share(count: int, total: int) -> bool:
    """Whether so many rows are too many to leave out without a warning."""
    return count > total / 2 or count >= max(total / 5, 5)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def show(value: Any) -> str:
    """A value for a message: short, and with control characters made harmless."""
    value = value.as_py() if hasattr(value, "as_py") else value
    if isinstance(value, float):
        return f"{value:.15g}"
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
