from fractions import Fraction
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from quakesift.forecasting.nestore.stump import fit_threshold, held_out_predictions


def slow_rule(pairs):
    """The threshold (or None) and a predictor, by trying every midpoint in exact arithmetic."""

    def sides(threshold):
        return [[a for x, a in pairs if (x >= threshold) == over] for over in (False, True)]

    def gini(threshold):
        return sum(Fraction(sum(s) * (len(s) - sum(s)), len(s)) for s in sides(threshold))

    def errors(labels):
        return min(sum(labels), len(labels) - sum(labels))

    def majority(labels):
        return 2 * sum(labels) >= len(labels)

    labels = [a for _, a in pairs]
    midpoints = [Fraction(low + high, 2) for low, high in pairwise(sorted({x for x, _ in pairs}))]
    if not midpoints:
        return None, lambda x: False
    best = min(midpoints, key=gini)
    if len(pairs) < 10 or sum(map(errors, sides(best))) >= errors(labels):
        return None, lambda x: majority(labels)
    return best, lambda x: majority(sides(best)[x >= best])


def samples(largest):
    return st.lists(st.tuples(st.integers(0, largest), st.booleans()), min_size=9, max_size=20)


@settings(max_examples=300)
@given(st.sampled_from([0, 1, 4, 12, 60]).flatmap(samples))
def test_the_rule_and_its_leave_one_out_equal_refitting_by_brute_force(pairs):
    # In tenths, as Vm is, where binary rounding could put a value on the wrong side of a midpoint.
    values, is_a = np.array([x / 10 for x, _ in pairs]), np.array([a for _, a in pairs])
    threshold = slow_rule(pairs)[0]
    expected = np.nan if threshold is None else float(threshold / 10)
    np.testing.assert_equal(fit_threshold(values, is_a), expected)
    refits = [slow_rule(pairs[:k] + pairs[k + 1 :])[1](x) for k, (x, _) in enumerate(pairs)]
    assert held_out_predictions(values, is_a).tolist() == refits


def test_ten_clusters_are_needed_for_a_threshold():
    values = np.arange(10.0)
    assert fit_threshold(values, values > 4) == 4.5
    assert np.isnan(fit_threshold(values[1:], values[1:] > 4))
