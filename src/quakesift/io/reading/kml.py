"""KML: each placemark that is a point, with its data and the values in its description.

Nothing that the file links to is fetched.
"""

import html
import re
from collections import Counter

from quakesift.errors import InputError, require
from quakesift.io.reading import table
from quakesift.io.reading.layers import points_table
from quakesift.io.reading.markup import MAX_CELLS, TOO_MANY_CELLS, new_parser, parse_xml
from quakesift.io.reading.roles import find_roles, hinted_roles, missing_roles
from quakesift.io.reading.source import Blocks
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.remarks import Remarks, plural, show

_TEXTS = ("name", "description", "when", "begin", "coordinates", "value", "SimpleData")
_CELLS = re.compile(r"(?i)</(?:td|th|dt)>\s*<(?:td|dd)\b[^<>]*>")
_BREAKS = re.compile(r"(?i)</?(?:br|tr|p|div|li|dd|dt|h\d|table)\b[^<>]*>")
_PAIR = re.compile(r"\s*([^\W\d][^:=\t]{0,40})[:=\t][:=\s]*(\S.*)")
_SIZE = re.compile(r"\s*(M[A-Za-z]{0,3}) ?[=:]? ?(-?\d\.\d+)(?![\d.])")


class _Placemarks:
    def __init__(self) -> None:
        self.path: list[str] = []
        self.text: list[str] = []
        self.key, self.elements = "", 0
        self.fields: dict[str, str] = {}
        self.own: dict[str, str] = {}
        self.points: list[str] = []
        self.found: list[tuple[dict[str, str], dict[str, str], str]] = []
        self.counts: Counter[str] = Counter()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.elements += 1
        self.path.append(name := tag.rpartition(" ")[2])
        require(len(self.path) <= table.MAX_NESTING, table.TOO_DEEP)
        if name == "Placemark":
            self.fields, self.own, self.points = {}, {}, []
        elif name in ("Data", "SimpleData"):
            self.key = attributes.get("name", "")
        if name in _TEXTS:
            self.text.clear()

    def characters(self, piece: str) -> None:
        if self.path[-1] in _TEXTS or "description" in self.path:
            self.text.append(piece)

    def end(self, _: str) -> None:
        name = self.path.pop()
        parent = self.path[-1] if self.path else ""
        if name == "NetworkLink" or (name == "Placemark" and len(self.points) != 1):
            self.counts[name] += 1
        elif name == "Placemark":
            require(len(self.found) < table.MAX_ROWS, table.TOO_LONG)
            self.found.append((self.fields, self.own, self.points[0]))
        elif name in _TEXTS and "Placemark" in self.path:
            text = "".join(self.text).strip()
            if (parent, name) == ("Point", "coordinates"):
                self.points.append(text)
            elif name == "SimpleData" or (parent, name) == ("Data", "value"):
                self.fields[self.key] = text
            elif "Placemark" in self.path[-2:] and name != "coordinates":
                self.own[name] = text


def read_kml(blocks: Blocks, options: Options, remarks: Remarks) -> Table:
    marks = _Placemarks()
    parser = new_parser()
    parser.StartElementHandler, parser.EndElementHandler = marks.start, marks.end
    parser.CharacterDataHandler = marks.characters
    parse_xml(parser, blocks, lambda: marks.elements)
    if links := marks.counts["NetworkLink"]:
        advice = "Save the file that a link names, and read that."
        require(marks.found, f"is KML that only links to other files. {advice}")
        remarks.doubt(f"Did not follow {plural(links, 'link')} to other files. {advice}")
    records = [_described(own.get("description", "")) | fields for fields, own, _ in marks.found]
    stated = find_roles(_names(records), options.roles)
    for record, (_, own, _) in zip(records, marks.found, strict=True):
        if own.get("name"):
            record.setdefault("name", own["name"])
        if "magnitude" in missing_roles(stated) and (size := _SIZE.match(own.get("name", ""))):
            record["magnitude"] = f"{size[2]} {size[1]}"
        # A span is for animation, and may begin at the start of the day or year.
        if time := own.get("when") or own.get("begin", "") * ("time" in missing_roles(stated)):
            record.setdefault("timestamp", time)
    names = _names(records)
    rows = [
        [*map(record.get, names), *_coordinates(point)]
        for record, (_, _, point) in zip(records, marks.found, strict=True)
    ]
    remarks.note("KML: the placemarks that are points.")
    remarks.locate = lambda row: f"feature {row + 1}"
    found = points_table(names, rows, marks.counts["Placemark"], "", options, remarks)
    roles = find_roles(found.names, options.roles)
    if lacking := sorted(set(missing_roles(roles)) - hinted_roles(found.names, roles).keys()):
        raise InputError(
            f"is KML whose placemarks give no {' or '.join(lacking)} under a known name. Their "
            f"fields are {', '.join(map(show, names[:40])) or 'none'}. If it is one of these, give "
            f"--columns {lacking[0]}=NAME. Otherwise get the catalog as CSV or QuakeML."
        )
    return found


def _names(records: list[dict[str, str]]) -> list[str]:
    names = list(dict.fromkeys(name for record in records for name in record))
    require(len(names) <= table.MAX_COLUMNS, table.TOO_WIDE)
    require(len(names) * len(records) <= MAX_CELLS, TOO_MANY_CELLS)
    return names


def _coordinates(text: str) -> list[str | None]:
    """The third is a height in metres. Above ground it only lifts a symbol, and is no depth."""
    longitude, latitude, height = [*map(str.strip, text.split(",")), "", ""][:3]
    is_below = re.fullmatch(r"-\d+\.?\d*", height)
    return [longitude, latitude, repr(-float(height) / 1000) if is_below else None]


def _described(description: str) -> dict[str, str]:
    """Values under labels, in a table of two columns or on lines such as "Depth: 10 km"."""
    text = _BREAKS.sub("\n", _CELLS.sub("\t", re.sub(r"\t|(?<=>)\s+(?=<)", " ", description)))
    lines = html.unescape(re.sub(r"<[^<>]*>", "", text)).split("\n")
    values: dict[str, str] = {}
    for pair in filter(None, map(_PAIR.match, lines)):
        # What follows in brackets is the same in other units.
        values.setdefault(pair[1].strip(), re.sub(r"(?<=km) \([^()]*\)$", "", pair[2].strip()))
    return values
