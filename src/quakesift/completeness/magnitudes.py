"""The magnitude of completeness and the Gutenberg-Richter b-value."""

from typing import NamedTuple

import numpy as np

from quakesift.catalog.magnitudes import BIN, MIN_EVENTS, TOLERANCE, at_least, magnitude_step
from quakesift.completeness.rounding import find_rounding
from quakesift.errors import require
from quakesift.numerics.arrays import Floats, Ints

_CURVATURE_CORRECTION = 0.2


class BValue(NamedTuple):
    b: float
    standard_error: float


def estimate_mc(magnitude: Floats) -> float:
    """Maximum curvature (Wiemer & Wyss 2000) plus 0.2, or the cut of a catalog already cut.

    A network loses small events gradually, so a lowest bin that holds at least a third as many
    events as the fullest shows a cut.
    """
    _require_enough(len(magnitude), "the magnitude of completeness")
    width = max(BIN, magnitude_step(magnitude))
    lowest = float(magnitude.min())
    from_lowest = _histogram((magnitude - lowest + TOLERANCE) / width)
    if 3 * (from_lowest[0] + np.sqrt(from_lowest[0])) >= from_lowest.max():
        return lowest
    bins = np.floor((magnitude + TOLERANCE) / BIN + 0.5)
    fullest = bins.min() + np.argmax(_histogram(bins - bins.min(), round(width / BIN)))
    return round(float(fullest) * BIN + _CURVATURE_CORRECTION, 1)


def small_sample_mc(tenths: Ints) -> int:
    """A tenth above the peak of the smoothed histogram, or the smallest size if that is a cut."""
    lowest = int(tenths.min())
    counts = np.bincount(tenths - lowest, minlength=3)
    pairs = counts[:-1] + counts[1:]
    is_cut = 2 * pairs[0] >= pairs.max() and counts[0] > 0.03 * len(tenths)
    if is_cut or len(tenths) < 10:
        return lowest
    return lowest + int(np.argmax(np.convolve(counts, [1, 2, 1], "same"))) + 1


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
    rounding = find_rounding(magnitude)
    step = rounding.step if rounding.share == 1 else magnitude_step(magnitude)
    least = step * max(round(BIN / step), 1) if step else BIN
    rises = np.diff(magnitude)
    rises = rises[at_least(rises, least - step / 2)]
    _require_enough(len(rises), "b-positive")
    return _fit_excess(rises - least, step)


def _fit_excess(excess: Floats, step: float) -> BValue:
    mean = float(excess.mean())
    require(mean > TOLERANCE, "The magnitudes are all equal, so there is no b-value to estimate.")
    b = float((np.log1p(step / mean) / step if step else 1 / mean) / np.log(10))
    return BValue(b, float(np.log(10) * b**2 * excess.std(ddof=1) / np.sqrt(len(excess))))


def _require_enough(count: int, what: str) -> None:
    require(
        count >= MIN_EVENTS,
        f"Too few events to estimate {what}: {count}, where at least {MIN_EVENTS} are needed.",
    )
