"""The formats with one line an event: CSV, OpenQuake's HMTK CSV, CSEP CSV and ZMAP."""

from typing import IO, Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.catalog.columns import REQUIRED, STANDARD
from quakesift.catalog.event_types import is_earthquake
from quakesift.catalog.geometry import wrap_longitude
from quakesift.catalog.status import labels_where
from quakesift.errors import warn
from quakesift.io.values.cells import NUMBER, all_match, guard_formulas, to_series
from quakesift.io.writing.text import (
    as_text,
    blocks,
    iso_times,
    join,
    time_unit,
    write_blocks,
    write_lines,
)

_HMTK_NUMBERS = {
    "flag": r"[-+]?\d+",
    **dict.fromkeys(("timeError", "depthError", "sigmaMagnitude", "ErrorStrike"), NUMBER),
    **dict.fromkeys(("SemiMajor90", "SemiMinor90"), NUMBER),
}


def write_csv(frame: pd.DataFrame, stream: IO[bytes]) -> None:
    names = _quoted(guard_formulas(pa.array(map(str, frame.columns), pa.string())))
    stream.write(",".join(names.to_pylist()).encode() + b"\n")
    # Chosen once, so that every block has the same number of decimals.
    units = {
        name: time_unit(column)
        for name, column in frame.items()
        if isinstance(column.dtype, pd.DatetimeTZDtype)
    }

    def lines(block: pd.DataFrame) -> pa.Array:
        fields = [
            iso_times(column, units[name]) if name in units else _field(column)
            for name, column in block.items()
        ]
        return pc.binary_join_element_wise(*fields, ",", null_handling="replace")

    write_blocks(frame, lines, stream)


def _field(column: pd.Series) -> pa.Array:
    text, from_user = as_text(column)
    return _quoted(guard_formulas(text)) if from_user else text


def _quoted(cells: pa.Array) -> pa.Array:
    # Spreadsheets in much of the world split at semicolons and tabs too.
    needed = pc.match_substring_regex(cells, '[",;\t\r\n]|^#')
    if not pc.any(needed).as_py():
        return cells
    return pc.if_else(needed, join('"', pc.replace_substring(cells, '"', '""'), '"'), cells)


def write_hmtk(frame: pd.DataFrame, stream: IO[bytes]) -> None:
    """The toolkit's own columns first; it passes over the others."""
    _warn_of_lost_labels(frame, "OpenQuake", "passes over")
    frame = frame.reset_index(drop=True)
    if lacking := int(frame[list(REQUIRED)].isna().any(axis=1).sum()):
        warn(f"{lacking:,} rows lack a time, place or magnitude, which OpenQuake's methods need.")
    columns: dict[Any, Any] = {
        "eventID": _ids(frame),
        **_calendar(frame["time"]),
        "longitude": wrap_longitude(frame["longitude"]),
        "latitude": frame["latitude"],
        "depth": frame.get("depth", np.nan),
        "magnitude": frame["magnitude"],
    }
    if "magnitude_type" in frame:
        columns["magnitudeType"] = frame["magnitude_type"]
    for name, column in frame.items():
        if name == "event_type" or name not in STANDARD:
            # The toolkit stops at a word in a column that it takes for numbers.
            pattern = _HMTK_NUMBERS.get(str(name))
            is_word = pattern is not None and not all_match(
                as_text(column)[0], f" *(?:{pattern})? *"
            )
            free = f"{name}_input" if is_word else name
            while free in columns or (free != name and free in frame):
                free = f"{free}_input"
            columns[free] = column
    write_csv(pd.DataFrame(columns), stream)


def write_csep(frame: pd.DataFrame, stream: IO[bytes]) -> None:
    _warn_of_lost_labels(frame, "CSEP")
    frame = frame.reset_index(drop=True)
    if odd := int((~(frame["time"].dt.year >= 1)).sum()):
        warn(f"{odd:,} rows have no time, or one before year 1. pyCSEP will refuse the file.")
    stream.write(b"lon,lat,M,time_string,depth,catalog_id,event_id\n")
    for block in blocks(frame.assign(id=_ascii_ids(_ids(frame)))):
        lon, lat, magnitude, depth = _numbers(block, "nan")
        time = iso_times(block["time"], "us", zone="")
        fields = (lon, lat, magnitude, time, depth, "-1", _field(block["id"]))
        write_lines(pc.binary_join_element_wise(*fields, ",", null_handling="replace"), stream)


def write_zmap(frame: pd.DataFrame, stream: IO[bytes]) -> None:
    """Ten columns, with a whole year: from a decimal one, readers would take a rounded time."""
    _warn_of_lost_labels(frame, "ZMAP")
    for block in blocks(frame):
        lon, lat, magnitude, depth = _numbers(block, "NaN")
        parts = [as_text(part)[0].fill_null("NaN") for part in _calendar(block["time"]).values()]
        fields = (lon, lat, *parts[:3], magnitude, depth, *parts[3:])
        write_lines(pc.binary_join_element_wise(*fields, "\t"), stream)


def _numbers(block: pd.DataFrame, missing: str) -> list[pa.Array]:
    table = block.reindex(columns=["longitude", "latitude", "magnitude", "depth"]).astype(float)
    table["longitude"] = wrap_longitude(table["longitude"])
    return [as_text(column)[0].fill_null(missing) for _, column in table.items()]


def _ids(frame: pd.DataFrame) -> pd.Series:
    return frame["id"] if "id" in frame else pd.Series(np.arange(1, len(frame) + 1))


def _ascii_ids(ids: pd.Series) -> pd.Series:
    """pyCSEP takes no other. Spelled as in a web address, different ids stay different."""
    text = as_text(ids)[0]
    foreign = ~np.asarray(pc.string_is_ascii(text).fill_null(True))
    if not foreign.any():
        return ids
    spelled = [quote(key, safe="") for key in text.filter(foreign).to_pylist()]
    warn(f"pyCSEP takes only ASCII ids, so {len(spelled):,} are written in the form {spelled[0]}.")
    return to_series(pc.replace_with_mask(text, pa.array(foreign), pa.array(spelled)))


def _calendar(times: pd.Series) -> dict[str, pd.Series]:
    names = ("year", "month", "day", "hour", "minute")
    parts = {name: getattr(times.dt, name).astype("Int64") for name in names}
    microseconds = times.dt.second.astype(float) * 1e6 + times.dt.microsecond
    return parts | {"second": microseconds / 1e6}


def _warn_of_lost_labels(frame: pd.DataFrame, format: str, lacks: str = "has no place for") -> None:
    labels = [name for name in frame if str(name).startswith(("is_background", "is_mainshock"))]
    if labels and not any(frame[name].eq(True).fillna(False).all() for name in labels):
        warn(
            f"{format} {lacks} the declustering columns, so this file gives it every event "
            "without its label. Use --only background or --only mainshocks, or write CSV."
        )
    elif "event_type" in frame:
        others = labels_where(frame["event_type"], lambda label: not is_earthquake(label))
        if others.any():
            warn(f"{format} {lacks} event types: {others.sum():,} rows will pass for earthquakes.")
