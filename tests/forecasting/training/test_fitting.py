from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from quakesift.forecasting.core.scores import calibration_error, reliability
from quakesift.forecasting.loading import load_model
from quakesift.forecasting.outlook.features import to_features
from quakesift.forecasting.outlook.odds import LogOdds
from quakesift.forecasting.outlook.training import baselines
from quakesift.forecasting.outlook.training.examples import outcomes
from quakesift.forecasting.outlook.training.fitting import (
    Calibration,
    Learner,
    Steps,
    _boost,
    fit_hazard,
)
from quakesift.forecasting.outlook.training.folds import forward_folds
from quakesift.forecasting.outlook.training.scores import score
from quakesift.forecasting.outlook.updating import Updating
from quakesift.numerics.logistic import fit_logistic


@pytest.fixture(scope="module")
def fold(examples):
    return forward_folds(examples, 2, None)[-1]


def open_at_12_hours(examples):
    return examples.query("is_scored and age_days == 0.5 and history == 'whole' and strong == 0")


def test_newton_agrees_with_scikit_learn_even_from_far_off():
    rng = np.random.default_rng(0)
    design, weight = rng.normal(size=(500, 3)), rng.uniform(0.2, 1, 500)
    design[:, 0] = 1
    hit = rng.random(500) < expit(design @ [-1, 2, 0.5])
    theirs = LogisticRegression(C=0.5, tol=1e-9).fit(design[:, 1:], hit, weight)
    ours = fit_logistic(design, hit, weight, np.full(500, 8.0), np.array([0, 2.0, 2.0]))
    np.testing.assert_allclose(ours, [theirs.intercept_[0] - 8, *theirs.coef_[0]], atol=2e-3)


def test_the_readable_trees_are_xgboosts(fold):
    offset = np.full(len(fold.steps.weight), -3.0)
    trees, margin = _boost(fold.steps, offset, Learner(trees=20, min_child_weight=1), 0)
    assert np.ptp(margin) > 0.1
    np.testing.assert_allclose(offset + trees(fold.steps.inputs), margin, atol=1e-5)
    np.testing.assert_allclose((trees * 0.5)(fold.steps.inputs), (margin - offset) / 2, atol=1e-4)


def test_it_learns_what_marks_a_strong_sequence_and_the_scores_show_it(fold):
    known, tested = open_at_12_hours(fold.training), open_at_12_hours(fold.tested)
    chances = {
        "learned": fit_hazard(fold.steps, Learner(penalty=3), 0).chances(to_features(tested)),
        "base_rate": baselines.base_rate(known, tested),
        "n2": baselines.n2_alone(known, tested),
        "silent": np.full((len(tested), 2, 4), np.nan),
    }
    table = score(tested, chances, 0).query("size == 'within_one' and period == 'window'")
    learned, base, n2, silent = (row for _, row in table.iterrows())
    assert 0 < base["behind_low"] < base["behind"] < base["behind_high"]
    assert base["behind"] == pytest.approx(base["brier"] - learned["brier"])
    assert n2["brier"] < base["brier"]
    assert (silent["brier"], silent["abstentions"]) == (base["brier"], len(tested))


def test_a_strong_penalty_keeps_the_starting_model_and_a_weak_one_leaves_it(fold):
    start = load_model("global").forecaster.hazard
    kept, moved = (fit_hazard(fold.steps, Learner(p, p), 0, start) for p in (1e9, 10))
    assert fold.brier(kept) == pytest.approx(fold.brier(start), rel=0.02)
    assert fold.brier(moved) < 0.9 * fold.brier(start)


def test_calibration_undoes_a_known_distortion(fold):
    hazard, rng = load_model("global").forecaster.hazard, np.random.default_rng(0)
    inputs = {name: np.tile(values, 12) for name, values in fold.steps.inputs.items()}
    truth = expit(np.stack(hazard.log_odds(inputs), 1))
    steps = Steps(inputs, truth > 0, rng.random(truth.shape) < truth, np.ones(len(truth)))
    wrong = replace(hazard, within_one=hazard.within_one * 1.3 + LogOdds(0.8))
    mended = Calibration.fit(wrong, [(wrong, steps)]).apply(wrong)
    before, after = (
        np.abs(expit(h.log_odds(inputs)[0]) - truth[:, 0]).mean() for h in (wrong, mended)
    )
    assert after < before / 4


def test_fitting_its_prior_improves_reasenberg_jones(examples):
    known = open_at_12_hours(examples)
    plain, fitted = (
        ((model.chances(known) - outcomes(known)) ** 2).mean()
        for model in (Updating(), baselines.fit_updating(known))
    )
    assert fitted < plain


def test_reliability_and_its_error_by_hand():
    chance, happened = np.array([0.1, 0.1, 0.16, 0.9, 1.0]), np.array([0, 0, 1, 1, 0], bool)
    bins = reliability(chance, happened)[["n", "forecast", "observed"]]
    np.testing.assert_allclose(bins, [[3, 0.12, 1 / 3], [2, 0.95, 0.5]])
    assert calibration_error(chance, happened) == pytest.approx((0.64 + 0.9) / 5)
