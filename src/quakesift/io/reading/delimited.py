"""Splitting a text table into columns, and leaving out the lines that are not events."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from quakesift.errors import InputError, require
from quakesift.io.reading.aligned import split_aligned
from quakesift.io.reading.header import COMMENT, SEPARATORS, SPACES, find_header, is_data
from quakesift.io.reading.roles import TIME_ROLES, Roles, find_roles, fold, is_planar
from quakesift.io.reading.table import Options, Table, are_too_many
from quakesift.io.values.cells import NULL, NUMBER, flags, matches, plain, unguard_formulas
from quakesift.io.values.remarks import Remarks, is_large_share, plural, show
from quakesift.io.values.scales import best_scale, doubt_ranking
from quakesift.numerics.arrays import Bools, Ints

_BATCH_ROWS = 50_000
_SUMMARY = r"(?i)\W*(?:(?:grand |sub)?totals?|sum|average|mean|count|toplam|totale)\b.*"


def read_delimited(text: bytes, options: Options, remarks: Remarks) -> Table:
    header = find_header(text, options)
    names = [name.strip() for name in unguard_formulas(pa.array(header.names)).to_pylist()]
    roles = find_roles(names, options.roles)
    how = f"Text separated by {SEPARATORS[header.separator]}"
    if header.layout:
        listed = ", ".join(name or "-" for name in names).rstrip(", -")
        remarks.note(f"{how}, without a header; columns {header.layout}: {listed}.")
    else:
        remarks.note(f"{how}, with its header on line {header.start}.")
    if header.doubt:
        remarks.doubt(header.doubt)

    body = _body(text, header.start)
    skipped: list[str] = []
    if header.separator == SPACES and not re.search(rb'(?:^|\s)"', body[:4096]):
        names, columns, lines = split_aligned(body, names, roles, header.start, skipped)
    else:
        is_plain = _isc_magnitudes(names) is None
        regular = _split_regular(body, header.separator, len(names)) if is_plain else None
        columns, lines = regular or _split_ragged(
            body, header.separator, names, header.start, skipped, remarks, options.skip_bad_rows
        )
    del body
    roles = find_roles(names, options.roles)
    if (junk := _junk_rows(columns, roles, skipped)).any():
        columns, lines = [column.filter(~junk) for column in columns], lines[~junk]
    figures = [x for x in skipped if len(re.findall(r"\d", x)) >= 8 and not COMMENT.match(x)]
    if len(figures) > 1 and is_large_share(len(figures), len(figures) + len(lines)):
        remarks.doubt(
            f"Passed over {plural(len(figures), 'line')} with figures that do not fit the columns, "
            f"such as {show(figures[0])}. If they are events, write them as the others are."
        )
    elif skipped:
        remarks.caveat(f"Passed over {plural(len(skipped), 'line')} of text: {show(skipped[0])}.")
    remarks.locate = lambda row: f"line {lines[row] + header.start + 1}"

    # Spaces in every row are padding; in some rows, they are the user's own.
    for at, column in enumerate(columns):
        if header.names[at:][:1] != [names[at]] or matches(column[:64], r"(?s) .*|.* ").all():
            column = pc.utf8_trim(column, " ")
        columns[at] = unguard_formulas(_nulled(column))
    kept = [at for at, name in enumerate(names) if name or columns[at].null_count < len(lines)]
    names = [names[at] if names[at] not in ("", "-") else f"column_{at + 1}" for at in kept]
    return Table(names, [columns[at] for at in kept], remarks, textual=True)


def _body(text: bytes, start: int) -> pa.Buffer:
    offset = 0
    for _ in range(start):
        offset = text.find(b"\n", offset) + 1 or len(text)
    tail = text[max(offset, len(text) - 4096) :]
    end = len(text) - len(tail) + len(tail.rstrip(b"\n"))
    return pa.py_buffer(text)[offset:end]


def _nulled(column: pa.Array) -> pa.Array:
    empty = pc.equal(column, "")
    return pc.if_else(empty, NULL, column) if pc.any(empty).as_py() else column


def _split_regular(body: pa.Buffer, separator: str, width: int) -> tuple[list, Ints] | None:
    """The quick way, for a table with one whole row on each line; otherwise None."""
    if separator == SPACES or re.match(rb"[#%/!]", body) or re.search(rb"\n[#%/!]", body):
        return None
    if re.search(re.escape(separator.encode()) + rb' +"', body[: 2**20]):
        return None
    names = [str(at) for at in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**22),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    data = np.frombuffer(body, np.uint8)
    ends = sum(np.count_nonzero(data[at : at + 2**22] == 10) for at in range(0, len(data), 2**22))
    if len(table) != ends + 1:
        return None
    return [plain(column) for column in table.columns], np.arange(len(table))


def _split_ragged(
    body: pa.Buffer,
    separator: str,
    names: list[str],
    start: int,
    skipped: list[str],
    remarks: Remarks,
    skip_bad_rows: bool,
) -> tuple[list, Ints]:
    width, short, long, replaced = len(names), [], [], []
    # The ISC repeats author, type and magnitude for as many magnitudes as it has.
    open_ended = find_roles(names[-1:], {}).keys() == {"place"}
    sizes = _isc_magnitudes(names)
    is_isc = sizes is not None
    advice = (
        f"Put quotes round text or decimal commas that hold {separator!r}, or add the missing "
        "names to the header."
    )

    def rows() -> Iterator[tuple[int, list[str]]]:
        for line, text, fields in _records(body, separator, start, skipped):
            if len(fields) != width and not _could_be_event(text):
                skipped.append(text)
                continue
            if len(fields) < width and sizes is None:
                short.append(line)
            elif sizes is not None:
                if better := _better_magnitude(fields[sizes:]):
                    fields[sizes : sizes + 3] = better
                    replaced.append(line)
            elif any(map(str.strip, fields[width:])):
                rest = fields[width - 1 :]
                if not open_ended or re.fullmatch(r"[-+.\d\s]*", rest[0]):
                    long.append(
                        f"line {line + start + 1} has {len(fields)} values for {width} columns"
                    )
                    require(skip_bad_rows, f"{long[0]}. {advice}")
                    continue
                fields[width - 1] = separator.join(rest)
            yield line, fields[:width] + [""] * (width - len(fields))

    chunks: list[list[pa.Array]] = [[] for _ in names]
    lines: list[int] = []
    source = rows()
    while batch := list(islice(source, _BATCH_ROWS)):
        lines += [line for line, _ in batch]
        for chunk, cells in zip(chunks, zip(*(row for _, row in batch), strict=True), strict=True):
            chunk.append(pa.array(cells, pa.string()))
    if is_isc:
        remarks.caveat("Of each event's magnitudes the first was kept, unless it may be saturated.")
    doubt_ranking(len(replaced), remarks)
    if long:
        require(
            lines and not are_too_many(len(long), len(long) + len(lines)),
            f"{long[0]}. {plural(len(long), 'such row')} cannot be left out as slips. {advice}",
        )
        remarks.doubt(f"Left out {plural(len(long), 'row')} with too many values: {long[0]}.")
    if short and names[-1] and not is_isc:
        remarks.doubt(
            f"Fewer values than columns in {plural(len(short), 'row')}, first on line "
            f"{short[0] + start + 1}; the last columns were left blank. Is the file cut short?"
        )
    return [plain(pa.chunked_array(chunk, pa.string())) for chunk in chunks], np.array(lines, int)


def _isc_magnitudes(names: list[str]) -> int | None:
    """Where the ISC's magnitudes begin, if the header is its own."""
    folded = list(map(fold, names))
    starts = (at for at in range(len(names)) if folded[at : at + 3] == ["author", "type", "mag"])
    return next(starts, None)


