"""Formats that are left to ObsPy, which is an optional extra."""

import re
import tempfile
import warnings
from pathlib import Path

from quakesift.errors import InputError, require
from quakesift.io.reading.records import read_obspy
from quakesift.io.reading.table import Table
from quakesift.io.values.remarks import Remarks, plural, show

# By ObsPy's name: what users call the format, and how it begins.
RARE = {
    "scml": ("SeisComP XML", rb"(?s)\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)?<seiscomp\s"),
    "gse2": ("a GSE2 bulletin", rb"(?s).{0,2000}(?:DATA_TYPE +BULLETIN +GSE2|Ndef Nsta Gap +Mag1)"),
    "mchedr": ("an NEIC PDE bulletin (mchedr)", rb"HY\d{8} \d{6}\.\d\d"),
    "cmtsolution": ("a CMTSOLUTION file", rb"\s*.*\r?\nevent name:"),
}


def recognise_rare(head: bytes) -> str | None:
    return next((name for name, (_, start) in RARE.items() if re.match(start, head)), None)


def read_rare(format: str, data: bytes, remarks: Remarks) -> Table:
    title = RARE[format][0]
    require(b"<!DOCTYPE" not in data, "declares a DOCTYPE or XML entities. Remove them.")
    with warnings.catch_warnings(action="ignore"):
        try:
            import obspy
        except ImportError:
            raise InputError(
                f"is {title}, which needs ObsPy: pip install 'quakesift[obspy]'."
            ) from None
    # Windows cannot delete a file that a failed reader has left open.
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        # Some of its readers take only a path.
        path = Path(folder) / "catalog"
        path.write_bytes(data)
        try:
            catalog = obspy.read_events(str(path), format.upper(), check_compression=False)
        except Exception as error:  # ObsPy lets through whatever its parsers raise.
            raise InputError(f"is {title} that ObsPy cannot read: {show(error)}.") from None
    remarks.note(f"Read by ObsPy as {title}.")
    if said := [found.message for found in caught if found.category is UserWarning]:
        remarks.doubt(f"ObsPy gave {plural(len(said), 'warning')}, first {show(said[0])}.")
    return read_obspy(catalog, remarks)
