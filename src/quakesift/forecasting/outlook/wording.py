"""A forecast's probabilities, times and evidence in words."""

from collections.abc import Mapping

from quakesift.forecasting.core.counts import percent
from quakesift.forecasting.outlook.measurements import MONTH_DAYS

__all__ = ["DRIVER_NAMES", "duration", "evidence", "percent", "times"]

DRIVER_NAMES = {
    "aftershocks": "Aftershocks so far",
    "earlier_activity": "Earlier activity",
    "long_term_rate": "Long-term rate",
    "precedents": "Earlier sequences",
    "depth": "Depth",
}


def times(factor: float) -> str:
    return f"×{factor:.{2 if factor < 0.995 else 1 if factor < 9.95 else 0}f}"


def duration(days: float) -> str:
    if days < 2:
        return f"{days * 1440:.0f} minutes" if days < 1 / 24 else f"{days * 24:.1f} hours"
    return f"{days:.1f} days" if days < 1000 else f"{days / 365.25:.1f} years"


def _events(count: float) -> str:
    return f"{count:,.0f} event{'' if count == 1 else 's'}"


def evidence(row: Mapping[str, float]) -> dict[str, str]:
    """What was seen, for each driver, from one row of measurements."""
    mm, host, depth_km = row["magnitude"], row["host_size"], row["depth_km"]
    level = f"M {mm + row['level']:.1f} or more"
    largest = f", the largest M {mm + row['largest']:.1f}" if row["largest"] >= row["level"] else ""
    inside = f"; in the window of an M {mm + host:.1f}" if host >= -2 else ""
    has_history = row["history_years"] * 365.25 > MONTH_DAYS
    return {
        "aftershocks": f"{_events(row['counted'])} of {level}{largest}",
        "earlier_activity": (
            f"{_events(row['month_before'])} of {level} in the 30 days before{inside}"
            if row["history_years"]
            else "not in the catalog"
        ),
        "long_term_rate": (
            f"M {mm - 1:.1f} or more in {row['strong_months']:.0f} of the "
            f"{12 * row['history_years']:.0f} months before"
            if has_history
            else "not in the catalog"
        ),
        "precedents": (
            f"{row['finished_a'] / row['finished']:.0%} of those nearby had a strong event"
            if row["finished"] >= 1
            else "too few nearby"
        ),
        "depth": f"{round(depth_km)} km" if depth_km == depth_km else "unknown",
    }
