import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from quakesift.forecasting.core.scores import difference, score, wilson


@pytest.mark.parametrize(("successes", "trials"), [(0, 5), (14, 22), (7, 7)])
def test_wilson_intervals_equal_scipy(successes, trials):
    expected = binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson(successes, trials)[1:] == pytest.approx(tuple(expected), abs=1e-6)


def test_the_interval_of_a_difference_joins_the_far_sides_in_quadrature():
    assert difference((0.8, 0.5, 0.9), (0.2, 0.1, 0.6)) == pytest.approx(
        (0.6, 0.1, 0.6 + 0.02**0.5)
    )


def test_abstentions_are_counted_and_not_scored():
    known = pd.DataFrame({"cluster": range(6), "class": list("AAABBB"), "days": 0.5})
    predictions = pd.concat(
        [
            known.assign(method="nestore", p_a=[0.5, 0.2, np.nan, 0.9, 0.1, 0.1]),
            known.assign(method="n2", p_a=[1, 1, 0, 0, 0, 0]),
            known.assign(method="silent", p_a=np.nan),
        ]
    )
    scores = score(predictions, seed=0).set_index("method")
    row = scores.loc["nestore"]
    assert row[["n_a", "n_b", "abstentions"]].tolist() == [3, 3, 1]
    assert row[["tpr", "fpr", "precision", "accuracy"]].tolist() == [1 / 2, 1 / 3, 1 / 2, 3 / 5]
    assert row["brier"] == pytest.approx((0.25 + 0.64 + 0.81 + 0.01 + 0.01) / 5)
    assert row["brier_low"] < row["brier"] < row["brier_high"]
    # N2's one mistake is on the cluster where the other abstains, so it is not in the comparison.
    assert row["brier_over_n2"] == pytest.approx(row["brier"])
    assert scores.loc["silent", "abstentions"] == 6
    assert scores.loc["silent", "tpr":].isna().all()
