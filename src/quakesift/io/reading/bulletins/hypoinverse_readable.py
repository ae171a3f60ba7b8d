"""The summary that Hypoinverse writes for people to read, after its command H71 3."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from quakesift.io.reading.bulletins.cards import PROSE, Cards, blasts
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.cells import NULL, flags, matches
from quakesift.io.values.remarks import Remarks

_SUMMARY = (
    r"[12]\d{3}/[ \d]\d/[ \d]\d [ \d]\d:[ \d]\d[ \d-]{3}\.\d\d"
    r"[ \d-]{4}\.\d{4}[ \d-]{5}\.\d{4}[ \d-]{4}\.\d\d"
)
# The preferred magnitude, and then those from duration, from amplitude and from outside.
_MAGNITUDES = ((49, 57), (113, 121), (122, 130), (131, 141))


def recognise(head: bytes) -> bool:
    # The count of phases and the gap, and after the errors the letter for quality.
    return bool(re.search(rf"(?m)^{_SUMMARY}.{{12}}[ \d]{{8}}.{{25}}[A-D]".encode(), head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    cards = Cards(text, _SUMMARY, PROSE, "readable Hypoinverse", remarks)
    magnitude = label = pa.nulls(len(cards.lines), pa.string())
    for span in _MAGNITUDES:
        field = cards.raw(*span)
        size, scale = pc.extract_regex(field, r"(?P<size>-?\d*\.\d+) *(?P<scale>\S*)").flatten()
        fills = flags(magnitude.is_null()) & ~matches(field, r" *(?:0?\.0+ *)?")
        fault = "is not a number. Correct it or leave it blank."
        remarks.refuse(fills & flags(size.is_null()), "magnitude", field, fault)
        magnitude, label = pc.if_else(fills, size, magnitude), pc.if_else(fills, scale, label)
    remarks.note("Hypoinverse's readable summary: the preferred magnitude, or the first other one.")
    spans = {
        **{"year": (1, 4), "month": (6, 7), "day": (9, 10), "hour": (12, 13), "minute": (15, 16)},
        **{"second": (17, 22), "latitude": (23, 31), "longitude": (32, 41), "depth": (42, 48)},
    }
    key = cards.text(98, 108)
    return cards.table(
        {
            **{name: cards.text(*span) for name, span in spans.items()},
            "magnitude": magnitude,
            "magnitude_type": label,
            "event_type": blasts(cards.has(95, "QB") | cards.has(97, "QB")),
            "id": pc.if_else(matches(key, "0"), NULL, key),
        }
    )
