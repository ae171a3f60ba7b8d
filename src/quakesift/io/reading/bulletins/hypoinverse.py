"""Hypoinverse's summary and archive files with four-digit years, as the NCEDC gives them."""

import re

import numpy as np
import pyarrow as pa

from quakesift.io.reading.bulletins.cards import PROSE, Cards
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.remarks import Remarks

_SUMMARY = r"[12]\d{3}[ \d]{12}[ \d]{2}[ SN][ \d]{4}[ \d]{3}[ EW][ \d]{4}[ \d-]{5}[ \d-]{3}[ \d]{6}"


def recognise(head: bytes) -> bool:
    return bool(re.match(rf"\n*(?=\d{{4}}[ 01]\d[ 0-3]\d[ \d]\d[ \d]\d){_SUMMARY}".encode(), head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    # An archive has phases, shadow lines and a terminator after each summary.
    cards = Cards(text, _SUMMARY, rf"\D.*|\d{{0,3}}[A-Z].*|{PROSE}", "Hypoinverse", remarks)
    magnitude = cards.number(148, 150, 2)
    for first in (71, 37):
        other = cards.number(first, first + 2, 2)
        magnitude = np.where(np.isnan(magnitude) & (other != 0), other, magnitude)
    is_blast = cards.has(81, "QB") | cards.has(82, "QB")
    remarks.note("Hypoinverse: the preferred magnitude, or else that of duration or amplitude.")
    return cards.table(
        {
            **cards.date(1),
            "second": cards.number(13, 16, 2),
            "latitude": cards.degrees((17, 18), (20, 23), cards.has(19, "S")),
            "longitude": cards.degrees((24, 26), (28, 31), ~cards.has(27, "E")),
            "depth": cards.number(32, 36, 2),
            "magnitude": magnitude,
            "magnitude_type": cards.text(147, 147),
            "event_type": pa.array(np.full(len(is_blast), "quarry blast"), mask=~is_blast),
            "id": cards.text(137, 146),
        }
    )
