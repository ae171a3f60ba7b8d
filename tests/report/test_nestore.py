from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from sequences import ORIGIN, sequence

import quakesift
from quakesift.forecasting.core.scores import score
from quakesift.forecasting.nestore.baselines import BaseRate
from quakesift.forecasting.nestore.model import PUBLISHED_PATH, ForecastModel
from quakesift.report.pages.nestore_page import write_forecast_page
from quakesift.report.plots.nestore import plot_area, plot_feature, plot_probability, plot_sequence
from quakesift.report.plots.nestore_scores import plot_precision_recall, plot_roc, scores_figure
from quakesift.report.style import axes, png_bytes

forecast = partial(quakesift.forecast, model="california")
CATALOG = sequence((0, 5.5), (1, 3.6, 4), (2, 2.0), (20, 3.9), (21, 3.7), (60, 4.6), (240, 1.0))


def drawn(ax, label):
    (line,) = [line for line in ax.lines if line.get_label().startswith(label)]
    return line.get_xydata()


@pytest.mark.parametrize("plot", [plot_probability, plot_sequence, plot_area, plot_feature])
def test_a_figure_draws_on_the_given_axes_with_units(plot):
    ax = axes()
    assert plot(forecast(CATALOG, ORIGIN), ax) is ax
    assert ax.get_xlabel().endswith(("(days)", "(km)")) and ax.get_ylabel()


def test_the_figures_show_the_forecasts_own_numbers():
    result = forecast(CATALOG, ORIGIN)
    made = result.horizons.dropna()[["days", "p_a"]]
    np.testing.assert_array_equal(drawn(plot_probability(result), "B"), made)
    assert drawn(plot_sequence(result), "Strong event").tolist() == [[2.5, 4.6]]
    np.testing.assert_allclose(drawn(plot_area(result), "M ≥ 3.5")[0], [0, 4], atol=1e-5)
    n2 = plot_feature(result, feature="N2")
    assert drawn(n2, "Running value")[:, 1].tolist() == [1, 1, 1, 3, 3]
    assert drawn(n2, "Under")[:, 1].tolist() == [1] * 5


def test_a_model_without_thresholds_gets_a_page(tmp_path):
    model = replace(ForecastModel.load(PUBLISHED_PATH), forecaster=BaseRate((0.5,) * 10))
    result = forecast(CATALOG, ORIGIN, model=model, as_of=ORIGIN + pd.Timedelta(hours=7))
    write_forecast_page(tmp_path / "page.html", result, [], "quakesift forecast")
    html = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "uncertain" in html and 'alt="N2"' in html and 'alt="Vm"' not in html


def test_score_figures_show_each_horizon_with_its_abstentions():
    known = pd.DataFrame({"cluster": range(5), "class": list("AABBB"), "days": 0.5})
    predictions = [
        known.assign(method="nestore", p_a=[0.9, 0.2, 0.1, 0.1, np.nan]),
        known.assign(method="rnestore", p_a=np.nan),
    ]
    scores = score(pd.concat(predictions), seed=0)
    assert drawn(plot_roc(scores), "12 h: 4 of 5").tolist() == [[0, 0.5]]
    assert drawn(plot_precision_recall(scores), "12 h").tolist() == [[0.5, 1]]
    assert png_bytes(scores_figure(scores, "rnestore")).startswith(b"\x89PNG")
