import numpy as np
import pytest
from builders import simulated
from scipy import stats

from quakesift import InputError, decluster, diagnose, read_catalog, sample_path
from quakesift.declustering.diagnostics import fit_weibull, poisson_tests


@pytest.mark.parametrize("count", [40, 300, 3000])
def test_both_tests_reject_about_one_poisson_catalog_in_twenty(count):
    rng = np.random.default_rng(count)
    p_values = np.array([poisson_tests(rng.uniform(0, 1000, count)) for _ in range(2000)])
    assert (p_values < 0.05).mean(axis=0) == pytest.approx([0.05, 0.05], abs=0.015)


def test_kolmogorov_smirnov_agrees_with_scipy():
    days = np.r_[0, np.random.default_rng(1).random(200) ** 1.15, 1]
    expected = stats.kstest(days[1:-1], "uniform").pvalue
    assert poisson_tests(days).kolmogorov_smirnov == pytest.approx(expected, abs=0.005)


def test_the_raw_sample_is_rejected_and_keeping_mainshocks_lowers_b():
    checks = diagnose(decluster(read_catalog(sample_path()), "gardner-knopoff"))
    assert max(checks.poisson["all"]) < 1e-10
    assert checks.b["mainshocks"].b < checks.b["all"].b - 0.1
    assert checks.weibull["background"].log_scale > checks.weibull["triggered"].log_scale + 1
    assert (checks.stability == 1).all()


def test_a_weibull_law_is_recovered():
    eta = 1e-4 * np.random.default_rng(0).weibull(0.6, 20_000)
    law = fit_weibull(np.log10(eta), share=0.5)
    assert (law.shape, law.log_scale) == pytest.approx((0.6, -4), abs=0.015)
    assert law.density(np.arange(-20, 0, 0.01)).sum() * 0.01 == pytest.approx(0.5)


def test_stability_is_how_often_realisations_agree_with_the_label():
    catalog, settings = simulated(events=300), {"log_eta0": -1.0, "reshuffles": 5}
    result = decluster(catalog, "nn-thinning", **settings)
    draws = np.random.default_rng(0).random((4000, len(result))) < result["p_background"].to_numpy()
    agreement = (draws == result["is_background"].to_numpy(bool)).mean(axis=0)
    assert np.allclose(diagnose(result).stability, agreement, atol=0.035)


def test_a_plain_catalog_is_not_a_result():
    with pytest.raises(InputError, match="not a result"):
        diagnose(simulated())
