"""The Centennial Catalog of Engdahl and Villaseñor (2002)."""

import re

from quakesift.io.reading.bulletins.cards import PROSE, Cards
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.remarks import Remarks

_RECORD = r"[ A-Z].{11}[12]\d{3}[ \d]{6} [ \d]{6}[ \d]{3}\.\d\d (?:[ \d-]{4}\.\d{3}){2}[ \d]{4}\.\d"


def recognise(head: bytes) -> bool:
    return bool(re.match(rf"\n*{_RECORD}[ \d]{{8}}[ \d]{{2}}\.\d ".encode(), head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    cards = Cards(text, _RECORD, PROSE, "Centennial", remarks)
    remarks.note("The Centennial Catalog: the first magnitude of each event, which it prefers.")
    spans = {
        **{"agency": (1, 6), "year": (13, 16), "month": (17, 19), "day": (20, 22)},
        **{"hour": (24, 26), "minute": (27, 29), "second": (30, 35), "latitude": (37, 44)},
        **{"longitude": (45, 52), "depth": (53, 58), "magnitude": (67, 70)},
        "magnitude_type": (72, 73),
    }
    return cards.table({name: cards.text(*span) for name, span in spans.items()})
