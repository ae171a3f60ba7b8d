"""The magnitude of completeness and the Gutenberg-Richter b-value."""

from typing import NamedTuple

import numpy as np

from quakesift.arrays import Bools, Floats
from quakesift.errors import require

MIN_EVENTS = 20
_TOLERANCE = 1e-6
_BIN = 0.1
_CURVATURE_CORRECTION = 0.2


class BValue(NamedTuple):
    b: float
    standard_error: float


def at_least(magnitude: Floats, mc: float) -> Bools:
    """`magnitude >= mc`, unaffected by how either was rounded in binary."""
    return magnitude >= mc - _TOLERANCE


def magnitude_step(magnitude: Floats) -> float:
    """The step that most magnitudes are rounded to, or 0 if they are continuous."""
    values, counts = np.unique(magnitude, return_counts=True)
    offset = values - values[np.argmax(counts)]
    for step in (0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 0.001):
        on_grid = np.abs(offset - step * np.round(offset / step)) < _TOLERANCE
        if counts[on_grid].sum() >= (0.95 if step > _BIN else 0.75) * len(magnitude):
            return step
    return 0.0


def estimate_mc(magnitude: Floats) -> float:
    """Maximum curvature (Wiemer & Wyss 2000) plus 0.2, or the cut of a catalog already cut.

    A network loses small events gradually, so a lowest bin that holds at least a third as many
    events as the fullest shows a cut.
    """
    _require_enough(len(magnitude), "the magnitude of completeness")
    width = max(_BIN, magnitude_step(magnitude))
    lowest = float(magnitude.min())
    from_lowest = _histogram((magnitude - lowest + _TOLERANCE) / width)
    if 3 * (from_lowest[0] + np.sqrt(from_lowest[0])) >= from_lowest.max():
        return lowest
    bins = np.floor((magnitude + _TOLERANCE) / _BIN + 0.5)
    fullest = bins.min() + np.argmax(_histogram(bins - bins.min(), round(width / _BIN)))
    return round(float(fullest) * _BIN + _CURVATURE_CORRECTION, 1)


def _histogram(bins: Floats, reach: int = 1) -> Floats:
    """Counts with lone spikes cut down: those are placeholders, such as 0 for "unknown"."""
    counts = np.pad(np.bincount(bins.astype(int)), reach)
    sides = [np.roll(counts, shift) for shift in range(-reach, reach + 1) if shift]
    return np.minimum(counts, 3 * np.max(sides, axis=0) + 10)[reach:-reach].astype(float)


def b_value(magnitude: Floats) -> BValue:
    """Maximum likelihood for binned magnitudes (Tinti & Mulargia 1987), complete from the lowest.

    The standard error is that of Shi & Bolt (1982).
    """
    _require_enough(len(magnitude), "a b-value")
    return _fit_excess(magnitude - magnitude.min(), magnitude_step(magnitude))


def b_positive(magnitude: Floats) -> BValue:
    """b from the rises between consecutive magnitudes, in time order (van der Elst 2021).

    It is little affected by the small events that go missing after large ones.
    """
    step = magnitude_step(magnitude)
    least = max(step, _BIN)
    rises = np.diff(magnitude)
    rises = rises[at_least(rises, least)]
    _require_enough(len(rises), "b-positive")
    return _fit_excess(rises - least, step)


def _fit_excess(excess: Floats, step: float) -> BValue:
    mean = float(excess.mean())
    require(mean > _TOLERANCE, "The magnitudes are all equal, so there is no b-value to estimate.")
    b = float((np.log1p(step / mean) / step if step else 1 / mean) / np.log(10))
    return BValue(b, float(np.log(10) * b**2 * excess.std(ddof=1) / np.sqrt(len(excess))))


def _require_enough(count: int, what: str) -> None:
    require(
        count >= MIN_EVENTS,
        f"Too few events to estimate {what}: {count}, where at least {MIN_EVENTS} are needed.",
    )
