from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from quakesift.forecasting.nestore.baselines import (
    fit_log_odds,
    train_base_rate,
    train_logistic,
    train_n2,
)
from quakesift.forecasting.nestore.features import NAMES


def on_training(forecaster, clusters, data):
    return np.array(
        [forecaster.probabilities(*pair) for pair in zip(clusters, data.values, strict=True)]
    )


def test_the_base_rate_is_the_share_of_a_among_open_clusters(clusters, data):
    p_a = on_training(train_base_rate(data), clusters, data)
    assert (p_a[:, 0] == 0.5).all()
    assert p_a[0, -1] == data.is_a[data.is_open[:, -1]].mean() < 0.5


def test_n2_alone_ignores_every_other_feature(clusters, data):
    others = np.array(NAMES) != "N2"
    blind = replace(data, values=np.where(others, 0, data.values))
    assert train_n2(blind) == train_n2(data)
    assert ((on_training(train_n2(data), clusters, data)[:, 1] >= 0.5) == data.is_a).mean() > 0.8


def test_n2_alone_falls_back_on_the_base_rate(clusters, data):
    flat = replace(data, values=np.zeros_like(data.values))
    assert (on_training(train_n2(flat), clusters, data)[:, 0] == 0.5).all()


@pytest.mark.parametrize("noise", [0, 2])
def test_the_logistic_fit_equals_scikit_learn_even_on_separable_classes(noise):
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(40, 9))
    is_a = inputs[:, 0] + noise * rng.normal(size=40) > 0.8
    peer = LogisticRegression(C=1.0, tol=1e-10).fit(inputs, is_a)
    expected = np.r_[peer.intercept_, peer.coef_[0]]
    np.testing.assert_allclose(fit_log_odds(inputs, is_a), expected, atol=1e-5)


def test_the_saved_logistic_terms_are_those_of_the_fit(clusters, data):
    p_a = on_training(train_logistic(data), clusters, data)[:, 1]
    # The intercept is not penalised, so at the optimum the mean probability is the share of A.
    assert p_a.mean() == pytest.approx(data.is_a.mean(), abs=1e-3)
    assert p_a[data.is_a].mean() > 0.7 > 0.3 > p_a[~data.is_a].mean()


@pytest.mark.parametrize("train", [train_base_rate, train_n2, train_logistic])
def test_a_rival_abstains_after_seeing_one_class(train, clusters, data):
    assert np.isnan(on_training(train(data.take(data.is_a)), clusters, data)).all()
