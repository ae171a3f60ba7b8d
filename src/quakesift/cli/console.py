"""Standard output and error where they are not UTF-8, as in a pipe or a file on Windows."""

import codecs
import errno
import io
import sys
import unicodedata

_SPELLINGS = {
    **{"≥": ">=", "≤": "<=", "≈": "~", "±": "+/-", "×": "x", "−": "-", "–": "-", "—": "-"},
    **{"→": "->", "°": " deg", "²": "^2", "…": "..."},
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    sign = error.object[error.start]
    greek = unicodedata.name(sign, "").partition("GREEK SMALL LETTER ")[2].lower()
    return _SPELLINGS.get(sign) or greek or sign.encode("unicode_escape").decode(), error.start + 1


def spell_what_cannot_be_written() -> None:
    """The streams keep the encoding that their reader expects, and ≥ becomes >=."""
    codecs.register_error("quakesift.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(errors="quakesift.spell")


def is_closed_pipe(error: BaseException) -> bool:
    """Windows reports a reader that has gone as an invalid argument."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (is_invalid and sys.platform == "win32")
