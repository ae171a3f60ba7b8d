"""The phase files of hypoDD and ph2dt, where a line that begins with # is an event."""

import re

from quakesift.errors import InputError
from quakesift.io.reading.table import Options, Table, numbered_lines, table_of_rows
from quakesift.io.values.remarks import Remarks, show

_NAMES = (
    "year month day hour minute second latitude longitude depth magnitude error_h_km error_z_km "
    "rms id"
)
_EVENT = rb"(?i)\s*#\s*\d{2,4}(?:[ \t]+\d\d?){4}(?:[ \t]+(?:[-\d.]+|nan)){8}[ \t]+\S"


def recognise(head: bytes) -> bool:
    return bool(re.match(_EVENT, head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    rows, lines = [], []
    for number, line in numbered_lines(text):
        if line.lstrip().startswith("#"):
            values = line.lstrip()[1:].split()
            if len(values) < 14:
                raise InputError(f"line {number}: {show(line)} lacks some of an event's 14 values.")
            rows.append(values[:14])
            lines.append(number)
    remarks.note("A hypoDD phase file.")
    return table_of_rows(_NAMES, rows, lines, remarks)
