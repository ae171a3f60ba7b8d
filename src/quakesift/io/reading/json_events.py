"""Finding the list of events in JSON, however an agency or a program has wrapped it."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from quakesift.errors import InputError, require
from quakesift.io.reading.roles import find_roles, missing_roles
from quakesift.io.reading.table import MAX_COLUMNS, TOO_DEEP
from quakesift.io.values.remarks import Remarks, show

Records = list[dict[str, Any]]

_DEEPEST_WRAPPING = 6
_DEEPEST_FIELD = 3


def load_json(data: bytes) -> Any:
    """One document, or a list of those that stand one a line."""
    try:
        try:
            return json.loads(data)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in data.splitlines() if line.strip()]
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except ValueError as error:
        raise InputError(f"is damaged or unfinished JSON: {error}.") from None


def find_events(document: Any, given: Mapping[str, str], remarks: Remarks) -> Records:
    """The list whose names say most of what a catalog needs, and the longest of those."""
    if isinstance(document, dict) and "geometry" in document:
        return [document]
    plain: Any = document.get("features") if isinstance(document, dict) else document
    if plain == [] or (_are_records(plain) and is_geojson(plain)):
        return plain
    found = []
    for path, records in _lists(document, "", _DEEPEST_WRAPPING):
        lacking = 0 if is_geojson(records) else _lacking(records, given)
        if lacking and _lacking(flat := list(map(_flattened, records)), given) < lacking:
            records, lacking = flat, _lacking(flat, given)
        found.append((lacking, -len(records), path, records))
    require(
        found,
        "is JSON, but neither GeoJSON features nor a list of events, and is not supported.",
    )
    found.sort(key=lambda item: item[:2])
    path, records = found[0][2:]
    if path:
        remarks.note(f"The events are those under {show(path)}.")
    # Lists inside the chosen one, or around it, are the same events.
    others = [
        x[2]
        for x in found[1:]
        if x[0] == 0 and not (x[2].startswith(path) or path.startswith(x[2]))
    ]
    if others:
        remarks.doubt(f"Only the events under {show(path)} were read, not {show(others[0])}.")
    return records


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


def is_geojson(records: Records) -> bool:
    return any("geometry" in item and "attributes" not in item for item in records)


def _lacking(records: Records, given: Mapping[str, str]) -> int:
    names = list(dict.fromkeys(name for record in records[:100] for name in record))
    return len(missing_roles(find_roles(names[:MAX_COLUMNS], given)))


def _flattened(record: dict[str, Any], levels: int = _DEEPEST_FIELD) -> dict[str, Any]:
    """Inner fields under their own names, or under the outer name too where that is taken."""
    flat = {name: value for name, value in record.items() if not isinstance(value, dict)}
    for outer, value in record.items():
        if isinstance(value, dict):
            inner = _flattened(value, levels - 1) if levels else {outer: value}
            for name, item in inner.items():
                name = outer if name.lower() == "value" else name
                flat[f"{outer}_{name}" if name in flat else name] = item
    return flat


def _lists(node: Any, path: str, levels: int) -> Iterator[tuple[str, Records]]:
    """Everything that can be read as records, with the keys that lead to it."""
    if _are_records(node):
        yield path, node
    elif _are_rows(node) and _are_names(node[0]) and len(node) > 1:
        yield from _under(node[0], node[1:], path)
    if not levels:
        return
    if isinstance(node, list) and len(node) == 1:
        yield from _lists(node[0], path, levels - 1)
    if not isinstance(node, dict):
        return
    values = list(node.values())
    for names in filter(None, map(_names_in, values[:20])):
        for key, rows in node.items():
            if _are_rows(rows):
                yield from _under(names, rows, f"{path}/{key}")
    if len(values) > 1 and _are_records(values):
        if all(len(x.keys() & values[0].keys()) > len(x) / 2 for x in values):
            yield path, values  # Events by their ids.
        values = [list(x.values()) for x in values if x.keys() == values[0].keys()]
    is_columns = len(values) == len(node) >= 4 and all(isinstance(x, list) for x in values)
    if is_columns and len(set(map(len, values))) == 1 and values[0]:
        yield from _under(list(node), list(zip(*values, strict=True)), path)
    for key, value in list(node.items())[:100]:
        yield from _lists(value, f"{path}/{key}", levels - 1)


def _are_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, list) for x in value)


def _are_names(value: Any) -> bool:
    return isinstance(value, list) and len(value) >= 4 and all(isinstance(x, str) for x in value)


def _names_in(value: Any) -> list[str] | None:
    """A header: a list of names, or of fields that each have one."""
    if _are_records(value):
        value = [field.get("name", field.get("id")) for field in value]
    return value if _are_names(value) else None


def _under(names: list[str], rows: list[Any], path: str) -> Iterator[tuple[str, Records]]:
    if len(rows[0]) != len(names):
        return
    for number, row in enumerate(rows, 1):
        require(
            len(row) == len(names), f"row {number} has {len(row)} values for {len(names)} names."
        )
    yield path, [dict(zip(names, row, strict=True)) for row in rows]
