"""Numbers as catalogs spell them, and the values that positions, depths and magnitudes can have."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.io.values.cells import NULL, NUMBER, flags, is_text, matches, without_blanks
from quakesift.io.values.remarks import Habit, Remarks, plural
from quakesift.numerics.arrays import Floats

DEEPEST_KM = 800.0
METRES = {"km": 1000.0, "m": 1.0, "ft": 0.3048}
_LARGEST_MAGNITUDE = 12.0
_NINES = np.array([99, 99.9, 99.99, 99.999, 999, 999.9, 999.99, 999.999, 9999, 99999])
_ANGLE = re.compile(
    r"([NSEW-]?) ?(\d+\.?\d*) ?[°o]? ?(?:(?<=[°o ])(\d+\.?\d*) ?['′]? ?"
    r"(?:(?<=['′ ])(\d+\.?\d*) ?(?:\"|′′|'')?)?)? ?([NSEW]?)"
)
_HEMISPHERES = {"latitude": ("N", "S", "-"), "longitude": ("E", "W", "-")}

_INDONESIAN = {"LS": "S", "LU": "N", "BT": "E", "BB": "W"}


def to_numbers(cells: pa.Array, name: str, remarks: Remarks) -> Floats:
    """Floats, with NaN for blank cells. Anything else that is no number is refused."""
    if pa.types.is_float32(cells.type):
        cells = cells.cast(pa.string())  # Or 2.3 would become 2.299999952.
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        numbers = cells.cast(pa.float64(), safe=False)
    else:
        text = cells if is_text(cells) else cells.cast(pa.string())
        try:
            text[:64].cast(pa.float64())  # A failing cast is slow, so find out early.
            numbers = text.cast(pa.float64())
        except pa.ArrowInvalid:
            numbers = _respelled(text, name, remarks).cast(pa.float64())
    values = np.array(numbers.to_numpy(zero_copy_only=False))
    remarks.refuse(np.isinf(values), name, cells, "is not a finite number.")
    return values


def _respelled(cells: pa.Array, name: str, remarks: Remarks) -> pa.Array:
    text = pc.replace_substring(without_blanks(cells), ",", ".")
    odd = flags(text.is_valid()) & ~matches(text, NUMBER)
    if odd.any():
        mended = pa.array([_respell(cell, name) for cell in text.filter(odd).to_pylist()])
        text = pc.replace_with_mask(text, pa.array(odd), mended)
        wrong = odd & ~matches(text, NUMBER)
        remarks.refuse(wrong, name, cells, "is not a number. Correct it or leave it blank.")
    return pc.if_else(text.is_valid(), pc.ascii_ltrim(text, "+"), NULL)


def _respell(cell: str, name: str) -> str:
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell[:100]))
    if name == "depth":
        return re.sub(r"(?i)\s*(?:kms?|公里|千米)\.?$", "", text)
    # Indonesia's south, north, east and west.
    text = re.sub("(?:LS|LU|BT|BB)$", lambda side: _INDONESIAN[side[0]], text)
    angle = _ANGLE.fullmatch(text) if name in _HEMISPHERES else None
    if angle is None:
        return text
    before, degrees, minutes, seconds, after = angle.groups(default="0")
    side = before + after
    if side not in ("", *_HEMISPHERES[name]) or max(float(minutes), float(seconds)) > 60:
        return text
    value = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return f"{-value if side in ('S', 'W', '-') else value:.10f}"


def check_angles(values: Floats, name: str, remarks: Remarks) -> Floats:
    limit = 90 if name == "latitude" else 360
    outside = np.abs(values) > limit
    if not outside.any():
        return values
    missing = np.isin(np.abs(values), _NINES[_NINES > 360])
    advice = "Are latitude and longitude swapped?" if name == "latitude" else "Give degrees."
    if (np.abs(values[~missing]) > 360).sum() > len(values) / 2:
        advice = "For metres or km, give --columns x=NAME,y=NAME."
    elif outside.sum() < len(values) / 10:
        advice = "Correct it or leave it blank."
    remarks.refuse(outside & ~missing, name, values, f"is outside -{limit} to {limit}. {advice}")
    return _blank(values, missing, name, remarks)


def check_magnitudes(values: Floats, remarks: Remarks) -> Floats:
    if not ((values <= -9) | (values >= 9.9)).any():
        return values
    missing = (values <= -9) | np.isin(values, _NINES)
    nines = np.isin(values, (9.9, 9.99))
    # A long simulated catalog can reach 9.9, but not without events just below it.
    if not ((values > 9.5) & ~nines & ~missing).any():
        missing |= nines
    too_large = (values > _LARGEST_MAGNITUDE) & ~missing
    remarks.refuse(too_large, "magnitude", values, "is too large. Is this the right column?")
    return _blank(values, missing, "magnitude", remarks)


def depths_in_km(values: Floats, unit: str | None, remarks: Remarks) -> Floats:
    """Without a `unit`, depths are km unless a tenth of them would lie below any earthquake."""
    remarks.refuse(np.abs(values) > 1e9, "depth", values, "is not possible in any unit.")
    if unit in ("m", "ft"):
        return np.round(values * METRES[unit] / 1000, 12)
    if not ((values > DEEPEST_KM) | (values <= -99)).any():
        return values
    missing = np.isin(np.abs(values), _NINES) & ((values < 0) | (values > DEEPEST_KM))
    too_deep = (np.abs(values) > DEEPEST_KM) & ~missing
    if unit is None and too_deep.sum() > 0.1 * np.count_nonzero(np.abs(values) > 0):
        remarks.doubt(
            f"Depths reach {np.abs(values[too_deep]).max():g}, so they were taken as metres. "
            "--depth-unit settles it."
        )
        return depths_in_km(values, "m", remarks)
    if unit is None and too_deep.any():
        remarks.doubt(
            f"Depth is over {DEEPEST_KM:g} km in {plural(int(too_deep.sum()), 'row')}. "
            "If depths are in metres, give --depth-unit m."
        )
    return _blank(values, missing, "depth", remarks)


def without_minus_one(values: Floats, name: str, remarks: Remarks) -> Floats:
    """Blank a depth or magnitude of -1 where the rest of the file shows that it means unknown."""
    marked = values == -1
    if not marked.any() or (values < 0).sum() > marked.sum():
        return values
    others = values[values > 0]
    stands_apart = len(others) >= 10 and others.min() >= 1
    if Habit.MINUS_ONE_IS_UNKNOWN in remarks.habits or (name == "magnitude" and stands_apart):
        remarks.habits.add(Habit.MINUS_ONE_IS_UNKNOWN)
        return _blank(values, marked, name, remarks)
    if len(others) and marked.sum() >= max(5, 2 * ((values >= 0) & (values < 1)).sum()):
        remarks.doubt(
            f"The {name} is exactly -1 in {plural(int(marked.sum()), 'row')}, and was kept. "
            "If -1 stands for unknown, leave those values blank."
        )
    return values


def _blank(values: Floats, missing: np.ndarray, name: str, remarks: Remarks) -> Floats:
    if missing.any():
        remarks.count(missing, f"Placeholder {name} such as {values[missing][0]:g} left blank")
    return np.where(missing, np.nan, values)
