"""How epicentres are spread: their resolution and their fractal dimension."""

import numpy as np

from quakesift.catalog.geometry import (
    KM_PER_DEGREE,
    longitude_span,
    wrap_longitude,
)
from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.errors import require
from quakesift.numerics.arrays import Floats

FINEST_RESOLUTION_KM = 0.01


def resolution_km(latitude: Floats) -> float:
    """Half the step that most coordinates are rounded to, and at least 10 m."""
    for step in (1.0, 0.1, 1 / 60, 0.01, 0.001):
        steps = latitude / step
        if len(steps) and np.mean(np.abs(steps - np.round(steps)) < 0.005) >= 0.75:
            return step * KM_PER_DEGREE / 2
    return FINEST_RESOLUTION_KM


def fractal_dimension(latitude: Floats, longitude: Floats) -> float:
    """Box counting on an equal-area map.

    Boxes are halved from a quarter of the extent until they hold under five events on average
    or reach the coordinates' resolution, below which any finite catalog looks like points.
    """
    require(
        len(latitude) >= MIN_EVENTS,
        f"Too few events to estimate a fractal dimension: {len(latitude)}, "
        f"where at least {MIN_EVENTS} are needed.",
    )
    centre = sum(longitude_span(longitude)) / 2
    east = (wrap_longitude(longitude, centre) - centre) * np.cos(np.radians(latitude))
    # A few distant events must not set the scale of the boxes.
    places = np.array([east, latitude])
    low, high = np.quantile(places, [0.002, 0.998], axis=1, keepdims=True)
    extent = float((high - low).max())
    require(extent > 0, "The epicentres are all the same, so they have no fractal dimension.")
    x, y = (np.clip(places, low, high) - low) / (extent * 1.0001)
    finest = 4 * resolution_km(latitude) / KM_PER_DEGREE / extent
    counts: list[int] = []
    for level in range(1, 17):
        boxes = (x * 2**level).astype(np.int64) * 2**31 + (y * 2**level).astype(np.int64)
        count = 1 + int(np.count_nonzero(np.diff(np.sort(boxes))))
        if len(counts) >= 2 and (5 * count > len(boxes) or 2.0**-level < finest):
            break
        counts.append(count)
    used = counts[1:] if len(counts) > 3 else counts
    return float(np.clip(np.polyfit(np.arange(len(used)), np.log2(used), 1)[0], 0.0, 2.0))