def _better_magnitude(cells: list[str]) -> list[str] | None:
    """From the ISC's author, type and value over and over: Mw, or a better scale that is larger."""
    triples = [cells[at : at + 3] for at in range(0, len(cells) - 2, 3)]
    triples = [three for three in triples if re.fullmatch(NUMBER, three[2].strip())]
    if len(triples) < 2:
        return None
    best = triples[best_scale([three[1] for three in triples])]
    is_better = best[1].strip().lower().startswith("mw") or float(best[2]) > float(triples[0][2])
    return best if is_better and best is not triples[0] else None


def _could_be_event(line: str) -> bool:
    return is_data(line) or bool(re.match(r'\s*"?-?\d+[-/.,;|\t]|.*[,;|\t]"?\d+[-/]\d+[-/]', line))


def _records(
    body: pa.Buffer, separator: str, start: int, skipped: list[str]
) -> Iterator[tuple[int, str, list[str]]]:
    """Each record's line number, first line and fields."""
    taken: list[str] = []
    number = -1

    def feed() -> Iterator[str]:
        nonlocal number
        for line in io.TextIOWrapper(pa.BufferReader(body), encoding="utf-8", newline="\n"):
            number += 1
            if not taken and COMMENT.match(line):
                skipped.append(line.strip())
            elif taken or line.strip():
                taken.append(line.strip(" \n") + "\n" if separator == SPACES else line)
                yield taken[-1]

    try:
        for fields in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1:
                # A stray quote would swallow the events after it.
                list(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
                inside = "\n".join(field.partition("\n")[2] for field in fields).split("\n")
                if any(is_data(line) and line.count(separator) >= 3 for line in inside):
                    raise csv.Error
            yield number - len(taken) + 1, taken[0].strip(), fields
            taken.clear()
    except csv.Error:
        raise InputError(
            f"line {start + number - len(taken) + 2} has a quote that is never closed, "
            f"or a value of more than {csv.field_size_limit():,} characters."
        ) from None


def _junk_rows(columns: list, roles: Roles, skipped: list[str]) -> Bools:
    """Rows of the right width that are blank, totals, units, notes or the header again."""
    junk = np.zeros(len(columns[0]), dtype=bool)
    times = [roles[role][0] for role in TIME_ROLES if role in roles]
    axes = ("y", "x") if is_planar(roles) else ("latitude", "longitude")
    place = [roles[role][0] for role in axes if role in roles]
    if not times or not place:
        return junk
    dated = flags(pc.match_substring_regex(columns[times[0]], r"^\s*-?\d+(?:[-/.:]\d|\s*$)"))
    suspects = np.flatnonzero(~dated | ~flags(columns[place[0]].is_valid()))
    digit = r"(?s)\W*(?:[NSEW] ?)?\p{Nd}.*"
    taken = [column.take(suspects) for column in columns]
    blank = np.logical_and.reduce([~matches(column, r"(?s).*[^\s-].*") for column in taken])
    located = np.logical_or.reduce([matches(taken[at], digit) for at in place])
    timed = np.logical_or.reduce([matches(taken[at], digit) for at in times])
    worded = [matches(taken[at], r"(?s).*\S.*") for at in (*times, *place)]
    filled = np.sum([matches(column, r"(?s).*\S.*") for column in taken], axis=0)
    numbers = np.sum([matches(column, r"\s*[-+]?[\d.,]+\s*") for column in taken], axis=0)
    is_text = ~located & (numbers == 0) & ~timed & (np.any(worded, axis=0) | (filled == 1))
    is_text |= ~timed & np.logical_or.reduce([matches(taken[at], _SUMMARY) for at in (0, *times)])
    is_text &= ~blank
    for row in np.flatnonzero(is_text):
        skipped.append(" ".join(filter(None, (column[row].as_py() for column in taken))))
    junk[suspects] = blank | is_text
    return junk
