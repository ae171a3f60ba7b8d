"""Finding where the table begins in a text file, its separator, and its columns' names."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from quakesift.errors import InputError, require
from quakesift.io.reading.roles import (
    HEADERS,
    find_roles,
    fold,
    hinted_roles,
    missing_roles,
    role_of,
)
from quakesift.io.reading.table import MAX_COLUMNS, TOO_WIDE, Options
from quakesift.io.values.remarks import show

SPACES = " "
SEPARATORS = {"\t": "tabs", "|": "bars", ";": "semicolons", ",": "commas", SPACES: "spaces"}
COMMENT = re.compile(r"\s*(?:#(?!N/A|VALUE!|REF!|DIV/0!)|%|//|!)")
LAYOUTS = HEADERS["layouts"]

_LABEL = (
    r"(?i:(?:\w+ ){0,2}(?:col(?:umn)?s?|fields?|format|header|names|order|variables)(?: are| is)?)"
)
_PREFIX = re.compile(rf"^\s*(?:(?:#+|%+|//|!)\s*(?:{_LABEL} ?[:=]\s*)?|{_LABEL} ?[:=]\s*)")
_MAX_PREAMBLE_LINES = 2000
_SAMPLE_LINES = 50
_RANGES = {
    "year": (-10_000, 10_000),
    "month": (0, 12),
    "day": (0, 31),
    "hour": (0, 24),
    "minute": (0, 120),
    "second": (-60, 600),
    "latitude": (-90, 90),
    "longitude": (-360, 360),
    "magnitude": (-9999, 10),
}


@dataclass(frozen=True)
class Header:
    """`start` counts the lines before the rows; `layout` is the title of a headerless format."""

    names: list[str]
    separator: str
    start: int
    layout: str | None = None
    doubt: str | None = None


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES and '"' not in line:
        return line.split()
    line = line.strip(" ") if separator == SPACES else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def is_data(line: str) -> bool:
    """Whether a line has numbers enough to be an event, rather than a title or a footer."""
    if COMMENT.match(line):
        return False
    words = re.findall(r"[^\s,;|\"]+", line[:2000])
    numbers = sum(bool(re.match(r"[-+−(]?\.?\d", word)) for word in words)
    return numbers >= 3 and (numbers >= len(words) / 2 or len(re.findall("[,;|\t]", line)) >= 3)


def find_header(text: bytes, options: Options) -> Header:
    lines = text[: 2**21].decode(errors="ignore").split("\n")[:_MAX_PREAMBLE_LINES]
    rows = list(islice((at for at, line in enumerate(lines) if is_data(line)), _SAMPLE_LINES))
    if options.order:
        require(rows, "has no rows of numbers.")
        separator = _separator_of(lines[rows[0]])
        width = len(split_line(lines[rows[0]].rstrip(f" {separator}"), separator))
        require(
            width >= len(options.order),
            f"line {rows[0] + 1} has {width} values, but --columns names {len(options.order)}.",
        )
        return _headerless(options.order, lines, rows[0], separator, "as --columns gives")
    header = _named(lines, rows, options)
    if header is None or missing_roles(find_roles(header.names, options.roles)):
        header = _by_layout(lines, rows, options.format, header) or header
    if header is not None:
        return header
    first = next((line for line in lines if line.strip() and not COMMENT.match(line)), None)
    require(first, "is empty." if not text.strip() else "holds only comments.")
    raise InputError(
        f"is not a catalog in a known format: it begins {show(first)}. {_remedy(lines, rows)}"
    )


def _remedy(lines: list[str], rows: list[int]) -> str:
    """What can work, by whether the lines are rows of values, fixed records, or neither."""
    start = rows[0] if rows else 0
    body = [line for line in lines[start:] if line.strip() and not COMMENT.match(line)][:200]
    separator = _separator_of(body[0])
    counts = Counter(len(split_line(line, separator)) for line in body)
    width, alike = counts.most_common(1)[0]
    touching = sum(bool(re.search(r"\d{12}|\.\d+[-.]\d+\.?\d", line)) for line in body)
    if separator == SPACES and touching > len(body) / 10:
        return (
            "If each line is an event, list its fields in order with --columns, and where they "
            "touch give their --widths: --columns year,month,day,... --widths 4,2,2,..."
        )
    if rows and width >= 4 and (alike >= 0.8 * len(body) or len(rows) == len(body)):
        if start and len(split_line(lines[start - 1], separator)) == width:
            return (
                "Name its columns with --columns, as in time=Origin,latitude=Y,longitude=X,"
                "magnitude=Size."
            )
        return (
            f"If each line is an event, list its {width} columns in order with --columns, as in "
            "time,latitude,longitude,-,magnitude."
        )
    return "It is no table with a line for each event, and is not supported. Export it as CSV."


def _named(lines: list[str], rows: list[int], options: Options) -> Header | None:
    """The line above the rows that names the most of what a catalog needs."""
    best: tuple[tuple[int, bool, int], Header] | None = None
    for at, line in enumerate(lines[: rows[-1] if len(rows) == _SAMPLE_LINES else None]):
        if at in rows and best and best[0][0] >= 3:
            break
        commented = bool(COMMENT.match(line))
        bare = _PREFIX.sub("", line, count=1)
        below = next((lines[row] for row in rows if row > at), "")
        # Where tabs part header and rows alike, spaces belong to the names.
        is_tabbed = bare.count("\t") == below.count("\t") >= 4
        for separator in SEPARATORS:
            if separator not in bare or (separator == SPACES and is_tabbed):
                continue
            names = split_line(bare, separator)
            require(len(names) <= MAX_COLUMNS or separator == SPACES, TOO_WIDE)
            names = _join_words(names[:MAX_COLUMNS]) if separator == SPACES else names
            roles = find_roles([name.strip() for name in names], options.roles)
            if separator != SPACES and not commented and at not in rows:
                roles |= {role: [place] for role, place in hinted_roles(names, roles).items()}
            score = (
                4 - len(missing_roles(roles)),
                not commented,
                len(roles) - (separator == SPACES),
            )
            is_prose = separator == SPACES and len(roles) < len(names) / 4
            # An event's row may hold words such as UTC and ML.
            least = 3 if at in rows else 2
            if score[0] >= least and not is_prose and (best is None or score >= best[0]):
                if best and best[1].start == at + 1 and score == best[0]:
                    continue
                if commented and line.startswith(f"#{separator}") and separator != SPACES:
                    names = split_line(line, separator)  # A column of row numbers named #.
                best = score, Header(names, separator, at + 1)
    if best is None:
        return None
    header = best[1]
    sample = [lines[at] for at in rows if at >= header.start]
    return _with_unnamed(_fitted(header, sample[0]), sample, options) if sample else header


def _join_words(words: list[str]) -> list[str]:
    """Keep "Depth (km)" and "Event ID" whole in a header that spaces separate."""
    names: list[str] = []
    for word in words:
        last = names[-1] if names else ""
        is_unit = word[:1] in "([" or word.lower() in ("utc", "km")
        stand_alone = role_of(word) and role_of(last) and last.lower() != "origin"
        is_pair = len(word) > 1 and role_of(fold(last + word)) and not stand_alone
        if last and word and (is_unit or is_pair):
            names[-1] = f"{last} {word}"
        else:
            names.append(word)
    return names


def _fitted(header: Header, row: str) -> Header:
    """Allow for rows that are separated otherwise than their header, or that R has numbered."""
    names, separator = header.names, header.separator
    if separator not in row or (separator == SPACES and len(row.split()) < 3):
        separator = _separator_of(row)
    width = len(split_line(row, separator))
    filled = [name for name in names if name.strip()]
    if separator == "\t" and width != len(names) and len(row.split()) == len(filled) != width - 1:
        names, separator = filled, SPACES
    elif width == len(names) + 1 and re.match(r'"\d+"', row):
        names = ["", *names]
    elif width == len(names) + 1 and separator == "|" and fold(names[-1]) == "eventlocationname":
        names = [*names, "EventType"]  # FDSN 1.2 added it.
    return Header(names, separator, header.start)


def _with_unnamed(header: Header, sample: list[str], options: Options) -> Header:
    """Allow for a column that every row has and the header does not name."""
    names, separator = header.names, header.separator
    rows = [split_line(line.rstrip(f" {separator}"), separator) for line in sample]
    roles = find_roles([name.strip() for name in names], options.roles)
    # A place at the end may hold the separator, and the ISC adds magnitudes there.
    is_open = len(names) - 1 in roles.get("place", ()) or "depfix" in map(fold, names)
    if separator == SPACES or is_open or {len(row) for row in rows} != {len(names) + 1}:
        return header
    if separator == "," and not any(re.fullmatch(r" *-?\d+\.\d+ *", x) for x in rows[0]):
        return header  # It may be a decimal comma.
    numbers = [row[0].strip() for row in rows]
    if len(rows) > 1 and role_of(names[0]) and 0 not in roles.get("id", ()):
        counts = ([str(n) for n in range(first, first + len(rows))] for first in (0, 1))
        if numbers in counts:
            doubt = "The rows begin with a number that has no name in the header."
            return Header(["", *names], separator, header.start, doubt=doubt)
    doubt = (
        f"The rows have one more value than the header has names. The last, such as "
        f"{show(rows[0][-1].strip())}, was taken for the one without a name."
    )
    return Header([*names, ""], separator, header.start, doubt=doubt)


def _separator_of(row: str) -> str:
    words = len(row.split())
    for separator in SEPARATORS:
        count = row.count(separator)
        # Between spaces, commas are decimal.
        if count >= 3 and not (separator == "," and words > count and ", " not in row):
            return separator
    return SPACES


def _by_layout(
    lines: list[str], rows: list[int], format: str | None, named: Header | None
) -> Header | None:
    """The known headerless format whose columns the first rows fit."""
    if not rows:
        return None
    usual = _separator_of(lines[rows[0]])
    if format in LAYOUTS:
        layout = LAYOUTS[format]
        return _headerless(layout["columns"].split(), lines, rows[0], usual, layout["title"])
    # A comment may speak of latitudes, but one with a word for each column is their header.
    if named and (
        not COMMENT.match(lines[named.start - 1])
        or len(named.names) == len(split_line(lines[rows[0]], usual))
    ):
        return None
    for separator in (usual, SPACES):
        sample = [split_line(lines[at].rstrip(), separator) for at in rows]
        for layout in LAYOUTS.values():
            names, (least, most) = layout["columns"].split(), layout["widths"]
            fitting = sum(least <= len(row) <= most and _fits(names, row) for row in sample)
            if fitting >= 0.8 * len(sample):
                return _headerless(names, lines, rows[0], separator, layout["title"])
    return None


def _fits(names: list[str], row: list[str]) -> bool:
    for name, cell in zip(names, row, strict=False):
        if name in ("time", "date") and not re.match(r"\s*\d+[-/:]\d", cell):
            return False
        if name == "yyyymmdd" and not re.fullmatch(r"(?:\d{0,3}\d)?[01]\d[0-3]\d", cell):
            return False
        if name == "hhmmsscc" and not re.fullmatch(r"\d{1,8}", cell):
            return False
        if name == "id" and "year" in names and not cell.strip().isdigit():
            return False
        if name in _RANGES:
            try:
                value = float(cell.replace(",", ".").replace("−", "-").strip() or "nan")
            except ValueError:
                return False
            low, high = _RANGES[name]
            if value < low or value > high or (name in ("month", "day", "hour") and value % 1 > 0):
                return False
    return True


def _headerless(
    names: Sequence[str], lines: list[str], first: int, separator: str, title: str
) -> Header:
    width = len(split_line(lines[first], separator))
    require(width <= MAX_COLUMNS, TOO_WIDE)
    # Rows with too many blanks to look like events may come first.
    while first and re.match(r"(?i)\s*(?:[-+]?\.?\d|nan)", lines[first - 1]):
        if len(split_line(lines[first - 1], separator)) != width:
            break
        first -= 1
    return Header([*names[:width], *[""] * (width - len(names))], separator, first, title)
