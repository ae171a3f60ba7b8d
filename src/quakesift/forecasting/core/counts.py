"""The table of counts that every forecast gives, and its words."""

import math
from collections.abc import Iterable

import pandas as pd

COLUMNS = ["days", "min_magnitude", "probability", "expected", "low", "median", "high"]
# Of `low`, `median` and `high`.
QUANTILES = (0.025, 0.5, 0.975)
HEADER = ("Next", "Magnitude", "Chance of any", "Median", "95% range", "Mean")

Rows = list[tuple[str, ...]]


def percent(chance: float) -> str:
    """Never more exact than a forecast can be, and never 0% or 100%."""
    if chance != chance:
        return "-"
    if chance > 0.9949:
        return ">99%"
    return "<0.1%" if chance < 0.001 else f"{chance:.1%}" if chance < 0.0995 else f"{chance:.0%}"


def period_name(days: float) -> str:
    return "day" if days == 1 else f"{days * 24:g} hours" if days < 1 else f"{days:g} days"


def count_rows(counts: pd.DataFrame) -> Rows:
    """The counts in words, with the header first."""
    return [HEADER] + [
        (
            period_name(row.days),
            f"{row.min_magnitude:g} or more",
            percent(row.probability),
            f"{row.median:,}",
            f"{row.low:,} to {row.high:,}" if row.high else "0",
            _mean(row.expected),
        )
        for row in counts.itertuples()
    ]


def explain_range(counts: pd.DataFrame) -> str:
    """One row of the counts for a reader who is no specialist: the largest size that is likely."""
    likely = counts[counts["median"] > 0]
    row = likely.iloc[-1] if len(likely) else counts.iloc[0]
    events = f"of M {row['min_magnitude']:g} or more in the next {period_name(row['days'])}"
    if not row["high"]:
        return (
            f"Most likely there will be no earthquake {events}. The chance of one or more is "
            f"{percent(row['probability'])}."
        )
    return (
        f"Expect {row['low']:,.0f} to {row['high']:,.0f} earthquakes {events}. The number should "
        "fall in that range at least 19 times in 20. It can be far higher if a large earthquake "
        "sets off aftershocks of its own."
    )


def aligned(rows: Iterable[tuple[str, ...]]) -> str:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _mean(expected: float) -> str:
    if expected < 0.001:
        return "<0.001"
    return f"{expected:,.{max(1 - math.floor(math.log10(expected)), 0)}f}"
