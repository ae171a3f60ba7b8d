import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import chdtrc, kolmogorov

from quakesift.numerics.significance import chi_squared_tail, kolmogorov_tail


@given(st.floats(0, 12))
def test_the_kolmogorov_tail_is_scipys(x):
    assert kolmogorov_tail(x) == pytest.approx(kolmogorov(x), rel=1e-9)


@given(st.integers(1, 99), st.floats(0, 5))
def test_the_chi_squared_tail_is_scipys(degrees, ratio):
    expected = chdtrc(degrees, ratio * degrees)
    assert chi_squared_tail(degrees, ratio * degrees) == pytest.approx(expected, rel=1e-9, abs=0)
