"""The page of `forecast --report`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial

from quakesift.catalog.events import format_time
from quakesift.forecasting.core.mainshock import describe_event
from quakesift.forecasting.core.result import DISCLAIMER, HEADER, SequenceForecast
from quakesift.forecasting.nestore.features import FEATURES
from quakesift.forecasting.outlook.result import Outlook
from quakesift.report.pages.counts_page import count_blocks
from quakesift.report.pages.outlook_sections import REFERENCES, outlook_blocks, record_blocks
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
from quakesift.report.plots.nestore import plot_area, plot_feature, plot_probability, plot_sequence
from quakesift.report.style import HALF, WIDE

_PAPER = (
    "Gentili, S. & Di Giovambattista, R. (2022). Forecasting strong subsequent earthquakes in "
    "California clusters by machine learning. Physics of the Earth and Planetary Interiors, "
    "106879. doi:10.1016/j.pepi.2022.106879"
)


def write_forecast_page(
    path: str | os.PathLike[str],
    forecast: SequenceForecast,
    inputs: Sequence[Mapping[str, str]],
    command: str,
) -> None:
    model = forecast.model
    sequence = [
        Chart(
            "Magnitudes",
            partial(plot_sequence, forecast),
            "Events in the area so far, within the mainshock's window."
            if isinstance(forecast, Outlook)
            else "Events in the area, up to the strong one or else for the first seven days.",
        ),
        Chart("Epicentres", partial(plot_area, forecast), "The circle is the forecast's area."),
    ]
    lead: list[Block] = [Notice(text) for text in (DISCLAIMER, *forecast.warnings)]
    lead.append(Text(forecast.state))
    about: list[Block] = [Text(f"{model.description}."), *map(Text, model.notes)]
    if isinstance(forecast, Outlook):
        sections = [
            Section("Forecast", lead + outlook_blocks(forecast)),
            Section("How many, and where", count_blocks(forecast, forecast.circle)),
            Section(
                "P(A) at each horizon", [] if forecast.abstention else _horizon_blocks(forecast)
            ),
            Section("Sequence", sequence),
            Section("Model", about + record_blocks(forecast.model)),
        ]
        settings, papers = (
            {"mc": forecast.mc, "window": model.settings.window},
            [_PAPER, *REFERENCES],
        )
    else:
        sections = [
            Section("Forecast", lead + _horizon_blocks(forecast)),
            Section("Sequence", sequence),
            Section("Features", _feature_blocks(forecast)),
            Section("Model", about),
        ]
        settings, papers = asdict(model.settings), [_PAPER]
    write_page(
        path,
        title="Forecast of a strong subsequent earthquake",
        subtitle=(
            f"Mainshock {describe_event(forecast.cluster.events, 0)}. "
            f"As of {format_time(forecast.as_of_us)}."
        ),
        sections=[section for section in sections if section.blocks],
        provenance=Provenance(inputs, command, settings, papers),
    )


def _horizon_blocks(forecast: SequenceForecast) -> list[Block]:
    has_outlook = isinstance(forecast, Outlook)
    if forecast.features.empty:
        return [] if has_outlook else [Text(forecast.question)]
    frozen = "A time in brackets marks a feature that is frozen at its value of that horizon."
    return [
        Text(forecast.question),
        Chart(
            "Probability",
            partial(plot_probability, forecast),
            "A means that a strong event is expected, and B that none is.",
            WIDE,
        ),
        Table(
            (*HEADER[:3], "Count") if has_outlook else HEADER,
            forecast.rows(),
            f"N2 is the {FEATURES['N2']}." if has_outlook else frozen,
            numeric=[1],
        ),
    ]


def _feature_blocks(forecast: SequenceForecast) -> list[Block]:
    """The features that vote; for a model without thresholds, all that were measured."""
    shown = set(forecast.evidence["feature"]) or set(forecast.features.dropna(axis=1, how="all"))
    return [
        Chart(
            name, partial(plot_feature, forecast, feature=name), f"The {meaning}.", (HALF[0], 2.8)
        )
        for name, meaning in reversed(FEATURES.items())
        if name in shown
    ]
