"""What a column of times holds, and dates and times of day that are written as bare numbers."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.io.reading.roles import fold
from quakesift.io.values.cells import NUMBER, all_match, flags, matches, sample_of, without_blanks
from quakesift.io.values.quantities import to_numbers
from quakesift.io.values.remarks import Remarks
from quakesift.io.values.times import full_year

DATE_NUMBER = r"[12]\d{3}(?:0\d|1[0-2])(?:[0-2]\d|3[01])(?:\.0*)?"
MIDNIGHT = r"[T ]0?0:00(?::00(?:\.0*)?)?(?:Z| ?\+00(?::?00)?)?$| 12:00(?::00)? ?AM$"

_CLOCK = r"\d\d?(?::\d\d?|h ?\d\d?|[. ]\d\d?[. ]\d).*"
_HAS_CLOCK = r".*\d(?::|[hT時]\d).*|\d{12,14}(?:\.\d*)?|\S{8,10}[ _]?\d{6}(?:\.\d*)?"
_DIGITS_BY_NAME = {"hhmm": 4, "hrmn": 4, "hrmin": 4, "hhmmsscc": 8}
_SIX_DIGIT_DATES = {"yymmdd": (0, 1, 2), "yyyymmdd": (0, 1, 2), "ddmmyy": (2, 1, 0)}


def kind_of(cells: pa.Array, name: str = "") -> str:
    """What most of a sample is: instant, date, clock, number, words or blank."""
    text = sample_of(cells)
    if not len(text):
        return "blank"
    if matches(text, r"\PN*").all():
        return "words"
    if fold(name) in _DIGITS_BY_NAME:
        return "clock"
    if matches(text, _CLOCK).mean() > 0.5 and matches(text, r"\d+\.\d+\.\d{4}.*").mean() < 0.5:
        is_dotted_date = all_match(text, r"(?:[0-2]?\d|3[01])\.(?:0?\d|1[0-2])\.\d\d(?: .*)?")
        if not is_dotted_date:
            return "clock"
    is_named_date = fold(name) in (*_SIX_DIGIT_DATES, "ddmmyyyy", "mmddyyyy")
    if matches(text, DATE_NUMBER).mean() > 0.9 or (is_named_date and all_match(text, r"\d{3,8}")):
        return "date"
    if matches(text, r"-?\d{9,19}(?:[.,]\d*)?").mean() > 0.5:
        return "instant"
    if matches(text, f"{NUMBER}|\\d+,\\d+").mean() > 0.5:
        return "number"
    timed = matches(pc.replace_substring_regex(text, MIDNIGHT, ""), _HAS_CLOCK)
    return "instant" if timed.mean() > 0.5 else "date"


def could_be_clock(numbers: pa.Array) -> bool:
    """Whether numbers beside a date are no decimal years, date numbers or elapsed time."""
    text = sample_of(numbers)
    whole_instant = r"[12]\d{3}\.\d{3,}|(?:[1-5]|7\d)\d{4}\.\d{4,}"
    is_small = matches(text, r"\d{1,9}(?:[.,]\d*)?(?:[eE]-\d+)?").mean() > 0.9
    return bool(is_small and matches(text, whole_instant).mean() < 0.5)


def date_text(cells: pa.Array, name: str, remarks: Remarks) -> pa.Array:
    """Dates without a clock of midnight, and in the usual order if `name` spells out another."""
    text = pc.replace_substring_regex(without_blanks(cells.cast(pa.string())), MIDNIGHT, "")
    text = pc.replace_substring_regex(text, r"^(\d{8})\.0*$", r"\1")
    if fold(name) in ("ddmmyyyy", "mmddyyyy") and all_match(text, r"\d{7,8}"):
        order = r"\3-\2-\1" if fold(name) == "ddmmyyyy" else r"\3-\1-\2"
        return pc.replace_substring_regex(pc.utf8_lpad(text, 8, "0"), r"(..)(..)(.*)", order)
    short = matches(text, r"\d{3,6}")
    if fold(name) not in _SIX_DIGIT_DATES or not short.any():
        return text
    numbers = np.asarray(text.filter(short).cast(pa.int64()))
    pairs = (numbers // 10_000, numbers // 100 % 100, numbers % 100)
    year, month, day = (pairs[at] for at in _SIX_DIGIT_DATES[fold(name)])
    remarks.count(short, "Two-digit year taken within the last hundred years")
    whole = pa.array(full_year(year) * 10_000 + month * 100 + day).cast(pa.string())
    return pc.replace_with_mask(text, pa.array(short), whole)


def clock_text(cells: pa.Array, name: str, remarks: Remarks) -> pa.Array:
    """Times of day with colons, from hhmm, hhmmss or hhmmsscc, or from a fraction of the day."""
    text = without_blanks(cells.cast(pa.string()))
    if not matches(sample_of(text), rf"{NUMBER}|\d+,\d+").sum() > len(sample_of(text)) / 2:
        return text
    values = to_numbers(text, "time", remarks)
    known = ~np.isnan(values)
    fault = "is not a time of day. Write 17:33:49."
    remarks.refuse((values < 0) | (values >= 1e9), "time", text, fault)
    values = np.nan_to_num(values)
    if 0 < values.max() < 1:
        remarks.caveat("Times of day are fractions of the day, as in a spreadsheet.")
        seconds = np.round(values * 86_400, 3)
        return _with_colons(seconds // 3600 * 100 + seconds // 60 % 60, seconds % 60, known)
    # Leading zeros may be lost, so the longest values tell the form. A stray one must not.
    lengths = np.asarray(
        pc.utf8_length(pc.replace_substring_regex(text, r"[.,].*", "")).drop_null()
    )
    longest = int(np.quantile(lengths, 0.98, method="higher"))
    digits = _DIGITS_BY_NAME.get(fold(name)) or (9 if longest == 9 else longest + longest % 2)
    if digits <= 4 and re.search("hhmmss|sec", fold(name)):
        digits = 6
    if digits < 4 or (digits == 4 and (values % 1 > 0).any()):
        raise remarks.error(known, "time", text, fault)
    form = {4: "hhmm", 6: "hhmmss", 8: "hhmmsscc", 9: "hhmmss and milliseconds"}[digits]
    remarks.note(f"Times of day are written as {form}.")
    if digits == 4:
        hhmm, second = values, None
    else:
        hhmm, rest = np.divmod(values, 10 ** (digits - 4))
        second = rest / 10 ** (digits - 6)
    remarks.refuse((hhmm > 2400) | (hhmm % 100 > 60), "time", text, f"is not {form}.")
    return _with_colons(hhmm, second, known)


def _with_colons(hhmm: np.ndarray, second: np.ndarray | None, known: np.ndarray) -> pa.Array:
    def padded(numbers: np.ndarray, width: int) -> pa.Array:
        cells = pa.array(numbers.astype(np.int64), mask=~known).cast(pa.string())
        return pc.utf8_lpad(cells, width, "0")

    clock = pc.binary_join_element_wise(padded(hhmm // 100, 2), padded(hhmm % 100, 2), ":")
    if second is None:
        return clock
    whole, micro = np.divmod(np.round(second * 1e6), 1e6)
    return pc.binary_join_element_wise(clock, ":", padded(whole, 2), ".", padded(micro, 6), "")


def join_clock(dates: pa.Array, clock: pa.Array) -> pa.Array:
    joined = pc.binary_join_element_wise(dates, clock, " ")
    # Some exports give a few rows the whole instant in both columns.
    return pc.if_else(flags(clock.is_null()) | flags(pc.equal(dates, clock)), dates, joined)
