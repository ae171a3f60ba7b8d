import io
import json
from pathlib import Path

import pandas as pd
import pytest

from quakesift.platform.config.schema import RunConfig, Tracking
from quakesift.platform.tracking.run import tracked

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
