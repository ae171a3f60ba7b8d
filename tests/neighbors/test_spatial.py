import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from quakesift.neighbors.spatial import nearest_points


@given(st.integers(1, 400), st.sampled_from([2, 10, 1000]), st.sampled_from([1, 25]), st.booleans())
def test_the_nearest_points_equal_a_brute_force_search(count, distinct, k, all_rows):
    xyz = np.random.default_rng(count).integers(distinct, size=(count, 3)).astype(float)
    rows = np.arange(0, count, 1 if all_rows else 3)
    km, index = nearest_points(xyz, k, None if all_rows else rows)
    every = np.linalg.norm(xyz[rows, None] - xyz, axis=2)
    assert np.allclose(km[:, :count], np.sort(every)[:, :k])
    assert np.allclose(km[:, :count], np.take_along_axis(every, index[:, :count], 1))
    assert np.isinf(km[:, count:]).all() and (index[:, count:] == -1).all()
