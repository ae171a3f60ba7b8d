"""SCSN's fixed columns and the Global CMT's NDK."""

import re

import numpy as np

from quakesift.errors import InputError, require
from quakesift.io.reading.header import is_data
from quakesift.io.reading.table import Options, Table, table_of_rows
from quakesift.io.values.remarks import Remarks, show

_SCSN = (
    r" *(\d{4}) +(\d+) +(\d+) +(\d+) +(\d+) +([\d.]+) +(-?\d+) +(\d+\.\d+) *(-? ?\d+) +(\d+\.\d+)"
    r" +([A-Z]) *(-?\d\.\d+) +(-?\d+\.\d\d) *(\d+) +([\d.]+) +(\d+)\s*"
)
_SCSN_NAMES = "year month day hour minute second latitude longitude Q magnitude depth NPH RMS id"
_NDK_ORIGIN = r".{4} ?(\d{4}/\d+/\d+ +[\d:.]+) +(\S+) +(\S+) +(\S+) +(\d\.\d) +(\d\.\d)(.*)"
_NDK_NAMES = "time latitude longitude depth mb MS place id magnitude magnitude_type"


def is_scsn(head: bytes) -> bool:
    return bool(re.search(f"(?m)^{_SCSN}$".encode(), head))


def is_ndk(head: bytes) -> bool:
    return bool(re.search(rb"(?m)^CENTROID: ", head))


def read_scsn(text: bytes, options: Options, remarks: Remarks) -> Table:
    """Degrees and minutes, where a latitude's minutes touch the longitude's sign."""
    rows, lines = [], []
    pattern = re.compile(_SCSN)
    for number, line in enumerate(text.decode().split("\n"), 1):
        if found := pattern.fullmatch(line):
            cells = found.groups()
            rows.append((*cells[:6], _degrees(*cells[6:8]), _degrees(*cells[8:10]), *cells[10:]))
            lines.append(number)
        elif is_data(line) or re.match(r"\d{4} \d", line):
            raise InputError(f"line {number}: {show(line)} is not in the SCSN format.")
    remarks.note("SCSN fixed columns, with positions in degrees and minutes.")
    return table_of_rows(_SCSN_NAMES, rows, lines, remarks)


def _degrees(degrees: str, minutes: str) -> str:
    value = float(degrees.strip("- ")) + float(minutes) / 60
    return f"{-value if degrees.startswith('-') else value:.6f}"


def read_ndk(text: bytes, options: Options, remarks: Remarks) -> Table:
    """Five lines an event. Mw follows from the scalar moment in dyne-cm (Kanamori 1977)."""
    filled = [(n, line) for n, line in enumerate(text.decode().split("\n"), 1) if line.strip()]
    rows, lines = [], []
    for at in range(0, len(filled), 5):
        number, record = filled[at][0], [line for _, line in filled[at : at + 5]]
        fault = f"line {number} does not begin a whole NDK record of five lines."
        origin = re.fullmatch(_NDK_ORIGIN, record[0])
        if origin is None or len(record) < 5 or not record[2].startswith("CENTROID"):
            raise InputError(fault)
        try:
            moment, exponent = float(record[4][49:56]), int(record[3][:2])
        except ValueError:
            raise InputError(fault) from None
        require(0 < moment < np.inf, fault)
        magnitude = 2 / 3 * (np.log10(moment) + exponent - 16.1)
        cells = (cell.strip() for cell in origin.groups())
        rows.append((*cells, record[1].split()[0], f"{magnitude:.2f}", "Mw"))
        lines.append(number)
    remarks.note("NDK: time and place of the hypocentre, not the centroid; Mw from the moment.")
    return table_of_rows(_NDK_NAMES, rows, lines, remarks)
