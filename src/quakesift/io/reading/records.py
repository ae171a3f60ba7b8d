"""Catalogs that come as records: GeoJSON, JSON lists, ObsPy's events and DataFrames."""

import json
from typing import Any

import pandas as pd
import pyarrow as pa

from quakesift.catalog.columns import REQUIRED
from quakesift.errors import InputError, require
from quakesift.io.reading.json_events import find_events, is_geojson, load_json
from quakesift.io.reading.roles import find_roles
from quakesift.io.reading.table import (
    MAX_COLUMNS,
    MAX_NESTING,
    TOO_DEEP,
    TOO_WIDE,
    Options,
    Table,
)
from quakesift.io.values.cells import plain, to_cells
from quakesift.io.values.remarks import Remarks
from quakesift.io.values.scales import best_scale, doubt_ranking


def read_json(data: bytes, options: Options, remarks: Remarks) -> Table:
    document = find_events(load_json(data), options.roles, remarks)
    if not document:
        return _table({name: [] for name in REQUIRED}, remarks)
    remarks.locate = lambda row: f"feature {row + 1}"
    if not is_geojson(document):
        remarks.note("A JSON list of events.")
        return _table(_columns(document), remarks)

    remarks.note("GeoJSON.")
    properties = [feature.get("properties") or {} for feature in document]
    require(all(isinstance(item, dict) for item in properties), "has damaged properties.")
    columns = _columns(properties)
    # Properties win: agencies disagree on the sign and unit of the third coordinate.
    named = find_roles(list(columns), {})
    points = [_point(feature.get("geometry"), row, remarks) for row, feature in enumerate(document)]
    outer = dict(zip(("longitude", "latitude", "depth"), zip(*points, strict=True), strict=True))
    outer["id"] = tuple(feature.get("id") for feature in document)
    for name, values in outer.items():
        if name not in named and any(value is not None for value in values):
            columns[name] = list(values)
    return _table(columns, remarks)


def _point(geometry: Any, row: int, remarks: Remarks) -> list[Any]:
    if geometry is None:
        return [None] * 3
    is_point = isinstance(geometry, dict) and str(geometry.get("type")).lower() == "point"
    if not is_point or not isinstance(geometry.get("coordinates"), list):
        raise InputError(f"{remarks.locate(row)} is not a point, so it is no earthquake.")
    return [*geometry["coordinates"], None, None, None][:3]


def _columns(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    require(len(names) <= MAX_COLUMNS, TOO_WIDE)
    return {name: [record.get(name) for record in records] for name in names}


def _table(columns: dict[str, list[Any]], remarks: Remarks) -> Table:
    names = [_encodable(name) for name in columns]
    return Table(names, [_cells(values) for values in columns.values()], remarks)


def _cells(values: list[Any]) -> pa.Array:
    kinds = set(map(type, values)) - {type(None)}
    if kinds in ({str}, {bool}) or kinds <= {int, float}:
        try:
            return plain(pa.array(values, from_pandas=True))
        except (pa.ArrowException, OverflowError, UnicodeError):
            pass
    return pa.array([None if value is None else _as_text(value) for value in values], pa.string())


def _as_text(value: Any) -> str:
    level = [value]
    for _ in range(MAX_NESTING):
        nested = [item for item in level if isinstance(item, dict | list)]
        if not nested:
            return _encodable(value if isinstance(value, str) else json.dumps(value))
        level = [x for item in nested for x in (item.values() if isinstance(item, dict) else item)]
    raise InputError(TOO_DEEP)


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def read_obspy(catalog: Any, remarks: Remarks) -> Table:
    records, ranked = [], 0
    for event in catalog:
        origin = _preferred(event.origins, event.preferred_origin_id)
        magnitude = _preferred(event.magnitudes, event.preferred_magnitude_id)
        sized = [size for size in event.magnitudes if size.mag is not None]
        if sized and magnitude.resource_id != event.preferred_magnitude_id:
            of_origin = [
                origin is not None and size.origin_id == origin.resource_id for size in sized
            ]
            magnitude = sized[best_scale([size.magnitude_type for size in sized], of_origin)]
            ranked += len(sized) > 1
        time = getattr(origin, "time", None)
        numbers = {name: getattr(origin, name, None) for name in ("latitude", "longitude", "depth")}
        numbers["magnitude"] = getattr(magnitude, "mag", None)
        records.append(
            {
                "time": None if time is None else f"{time.datetime.isoformat()}Z",
                **{name: None if x is None else float(x) for name, x in numbers.items()},
                "magnitude_type": getattr(magnitude, "magnitude_type", None),
                "event_type": event.event_type,
                "id": str(event.resource_id),
            }
        )
    require(records, "has no events.")
    remarks.note("An ObsPy catalog: the preferred origin and magnitude of each event.")
    doubt_ranking(ranked, remarks)
    remarks.locate = lambda row: f"event {row}"
    table = _table(_columns(records), remarks)
    table.depth_unit = "m"
    return table


def _preferred(parts: list[Any], key: Any) -> Any:
    return next((part for part in parts if part.resource_id == key), parts[0] if parts else None)


def read_frame(frame: pd.DataFrame, remarks: Remarks) -> Table:
    index = frame.index
    remarks.locate = lambda row: f"row {index[row]}"
    frame = pd.DataFrame(frame)
    if isinstance(index, pd.DatetimeIndex) and (index.name or "time") not in frame:
        frame = frame.reset_index(names=index.name or "time")
    return Table(list(map(str, frame)), [to_cells(column) for _, column in frame.items()], remarks)
