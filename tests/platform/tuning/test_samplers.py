import numpy as np
import optuna
import pytest
from sklearn.metrics import f1_score, log_loss, roc_auc_score

from quakesift import InputError
from quakesift.platform.config.compose import load_config
from quakesift.platform.config.schema import Tracking
from quakesift.platform.tuning.scoring import fold_scores
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.tuning.study import open_study

SPACE = {"x": Dimension(0.0, 1.0)}


def explore(store, name, space, **settings):
    with open_study(store, Tracking(), name, space, Tuning(**settings), 0) as study:
        while claim := study.claim("run", set):
            study.finish(claim, [-abs(claim.trial.params["x"] - 0.3)], pruned=False)
        return [trial.params for trial in study.finished()]


def test_a_sampler_with_a_memory_proposes_what_it_does_in_optuna_also_after_a_stop(store):
    sampler = {"_target_": "optuna.samplers.NSGAIISampler", "population_size": 3}
    space = {**SPACE, "y": Dimension(0.0, 1.0)}
    explore(store, "resumed", space, trials=4, sampler=sampler, parallel=1)
    resumed = explore(store, "resumed", space, trials=8, sampler=sampler, parallel=1)
    assert resumed == explore(store, "whole", space, trials=8, sampler=sampler, parallel=1)

    with pytest.warns(optuna.exceptions.ExperimentalWarning):
        plain = optuna.create_study(sampler=optuna.samplers.QMCSampler(seed=0))
    plain.optimize(lambda trial: trial.suggest_float("x", 0, 1), 6)
    assert explore(store, "qmc", SPACE, trials=6, sampler="qmc") == [t.params for t in plain.trials]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_grid_is_visited_once_and_ends_the_study(store):
    space = {"x": Dimension(1, 3), "kind": Dimension(choices=[[4], [4, 4]])}
    found = explore(store, "grid", space, trials=20, sampler="grid")
    every = [(x, kind) for x in (1, 2, 3) for kind in ([4], [4, 4])]
    assert sorted((p["x"], p["kind"]) for p in found) == every


def test_scorers_give_what_scikit_learns_metrics_do():
    rng = np.random.default_rng(0)
    truth = rng.random(200) < (p := rng.random(200))
    expected = {
        "roc_auc": roc_auc_score(truth, p),
        "neg_log_loss": -log_loss(truth, p),
        "f1": f1_score(truth, p >= 0.5),
    }
    assert {name: fold_scores(p, truth, name)[name] for name in expected} == pytest.approx(expected)
    assert Tuning(metric="neg_log_loss").maximize and not Tuning(metric="brier").maximize


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("tuning.metric=roc_au", "Did you mean 'roc_auc'"),
        ("tuning.metric=f1_samples", "cannot score two classes"),
        ("tuning.sampler=randon", "Did you mean 'random'"),
        ("tuning.sampler=grid", "C has a continuous range"),
        ("tuning.sampler=optuna.samplers.BruteForceSampler", "cannot search this space"),
        ("tuning.sampler={_target_:random,sead:1}", "Did you mean 'seed'"),
        ("tuning.sampler=pathlib.Path", "not an Optuna sampler"),
    ],
)
def test_a_wrong_scorer_or_sampler_is_refused_before_any_work(override, cause):
    with pytest.raises(InputError, match=cause):
        load_config(["experiment=tune", "model=svc", override])
