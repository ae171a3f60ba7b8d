"""The page that `rates --report` writes."""

import os
from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from quakesift.catalog.events import decimal_years
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.table import table_text
from quakesift.completeness.zones import CRUST_KM
from quakesift.hazard.comparison import laws_by_method
from quakesift.hazard.rates import Rates
from quakesift.hazard.summary import counted_text, magnitude_table, number
from quakesift.report.pages.page import (
    Block,
    Chart,
    Notice,
    Provenance,
    Section,
    Table,
    Tiles,
    catalog_name,
    write_page,
)
from quakesift.report.plots import hazard
from quakesift.report.style import WIDE

_REFERENCES = (
    "Weichert (1980), recurrence from unequal periods of observation",
    "Ogata & Katsura (1993), detection curves",
    "Helmstetter, Kagan & Jackson (2007), adaptive smoothing",
)
_KERNELS = {
    "learned": "Every past earthquake is smoothed over its surroundings, by rules that best "
    "predicted later earthquakes in many regions.",
    "adaptive": "Each mainshock is spread as far as its near neighbours (Helmstetter et al. 2007).",
    "fixed": "Each mainshock is spread by a Gaussian of one width (Frankel 1995).",
}


def write_report(
    rates: Rates,
    catalog: pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    inputs: Sequence[Mapping[str, str]],
    command: str,
) -> None:
    """`catalog` is the one that the rates are from. Other methods decluster it for comparison."""
    settings = {"count": rates.count, "method": rates.method, **vars(rates.smoothing)}
    write_page(
        path,
        title=f"Earthquake rates of {catalog_name(inputs)}",
        subtitle=f"Counting {counted_text(rates)}.",
        sections=[
            Section("Summary", _summary(rates)),
            Section("Magnitudes", _magnitudes(rates)),
            Section("Completeness", _completeness(rates)),
            Section("Map", _maps(rates)),
            Section("Declustering methods", _methods(rates, catalog)),
        ],
        provenance=Provenance(inputs, command, settings, _REFERENCES),
    )


def _summary(rates: Rates) -> list[Block]:
    low, high = map(number, rates.annual_rate_interval)
    tiles = [
        (
            number(rates.annual_rate),
            f"of M {rates.from_magnitude:g} or more a year",
            f"90% interval {low} to {high}",
        ),
        (f"{rates.b:.2f}", "b-value", "90% interval {:.2f} to {:.2f}".format(*rates.b_interval)),
        (
            f"{rates.law.count:,}",
            "events fitted",
            f"M {rates.law.lowest:g} or more, in complete years",
        ),
    ]
    return [Tiles(tiles), *map(Notice, rates.warnings)]


def _magnitudes(rates: Rates) -> list[Block]:
    table = magnitude_table(rates)
    return [
        Chart(
            "Magnitude and frequency",
            partial(hazard.plot_recurrence, rates),
            "The line is the fitted Gutenberg-Richter law. Its band allows for the errors of both "
            "the rate and the b-value. The markers are counted from the catalog, each magnitude "
            "over its complete years. Small events are left out of the fit if they disagree with "
            "larger ones.",
            WIDE,
        ),
        Table(
            list(table),
            table.to_numpy().tolist(),
            "The fitted law has no largest magnitude, so it overstates the rate of the very "
            "largest events. The return period is the mean time between events, by that law.",
            numeric=range(table.shape[1]),
        ),
    ]


def _completeness(rates: Rates) -> list[Block]:
    coverage, mainshocks, rows = rates.past.coverage, rates.past.counted("mainshocks"), []
    years, spans = decimal_years(mainshocks.time_us), coverage.spans(coverage.table)
    stops = [coverage.end, *(level.year for level in coverage.table)]
    for k, (level, stop) in enumerate(zip(coverage.table, stops, strict=False)):
        own = years[at_least(mainshocks.magnitude, level.mc)]
        added, later = int(((own >= level.year) & (own < stop)).sum()), int((own >= stop).sum())
        is_known = later and spans[k] > 0 and spans[:k].sum() > 0
        ratio = f"{added / spans[k] / later * spans[:k].sum():.2f}" if is_known else ""
        rows.append((f"{level.year:g}", f"{level.mc:g}", f"{added:,}", ratio))
    blocks: list[Block] = [
        Chart(
            "Magnitude against time",
            partial(hazard.plot_coverage, rates),
            "Only the events on or above their zone's line are counted.",
            WIDE,
        ),
        Table(
            (
                "From year",
                "Magnitude",
                "Mainshocks until the next row",
                "Rate then / rate since",
            ),
            rows,
            ("As you supplied it." if coverage.given else "Estimated from magnitudes and rates.")
            + " The last column checks each older row. It compares the rate of its magnitudes "
            "before and after the next row begins, and is near 1 if both are complete.",
            numeric=range(4),
        ),
    ]
    zones = [
        (
            "{:.1f}, {:.1f}, {:.1f}, {:.1f}".format(*zone["region"]),
            "{:.0f} to {:.0f}".format(*zone["depth_km"]) if zone["depth_km"] else "",
            number(zone["annual_rate"]),
            table_text(zone["table"]),
        )
        for zone in rates.zones
    ]
    header = "West, east, south, north", "Depth (km)", "Rate a year", "Complete"
    caption = "The zones differ in their complete years, so each is counted over its own."
    return [*blocks, *([Table(header, zones, caption, numeric=(1, 2))] if zones else [])]


def _maps(rates: Rates) -> list[Block]:
    titles = {"shallow": f"Down to {CRUST_KM:g} km", "deep": f"Below {CRUST_KM:g} km"}
    return [
        Chart(
            titles[layer.name] if rates.deep_share else "The yearly rate",
            partial(hazard.plot_rate_map, rates, layer=layer),
            f"{number(layer.rates.sum())} a year in {len(rates.cells):,} cells of "
            f"{rates.cells.height_degrees:g}°. {_KERNELS[rates.smoothing.kernel]}",
            hazard.map_size(rates),
        )
        for layer in rates.layers
    ]


def _methods(rates: Rates, catalog: pd.DataFrame) -> list[Block]:
    laws, magnitude = laws_by_method(rates, catalog), rates.from_magnitude
    rows = [
        (
            name,
            f"{law.b:.2f}",
            "{:.2f} to {:.2f}".format(*law.b_interval),
            *(number(rates.share * float(law.rate(magnitude + more))) for more in (0, 1, 2)),
        )
        for name, law in laws.items()
    ]
    header = "Method", "b", "90% interval", *(f"M ≥ {magnitude + more:g}" for more in (0, 1, 2))
    return [
        Chart(
            "The Gutenberg-Richter law of each method's mainshocks",
            partial(hazard.plot_methods, rates, laws),
            "All use the same completeness. Removing aftershocks takes more small events than "
            "large ones, which lowers b. Where a line rises above that of all events, the law is "
            "extrapolated too far: mainshocks cannot outnumber all earthquakes.",
            WIDE,
        ),
        Table(header, rows, "Events a year.", numeric=range(1, 6)),
    ]
