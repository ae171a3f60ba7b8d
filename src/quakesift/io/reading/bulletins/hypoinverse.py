"""Hypoinverse's summary and archive files with four-digit years, as the NCEDC gives them."""

import re

import numpy as np
import pyarrow.compute as pc

from quakesift.io.reading.bulletins.cards import PROSE, Cards, blasts
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.remarks import Remarks

_SUMMARY = r"[12]\d{3}[ \d]{12}[ \d]{2}[ SN][ \d]{4}[ \d]{3}[ EW][ \d]{4}[ \d-]{5}[ \d-]{3}[ \d]{6}"
# A station's code may be all digits. Its year stands in columns 18 to 21.
_PHASE = r".{7} .{9}[12]\d{3}[ \d]{8}.*"


def recognise(head: bytes) -> bool:
    return bool(re.match(rf"\n*(?=\d{{4}}[ 01]\d[ 0-3]\d[ \d]\d[ \d]\d){_SUMMARY}".encode(), head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    # An archive has phases, shadow lines and a terminator after each summary.
    cards = Cards(
        text, _SUMMARY, rf"\D.*|\d{{0,3}}[A-Z].*|{_PHASE}|{PROSE}", "Hypoinverse", remarks
    )
    # Where there is no magnitude, the program writes 0 without a label.
    magnitude, label = cards.number(148, 150, 2), cards.text(147, 147)
    magnitude[(magnitude == 0) & cards.has(147, " ")] = np.nan
    for first, labelled in ((71, 118), (37, 122), (124, 123)):
        other = cards.number(first, first + 2, 2)
        fills = np.isnan(magnitude) & (np.nan_to_num(other) != 0)
        magnitude[fills] = other[fills]
        label = pc.if_else(fills, cards.text(labelled, labelled), label)
    remarks.note("Hypoinverse: the preferred magnitude, or else the first other one.")
    return cards.table(
        {
            **cards.date(1),
            "second": cards.number(13, 16, 2),
            "latitude": cards.degrees((17, 18), (20, 23), cards.has(19, "S")),
            "longitude": cards.degrees((24, 26), (28, 31), ~cards.has(27, "E")),
            "depth": cards.number(32, 36, 2),
            "magnitude": magnitude,
            "magnitude_type": label,
            "event_type": blasts(cards.has(81, "QB") | cards.has(82, "QB")),
            "id": cards.text(137, 146),
        }
    )
