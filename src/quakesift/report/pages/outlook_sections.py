"""What the forecast page adds for a model with an outlook: its table, drivers and record."""

from functools import partial

import pandas as pd

from quakesift.forecasting.outlook.model import OutlookModel
from quakesift.forecasting.outlook.result import Outlook
from quakesift.report.pages.page import Block, Chart, Table, Text
from quakesift.report.plots.forecast_scores import METHODS, plot_reliability
from quakesift.report.plots.outlook import plot_drivers, plot_outlook

REFERENCES = (
    "Reasenberg & Jones (1989) and Page et al. (2016), for the updated rate of aftershocks.",
)


def outlook_blocks(forecast: Outlook) -> list[Block]:
    if forecast.abstention:
        return []
    header, *rows = forecast.outlook_rows()
    names, *drivers = forecast.driver_rows()
    return [
        Table(header, rows, forecast.scope, numeric=[1, 2]),
        Chart(
            "How the probability has moved",
            partial(plot_outlook, forecast),
            "The forecast as it stood at each time, from the events known by then.",
        ),
        Chart(
            "What drives it",
            partial(plot_drivers, forecast),
            "Each bar multiplies the odds of a typical sequence of this age.",
        ),
        Table(
            names,
            drivers,
            f"Factors on the odds of M {forecast.target_magnitude:.1f} or more. The catalog is "
            f"taken as complete from Mc {forecast.mc:g}.",
            numeric=range(1, len(names) - 1),
        ),
    ]


def record_blocks(model: OutlookModel) -> list[Block]:
    """The held-out scores in the model's card. A card is free-form, so it may have none."""
    try:
        scores = pd.DataFrame(model.card["scores"]).query("size == 'within_one'")
        bins = pd.DataFrame(model.card["reliability"]).astype(
            dict.fromkeys(["n", "forecast", "observed", "low", "high"], float)
        )
        bins = bins[bins["method"].isin(METHODS)]
        header = ["Method", *map(str.capitalize, scores["period"].unique())]
        rows = [
            [METHODS[str(method)][0]]
            + [f"{r.brier:.3f} ({r.brier_low:.3f}–{r.brier_high:.3f})" for r in each.itertuples()]
            for method, each in scores.groupby("method", sort=False)
        ]
        count, tested_on = scores["n"].max(), model.card["tested_on"]
        about = f"It was scored at 12 hours on {count:,} open sequences of {tested_on}."
        week, window = (bins[bins["period"] == period] for period in ("week", "window"))
    except (KeyError, ValueError, TypeError, NameError, AttributeError):
        return []
    caption = "A calibrated forecast lies on the diagonal. Bars are 95% intervals."
    return [
        Text(about),
        Table(
            header,
            rows,
            "Brier scores for an event within one magnitude unit of the mainshock, with 95% "
            "intervals. This is the mean squared error of the probability, so lower is better.",
            numeric=range(1, len(header)),
        ),
        Chart("Reliability for the next week", partial(plot_reliability, week), caption),
        Chart("Reliability of P(A)", partial(plot_reliability, window), caption),
    ]
