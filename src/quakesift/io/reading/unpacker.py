"""A program that turns a workbook or a MATLAB file on standard input into tables of text.

The libraries that do it are compiled, and a damaged file can make them abort or ask for all
memory. So this runs in a process of its own, with a cap, and imports nothing of quakesift.
Each line that it prints is JSON: {"title": ...} begins a table, a list is a row, and
{"fault": ...} says why it stopped.
"""

import contextlib
import datetime
import io
import json
import sys
from collections.abc import Iterable, Iterator
from typing import Any

MEMORY_BYTES = 4 * 2**30

Tables = Iterator[tuple[str, Iterable[Iterable[Any]]]]


def sheets(file: io.BytesIO) -> Tables:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(file)
    worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for about in sorted(worksheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible):
        sheet = book.get_sheet_by_name(about.name)
        yield about.name, sheet.iter_rows() if sheet.start is not None else []


def matrices(file: io.BytesIO) -> Tables:
    """Real matrices as they are, and a structure of equally long vectors under their names."""
    import numpy as np
    from scipy.io import loadmat

    def is_real(value: Any) -> bool:
        return isinstance(value, np.ndarray) and value.dtype.kind in "fiu"

    def as_text(values: Any) -> Any:
        return map(str, values)  # NumPy prints single precision without spurious digits.

    variables = {k: v for k, v in loadmat(file).items() if not k.startswith("__")}
    groups = {"its vectors": variables}
    for name, value in variables.items():
        if is_real(value) and value.ndim == 2 and value.shape[1] >= 4 and len(value):
            if value.shape[1] <= 100:
                yield name, map(as_text, value)
        elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            groups[name] = {field: value[field].item() for field in value.dtype.names}
    for name, fields in groups.items():
        vectors = {
            field: value.ravel()
            for field, value in fields.items()
            if is_real(value) and value.size == max(value.shape, default=0)
        }
        lengths = [len(vector) for vector in vectors.values() if len(vector) > 1]
        usual = max(lengths, key=lengths.count, default=1)
        vectors = {field: vector for field, vector in vectors.items() if len(vector) == usual}
        if len(vectors) >= 4:
            yield name, [vectors.keys(), *map(as_text, zip(*vectors.values(), strict=True))]


def cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        # A time of day alone is stored on the day from which spreadsheets count.
        is_clock = value.date() in (datetime.date(1899, 12, 30), datetime.date(1899, 12, 31))
        return (value.time() if is_clock else value).isoformat()
    if isinstance(value, datetime.date):
        return f"{value.isoformat()}T00:00:00"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e18:
        return str(int(value))
    return str(value)


def main(kind: str) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        cap = MEMORY_BYTES if hard == resource.RLIM_INFINITY else min(hard, MEMORY_BYTES)
        resource.setrlimit(resource.RLIMIT_AS, (cap, hard))
    file = io.BytesIO(sys.stdin.buffer.read())
    try:
        for title, rows in (matrices if kind == "mat" else sheets)(file):
            print(json.dumps({"title": title}))
            for row in rows:
                print(json.dumps(list(map(cell_text, row))))
    except BaseException as error:  # A panic in Rust is no Exception.
        print(json.dumps({"fault": str(error) or type(error).__name__}))


if __name__ == "__main__":
    main(sys.argv[1])
