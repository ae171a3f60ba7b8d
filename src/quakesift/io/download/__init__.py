"""Downloading a catalog from an FDSN event service, in pieces that survive an interruption."""

import hashlib
import io
import json
import re
import shutil
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from quakesift.catalog.columns import REQUIRED
from quakesift.errors import InputError, require, warn
from quakesift.files import atomic_path
from quakesift.io.download.exchange import Answer, Verdict, ask
from quakesift.io.download.services import SERVICES, Query, endpoint, queries
from quakesift.io.frame import as_catalog
from quakesift.io.merging import twins_warning
from quakesift.io.reading import Part, read_parts, reading_options
from quakesift.io.selection import Selection
from quakesift.io.values.remarks import plural
from quakesift.io.values.times import parse_time
from quakesift.numerics.arrays import Ints

__all__ = ["SERVICES", "discard_pieces", "download", "pieces_folder"]

_PIECES_VERSION = 1
# The wait after each failure in a row. Sixteen halvings bring a century down to hours.
_WAITS_S = {
    Verdict.BUSY: (1, 2, 4, 8, 16),
    Verdict.UNREACHABLE: (1, 2),
    Verdict.OVERLOADED: (1, 1, 1, 1, 2, 2, 2, 2, 4, 4, 4, 4, 8, 8, 8, 8),
    Verdict.TIMED_OUT: (1,) * 10,
}
_LONGEST_WAIT_S = 600
_SECOND_US = 1_000_000
_SPLIT = b"too large"
# An end of the span is asked for again if it is empty for this many of the usual intervals.
_FEWEST_CUT, _LONG_GAP = 20, 3


