"""Running the unpacker in a process of its own, and holding it to the limits."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress

from quakesift.errors import InputError, require
from quakesift.io.reading import table, unpacker
from quakesift.io.values.remarks import show

MAX_TEXT_BYTES = 2**29
# Windows and macOS have no cap that the unpacker can set on itself.
_CAPS_ITSELF = sys.platform == "linux"


def unpacked(
    data: bytes, kind: str, what: str, most_rows: int
) -> list[tuple[str, list[list[str]]]]:
    command = [sys.executable, "-P", unpacker.__file__, kind]
    with tempfile.TemporaryFile() as file:
        file.write(data)
        file.seek(0)
        with subprocess.Popen(
            command,
            stdin=file,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        ) as child:
            if not _CAPS_ITSELF:
                threading.Thread(target=_watch_memory, args=(child,), daemon=True).start()
            try:
                sheets = _gather(iter(child.stdout or ()), len(data), what, most_rows)
            except BaseException:
                child.kill()
                raise
    require(
        child.returncode == 0,
        f"is a damaged {what}, or exceeds the limits of {most_rows:,} rows and 4 GiB of memory.",
    )
    return sheets


def _watch_memory(child: subprocess.Popen) -> None:
    import psutil

    with suppress(psutil.Error):
        launcher = psutil.Process(child.pid)
        while child.poll() is None:
            # In a virtual environment on Windows, the interpreter is a child of the launcher.
            family = [*launcher.children(), launcher]
            if sum(process.memory_info().rss for process in family) > unpacker.MEMORY_BYTES:
                for process in family:
                    process.kill()
            time.sleep(0.02)


def _gather(
    lines: Iterator[bytes], packed_bytes: int, what: str, most_rows: int
) -> list[tuple[str, list[list[str]]]]:
    sheets: list[tuple[str, list[list[str]]]] = []
    size = 0
    for line in lines:
        # One shared string can stand in any number of cells.
        size += len(line)
        require(size <= MAX_TEXT_BYTES, "has over 512 MiB of text, the limit.")
        require(not table.expands_too_far(packed_bytes, size), table.TOO_COMPRESSED)
        item = json.loads(line) if line.endswith(b"\n") else []
        if isinstance(item, list):
            rows = sheets[-1][1] if sheets else []
            require(len(rows) < most_rows, f"has a table of over {most_rows:,} rows, the limit.")
            rows.append(item)
        elif "title" in item:
            sheets.append((item["title"], []))
        elif "row number overflow" in item["fault"]:
            raise InputError(f"has a table of over {most_rows:,} rows, the limit.")
        elif "Cell limit" in item["fault"]:
            raise InputError("has a sheet that spans more cells than the limits allow.")
        elif "password" in item["fault"].lower():
            raise InputError("is an encrypted workbook. Save it as xlsx without a password.")
        else:
            advice = " Save it as xlsx or CSV, if it still opens." * ("workbook" in what)
            raise InputError(f"is a damaged {what}: {show(item['fault'])}.{advice}")
    return sheets
