"""Writing a catalog in the format that the next tool needs."""

import gzip
import os
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import IO, Any

import pandas as pd

from quakesift.errors import InputError, unknown
from quakesift.files import atomic_path
from quakesift.io.frame import as_catalog
from quakesift.io.writing.documents import write_geojson, write_parquet, write_quakeml
from quakesift.io.writing.tables import write_csep, write_csv, write_hmtk, write_zmap

WRITERS: dict[str, Callable[[pd.DataFrame, IO[bytes]], None]] = {
    "csv": write_csv,
    "parquet": write_parquet,
    "geojson": write_geojson,
    "zmap": write_zmap,
    "hmtk": write_hmtk,
    "csep": write_csep,
    "quakeml": write_quakeml,
}
_EXTENSIONS = {
    ".hmtk.csv": "hmtk",
    ".csep.csv": "csep",
    **{f".{name}": name for name in WRITERS},
    ".pq": "parquet",
    ".json": "geojson",
    ".xml": "quakeml",
    ".qml": "quakeml",
}


def write_catalog(catalog: Any, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a catalog or a declustering result, whole or not at all.

    Parameters
    ----------
    catalog : DataFrame, path, or ObsPy or SeismoStats catalog
        The events. All formats but ZMAP and CSEP keep its other columns.
    path : path
        The file to write. A name that ends in .gz is gzipped.
    format : {"csv", "parquet", "geojson", "zmap", "hmtk", "csep", "quakeml"}, optional
        Without it, the extension decides.

    Returns
    -------
    None
        An existing file is replaced only once the new one is complete.

    Raises
    ------
    InputError
        If the format is not known, or the file cannot be written.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path()).head(100)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     quakesift.write_catalog(catalog, Path(folder) / "events.xml")
    ...     len(quakesift.read_catalog(Path(folder) / "events.xml"))
    100
    """
    path = Path(path).expanduser()
    write = WRITERS[output_format(path, format)]
    frame = as_catalog(catalog)
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        # With no name or time in its header, the same catalog gives the same bytes.
        zipped = path.suffix.lower() == ".gz"
        stream: Any = gzip.GzipFile("", "wb", 4, file, mtime=0) if zipped else nullcontext(file)
        with stream as target:
            write(frame, target)


def output_format(path: Path | None, format: str | None) -> str:
    """The format to write; CSV for standard output and for a name without an extension."""
    if format is not None:
        if format.lower() not in WRITERS:
            raise unknown("output format", format, WRITERS)
        return format.lower()
    name = "" if path is None else path.name.lower().removesuffix(".gz")
    for extension, known in _EXTENSIONS.items():
        if name.endswith(extension):
            return known
    if "." not in name:
        return "csv"
    raise InputError(
        f"The name {path} does not tell which format to write. End it with one of "
        f"{', '.join(_EXTENSIONS)}, or give --output-format."
    )
