"""Downloading a catalog from an FDSN event service, in pieces that survive an interruption."""

import hashlib
import http.client
import io
import json
import re
import shutil
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from pathlib import Path

import numpy as np
import pandas as pd

from quakesift.catalog.frame import REQUIRED, as_catalog, parse_time
from quakesift.catalog.reading import NoEventsError, read_verbatim, reading_options
from quakesift.catalog.region import as_region
from quakesift.catalog.remarks import plural
from quakesift.catalog.selection import Selection
from quakesift.errors import InputError, require, unknown
from quakesift.files import atomic_path

SERVICES = {
    # CSV has the event types that this service's text lacks, at a tenth of QuakeML's size.
    "usgs": "https://earthquake.usgs.gov?format=csv",
    "emsc": "https://www.seismicportal.eu",
    "geofon": "https://geofon.gfz.de",
    "geonet": "https://service.geonet.org.nz",
    "ingv": "https://webservices.ingv.it",
    "isc": "https://www.isc.ac.uk",
    "ncedc": "https://service.ncedc.org",
    "noa": "https://eida.gein.noa.gr",
    "scedc": "https://service.scedc.caltech.edu",
    "sed": "https://eida.ethz.ch",
}

_PIECES_VERSION = 1
_TIMEOUT_S = 300
_BUSY_WAITS_S = (1, 2, 4, 8, 16)
_UNREACHABLE_WAITS_S = (1, 2)
_LONGEST_WAIT_S = 600
_MAX_ANSWER_BYTES = 2**29
_SECOND_US = 1_000_000
_TOO_LARGE = re.compile(r"(?i)exceed.{0,40}limit|limit.{0,40}exceed|too (?:many|large|much)")
_SPLIT = b"too large"

Query = dict[str, str]


def download(
    service: str, selection: Selection, pieces: Path, report: Callable[[str], None]
) -> pd.DataFrame:
    """The selected events in time order. `selection` needs a start and an end.

    Answers are kept in the folder `pieces`, so that a second call asks only for the rest.
    The caller removes it with `discard_pieces` once the result is safe.
    """
    client = _Client(*_endpoint(service), pieces, report)
    start, end = parse_time(selection.start, "--start"), parse_time(selection.end, "--end")
    frames = [frame for query in _queries(selection) for frame in client.events(query, start, end)]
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
    return selection.apply(catalog)


def pieces_folder(output: Path) -> Path:
    return output.with_name(f".{output.name[-100:]}.download-v{_PIECES_VERSION}")


def discard_pieces(pieces: Path) -> None:
    shutil.rmtree(pieces, ignore_errors=True)


def _endpoint(service: str) -> tuple[str, Query]:
    """The address of the query method, and any parameters that came with it."""
    if "://" not in service and service.lower() not in SERVICES:
        raise unknown("service", service, [*SERVICES, "or an http(s) address"])
    fault = f"The service {service!r} is not an address such as https://example.org/fdsnws/event/1."
    try:
        url = urllib.parse.urlsplit(SERVICES.get(service.lower(), service))
        is_valid = url.hostname and url.port != 0 and url.username is None
    except ValueError:
        raise InputError(fault) from None
    require(url.scheme in ("http", "https") and is_valid and re.fullmatch("[!-~]+", service), fault)
    path = url.path.rstrip("/")
    if not path.endswith("/query"):
        path = re.sub(r"(?:/fdsnws(?:/event(?:/1)?)?)?$", "", path, count=1)
        path += "/fdsnws/event/1/query"
    return f"{url.scheme}://{url.netloc}{path}", dict(urllib.parse.parse_qsl(url.query))


def _queries(selection: Selection) -> list[Query]:
    """One query, or one for each side of 180°: few services take a box across it."""
    bounds = {
        "minmagnitude": selection.min_magnitude,
        "maxmagnitude": selection.max_magnitude,
        "mindepth": selection.min_depth_km,
        "maxdepth": selection.max_depth_km,
    }
    boxes: list[dict[str, float]] = [{}]
    if selection.region is not None:
        west, east, south, north = as_region(selection.region).bounds
        boxes = [
            {
                "minlongitude": max(west + turn, -180),
                "maxlongitude": min(east + turn, 180),
                "minlatitude": south,
                "maxlatitude": north,
            }
            for turn in (0, -360, 360)
            if west + turn < 180 and east + turn > -180
        ]
    return [
        {name: f"{x:.8f}".rstrip("0").rstrip(".") for name, x in pairs.items() if x is not None}
        for pairs in ({**bounds, **box} for box in boxes)
    ]