def download(
    service: str, selection: Selection, pieces: Path, report: Callable[[str], None]
) -> pd.DataFrame:
    """The selected events in time order. `selection` needs a start and an end.

    Answers are kept in the folder `pieces`, so that a second call asks only for the rest.
    The caller removes it with `discard_pieces` once the result is safe.
    """
    client = _Client(*endpoint(service), pieces, report)
    # Some services refuse a fraction of a second.
    start = parse_time(selection.start, "--start") // _SECOND_US * _SECOND_US
    end = -(-parse_time(selection.end, "--end") // _SECOND_US) * _SECOND_US
    parts = [part for query in queries(selection) for part in client.events(query, start, end)]
    for doubt in _added_up([doubt for part in parts for doubt in part.remarks.doubts]):
        warn(f"The answers of {client.url}: {doubt}")
    frames = [part.frame for part in parts if len(part.frame)]
    if not frames:
        return as_catalog(pd.DataFrame({name: [] for name in (*REQUIRED, "depth", "id")}))
    catalog = pd.concat(frames, ignore_index=True)
    # A service's bounds are inclusive, so an event on a seam comes twice.
    repeated = catalog.duplicated(list(REQUIRED))
    if "id" in catalog:
        catalog["id"] = catalog["id"].str.replace(r"(?i).*[?&]eventid=([^&]+).*", r"\1", regex=True)
        repeated = repeated.where(catalog["id"].isna(), catalog["id"].duplicated(keep="last"))
    catalog = catalog[~repeated].sort_values("time", kind="stable", ignore_index=True)
    catalog.attrs = {"verbatim": [name for frame in frames for name in frame.attrs["verbatim"]]}
    catalog = selection.apply(catalog)
    catalog.attrs["caveats"] = _added_up([x for part in parts for x in part.remarks.caveats])
    if message := twins_warning(
        catalog, remedy="When you use the file, --merge keeps one of each."
    ):
        warn(message)
    return catalog


def _added_up(sentences: list[str]) -> list[str]:
    """Each remark on the pieces once, with its count of rows or events summed over them."""
    counted = re.compile(r"([\d,]+) (row|event)s?\b")
    first: dict[str, str] = {}
    totals: Counter[str] = Counter()
    for sentence in sentences:
        found = counted.search(sentence)
        kind = re.sub(r"[\d.]+", "", sentence[: found.start()] if found else sentence)
        first.setdefault(kind, sentence)
        totals[kind] += int(found[1].replace(",", "") or 0) if found else 0

    def with_total(sentence: str, total: int) -> str:
        return counted.sub(lambda found: plural(total, found[2]), sentence, count=1)

    return [with_total(sentence, totals[kind]) for kind, sentence in first.items()]


def pieces_folder(output: Path) -> Path:
    return output.with_name(f".{output.name[-100:]}.download-v{_PIECES_VERSION}")


def discard_pieces(pieces: Path) -> None:
    shutil.rmtree(pieces, ignore_errors=True)


def _stamp(time_us: int) -> str:
    return str(np.datetime64(time_us // _SECOND_US, "s"))


def _times_us(parts: list[Part]) -> Ints:
    times = (part.frame["time"].to_numpy(dtype="datetime64[us]").view(np.int64) for part in parts)
    return np.concatenate([np.zeros(0, np.int64), *times])


def _is_round(count: int) -> bool:
    is_power_of_two = count >= 128 and count.bit_count() == 1
    return count % (10 if count < 50 else 50) == 0 or count % 1000 == 999 or is_power_of_two


@dataclass
class _Client:
    url: str
    parameters: Query
    pieces: Path
    report: Callable[[str], None]
    failures: Counter[Verdict] = field(default_factory=Counter)
    cuts: set[int] = field(default_factory=set)

    def events(self, query: Query, start: int, end: int) -> Iterator[Part]:
        """The events of a time span, which is halved for as long as it is too much."""
        span = f"{_stamp(start)} to {_stamp(end)}"
        middle = (start + end) // 2 // _SECOND_US * _SECOND_US
        piece = self._piece(query, start, end)
        is_saved = piece.is_file()
        parts = self._answer(query, start, end, can_halve=middle > start)
        if parts is None and middle == start:
            discard_pieces(self.pieces)
            raise InputError(f"{self.url} refuses even {span} as too large. Narrow the selection.")
        if parts is None or (middle > start and self._may_be_cut(parts, query, start, end)):
            yield from self.events(query, start, middle)
            if parts is None:  # Only now is it known that halving helps.
                self._save(piece, _SPLIT)
            yield from self.events(query, middle, end)
            return
        count = len(_times_us(parts))
        self.report(f"{span}: {plural(count, 'event')}{' (kept from before)' if is_saved else ''}")
        yield from parts

    def _timed(self, query: Query, start: int, end: int) -> Query:
        return self.parameters | query | {"starttime": _stamp(start), "endtime": _stamp(end)}

    def _piece(self, query: Query, start: int, end: int) -> Path:
        key = json.dumps([self.url, sorted(self._timed(query, start, end).items())])
        return self.pieces / hashlib.sha256(key.encode()).hexdigest()[:32]

    def _answer(self, query: Query, start: int, end: int, can_halve: bool) -> list[Part] | None:
        """What was saved, or else what the service says now. None if the span is too much."""
        piece = self._piece(query, start, end)
        is_saved = piece.is_file()
        body = (
            piece.read_bytes() if is_saved else self._ask(self._timed(query, start, end), can_halve)
        )
        if body == _SPLIT:
            return None
        parts = self._read(body)
        if not is_saved:
            self._save(piece, body)
        return parts

    def _may_be_cut(self, parts: list[Part], query: Query, start: int, end: int) -> bool:
        """Some services stop after so many events without a word.

        That number is mostly round. Any other shows where the answer leaves one end of the span
        empty, and the service has events there when it is asked for that end alone.
        """
        time_us = _times_us(parts)
        sent = len(time_us) + sum(part.frame.attrs["left_out"] for part in parts)
        if sent >= _FEWEST_CUT and (_is_round(sent) or sent in self.cuts):
            return True
        time_us = time_us[(time_us >= start) & (time_us <= end)]
        if len(time_us) < _FEWEST_CUT:
            return False
        first, last = (int(x) // _SECOND_US * _SECOND_US for x in (time_us.min(), time_us.max()))
        usual_gap = (last - first) / len(time_us)
        for low, high in ((start, first - _SECOND_US), (last + 2 * _SECOND_US, end)):
            if high - low > _LONG_GAP * usual_gap:
                rest = self._answer(query, low, high, can_halve=True)
                found = _times_us(rest or [])
                if ((found >= low) & (found <= high)).any():
                    self.cuts.add(sent)
                if rest is None or sent in self.cuts:
                    return True
        return False

    def _save(self, piece: Path, body: bytes) -> None:
        with atomic_path(piece) as temporary:
            self.pieces.mkdir(exist_ok=True)
            temporary.write_bytes(body)

    def _read(self, body: bytes) -> list[Part]:
        if not body.strip():
            return []
        file = io.BytesIO(body)
        file.name = f"The answer of {self.url}"
        return read_parts(file, reading_options(skip_bad_rows=True))[0]

    def _ask(self, query: Query, can_halve: bool) -> bytes:
        """The answer's body: empty for no data, or _SPLIT."""
        while True:
            answer = ask(self.url, query)
            if answer.verdict is Verdict.TOO_LARGE:
                return _SPLIT
            if answer.verdict is Verdict.EVENTS:
                self.failures.clear()
                return answer.body
            halves = can_halve and answer.verdict in (Verdict.OVERLOADED, Verdict.TIMED_OUT)
            self._wait(answer, "asking for half as much" if halves else "trying again")
            if halves:
                return _SPLIT

    def _wait(self, answer: Answer, plan: str) -> None:
        resuming = " Run the same command again to resume." if self.pieces.is_dir() else ""
        waits_s = _WAITS_S.get(answer.verdict, ())[self.failures[answer.verdict] :]
        require(waits_s, f"{self.url} {answer.trouble}.{resuming}")
        self.failures[answer.verdict] += 1
        wait_s = max(waits_s[0], answer.asked_wait_s)
        require(
            wait_s <= _LONGEST_WAIT_S,
            f"{self.url} asks to be left alone for {wait_s:.0f} s.{resuming}",
        )
        self.report(f"The service {answer.trouble}; {plan} in {wait_s:.0f} s.")
        time.sleep(wait_s)
