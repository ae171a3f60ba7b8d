"""Comparing magnitudes that have been rounded."""

import numpy as np

from quakesift.numerics.arrays import Bools, Floats

MIN_EVENTS = 20
TOLERANCE = 1e-6
BIN = 0.1


def at_least(magnitude: Floats, mc: float) -> Bools:
    """`magnitude >= mc`, unaffected by how either was rounded in binary."""
    return magnitude >= mc - TOLERANCE


def magnitude_step(magnitude: Floats) -> float:
    """The step that most magnitudes are rounded to, or 0 if they are continuous."""
    values, counts = np.unique(magnitude, return_counts=True)
    offset = values - values[np.argmax(counts)]
    for step in (0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 0.001):
        on_grid = np.abs(offset - step * np.round(offset / step)) < TOLERANCE
        if counts[on_grid].sum() >= (0.95 if step > BIN else 0.75) * len(magnitude):
            return step
    return 0.0