def _stamp(time_us: int) -> str:
    return str(np.datetime64(time_us, "us")).removesuffix(".000000")


@dataclass
class _Client:
    url: str
    parameters: Query
    pieces: Path
    report: Callable[[str], None]

    def events(self, query: Query, start: int, end: int) -> Iterator[pd.DataFrame]:
        """The events of a time span, which is halved for as long as it is too much."""
        span = f"{_stamp(start)} to {_stamp(end)}"
        timed = query | {"starttime": _stamp(start), "endtime": _stamp(end)}
        key = json.dumps([self.url, sorted((self.parameters | timed).items())])
        piece = self.pieces / hashlib.sha256(key.encode()).hexdigest()[:32]
        is_saved = piece.is_file()
        answer = piece.read_bytes() if is_saved else self._ask(timed)
        frame = None if answer == _SPLIT else self._read(answer)
        if not is_saved:
            with atomic_path(piece) as temporary:
                self.pieces.mkdir(exist_ok=True)
                temporary.write_bytes(answer)
        count = 0 if frame is None else len(frame)
        middle = (start + end) // 2 // _SECOND_US * _SECOND_US
        # Some services cut an answer short at a round number without a word.
        if (answer == _SPLIT or (count and count % 1000 == 0)) and middle > start:
            yield from self.events(query, start, middle)
            yield from self.events(query, middle, end)
            return
        if answer == _SPLIT:
            discard_pieces(self.pieces)
            raise InputError(f"{self.url} refuses even {span} as too large. Narrow the selection.")
        self.report(f"{span}: {plural(count, 'event')}{' (kept from before)' if is_saved else ''}")
        if frame is not None:
            yield frame

    def _read(self, answer: bytes) -> pd.DataFrame | None:
        if not answer.strip():
            return None
        file = io.BytesIO(answer)
        file.name = f"The answer of {self.url}"
        try:
            return read_verbatim(file, reading_options(None, None, None, None, None))
        except NoEventsError:
            return None

    def _ask(self, query: Query) -> bytes:
        """The answer's body: empty for no data, or _SPLIT."""
        status, body = self._request(self.parameters | query)
        words = " ".join(
            re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", body[:2000].decode("latin-1")).split()
        )
        if status in (200, 204):
            return body
        if status == 413 or (status == 400 and _TOO_LARGE.search(words)):
            return _SPLIT
        raise InputError(
            f"{self.url} answered {status}: {words[:300] or 'no reason given'}{self._resuming()}"
        )

    def _request(self, query: Query) -> tuple[int, bytes]:
        """One exchange, repeated after a wait while the service is busy or out of reach."""
        request = urllib.request.Request(
            f"{self.url}?{urllib.parse.urlencode(query, safe=':')}",
            headers={"User-Agent": "quakesift"},
        )
        busy, unreachable = iter(_BUSY_WAITS_S), iter(_UNREACHABLE_WAITS_S)
        while True:
            try:
                status, body, asked_s = _exchange(request)
            except (OSError, http.client.HTTPException) as error:
                trouble = f"cannot be reached: {getattr(error, 'reason', error)}"
                if (wait_s := next(unreachable, 0.0)) == 0:
                    raise InputError(f"{self.url} {trouble}.{self._resuming()}") from None
            else:
                if (status != 429 and status < 500) or (wait_s := next(busy, 0.0)) == 0:
                    return status, body
                trouble, wait_s = f"answered {status}", max(wait_s, asked_s)
                require(
                    wait_s <= _LONGEST_WAIT_S,
                    f"{self.url} asks to be left alone for {wait_s:.0f} s.{self._resuming()}",
                )
            self.report(f"The service {trouble}; trying again in {wait_s:.0f} s.")
            time.sleep(wait_s)

    def _resuming(self) -> str:
        return " Run the same command again to resume." if self.pieces.is_dir() else ""


def _exchange(request: urllib.request.Request) -> tuple[int, bytes, float]:
    """Status, body, and the seconds that the service asks us to wait."""
    try:
        with urllib.request.urlopen(request, timeout=_TIMEOUT_S) as response:
            body = response.read(_MAX_ANSWER_BYTES)
            if len(body) == _MAX_ANSWER_BYTES:
                return 413, b"", 0
            if response.length:
                raise ConnectionError("the answer was cut short")
            return response.status, body, 0
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read(2000), _retry_after_s(error.headers["Retry-After"] or "0")


def _retry_after_s(value: str) -> float:
    try:
        if value.strip().isdigit():
            return float(value)
        return parsedate_to_datetime(value).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
