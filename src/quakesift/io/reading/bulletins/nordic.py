"""SEISAN's Nordic format, old and new: S-files, their collections and compact files."""

import re
from collections.abc import Iterator

from quakesift.errors import InputError
from quakesift.io.reading.table import Options, Table, numbered_lines, table_of_rows
from quakesift.io.values.remarks import Remarks, show
from quakesift.io.values.scales import best_scale, doubt_ranking

_NAMES = (
    "year month day hour minute second latitude longitude depth magnitude magnitude_type "
    "event_type id agency"
)
_TIME = r" [ \d]{3}\d [ \d]{4}[ A-Z][ \d]{4} [ \d.]{4}"
_HEADER = re.compile(_TIME)
_SCALES = {
    **dict.fromkeys("Ll", "ML"),
    **dict.fromkeys("Ww", "Mw"),
    **dict.fromkeys("Nn", "MN"),
    **{"b": "mb", "B": "mB", "s": "Ms", "S": "MS", "G": "mbLg", "C": "Mc"},
}
_TYPES = {
    **dict.fromkeys("EP", "explosion"),
    **dict.fromkeys("LX", "landslide"),
    **dict.fromkeys("CG", "ice quake"),
    "Q": "earthquake",
    "V": "volcanic",
    "I": "induced or triggered event",
    "S": "sonic boom",
    "O": "other event",
}


def recognise(head: bytes) -> bool:
    # The letter after the time says local, regional or distant.
    return bool(re.search(f"(?m)^{_TIME}.[LRD].(?:.{{56}}1 *$|[ \\d.-]{{20}})".encode(), head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    rows, lines, ranked = [], [], 0
    for number, record in _records(text):
        headers = [line for line in record if line[79] in "1 " and _HEADER.match(line)]
        # A first line that is damaged must not leave the event to another agency's line.
        if not headers or (headers[0] is not record[0] and record[0][79] == "1"):
            raise InputError(f"line {number}: {show(record[0])} does not begin a Nordic event.")
        first = headers[0]
        origin = next((line for line in headers if line[23:38].strip()), first)
        place = [origin[16:20], origin[23:30], origin[30:38], origin[38:43]]
        for line in record:
            if line[79] == "H" and line[:15] == origin[:15] and line[23:43].strip():
                place = [line[16:22], line[23:32], line[33:43], line[44:52]]  # More decimals.
                break
        # A line with the same time and agency only continues the list of magnitudes.
        own = [line for line in headers if (line[:21], line[45:48]) == (first[:21], first[45:48])]
        sizes = _magnitudes(own) or _magnitudes(headers)
        ranked += len(sizes) > 1
        size = sizes[best_scale([scale for _, scale in sizes])] if sizes else (None, None)
        key = next((line[60:74] for line in record if line[57:60] == "ID:"), None)
        date = (origin[1:5], origin[6:8], origin[8:10], origin[11:13], origin[13:15])
        rows.append((*date, *place, *size, _TYPES.get(first[22]), key, origin[45:48]))
        lines.append(number)
    remarks.note("Nordic: the first hypocentre of each event.")
    doubt_ranking(ranked, remarks)
    return table_of_rows(_NAMES, rows, lines, remarks)


def _magnitudes(headers: list[str]) -> list[tuple[str, str | None]]:
    fields = [line[at : at + 5] for line in headers for at in (55, 63, 71)]
    return [
        (cell[:4], _SCALES.get(cell[4], cell[4]))
        for cell in fields
        if cell[:4].strip() and cell.strip() != "0.0"
    ]


def _records(text: bytes) -> Iterator[tuple[int, list[str]]]:
    """A blank line ends an event. A compact file has none, and nothing but first lines."""
    other_line = rf"(?m)^(?!{_TIME}.{{0,59}}[1 ]? *$)".encode()
    compact = not re.search(other_line, text.strip(b"\n").rstrip())
    start = 0
    record: list[str] = []
    for number, line in numbered_lines(text):
        if line.strip():
            start = start if record else number
            # Only the lines that are read are kept: most of a file is phases.
            if not record or line[79:80] in ("1", "H", "I"):
                record.append(line.ljust(80))
        if record and (compact or not line.strip()):
            yield start, record
            record = []
    if record:
        yield start, record
