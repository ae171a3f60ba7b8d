import numpy as np
import pytest

from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.learn.model import Model
from quakesift.learn.predictors import Forest
from quakesift.numerics.trees import _are_small, along_paths


def test_small_trees_give_the_same_sums_either_way():
    model = Model.load(PACKAGED_MODEL)
    forest, rng = model.predictor, np.random.default_rng(0)
    table = rng.choice(forest.threshold, (700, len(model.features.names)))
    trees = forest.roots, forest.children, forest.feature, forest.threshold, forest.value
    expected = np.zeros(len(table))
    along_paths(0, len(table), table, *trees, expected)
    assert _are_small(forest.roots, forest.children) and np.ptp(expected) > 0
    assert np.array_equal(forest.leaf_sum(table), expected)


def test_trees_that_are_stored_through_each_other_are_followed():
    children = np.int32([[2, 4], [3, 5], [2, 2], [3, 3], [4, 4], [5, 5]])
    value = np.float32([0, 0, 0.1, 0.2, 0.3, 0.4])
    forest = Forest(np.int32([0, 1]), children, np.zeros(6, np.int32), 0 * value, value)
    assert forest.predict(np.array([[-1.0], [1.0]])) == pytest.approx([0.3, 0.7])
