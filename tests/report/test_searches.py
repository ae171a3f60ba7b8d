from itertools import pairwise

import pandas as pd
import pytest

from quakesift.report.pages.searches import SweepResult
from quakesift.report.plots.forecast_scores import plot_reliability
from quakesift.report.plots.searches import Score, effect_caption, plot_effect, plot_history
from quakesift.report.style import axes, house_style, png_bytes

GAP = Score("gap", smaller_is_better=True)
TABLE = pd.DataFrame({"p": ["10", "10", "9", "9"], "b": ["1", "2"] * 2, "gap": [1.0, 2, 3, 4]})


def test_an_effect_has_values_in_numeric_order_their_means_the_best_and_no_legend():
    ax = plot_effect(axes(), TABLE, "p", GAP)
    _, means, best = (line.get_xydata().tolist() for line in ax.lines)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["9", "10"]
    assert (means, best, ax.get_legend()) == ([[0, 3.5], [1, 1.5]], [[1, 1]], None)


@pytest.mark.parametrize(
    "values",
    [
        ["1e-5", "1e-4", "0.001", "0.01", "1", "100"],
        ["random_forest", "xgboost", "svc", "gmm", "kmeans", "sklearn"],
        ["[1.0,1.1]", r"$\bad$", "a_very_long_name_of_a_file_of_ours.csv"],
        [f"world_{number}" for number in range(60)],
    ],
)
def test_the_labels_of_an_effect_do_not_overprint(values):
    with house_style():
        table = pd.DataFrame({"key": values, "accuracy": 0.75})
        ax = plot_effect(axes(), table, "key", Score("accuracy"))
        png_bytes(ax.figure)
        boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert len(boxes) > 2 and not any(left.overlaps(right) for left, right in pairwise(boxes))
    assert set(ax.lines[0].get_ydata()) == {75}


@pytest.mark.parametrize("key", ["p", "gap"])
def test_the_caption_mentions_diamonds_only_if_they_are_drawn(key):
    markers = [line.get_marker() for line in plot_effect(axes(), TABLE, key, GAP).lines]
    assert ("Diamond" in effect_caption(TABLE, [key])) == ("D" in markers) == (key == "p")


def test_the_key_that_explains_most_comes_first():
    first, second = SweepResult(TABLE, ["b", "p"], GAP, [], True).effects
    assert "p explains 80%" in first and "1.5 with 10, against 3.5 with 9" in first
    assert "b explains 20%" in second


def test_a_trial_that_was_stopped_early_is_never_the_best_so_far():
    states = ["COMPLETE", "PRUNED", "COMPLETE", "COMPLETE"]
    trials = pd.DataFrame({"trial": range(4), "state": states, "gap": [3.0, 0, 2, 4]})
    assert list(plot_history(axes(), trials, GAP).lines[-1].get_ydata()) == [3, 3, 2, 2]


def test_a_reliability_diagram_draws_bins_of_few_forecasts_too():
    bins = pd.DataFrame(
        {"n": [30, 2, 4], "forecast": [0.05, 0.55, 0.95], "observed": [0.1, 0.5, 1]}
    )
    ax = plot_reliability(bins.assign(method="nestore", low=0.0, high=1.0))
    marked = {
        x: line.get_mfc() for line in ax.lines if line.get_marker() == "o" for x in line.get_xdata()
    }
    assert set(marked) == {0.05, 0.55, 0.95}
    assert marked[0.55] == marked[0.95] == "white" != marked[0.05]
    assert "Hollow: under 5 forecasts" in [text.get_text() for text in ax.get_legend().texts]
