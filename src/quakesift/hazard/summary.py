"""Rates in plain words."""

import pandas as pd

from quakesift.completeness.table import table_text
from quakesift.completeness.zones import CRUST_KM
from quakesift.declustering.summary import labelled_lines
from quakesift.hazard.rates import Rates


def counted_text(rates: Rates) -> str:
    if rates.count == "all":
        return "all earthquakes, with intervals that allow for clustering"
    return f"mainshocks, the largest event of each cluster (method: {rates.method})"


def summary_lines(rates: Rates) -> list[str]:
    law, coverage = rates.law, rates.past.coverage
    rows = {
        "Rate": "{} {} of M {:g} or more a year (90% interval {} to {})".format(
            number(rates.annual_rate),
            "earthquakes" if rates.count == "all" else "mainshocks",
            rates.from_magnitude,
            *map(number, rates.annual_rate_interval),
        ),
        "b-value": "{:.2f} (90% interval {:.2f} to {:.2f}), ".format(rates.b, *rates.b_interval)
        + f"fitted to {law.count:,} events of M {law.lowest:g} or more in their complete years",
        "Counted": counted_text(rates),
        "Complete": table_text(rates.completeness) + " (as given)" * coverage.given,
    }
    if coverage.zone_tables:
        rows["Zones"] = (
            f"{len(coverage.zone_tables)} zones differ in their complete years, so each is "
            "counted over its own. --json lists them."
        )
    if rates.deep_share:
        rows["Deep"] = (
            f"{rates.deep_share:.0%} of the rate is deeper than {CRUST_KM:g} km, and has a map of "
            "its own."
        )
    if rates.is_part:
        rows["Cells"] = (
            f"These rates are for your cells, which hold {100 * rates.share:.3g}% of the whole "
            "catalog's rate."
        )
    return labelled_lines(rows)


def magnitude_table(rates: Rates) -> pd.DataFrame:
    """`by_magnitude` as text."""
    rows = rates.by_magnitude
    return pd.DataFrame(
        {
            "From M": [f"{value:g}" for value in rows["magnitude"]],
            "Fitted a year": rows["annual_rate"].map(number),
            "90% interval": rows["low"].map(number) + " to " + rows["high"].map(number),
            "Return period (yr)": (1 / rows["annual_rate"]).map(number),
            "Counted a year": rows["counted"].map(number, na_action="ignore").fillna(""),
            "Events": [f"{count:,}" for count in rows["events"]],
        }
    )


def number(value: float) -> str:
    """Three digits, without an exponent where a reader expects none."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"
