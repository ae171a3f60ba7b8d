"""NonLinLoc's hypocentre files, single or summed."""

import re

from quakesift.errors import InputError
from quakesift.io.reading.table import Options, Table, numbered_lines, table_of_rows
from quakesift.io.values.remarks import Remarks, show

_NAMES = "year month day hour minute second {} depth Mamp Mdur id evaluation_status"
_ORIGIN = re.compile(
    r"GEOGRAPHIC +OT" + r" +(\S+)" * 6 + r" +Lat +(\S+) +Long +(\S+) +Depth +(\S+)"
)
_SIZES = re.compile(r"Mamp +(\S+) +\S+ +Mdur +(\S+)")


def recognise(head: bytes) -> bool:
    return bool(re.search(rb'(?m)^NLLOC +"', head))


def read(text: bytes, options: Options, remarks: Remarks) -> Table:
    rows: list[list[str | None]] = []
    lines = []
    for number, line in numbered_lines(text):
        if line.startswith("NLLOC"):
            is_located = '"LOCATED"' in line
            rows.append([*[None] * 12, "located" if is_located else "rejected"])
            lines.append(number)
        elif rows and line.startswith("GEOGRAPHIC"):
            if (origin := _ORIGIN.match(line)) is None or rows[-1][0] is not None:
                raise InputError(f"line {number}: {show(line)} is not the origin of one event.")
            rows[-1][:9] = origin.groups()
        elif rows and line.startswith("QUALITY") and (sizes := _SIZES.search(line)):
            rows[-1][9:11] = (None if size.startswith("-9.9") else size for size in sizes.groups())
        elif rows and line.startswith("PUBLIC_ID"):
            rows[-1][11] = line[9:].strip().replace("None", "")
    remarks.note("NonLinLoc: the likeliest hypocentre of each event.")
    # With no transform, what stands as latitude and longitude is the grid's y and x.
    is_grid = re.search(rb"(?m)^TRANSFORM +NONE", text)
    names = _NAMES.format("y_km x_km" if is_grid else "latitude longitude")
    return table_of_rows(names, rows, lines, remarks)
