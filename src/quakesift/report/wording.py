"""Numbers as a page prints them."""

from quakesift.catalog.events import DAYS_PER_YEAR
from quakesift.completeness.magnitudes import BValue
from quakesift.declustering.diagnostics import PoissonTests
from quakesift.declustering.summary import poisson_verdict


def share(part: float, whole: float) -> str:
    return f"{part / whole:.1%}"


def b_text(value: BValue) -> str:
    digits = 2 if value.standard_error >= 0.01 else 3
    return f"{value.b:.{digits}f} ± {value.standard_error:.{digits}f}"


def mc_text(mc: float) -> str:
    return f"{mc:.1f}" if round(mc, 1) == mc else f"{mc:.4g}"


def verdict_text(tests: PoissonTests) -> str:
    """For a table's cell, with the p-values on a line of their own."""
    return poisson_verdict(tests).replace(" (", "\n(", 1)


def duration(days: float) -> str:
    for unit, length in (("years", DAYS_PER_YEAR), ("days", 1), ("hours", 1 / 24)):
        if days >= 2 * length:
            return f"{days / length:,.{1 if days < 10 * length else 0}f} {unit}"
    return f"{days * 1440:.1f} min"
