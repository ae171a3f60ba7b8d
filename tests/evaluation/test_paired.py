import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_rel

from quakesift.evaluation.paired import paired_difference


def accuracies(rng, catalogs, models, sizes=(2000, 8000)):
    """Equally good models, on catalogs that differ in size and in how hard they are."""
    events = np.exp(rng.uniform(*np.log(sizes), (catalogs, 1))).astype(int)
    right = rng.binomial(events, rng.uniform(0.75, 0.95, (catalogs, 1)), (catalogs, models))
    return right / events


def test_the_interval_is_students_over_the_catalogs_that_both_met():
    first = pd.Series([0.9, 0.8, 0.7, 0.95, 0.1], list("abcdx"))
    second = pd.Series([0.91, 0.69, 0.77, 0.88, 0.99], list("dcbay"))
    found = paired_difference(first, second)
    expected = ttest_rel(first[list("abcd")], second[list("abcd")]).confidence_interval()
    assert (found.low, found.high, found.catalogs) == pytest.approx((*expected, 4))
    assert (found.verdict(), found.verdict(smaller_is_better=True)) == ("better", "worse")
    assert paired_difference(first, first).verdict() == "same"
    assert paired_difference(first[:1], second).verdict() == "one catalog cannot tell"
    assert paired_difference(first[4:], second) is None


@pytest.mark.parametrize(("catalogs", "models"), [(5, 2), (20, 2), (8, 6)])
def test_about_one_in_twenty_equals_is_called_worse_than_the_best(catalogs, models):
    rng, called = np.random.default_rng(0), []
    for _ in range(2000 // (models - 1)):
        scores = accuracies(rng, catalogs, models)
        best, *others = map(pd.Series, scores.T[np.argsort(-scores.mean(axis=0))])
        called += [paired_difference(each, best, models).verdict() == "worse" for each in others]
    assert 0.03 < np.mean(called) < 0.065


def test_catalogs_of_very_different_sizes_do_not_raise_the_false_alarms():
    rng = np.random.default_rng(0)
    pairs = (map(pd.Series, accuracies(rng, 5, 2, (100, 100_000)).T) for _ in range(1000))
    assert np.mean([paired_difference(*pair).verdict() != "within noise" for pair in pairs]) < 0.05


def test_pairing_finds_a_difference_far_smaller_than_that_between_catalogs():
    first, second = map(pd.Series, accuracies(np.random.default_rng(1), 20, 2).T)
    assert first.std() > 0.04
    assert paired_difference(first + 0.015, second).verdict() == "better"
