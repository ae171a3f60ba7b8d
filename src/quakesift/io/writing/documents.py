"""The formats that keep each value's type or structure: Parquet, GeoJSON and QuakeML."""

import json
import re
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.catalog.columns import REQUIRED
from quakesift.catalog.event_types import quakeml_type
from quakesift.catalog.geometry import wrap_longitude
from quakesift.io.values.cells import NULL, is_text, matches, to_cells, to_series, typed
from quakesift.io.writing.text import as_text, blocks, iso_times, join, write_lines

_RESOURCE = r"(?:smi|quakeml):\w[\w\-.*()~']{2,}/[\w\-.*()~'][\w\-.*()+?~'=,;#/&]*"
_QUAKEML_START = b"""<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" \
xmlns:qs="urn:quakesift:columns:1">
<eventParameters publicID="smi:local/quakesift">
"""


def write_parquet(frame: pd.DataFrame, stream: IO[bytes]) -> None:
    import pyarrow.parquet as pq

    frame = _with_numbers(frame).rename(columns=str)
    for name in frame.columns[frame.dtypes == np.dtype(object)]:
        frame[name] = to_series(to_cells(frame[name]))
    frame.attrs = {}
    pq.write_table(pa.Table.from_pandas(frame, preserve_index=False), stream)


def _with_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Give types to the columns that were kept as a text file spelled them."""
    frame = frame.reset_index(drop=True)
    for name in frame.columns.intersection(frame.attrs.get("verbatim", [])):
        frame[name] = to_series(typed(to_cells(frame[name])))
    return frame


def write_geojson(frame: pd.DataFrame, stream: IO[bytes]) -> None:
    """Depth is a property: a third coordinate would be a height in metres (RFC 7946)."""
    stream.write(b'{"type":"FeatureCollection","features":[\n')
    for block in blocks(_with_numbers(frame)):
        lon = _json(pd.Series(wrap_longitude(block["longitude"])))
        point = join('{"type":"Point","coordinates":[', lon, ",", _json(block["latitude"]), "]}")
        members = [
            join(_json_text(str(name)), ":", _json(column).fill_null("null"))
            for name, column in block.items()
        ]
        features = join(
            '{"type":"Feature","geometry":',
            point.fill_null("null"),
            ',"properties":{',
            pc.binary_join_element_wise(*members, ","),
            pc.if_else(block.index == len(frame) - 1, "}}", "}},"),
        )
        write_lines(features, stream)
    stream.write(b"]}\n")


def _json(column: pd.Series) -> pa.Array:
    text, from_user = as_text(column)
    if not from_user and pd.api.types.is_numeric_dtype(column.dtype):
        return pc.if_else(matches(text, "-?inf|nan"), NULL, pc.ascii_lower(text))
    if not from_user and pa.types.is_boolean(to_cells(column).type):
        return pc.ascii_lower(text)
    special = pc.match_substring_regex(text, r'["\\<>&\x00-\x1f]').fill_null(False)
    escaped = pa.array(map(_json_text, text.filter(special).to_pylist()), pa.string())
    return pc.replace_with_mask(join('"', text, '"'), special, escaped)


def _json_text(text: str) -> str:
    """Escaped so that it stays text when the file is pasted into a web page."""
    quoted = json.dumps(text, ensure_ascii=False)
    return re.sub("[<>&]", lambda sign: f"\\u{ord(sign[0]):04x}", quoted)


def write_quakeml(frame: pd.DataFrame, stream: IO[bytes]) -> None:
    """Columns that QuakeML has no element for go into our own namespace, as its schema allows."""
    frame = _with_numbers(frame)
    ids = as_text(frame["id"])[0] if "id" in frame else pa.nulls(len(frame), pa.string())
    own_ids = matches(ids, _RESOURCE).all() and len(ids.unique()) == len(ids)
    stream.write(_QUAKEML_START)
    for block in blocks(frame):
        row = pa.array(block.index.to_numpy() + 1).cast(pa.string())
        public_id = _xml(block["id"]) if own_ids else join("smi:local/event/", row)
        elements = [join('<event publicID="', public_id, '">'), *_standard_elements(block, row)]
        for name, column in block.items():
            if name not in (*REQUIRED, "depth", "magnitude_type") and not (
                own_ids and name == "id"
            ):
                elements.append(_extension(str(name), column))
        elements += _stray_values(block)
        lines = pc.binary_join_element_wise(*elements, "</event>", "", null_handling="replace")
        write_lines(lines, stream)
    stream.write(b"</eventParameters>\n</q:quakeml>\n")


def _standard_elements(block: pd.DataFrame, row: pa.Array) -> list[pa.Array]:
    def element(tag: str, text: pa.Array) -> pa.Array:
        return join(f"<{tag}>", text, f"</{tag}>").fill_null("")

    def quantity(tag: str, text: pa.Array) -> pa.Array:
        return element(tag, join("<value>", text, "</value>"))

    def preferred(tag: str, name: pa.Array, present: pd.Series, *content: pa.Array) -> pa.Array:
        key = pc.if_else(present.to_numpy(), join(f"smi:local/{tag}/", name), NULL)
        pointer = element(f"preferred{tag.title()}ID", key)
        return join(pointer, f'<{tag} publicID="', key, '">', *content, f"</{tag}>")

    table = block.reindex(columns=[*REQUIRED, "depth", "magnitude_type", "event_type"])
    origin = preferred(
        "origin",
        row,
        _has_origin(block),
        quantity("time", iso_times(table["time"], "us")),
        quantity("latitude", _xml(table["latitude"])),
        quantity("longitude", _xml(pd.Series(wrap_longitude(table["longitude"])))),
        quantity("depth", _xml((table["depth"] * 1000).round(9))),
    )
    # SeismoStats needs a type. M is QuakeML's for an unspecified one.
    scale = _xml(table["magnitude_type"])
    untyped = ~matches(scale, r"(?s).*\S.*")
    magnitude = preferred(
        "magnitude",
        pc.if_else(untyped, join(row, "/untyped"), row),
        table["magnitude"].notna(),
        quantity("mag", _xml(table["magnitude"])),
        element("type", pc.if_else(untyped, "M", scale)),
    )
    kinds = table["event_type"].map({t: quakeml_type(t) for t in table["event_type"].unique()})
    return [element("type", _xml(kinds)), origin, magnitude]


def _has_origin(block: pd.DataFrame) -> pd.Series:
    return block[["time", "latitude", "longitude"]].notna().all(axis=1)


def _stray_values(block: pd.DataFrame) -> list[pa.Array]:
    """An origin needs a time and a place. What a row has of one goes into our namespace."""
    table = block.reindex(columns=[*REQUIRED, "depth"])
    lacking = ~_has_origin(block).to_numpy()
    if not lacking.any():
        return []
    texts = {
        "time": iso_times(table["time"], "us"),
        "latitude": _xml(table["latitude"]),
        "longitude": _xml(table["longitude"]),
        "depth": _xml((table["depth"] * 1000).round(9)),
    }
    return [
        join(f"<qs:{name}>", pc.if_else(lacking, text, NULL), f"</qs:{name}>")
        for name, text in texts.items()
    ]


def _extension(name: str, column: pd.Series) -> pa.Array:
    tag = re.sub(r"^(?![A-Za-z_])|[^A-Za-z0-9_]", "_", name)
    attributes = "" if tag == name else f' name="{_xml(pd.Series([name]))[0].as_py()}"'
    cells = to_cells(column)
    if is_text(cells) and not is_text(typed(cells)):
        attributes += ' type="text"'
    # A column without any value is kept by empty elements.
    text = _xml(column) if cells.null_count < len(cells) else pa.repeat("", len(cells))
    return join(f"<qs:{tag}{attributes}>", text, f"</qs:{tag}>")


def _xml(column: pd.Series) -> pa.Array:
    text, from_user = as_text(column)
    if from_user:
        for sign in '&<>"\r':
            text = pc.replace_substring(text, sign, f"&#{ord(sign)};")
        # XML 1.0 has no way to write these.
        forbidden = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
        text = pc.replace_substring_regex(text, forbidden, "\ufffd")
    return text
