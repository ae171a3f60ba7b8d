"""What a reader has to say about a table: how it was understood, and where it is at fault."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakesift.arrays import Bools
from quakesift.errors import InputError


@dataclass
class Remarks:
    """`locate` names the place of a row, such as "line 12". Doubts are notes worth a warning."""

    locate: Callable[[int], str] = lambda row: f"row {row + 1}"
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def doubt(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.doubts.append(sentence)

    def count(self, rows: Bools, what: str) -> None:
        if n := int(np.count_nonzero(rows)):
            self.note(f"{what}: {plural(n, 'row')}.")

    def refuse(self, rows: Bools, name: str, values: Any, fault: str) -> None:
        if rows.any():
            raise self.error(rows, name, values, fault)

    def error(self, rows: Bools, name: str, values: Any, fault: str) -> InputError:
        """The error for the first of `rows`: "line 7: latitude 120 is outside ..."."""
        row, others = int(rows.argmax()), int(rows.sum()) - 1
        more = f" The same holds for {plural(others, 'more row')}." if others else ""
        return InputError(f"{self.locate(row)}: {name} {show(values[row])} {fault}{more}")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def show(value: Any) -> str:
    """A value for a message: short, and with control characters made harmless."""
    value = value.as_py() if hasattr(value, "as_py") else value
    if isinstance(value, float):
        return f"{value:.15g}"
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
