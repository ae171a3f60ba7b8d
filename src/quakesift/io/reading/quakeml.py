"""QuakeML, streamed: each event's preferred origin and magnitude, and nothing else, is kept."""

import re
from collections import Counter
from typing import Any

import pyarrow as pa

from quakesift.catalog.columns import STANDARD
from quakesift.errors import InputError, require
from quakesift.io.reading.markup import new_parser, parse_xml
from quakesift.io.reading.source import Blocks
from quakesift.io.reading.table import MAX_COLUMNS, MAX_NESTING, TOO_DEEP, TOO_WIDE, Table
from quakesift.io.values.cells import typed
from quakesift.io.values.remarks import Remarks, plural, show
from quakesift.io.values.scales import best_scale, doubt_ranking

_OURS = "urn:quakesift:columns:1"

# The elements that are read. A text leaf names the field that it fills.
_ORIGIN = {
    **{name: {"value": name} for name in ("time", "latitude", "longitude", "depth")},
    "evaluationStatus": "evaluation_status",
}
_MAGNITUDE = {"mag": {"value": "magnitude"}, "type": "magnitude_type", "originID": "of_origin"}
_EVENT = {
    "type": "event_type",
    "description": {"text": "place"},
    "preferredOriginID": "origin",
    "preferredMagnitudeID": "magnitude",
    "origin": _ORIGIN,
    "magnitude": _MAGNITUDE,
}
_DOCUMENT = {"quakeml": {"eventParameters": {"event": _EVENT}}}
_IGNORED: dict[str, Any] = {}


class _Events:
    """Handlers for expat that gather one value an event in each column."""

    def __init__(self, parser: Any) -> None:
        self.parser, self.elements = parser, 0
        self.stack: list[Any] = [_DOCUMENT]
        self.text: list[str] = []
        self.event: dict[str, str] = {}
        self.target = self.event
        self.parts: dict[str, list[dict[str, str]]] = {}
        self.columns: dict[str, list[str | None]] = {name: [] for name in STANDARD[:5]}
        self.text_columns = {"place", *STANDARD}
        self.lines: list[int] = []
        self.unpreferred: Counter[str] = Counter()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.elements += 1
        parent = self.stack[-1]
        if parent is _IGNORED or isinstance(parent, str | tuple):
            if len(self.stack) > MAX_NESTING:
                raise InputError(TOO_DEEP)
            self.stack.append(_IGNORED)
            return
        space, _, name = tag.rpartition(" ")
        node = parent.get(name, _IGNORED)
        if parent is _DOCUMENT and node is _IGNORED:
            raise InputError(
                f"is XML, but not QuakeML: its root is {show(name)}, which is not supported."
            )
        if space == _OURS and parent is _EVENT:
            node = (attributes.get("name", name),)
            if attributes.get("type") == "text":
                self.text_columns.add(node[0])
        elif parent is _EVENT and space and "quakeml" not in space:
            node = _IGNORED
        if node is _EVENT:
            self.target = self.event = {"id": attributes.get("publicID", "")}
            self.parts = {"origin": [], "magnitude": [], "ours": [{}]}
            self.lines.append(self.parser.CurrentLineNumber)
        elif node is _ORIGIN or node is _MAGNITUDE:
            self.target = {"key": attributes.get("publicID", "").strip()}
            self.parts[name].append(self.target)
        elif isinstance(node, str | tuple):
            self.text.clear()
            self.parser.CharacterDataHandler = self.text.append
        self.stack.append(node)

    def end(self, tag: str) -> None:
        node = self.stack.pop()
        if node is _IGNORED:
            return
        if isinstance(node, str):
            self.target.setdefault(node, "".join(self.text).strip())
        elif isinstance(node, tuple):
            self.parts["ours"][0][node[0]] = "".join(self.text)
        elif node is _ORIGIN or node is _MAGNITUDE:
            self.target = self.event
        elif node is _EVENT:
            self._finish_event()
        self.parser.CharacterDataHandler = None

    def _finish_event(self) -> None:
        chosen: dict[str, str] = {}
        for kind in ("origin", "magnitude"):
            key, parts = self.event.pop(kind, None), self.parts[kind]
            preferred = [part for part in parts if part["key"] == key]
            if kind == "magnitude" and not preferred:
                parts = [part for part in parts if part.get("magnitude")]
                of_origin = [part.get("of_origin") == chosen.get("key", "") for part in parts]
                scales = [part.get("magnitude_type") for part in parts]
                self.unpreferred[kind] += len(parts) > 1
                preferred = [parts[best_scale(scales, of_origin)]] if parts else []
            elif not preferred:
                self.unpreferred[kind] += len(parts) > 1
            chosen |= (preferred or parts or [{}])[0]
        if re.fullmatch(r"smi:local/magnitude/\d+/untyped", chosen.pop("key", "")):
            chosen.pop("magnitude_type", None)  # We wrote M only for readers that need a type.
        chosen.pop("of_origin", None)
        if self.event["id"] == f"smi:local/event/{len(self.lines)}":
            del self.event["id"]  # We numbered it ourselves.
        for name, value in (self.event | chosen | self.parts["ours"][0]).items():
            if name not in self.columns:
                require(len(self.columns) < MAX_COLUMNS, TOO_WIDE)
            column = self.columns.setdefault(name, [])
            column.extend([None] * (len(self.lines) - 1 - len(column)))
            column.append(value or None)


def read_quakeml(blocks: Blocks, remarks: Remarks) -> Table:
    parser = new_parser()
    events = _Events(parser)
    parser.StartElementHandler, parser.EndElementHandler = events.start, events.end
    parse_xml(parser, blocks, lambda: events.elements)

    remarks.note("QuakeML: the preferred origin and magnitude of each event.")
    if count := events.unpreferred["origin"]:
        remarks.caveat(f"No preferred origin among several, first taken: {plural(count, 'event')}.")
    doubt_ranking(events.unpreferred["magnitude"], remarks)
    lines = events.lines
    remarks.locate = lambda row: f"event {row + 1}, line {lines[row]}"
    columns = []
    for name, values in events.columns.items():
        cells = pa.array(values + [None] * (len(lines) - len(values)), pa.string())
        columns.append(cells if name in events.text_columns else typed(cells))
    return Table(list(events.columns), columns, remarks, depth_unit="m")
