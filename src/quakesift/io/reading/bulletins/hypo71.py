"""HYPO71's summary lines with four-digit years."""

import re

import numpy as np
import pyarrow.compute as pc

from quakesift.io.reading.bulletins.cards import PROSE, Cards, blasts
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.cells import NULL, matches
from quakesift.io.values.remarks import Remarks

_SUMMARY = (
    r"[12]\d{3}[ \d]{4} [ \d]{4}[ \d-]{3}\.\d\d"
    r"[ \d]{3}[ SN][ \d]{2}\.\d\d[ \d]{4}[ EW][ \d]{2}\.\d\d"
)


def recognise(head: bytes) -> bool:
    return bool(re.search(f"(?m)^{_SUMMARY}".encode(), head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    cards = Cards(text, _SUMMARY, PROSE, "HYPO71", remarks)
    remarks.note("HYPO71 summary lines, where a longitude without E is west.")
    magnitude, key = cards.number(48, 52), cards.text(84, 93)
    return cards.table(
        {
            **cards.date(1, gap=1),
            "second": cards.number(14, 19),
            "latitude": cards.degrees((20, 22), (24, 28), cards.has(23, "S")),
            "longitude": cards.degrees((29, 32), (34, 38), ~cards.has(33, "E")),
            "depth": cards.number(39, 45),
            "magnitude": np.where((magnitude == 0) & cards.has(47, " "), np.nan, magnitude),
            "magnitude_type": cards.text(47, 47),
            "event_type": blasts(cards.has(80, "Q")),
            "id": pc.if_else(matches(key, r"0*[1-9]\d*"), key, NULL),
        }
    )
