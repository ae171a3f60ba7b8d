"""The counts and the map on a forecast's page, and the page of `forecast --days`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial

from quakesift.forecasting.core.counts import count_rows
from quakesift.forecasting.core.result import DISCLAIMER
from quakesift.forecasting.outlook.result import Outlook
from quakesift.forecasting.regional.result import RegionalForecast
from quakesift.report.pages.page import (
    Block,
    Chart,
    Notice,
    Provenance,
    Section,
    Table,
    Text,
    write_page,
)
from quakesift.report.plots.counts import plot_counts, plot_expected
from quakesift.report.style import HALF

_REFERENCES = (
    "Ogata (1988, 1998), for the epidemic-type aftershock sequence model (ETAS).",
    "Helmstetter, Kagan & Jackson (2006), for the small events that are missed after a large one.",
)


def count_blocks(forecast: Outlook | RegionalForecast, area: str) -> list[Block]:
    if forecast.counts.empty:
        return []
    header, *rows = count_rows(forecast.counts)
    size = HALF[0], 4.4
    return [
        Text(forecast.explanation),
        Table(header, rows, f"Earthquakes {area}.", numeric=range(2, len(header))),
        Chart("Where", partial(plot_expected, forecast), forecast.where, size),
        Chart(
            "How many",
            partial(plot_counts, forecast.counts),
            "Dots are medians, and bars are 95% ranges.",
            size,
        ),
    ]


def write_regional_page(
    path: str | os.PathLike[str],
    forecast: RegionalForecast,
    inputs: Sequence[Mapping[str, str]],
    command: str,
) -> None:
    lead: list[Block] = [Notice(text) for text in (DISCLAIMER, *forecast.warnings)]
    about = (
        f"{forecast.method}. In this model every earthquake may trigger others, on top of a steady "
        f"background. The ranges come from {forecast.n_catalogs:,} simulated continuations of the "
        "catalog, and the map is the model's mean."
    )
    settings = asdict(forecast.forecaster.settings) | forecast.forecaster.fit.parameters
    write_page(
        path,
        title="Forecast of earthquake counts",
        subtitle=f"From {forecast.period}.",
        sections=[
            Section("Forecast", lead + count_blocks(forecast, f"in {forecast.area}")),
            Section("Model", [Text(about)]),
        ],
        provenance=Provenance(inputs, command, settings, _REFERENCES),
    )
