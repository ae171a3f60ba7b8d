"""Why a rate may be less sure than it looks."""

import numpy as np

from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.coverage import Coverage
from quakesift.completeness.recurrence import Recurrence
from quakesift.hazard.counting import counted_rates

_FEW_EVENTS, _FEW_YEARS = 100, 10.0
_FAR = 0.3
_USUAL_B = 0.5, 1.6
_MISFIT_FACTOR, _MISFIT_ERRORS = 1.4, 3.0


def cautions(events: Events, coverage: Coverage, law: Recurrence, magnitude: float) -> list[str]:
    """For the rate from `magnitude` up, by the `law` of the counted `events`."""
    found, (lowest, highest) = [], law.supported
    if law.count < _FEW_EVENTS:
        found.append(
            f"Only {law.count} events fall in the complete years, so the intervals are wide. Use "
            "a longer period or a larger region."
        )
    if law.cut is not None:
        found.append(
            f"The catalog seems to be cut above M {law.cut:g}. The b-value allows for that, and "
            "the rates assume that the Gutenberg-Richter law goes on. Include the larger events "
            "if you have them."
        )
    if magnitude > highest + _FAR:
        found.append(
            f"Fewer than ten complete events are above M {highest:g}, so the rate from "
            f"M {magnitude:g} is an extrapolation, and its interval is widened."
        )
    elif magnitude < lowest - _FAR:
        found.append(
            f"The catalog is complete only from M {lowest:g}, so the rate from M {magnitude:g} is "
            "an extrapolation, and its interval is widened."
        )
    years = float(coverage.spans(coverage.table).sum())
    if years < _FEW_YEARS:
        found.append(
            f"The complete period is only {years:.2g} years long. The long-term rate can lie "
            "outside the interval, which reflects only how these years vary."
        )
    if not _USUAL_B[0] <= law.b <= _USUAL_B[1]:
        found.append(
            f"A b-value of {law.b:.2f} is unusual. Check the completeness table, and whether the "
            "catalog mixes magnitude scales."
        )
    return [*found, *_misfit(events, coverage, law, magnitude)]


def _misfit(events: Events, coverage: Coverage, law: Recurrence, magnitude: float) -> list[str]:
    if law.cut is not None:
        return []
    sizes = np.arange(-4, 20) / 2
    sizes = sizes[at_least(sizes, max(law.lowest, min(magnitude, law.supported[1])))]
    counted, expected = counted_rates(events, coverage, sizes), law.rate(sizes)
    known = np.isfinite(counted.rate) & (counted.events >= 5)
    ratio = np.where(known, counted.rate / expected, 1.0)
    errors = np.abs(np.log(ratio)) * np.sqrt(counted.events / np.sqrt(np.minimum(ratio, 1)))
    errors[np.abs(np.log(ratio)) < np.log(_MISFIT_FACTOR)] = 0
    if not len(sizes) or errors.max() < _MISFIT_ERRORS:
        return []
    k = int(errors.argmax())
    return [
        f"One b-value does not fit all sizes: from M {sizes[k]:g} the fit gives {expected[k]:.3g} "
        f"a year, but the catalog has {counted.rate[k]:.3g}. For events of that size, go by "
        "the counted rate."
    ]
