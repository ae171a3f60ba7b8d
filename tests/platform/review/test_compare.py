import io
import json
from pathlib import Path

import pandas as pd
import pytest
from mlflow import MlflowClient

from quakesift.platform.config.schema import RunConfig, Tracking
from quakesift.platform.tracking.run import tracked
from quakesift.platform.training.estimator import mean_and_spread

FIRST, SECOND = "a" * 32, "b" * 32


@pytest.fixture
def ranked(store, invoke):
    for name, user, data, accuracy, error in (
        ("one", "ana", FIRST, 0.8, -0.3),
        ("one", "=ben|<b>", FIRST, 0.9, 0.2),
        ("two", "ana", SECOND, 0.85, 0.1),
    ):
        tracking = Tracking(user=user, tags={"topic": name})
        with tracked(RunConfig(workflow="test", name=name, tracking=tracking), store) as run:
            run.log_params({"depth": accuracy, "same": 1})
            run.log_metrics({"accuracy": accuracy, "count_error": error})
            run.log_dataset(f"{name}-test", data, "test", {})
    failing = tracked(RunConfig(workflow="test", name="one"), store)
    with pytest.raises(KeyError), failing as run:
        run.log_metrics({"accuracy": 1.0})
        raise KeyError

    def accuracies(*arguments):
        runs = json.loads(invoke("compare", "--json", *arguments).stdout)["runs"]
        return [run["metrics"]["accuracy"] for run in runs]

    return accuracies


def test_finished_runs_are_ranked_and_filtered(ranked, store):
    assert ranked() == [0.9, 0.85, 0.8]
    assert ranked("--top", 1) == [0.9]
    assert ranked("--metric", "count_error") == [0.85, 0.9, 0.8]
    assert ranked("--user", "ana") == [0.85, 0.8]
    assert ranked("--user", "o'neil") == []
    assert ranked("--experiment", "one") == ranked("--dataset", "aaaaaaaa") == [0.9, 0.8]
    assert ranked("--tag", "topic=two") == ranked("--dataset", "two-test") == [0.85]
    assert ranked("--tag", "topic=one", "--user", "ana") == [0.8]
    assert ranked(store.runs("metrics.accuracy = 0.85")[0].info.run_id[:8]) == [0.85]


def test_it_shows_what_differs_and_says_when_the_test_data_do(ranked, invoke):
    mixed, alike = invoke("compare"), invoke("compare", "--experiment", "one")
    assert "different test data" in mixed.stderr
    assert not alike.stderr
    assert "depth" in alike.stdout
    assert "same" not in alike.stdout
    assert not json.loads(invoke("compare", "--json").stdout)["same_test_data"]
    for arguments in ("--metric acuracy", "--experiment on", "--tag topic", "-o a.pdf", "fffffff"):
        assert invoke("compare", *arguments.split()).exit_code == 2


def test_users_text_stays_text_in_csv_and_markdown(ranked, invoke):
    table = pd.read_csv(io.StringIO(invoke("compare", "--csv").stdout))
    assert table["user"][0] == "'=ben|<b>"
    assert list(table["count_error"]) == [0.2, 0.1, -0.3]
    invoke("compare", "-o", "runs.md")
    assert r"| =ben\|\<b\> |" in Path("runs.md").read_text()
    assert "different test data" in Path("runs.md").read_text()


def record(store, metrics, workflow="train"):
    with tracked(RunConfig(workflow=workflow, name=workflow), store) as run:
        run.log_metrics(metrics)
    return run


def test_top_keeps_the_warning_of_different_test_data(ranked, invoke):
    result = invoke("compare", "--top", 1, "--json")
    assert "different test data" in result.stderr
    assert not json.loads(result.stdout)["same_test_data"]


