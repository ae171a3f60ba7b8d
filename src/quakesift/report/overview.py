"""The facts about a catalog that `info` prints."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.epicentres import fractal_dimension
from quakesift.catalog.events import Events, format_time
from quakesift.catalog.geometry import longitude_span, wrap_longitude
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.magnitudes import b_positive, b_value, estimate_mc
from quakesift.errors import InputError
from quakesift.io.frame import row_status


def overview(catalog: pd.DataFrame) -> dict[str, Any]:
    """JSON values. What cannot be estimated is None, with the reason in `not_estimated`."""
    status = row_status(catalog)
    usable = Events.from_frame(catalog, status != "incomplete")
    reasons: list[str] = []

    def attempt(estimate: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return estimate(*arguments)
        except InputError as error:
            reasons.append(str(error))
            return None

    complete = usable.take(status[usable.row] == "used")
    mc = attempt(estimate_mc, complete.magnitude)
    b = b_plus = dimension = None
    if mc is not None:
        complete = complete.take(at_least(complete.magnitude, mc))
        b, b_plus = attempt(b_value, complete.magnitude), attempt(b_positive, complete.magnitude)
        dimension = attempt(fractal_dimension, complete.latitude, complete.longitude)
    return {
        "n_rows": len(catalog),
        "n_usable": len(usable),
        **_extent(usable),
        "mc": mc,
        "n_complete": None if mc is None else len(complete),
        "b": b and b.b,
        "b_error": b and b.standard_error,
        "b_positive": b_plus and b_plus.b,
        "b_positive_error": b_plus and b_plus.standard_error,
        "fractal_dimension": dimension,
        "not_estimated": reasons,
        "status": dict(Counter(status.tolist())),
        "selection": catalog.attrs.get("selection", {}),
        "reading": catalog.attrs.get("reading", []),
    }


def _extent(events: Events) -> dict[str, Any]:
    names = ("first_time", "last_time", "min_magnitude", "max_magnitude", "region", "depth_km")
    if not len(events):
        return dict.fromkeys(names)
    depth = events.depth[np.isfinite(events.depth)]
    west_east = wrap_longitude(longitude_span(events.longitude)).round(6).tolist()
    values = (
        format_time(events.time_us[0]),
        format_time(events.time_us[-1]),
        float(events.magnitude.min()),
        float(events.magnitude.max()),
        [*west_east, float(events.latitude.min()), float(events.latitude.max())],
        [float(depth.min()), float(depth.max())] if len(depth) else None,
    )
    return dict(zip(names, values, strict=True))
