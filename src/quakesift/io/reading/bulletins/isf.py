"""Bulletins in the IASPEI Seismic Format and IMS1.0, as the ISC gives them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from quakesift.catalog.event_types import ISF_WORDS
from quakesift.errors import InputError
from quakesift.io.reading.table import Options, Table, numbered_lines, table_of_rows
from quakesift.io.values.remarks import Remarks, plural, show
from quakesift.io.values.scales import best_scale, doubt_ranking

_NAMES = "time latitude longitude depth magnitude magnitude_type event_type id agency place"
_EVENT = re.compile(r"(?i)event +(\S*\d\S*) *(.*)")
_ORIGIN = re.compile(r"\d{4}/\d\d/\d\d ")
# Blanks where a whole origin line has them: after the time, latitude and longitude.
_ALIGNED = re.compile(r".{22}[ f] .{11} [ \d.-]{8} [ \d.-]{9}[ f]")
_MAGNITUDE = re.compile(r"([^(]{5})[ <>]([ \d-]\d\.\d\d?)(?: |$)")


@dataclass
class _Event:
    line: int
    id: str | None = None
    place: str | None = None
    origins: list[str] = field(default_factory=list)
    prime: str | None = None
    magnitudes: list[tuple[str, str, str]] = field(default_factory=list)


def recognise(head: bytes) -> bool:
    titles = rb"DATA_TYPE +(?:BULLETIN|EVENT|ORIGIN) +(?:IMS|ISF)|Date +Time +Err +RMS +Latitude"
    return bool(re.search(titles, head, re.IGNORECASE))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    if re.search(rb"(?i)<pre", text[:65536]):  # Saved from a browser, with its links.
        text = re.sub(rb"</?[A-Za-z][^<>\n]{0,500}>", b"", text)
    rows, lines, ranked, unmarked = [], [], 0, 0
    for event in _events(text):
        origin = event.prime or (event.origins or [""])[-1]
        unmarked += len(event.origins) > 1 and event.prime is None
        key = origin[128:].strip()
        scale = value = None
        if event.magnitudes:
            scales, _, keys = zip(*event.magnitudes, strict=True)
            scale, value, _ = event.magnitudes[best_scale(scales, [k == key for k in keys])]
            ranked += len(scales) > 1
        place = (origin[:22], origin[36:44], origin[45:54], origin[71:76])
        kind = ISF_WORDS.get(origin[115:117], origin[115:117])
        labels = (kind, event.id or key, origin[118:127], event.place)
        rows.append((*place, value, scale, *labels))
        lines.append(event.line)
    remarks.note("An ISF bulletin: the prime origin of each event.")
    if unmarked:
        remarks.caveat(f"No prime origin among several, last taken: {plural(unmarked, 'event')}.")
    doubt_ranking(ranked, remarks)
    if b"ISC Bulletin" in text[:65536] and not re.search(rb"(?m)^STOP", text):
        remarks.doubt("The bulletin does not end with STOP. Is it cut short?")
    return table_of_rows(_NAMES, rows, lines, remarks)


def _events(text: bytes) -> Iterator[_Event]:
    """Without title lines, an event begins at an origin that follows no other origin."""
    event, in_origins = None, False
    for number, line in numbered_lines(text):
        if title := _EVENT.fullmatch(line):
            yield from filter(None, [event])
            event = _Event(number, title[1], title[2])
        elif _ORIGIN.match(line):
            if not _ALIGNED.match(line.ljust(55)):
                raise InputError(f"line {number}: {show(line)} is not in the columns of ISF.")
            if event is None or (event.id is None and not in_origins):
                yield from filter(None, [event])
                event = _Event(number)
            event.origins.append(line)
            in_origins = True
        elif event is not None and line.startswith(" ("):
            if line.startswith(" (#PRIME") and event.origins:
                event.prime = event.origins[-1]
        else:
            in_origins = False
            if event is not None and (size := _MAGNITUDE.match(line)):
                event.magnitudes.append((size[1].strip(), size[2], line[30:].strip()))
    yield from filter(None, [event])
