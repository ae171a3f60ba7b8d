import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from quakesift.neighbors.families import largest_of_each


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(-2, 2)), max_size=40))
def test_each_cluster_has_one_mainshock_which_is_the_earliest_of_its_largest(events):
    cluster, magnitude = np.array(events, np.int64).reshape(-1, 2).T
    expected = {max(np.flatnonzero(cluster == c), key=magnitude.__getitem__) for c in set(cluster)}
    assert set(np.flatnonzero(largest_of_each(cluster, magnitude * 1.0))) == expected
