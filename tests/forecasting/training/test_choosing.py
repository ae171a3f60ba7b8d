import numpy as np

from quakesift.forecasting.outlook.training.choosing import predictor, train
from quakesift.forecasting.outlook.training.fitting import Learner
from quakesift.forecasting.outlook.training.folds import forward_folds
from quakesift.forecasting.outlook.training.simplicity import lead_of


def test_trees_that_add_nothing_are_left_out_and_a_real_lead_is_seen(examples):
    folds = forward_folds(examples, 2, None)
    trained = train(examples, folds, Learner(trees=1, min_child_weight=1e9), 0, None)
    assert not trained.leads["trees"].is_clear
    assert trained.learner.trees == 0 and not trained.learned.hazard.within_one.trees

    learned = [predictor(hazard) for hazard in trained.hazards]
    guesses = [lambda tested: np.full((len(tested), 2, 4), 0.3)] * 2
    assert lead_of(folds, learned, guesses, 0).is_clear
    assert lead_of(folds, guesses, learned, 0).lead_high < 0
