import numba
import numpy as np

from quakesift.numerics.fastmath import exp32, log2_floor, log32


def apply(function, values):
    return numba.njit(lambda x: np.array([function(value) for value in x]))(values)


def test_the_vector_logarithm_and_exponential_are_near_float32_precision():
    x = np.geomspace(1, 1e30, 20_001).astype(np.float32)
    assert np.allclose(apply(log32, x), np.log(x.astype(float)), rtol=3e-7, atol=2e-7)
    x = np.linspace(-60, 60, 20_001).astype(np.float32)
    assert np.allclose(apply(exp32, x), np.exp(x.astype(float)), rtol=1e-5, atol=0)


def test_the_rough_logarithm_never_errs_high():
    x = np.geomspace(1e-200, 1e200, 20_001)
    shortfall = np.log2(x) - apply(log2_floor, x)
    assert shortfall.min() > -1e-12 and shortfall.max() < 0.087
