"""Ranking, pairing, promoting and matching, on runs whose scores are written here."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from quakesift import read_catalog
from quakesift.completeness.usable import usable_events
from quakesift.declustering.scope import profile
from quakesift.learn.model import Model
from quakesift.platform.config.schema import RunConfig, Tracking
from quakesift.platform.models.registry import log_model
from quakesift.platform.tracking.run import tracked
from quakesift.platform.versioning.provenance import digest

HARD = np.array([0.7, 0.9, 0.8, 0.85, 0.75])
NOISE = np.array([0.004, -0.003, 0.002, -0.004, -0.001])
MODEL = Path(__file__).parents[2] / "stored" / "quadratic_v1.npz"


@pytest.fixture
def add(store):
    def run(
        accuracy, catalogs="abcde", register="m", user="ana", learned=None, digests=True, **metrics
    ):
        config = RunConfig(workflow="train", name="train", tracking=Tracking(user=user))
        scores = pd.DataFrame({"accuracy": accuracy, "brier": accuracy / 10})
        with tracked(config, store) as run:
            run.log_params({"model": {"name": "sklearn", "_target_": "sklearn.svm.SVC"}})
            run.log_dataset("mine.csv", "c" * 32, "train", {})
            run.log_dataset("etas-test", digest(catalogs), "test", {})
            named = pd.DataFrame({"split": "test", "digest": list(catalogs)})
            run.log_table("catalogs/etas", named)
            run.log_table("test_scores", scores.join(named["digest"]) if digests else scores)
            run.log_metrics(dict(scores.mean()) | metrics)
            run.learned_from = {"x": learned} if learned else {}
            log_model(run, Model.load(MODEL), register)
        return run.id

    return run


def test_compare_pairs_runs_on_the_catalogs_that_they_share(add, invoke):
    best, close = add(HARD), add(HARD + NOISE, digests=False)
    worse = add((HARD + NOISE)[:1:-1] - 0.05, "edc")
    apart = add(HARD - 0.2, "vwxyz")
    runs = json.loads(invoke("compare", "--json").stdout)["runs"]
    found = {run["run_id"]: run["difference"] for run in runs}
    assert found[best] is found[apart] is None
    assert (found[close]["verdict"], found[close]["catalogs"]) == ("within noise", 5)
    assert (found[worse]["verdict"], found[worse]["catalogs"]) == ("worse", 3)
    assert found[worse]["mean"] == pytest.approx(-0.051)
    shown = invoke("compare", best, close)
    assert "within noise of #1" in shown.stdout
    assert "5 shared catalogs, with 95% intervals." in shown.stderr
    assert "against_rank" in invoke("compare", "--csv").stdout


def test_versions_are_ranked_with_their_estimator_data_and_author(add, invoke, store):
    add(HARD - 0.1), add(HARD, user="ben")
    store.client.create_model_version("m", "elsewhere")
    listed = json.loads(invoke("models", "list", "m", "--json").stdout)
    assert [(each["version"], each["rank"]) for each in listed] == [(2, 1), (1, 2), (3, None)]
    shown = invoke("models", "list", "m", "--metric", "brier")
    assert {"m/1", "SVC", "mine.csv", "ana"} <= set(shown.stdout.splitlines()[1].split())
    assert "different" not in shown.stderr
    add(HARD, "vwxyz")
    assert "different test data" in invoke("models", "list", "m").stderr
    for arguments, cause in {"mm": "mean 'm'", "m --metric acuracy": "mean 'accuracy'"}.items():
        refused = invoke("models", "list", *arguments.split())
        assert (refused.exit_code, cause in refused.stderr) == (2, True)


def test_promote_takes_the_best_or_a_run_and_warns_of_a_worse_champion(add, invoke, store):
    def promote(which, *more, name="m"):
        return invoke("models", "promote", name, which, "champion", *more)

    poor, _, _ = add(HARD - 0.1), add(HARD), add(HARD + NOISE)
    done = promote("best")
    assert ("is version 2" in done.stdout, done.stderr) == (True, "")
    assert "which is within noise" in promote(3).stderr
    done = promote(poor[:8])
    assert "is version 1" in done.stdout
    assert "models:/m/1 is worse than models:/m/3" in done.stderr
    assert "beyond noise. `quakesift models promote m 3 champion` goes back" in done.stderr
    assert not promote(2).stderr
    done = promote("best", "--metric", "brier")
    assert ("is version 1" in done.stdout, done.stderr) == (True, "")

    kept = add(HARD, "vwxyz", register=None)
    done = promote(kept)
    assert "is version 4" in done.stdout
    assert "but on different catalogs" in done.stderr
    assert not promote(2, "--to", "live").stderr
    assert "worse than models:/live/1" in promote(1, "--to", "live").stderr
    for refused, cause in (
        (promote(poor, name="other"), "not a version of other"),
        (promote("bset"), "Unknown version"),
        (promote("abcdef12"), "no run"),
        (promote(2, "--metric", "acuracy"), "Did you mean"),
        (promote("best", "--evaluation", poor), "not one of experiment=evaluate"),
    ):
        assert (refused.exit_code, cause in refused.stderr) == (2, True)
    assert int(store.client.get_model_version_by_alias("m", "champion").version) == 4


def test_the_best_is_chosen_by_validation_and_the_score_is_named(add, invoke):
    def promote(*more):
        return invoke("models", "promote", "m", "best", "champion", *more).stdout

    add(HARD - 0.2)
    assert "by accuracy, 0.6. That is its test score" in promote()
    add(HARD + 0.05, validation_accuracy=0.64), add(HARD, validation_accuracy=0.92)
    assert (
        "is version 3 (it was version 1). It is the best of 2 by validation_accuracy" in promote()
    )
    assert "is version 2" in promote("--metric", "accuracy")


def test_match_ranks_the_models_that_suit_and_decluster_warns_of_the_others(
    add, invoke, catalog_file
):
    facts = profile(usable_events(read_catalog(catalog_file), "auto").events)
    add(HARD + 0.05, learned=facts | {"mc": 1.0})
    assert "No registered model is known to suit" in invoke("models", "match", catalog_file).stderr
    add(HARD + 0.04)
    add(HARD, learned=facts | {"days": 2 * facts["days"]})
    add(HARD - 0.1, learned=facts)

    def matched(*more):
        found = json.loads(invoke("models", "match", catalog_file, "--json", *more).stdout)
        return [(each["version"], each["suits"]) for each in found]

    assert matched() == [(4, True), (3, True), (1, False), (2, None)]
    assert matched("--metric", "accuracy")[:2] == [(3, True), (4, True)]
    reason = f"completeness magnitude {facts['mc']:.3g}, against 1"
    assert f"no: {reason}" in invoke("models", "match", catalog_file).stdout
    for version, warns in {1: True, 2: False, 3: False}.items():
        done = invoke("decluster", catalog_file, "--model", f"models:/m/{version}")
        assert ("unlike those" in done.stderr, reason in done.stderr) == (warns, warns)
