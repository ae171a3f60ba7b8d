from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sequences import ORIGIN, history, sequence

from quakesift import forecast
from quakesift.forecasting.loading import load_model
from quakesift.report.pages.nestore_page import write_forecast_page
from quakesift.report.pages.outlook_sections import record_blocks
from quakesift.report.plots.nestore import plot_sequence
from quakesift.report.plots.outlook import plot_drivers, plot_outlook

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
CATALOG = sequence(*history(), (0, 5.5), (1, 3.6, 4), (2, 2.9), (20, 3.9), (21, 3.7))


def page(tmp_path, result):
    write_forecast_page(tmp_path / "page.html", result, [], "quakesift forecast")
    return (tmp_path / "page.html").read_text(encoding="utf-8")


def test_the_figures_end_on_the_forecasts_own_numbers():
    result = forecast(CATALOG, ORIGIN)
    week = result.outlook.query("period == 'week'")[["probability", "usual"]].to_numpy().ravel()
    ends = [line.get_xydata()[-1] for line in plot_outlook(result).lines[:4]]
    np.testing.assert_allclose(ends, [(21 / 24, value) for value in week])
    factors = result.drivers.query("size == 'within_one' and period == 'day'")["factor"]
    bars = plot_drivers(result, period="day").patches
    np.testing.assert_allclose([2 ** bar.get_width() for bar in bars], factors[::-1])


def test_the_sequence_is_drawn_past_its_strong_event():
    catalog = pd.concat([CATALOG, sequence((30, 5.0), (480, 4.0))])
    (line,) = [x for x in plot_sequence(forecast(catalog, ORIGIN)).lines if "≥" in x.get_label()]
    assert line.get_xydata()[-1].tolist() == [20, 4.0]


def test_the_page_has_the_table_the_record_and_the_disclaimer(tmp_path):
    result = forecast(CATALOG, ORIGIN)
    html = page(tmp_path, result)
    for part in (*result.outlook_rows()[2], "Reliability of P(A)", "not an official warning"):
        assert part in html


def test_a_page_without_a_forecast_gives_the_reason_and_no_table(tmp_path):
    html = page(tmp_path, forecast(CATALOG.assign(depth=300.0), ORIGIN, model="global"))
    assert "depth is 300 km" in html and "Next week" not in html


def test_a_page_at_the_moment_of_the_mainshock(tmp_path):
    result = forecast(CATALOG, ORIGIN, as_of=ORIGIN, model="reasenberg-jones")
    assert "Next week" in page(tmp_path, result)


@pytest.mark.parametrize("card", [{}, {"scores": [{"a": 1}]}, {"scores": "x", "reliability": 3}])
def test_a_card_of_another_shape_is_passed_over(card):
    assert record_blocks(replace(load_model("global"), card=card)) == []
