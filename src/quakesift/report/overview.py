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
from quakesift.completeness.coverage import Coverage
from quakesift.completeness.magnitudes import b_positive, estimate_mc
from quakesift.completeness.recurrence import fit_recurrence
from quakesift.completeness.table import of_catalog
from quakesift.errors import InputError
from quakesift.io.frame import row_status


def overview(catalog: pd.DataFrame, completeness: Any = None) -> dict[str, Any]:
    """JSON values. What cannot be estimated is None, with the reason in `not_estimated`.

    `completeness` is the user's own, as in `given_mc`.
    """
    status = row_status(catalog)
    usable = Events.from_frame(catalog, status != "incomplete")
    reasons: list[str] = []

    def attempt(estimate: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return estimate(*arguments)
        except InputError as error:
            reasons.append(str(error))
            return None

    events = complete = usable.take(status[usable.row] == "used")
    mc, found = attempt(estimate_mc, events.magnitude), of_catalog(catalog, completeness)
    law = b_plus = dimension = None
    if mc is not None and found is not None:
        complete, coverage = events.take(at_least(events.magnitude, mc)), Coverage.from_json(found)
        law = attempt(fit_recurrence, events, coverage)
        # b-positive needs the large events too, and their order in time.
        if law and law.cut is None and np.mean(np.diff(events.time_us) == 0) < 0.1:
            fitted = coverage.holds(events) & at_least(events.magnitude, law.lowest)
            b_plus = attempt(b_positive, events.magnitude[fitted])
        dimension = attempt(fractal_dimension, complete.latitude, complete.longitude)
    return {
        "n_rows": len(catalog),
        "n_usable": len(usable),
        **_extent(usable),
        "mc": mc,
        "n_complete": None if mc is None else len(complete),
        "b": law and law.b,
        "b_error": law and law.b_error,
        "b_from": law and law.lowest,
        "b_events": law and law.count,
        "cut_above": law and law.cut,
        "b_positive": b_plus and b_plus.b,
        "b_positive_error": b_plus and b_plus.standard_error,
        "fractal_dimension": dimension,
        "not_estimated": reasons,
        "status": dict(Counter(status.tolist())),
        "selection": catalog.attrs.get("selection", {}),
        "reading": catalog.attrs.get("reading", []),
        "completeness": found,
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
