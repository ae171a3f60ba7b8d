from dataclasses import replace

import numpy as np
import pytest

from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.features import NAMES
from quakesift.forecasting.nestore.tables import paper_tables
from quakesift.forecasting.nestore.training import jackknife, train_nestore, train_rnestore
from quakesift.forecasting.nestore.voting import Rule, combine

IS_A = np.arange(24) < 10
CLEAN = np.where(IS_A, 5.0, 1.0)
# Two clusters of each class look like the other class.
NOISY = np.where(IS_A ^ np.isin(np.arange(24), [0, 1, 10, 11]), 5.0, 1.0)
FLAT = np.zeros(24)


def dataset(*by_horizon, open_for=None, **settings):
    """Only N2 varies. It takes the given values at the first horizons, and is then constant."""
    values = np.zeros((24, 10, len(NAMES)))
    values[:, : len(by_horizon), NAMES.index("N2")] = np.column_stack(by_horizon)
    horizons_open = np.full(24, 10) if open_for is None else open_for
    is_open = np.arange(10) < horizons_open[:, None]
    return Dataset(values, is_open, IS_A, NestoreSettings(**settings))


def rules(model):
    return [stage.rules[0] if stage.rules else None for stage in model.horizons]


def test_a_feature_starts_when_good_and_freezes_at_its_earliest_best():
    found = rules(train_nestore(dataset(FLAT, NOISY, 2 * CLEAN, 3 * CLEAN)))
    assert found[0] is None
    assert found[1] == Rule("N2", 0.5, 3.0, 2 / 14, 8 / 10)
    assert found[2:] == [Rule("N2", 0.75, 6.0, 0.0, 1.0)] * 8


def test_a_feature_that_is_never_good_is_never_used():
    assert rules(train_nestore(dataset(np.arange(24.0) % 2))) == [None] * 10


def test_a_frozen_feature_is_dropped_when_the_remaining_clusters_defy_it():
    open_for = np.where(IS_A & (NOISY == 5), 2, 10)
    model = train_nestore(dataset(NOISY, open_for=open_for))
    assert [rule is not None for rule in rules(model)] == [True] * 2 + [False] * 8
    assert [(stage.n_a, stage.n_b) for stage in model.horizons[1:3]] == [(10, 14), (2, 14)]


def test_a_horizon_with_one_open_a_is_skipped():
    open_for = np.where(IS_A & (np.arange(24) > 0), 1, 10)
    assert rules(train_nestore(dataset(CLEAN, open_for=open_for)))[1] is None


def test_only_the_toolbox_caps_a_threshold_at_its_successor():
    data = dataset(2 * NOISY, CLEAN)
    assert rules(train_nestore(data))[0].threshold == 6
    toolbox = replace(data, settings=NestoreSettings(compatibility=True))
    assert rules(train_nestore(toolbox))[0].threshold == 3


def test_the_jackknife_averages_the_trainings_that_omit_an_open_cluster(data):
    runs = [train_nestore(data.take(np.arange(len(data)) != k)) for k in range(len(data))]
    stable = jackknife(data)
    assert np.isfinite(stable.threshold).any()
    for t, f in np.ndindex(stable.threshold.shape):
        counted = [run for run, is_open in zip(runs, data.is_open[:, t], strict=True) if is_open]
        found = [
            r.threshold for run in counted for r in run.horizons[t].rules if r.feature == NAMES[f]
        ]
        assert stable.percent_usable[t, f] == pytest.approx(100 * len(found) / len(counted))
        expected = np.mean(found) if len(found) >= 0.95 * len(counted) else np.nan
        assert stable.threshold[t, f] == pytest.approx(expected, nan_ok=True)


def test_the_tables_show_the_rules_of_rnestore(data):
    tables = paper_tables(data)
    expected = [rule for stage in train_rnestore(data).horizons for rule in stage.rules]
    assert tables["table3_thresholds"]["threshold"].tolist() == [r.threshold for r in expected]
    assert tables["table4_probabilities"]["p_over"].tolist() == [r.p_over for r in expected]
    assert (tables["table2_reliability"][list(NAMES)] >= 95).sum().sum() == len(expected)


def test_votes_combine_by_bayes_rule():
    assert combine([0.82], 21, 29) == pytest.approx(0.82)
    # Prior odds of 1:3 and two likelihood ratios of 3 make odds of 3:1.
    assert combine([0.5, 0.5], 10, 30) == pytest.approx(0.75)
    assert combine([0.0, 0.9], 10, 30) == 0


def test_contrary_certainties_give_the_median_and_no_vote_gives_nothing():
    assert combine([0.0, 0.7, 1.0], 10, 30) == 0.7
    assert np.isnan(combine([], 10, 30))