def test_count_errors_of_opposite_signs_do_not_cancel(store, invoke):
    def scored(*errors):
        return mean_and_spread(pd.DataFrame({"count_error": errors}))

    wild, steady = record(store, scored(-0.4, 0.4)), record(store, scored(0.05, 0.06))
    with tracked(RunConfig(workflow="train", name="train"), store) as signed_only:
        signed_only.log_metrics({"count_error": 0.0, "count_error_std": 0.28})
        signed_only.log_table("test_scores", pd.DataFrame({"count_error": [-0.2, 0.2]}))
    runs = json.loads(invoke("compare", "--metric", "count_error", "--json").stdout)["runs"]
    assert [run["run_id"] for run in runs] == [steady.id, signed_only.id, wild.id]
    assert [run["metrics"]["count_error_size"] for run in runs] == pytest.approx([0.055, 0.2, 0.4])


def test_a_negated_loss_ranks_highest_first(store, invoke):
    _, better = (record(store, {"cv_neg_log_loss": loss}) for loss in (-0.4, -0.2))
    runs = json.loads(invoke("compare", "--metric", "cv_neg_log_loss", "--json").stdout)["runs"]
    assert runs[0]["run_id"] == better.id


def test_only_runs_of_one_kind_that_have_the_metric_are_ranked(store, invoke):
    trained = record(store, {"accuracy": 0.8, "sampled_accuracy": 0.7})
    forecast = record(store, {"accuracy": 0.99}, "nestore")
    applied = record(store, {"events": 5}, "decluster")
    shown = invoke("compare")
    assert [run.id[:8] in shown.stdout for run in (trained, forecast, applied)] == [1, 0, 0]
    assert "1 without accuracy" in shown.stderr
    assert "--kind forecast" in shown.stderr
    runs = json.loads(invoke("compare", "--json").stdout)["runs"]
    assert [run["rank"] for run in runs] == [1, None, None]
    assert f"1     {forecast.id[:8]}" in invoke("compare", "--kind", "forecast").stdout
    assert applied.id[:8] in invoke("compare", "--experiment", "decluster").stdout
    assert invoke("compare", "--kind", "other").exit_code == 2


def test_a_run_is_listed_once_while_a_teammate_writes(store, invoke, monkeypatch):
    before = {record(store, {"accuracy": 0.1 * n}).id for n in range(3)}
    search = MlflowClient.search_runs

    def in_small_pages(client, *arguments, page_token=None):
        if page_token:
            record(store, {"accuracy": 0.9})
        return search(client, *arguments, max_results=2, page_token=page_token)

    monkeypatch.setattr(MlflowClient, "search_runs", in_small_pages)
    listed = [run["run_id"] for run in json.loads(invoke("compare", "--json").stdout)["runs"]]
    assert sorted(listed) == sorted(before)


def test_a_narrow_table_shows_one_metric_and_leaves_out_what_all_runs_share(ranked, invoke):
    def header(*arguments):
        return invoke("compare", *arguments).stdout.splitlines()[0].split()

    assert header("--experiment", "one", "--narrow") == [
        "rank",
        "run_id",
        "user",
        "accuracy",
        "depth",
    ]
    assert {"experiment", "test_data"} < set(header("--narrow"))
    assert {"experiment", "test_data", "count_error"} < set(header("--experiment", "one"))


def test_features_are_shown_by_the_option_that_selects_them(store, invoke):
    sets = [("forest", None), ("forest", ["log_eta"]), ("full", None), ("forest", ["log_r"])]
    for place, (name, columns) in enumerate(sets):
        with tracked(RunConfig(workflow="test", name="test"), store) as run:
            run.log_params({"features": {"name": name, "columns": columns}})
            run.log_metrics({"accuracy": 0.9 - place / 10})
    shown = [
        line.split("  ")[-1].strip() for line in invoke("compare", "--narrow").stdout.splitlines()
    ]
    assert shown == ["features", "five", "one", "full", 'forest ["log_r"]']
    assert (
        "features.columns" in json.loads(invoke("compare", "--json").stdout)["differing_settings"]
    )
