"""One request to a service, and what its answer means."""

import enum
import http.client
import re
import time
import urllib.error
import urllib.parse
import urllib.request
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from quakesift.io.download.services import Query

TIMEOUT_S = 300
_MAX_ANSWER_BYTES = 2**28

_TOO_LARGE = r"exceed.{0,40}limit|limit.{0,40}exceed|too? (?:many (?!requests)|large|much)"
_NO_DATA = r"no (?:data|events?|content|match)|(?:data|events?) not found"
_OVERLOADED = r"error 50[34]|try again|timed? ?out|unavailable|memory"
_ERROR_PAGE = re.compile(
    rb"(?is)\s*(?:(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|body|h1|pre|br|error)"
    rb"|error\b|sorry\b|no (?:data|events?)\b|\{\s*\"error)"
)
# A service that fails in the middle of an answer has already sent its 200.
_LATE_ERROR = re.compile(rb"(?m)^(?:Error \d{3}\b|(?:<b>|PHP )?Fatal error)")


class Verdict(enum.Enum):
    EVENTS = enum.auto()
    TOO_LARGE = enum.auto()
    # Perhaps too large, and perhaps a passing fault.
    OVERLOADED = enum.auto()
    TIMED_OUT = enum.auto()
    BUSY = enum.auto()
    UNREACHABLE = enum.auto()
    REFUSED = enum.auto()


class Answer(NamedTuple):
    """`body` is empty for no data. `trouble` continues a sentence about the service."""

    verdict: Verdict
    body: bytes = b""
    trouble: str = ""
    asked_wait_s: float = 0


def ask(url: str, query: Query) -> Answer:
    request = urllib.request.Request(
        f"{url}?{urllib.parse.urlencode(query, safe=':')}", headers={"User-Agent": "quakesift"}
    )
    cut_short = Answer(Verdict.OVERLOADED, trouble="cut its answer short")
    try:
        try:
            with urllib.request.urlopen(request, timeout=TIMEOUT_S) as response:
                if (response.length or 0) >= _MAX_ANSWER_BYTES:
                    return Answer(Verdict.TOO_LARGE)
                body = response.read(_MAX_ANSWER_BYTES)
                if len(body) == _MAX_ANSWER_BYTES:
                    return Answer(Verdict.TOO_LARGE)
                if response.length:
                    return cut_short
        except urllib.error.HTTPError as error:
            with error:
                wait_s = _retry_after_s(error.headers["Retry-After"] or "0")
                return _refusal(error.code, error.read(8000), query)._replace(asked_wait_s=wait_s)
    except urllib.error.URLError as error:  # Raised only before the request is through.
        return Answer(Verdict.UNREACHABLE, trouble=f"cannot be reached: {error.reason}")
    except TimeoutError:
        return Answer(Verdict.TIMED_OUT, trouble=f"did not answer within {TIMEOUT_S} s")
    except (OSError, http.client.HTTPException):
        return cut_short
    if _ERROR_PAGE.match(body[:2000]) and b"DATA_TYPE" not in body[:8000]:
        return _refusal(200, body, query)
    if _LATE_ERROR.search(body[-8000:]) or _is_unfinished(body):
        return cut_short
    return Answer(Verdict.EVENTS, body)


def _is_unfinished(body: bytes) -> bool:
    """For an answer that states no length: XML that is not closed, or a last row that is not."""
    head, tail = body[:4000].lstrip(b"\xef\xbb\xbf \t\r\n"), body[-4000:]
    if head.startswith(b"<"):
        is_closed = re.search(rb"(?:</(?:\w+:)?quakeml\s*|<(?:\w+:)?quakeml[^<>]*/)>", tail)
        return bool(re.match(rb"<\?xml[^<]*$|(?s:.*)<(?:\w+:)?quakeml", head)) and not is_closed
    if head.startswith(b"{"):
        return not tail.rstrip().endswith(b"}")
    first, last = head.partition(b"\n")[0], tail.rpartition(b"\n")[2]
    separator = b"|" if b"|" in first else b","
    return bool(last.strip()) and last.count(separator) < first.count(separator)


def _refusal(status: int, body: bytes, query: Query) -> Answer:
    text = re.sub(r"(?is)<(style|script).*?</\1>|<[^<>]*>", " ", body[:8000].decode("latin-1"))
    words = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())

    def says(pattern: str) -> bool:
        return bool(re.search(pattern, words, re.IGNORECASE))

    what = "200, but its answer is a web page or an error" if status == 200 else status
    trouble = f"answered {what}: {words[:300].rstrip('.') or 'no reason given'}"
    if status == 413 or (status in (200, 400) and says(_TOO_LARGE)):
        return Answer(Verdict.TOO_LARGE)
    if status in (503, 504, 408) or (status == 200 and says(_OVERLOADED)):
        return Answer(Verdict.OVERLOADED, trouble=trouble)
    # Any other 404 is a wrong address.
    if (status == 404 and query.get("nodata") == "404") or (
        status in (200, 404) and says(_NO_DATA)
    ):
        return Answer(Verdict.EVENTS)
    return Answer(Verdict.BUSY if status == 429 or status >= 500 else Verdict.REFUSED, b"", trouble)


def _retry_after_s(value: str) -> float:
    try:
        if value.strip().isdigit():
            return float(value)
        return parsedate_to_datetime(value).timestamp() - time.time()
    except (ValueError, OverflowError, OSError):
        return 0
