"""The Japan Meteorological Agency's hypocentre records of 96 columns, in Japan Standard Time."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.io.reading.bulletins.cards import PROSE, Cards
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.cells import matches
from quakesift.io.values.quantities import to_numbers
from quakesift.io.values.remarks import Remarks

_RECORD = r"[JUIABD][12]\d{3}[ \d]{8}[ \d]{8}[ \d-]{23}"
# A station's intensity begins with its number, and an arrival time with _ or W.
_READING = r"(?:\d{7}|[_W].{6}[ \d]{3}\d)"
_WIDE, _FILLER = r"[^\x00-\x7f\x{ff61}-\x{ff9f}]", "\x01"
ENCODING = "cp932"
_SCALES = {**dict.fromkeys("JDdVv", "Mj"), "W": "Mw", "B": "mb", "S": "Ms"}
_TYPES = {
    **dict.fromkeys("12", "earthquake"),
    "3": "anthropogenic event",
    "4": "volcanic eruption",
    "5": "low-frequency earthquake",
}
_AGENCIES = {"J": "JMA", "U": "USGS", "I": "other"}


def recognise(head: bytes) -> bool:
    return bool(re.search(rf"(?m)^(?=.\d{{8}}){_RECORD}".encode(), head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    cards = Cards(text, _RECORD, rf"{_READING}.*|C.*|{PROSE}", "JMA", remarks)
    if re.search(f"(?m)^{_READING}".encode(), text):
        _keep_first_records(cards)
    # Columns count bytes, of which a Japanese character has two.
    cards.lines = pc.replace_substring_regex(cards.lines, _WIDE, f"\\0{_FILLER}")
    place = cards.text(69, 90 if cards.has(1, "ABD").any() else 92)
    first, second = _magnitude(cards, 53), _magnitude(cards, 56)
    letter = pc.if_else(np.isnan(first), cards.raw(58, 58), cards.raw(55, 55))
    remarks.note("JMA hypocentre records: the first magnitude of each, or else the second.")
    table = cards.table(
        {
            **cards.date(2),
            "second": cards.number(14, 17, 2),
            "latitude": cards.degrees((22, 24), (25, 28), matches(cards.raw(22, 28), ".*-.*")),
            "longitude": cards.degrees((33, 36), (37, 40), matches(cards.raw(33, 40), ".*-.*")),
            "depth": cards.number(45, 49, 2),
            "magnitude": np.where(np.isnan(first), second, first),
            "magnitude_type": _meaning(letter, _SCALES),
            "event_type": _meaning(cards.raw(61, 61), _TYPES),
            "agency": _meaning(cards.raw(1, 1), _AGENCIES),
            "place": pc.utf8_trim_whitespace(pc.replace_substring(place, _FILLER, "")),
            "flag": cards.text(96, 96),
        }
    )
    table.zone = "+09:00"
    return table


def _keep_first_records(cards: Cards) -> None:
    """Where readings follow each event, it may have several records. The JMA adopts the first."""
    follows = np.r_[False, np.diff(cards.numbers) == 1]
    # Before 1961 an event may have no readings, so the next one follows it directly.
    minute = np.asarray(cards.raw(2, 13))
    repeats = follows & ((cards.number(2, 5) >= 1961) | (minute == np.roll(minute, 1)))
    cards.remarks.count(repeats, "Further record of an event, after the adopted one, passed over")
    cards.keep(~repeats)


def _magnitude(cards: Cards, column: int) -> np.ndarray:
    """Tenths in two characters: -5 is -0.5, A2 is -1.2, B0 is -2.0 and C1 is -3.1."""
    text = cards.text(column, column + 1)
    for units, letter in enumerate("ABC", 1):
        text = pc.replace_substring(text, letter, f"-{units}")
    return to_numbers(text, "magnitude", cards.remarks) / 10


def _meaning(codes: pa.Array, meanings: dict[str, str]) -> pa.Array:
    return pa.array(meanings.values()).take(pc.index_in(codes, pa.array(meanings.keys())))
