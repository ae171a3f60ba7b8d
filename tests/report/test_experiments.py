import numpy as np
import pandas as pd

from quakesift.report.plots.experiments import (
    plot_comparison,
    plot_confusion,
    plot_importances,
)
from quakesift.report.style import axes


def test_a_comparison_draws_each_method_and_the_ceiling():
    table = pd.DataFrame(
        {"method": ["a", "b", "b"], "features": [1, 1, 2], "accuracy": [0.5, 0.25, 0.75]}
    ).assign(accuracy_std=0.1, catalogs=4, ceiling=1.0)
    lines = {
        line.get_label(): list(line.get_ydata()) for line in plot_comparison(axes(), table).lines
    }
    assert lines == {"a": [50, 50], "b": [25, 75], "ceiling": [100, 100]}


def test_confusion_is_shown_as_shares_of_each_true_class():
    ax = plot_confusion(axes(), np.array([[3, 1], [0, 0]]))
    assert ax.images[0].get_array().tolist() == [[0.75, 0.25], [0, 0]]


def test_only_the_twenty_most_important_features_show():
    ax = plot_importances(axes(), pd.DataFrame({"forest": np.arange(30) / 100}))
    assert [round(bar.get_width()) for bar in ax.patches] == list(range(10, 30))
