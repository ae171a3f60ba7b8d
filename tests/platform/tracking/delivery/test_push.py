import json
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest
from platform_support import TINY, failing, versions

from quakesift.errors import QuakesiftWarning
from quakesift.learn.model import Model
from quakesift.platform.config.schema import RunConfig, Tracking
from quakesift.platform.launching.launch import launch, show_config
from quakesift.platform.launching.origins import find_origin
from quakesift.platform.models.registry import fetch_model, log_model_file, promote
from quakesift.platform.tracking.addresses import sqlite_uri
from quakesift.platform.tracking.delivery import sending
from quakesift.platform.tracking.liveness import PARENT
from quakesift.platform.tracking.run import tracked
from quakesift.platform.tracking.store import Store, find_run
from quakesift.workflows import train

STORED = Path(__file__).parents[3] / "stored"


@pytest.fixture
def team(empty_store, tmp_path):
    (tmp_path / "team").mkdir()
    return Store.open(sqlite_uri(Path(shutil.copy(empty_store, tmp_path / "team"))))


def register(store, text, user="ana"):
    Path("model.json").write_text(text)
    config = RunConfig(workflow="test", name="test", tracking=Tracking(user=user))
    with tracked(config, store) as run:
        for step in range(3):
            run.log_metrics({"loss": 1 / (1 + step)}, step=step)
        run.log_dataset("events", "a" * 32, "test", {})
        run.end_trial(run.start_trial("trial", {"depth": 2}, {}))
        log_model_file(run, Path("model.json"), "m", "quakesift.absent")
    return run


def test_a_run_outlives_a_failing_store_and_is_sent_later(store, invoke, monkeypatch):
    with ExitStack() as outage:
        simulate = train.simulate

        def then_fail(*arguments):
            outage.enter_context(failing(store))
            return simulate(*arguments)

        monkeypatch.setattr(train, "simulate", then_fail)
        result = invoke("run", *TINY, "tuning.trials=2", "tuning.folds=2")
    assert result.exit_code == 1
    kept = Path(result.stdout.partition("Model: ")[2].splitlines()[0])
    content, chosen = kept.read_bytes(), Model.load(kept).metadata["estimator"]["C"]
    run_id = result.stderr.partition("`quakesift push ")[2][:8]
    assert not versions(store)
    shutil.rmtree("experiments/runs")

    assert "Would send" in invoke("push", "--dry-run").stdout
    assert "models:/train/1" in invoke("push", run_id).stdout
    run = find_run(store, run_id)
    assert (run.info.status, float(run.data.params["model.C"])) == ("FINISHED", chosen)
    assert len(run.inputs.dataset_inputs) == 3
    assert "accuracy" in run.data.metrics
    trials = store.runs(f"tags.`{PARENT}` = '{run.info.run_id}'")
    assert [(t.info.status, "cv_accuracy" in t.data.metrics) for t in trials] == [
        ("FINISHED", 1)
    ] * 2
    assert fetch_model("models:/train/1").read_bytes() == content
    again = invoke("push")
    assert (again.exit_code, again.stderr.startswith("There is nothing to send.")) == (0, True)


def test_a_store_that_comes_back_in_time_gets_everything(store, capfd):
    Path("model.json").write_text("{}")
    with tracked(RunConfig(workflow="test", name="test"), store) as run, failing(store):
        run.log_metrics({"accuracy": 0.5})
        run.say(f"Model: {log_model_file(run, Path('model.json'), 'm', 'quakesift.absent')}")
        assert list(Path("experiments/store/unsent").glob("*/record.json"))
    assert "Traceback" not in capfd.readouterr().err
    assert run.summary == ["Model: models:/m/1"]
    assert store.client.get_run(run.id).data.metrics == {"accuracy": 0.5}
    assert not list(Path("experiments/store/unsent").glob("*/record.json"))


def test_the_next_run_sends_what_waits(store):
    with pytest.warns(QuakesiftWarning, match="quakesift push"), ExitStack() as outage:  # noqa: SIM117
        with tracked(RunConfig(workflow="test", name="test"), store) as run:
            outage.enter_context(failing(store))
    launch(TINY)
    assert store.client.get_run(run.id).info.status == "FINISHED"


def test_push_copies_runs_and_models_once_and_leaves_the_teams_champion(
    store, team, invoke, monkeypatch
):
    register(team, "theirs", "ben")
    team.client.set_registered_model_alias("m", "champion", "1")
    ours = register(store, "ours")
    for alias in ("champion", "candidate"):
        promote("m", "1", alias)
    assert "Would copy" in invoke("push", "--to", team.uri, "--dry-run").stdout
    assert len(team.runs()) == 2

    register_version = sending.register

    def interrupted(*arguments):
        register_version(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(sending, "register", interrupted)
        assert invoke("push", "--to", team.uri).exit_code == 130
    said = invoke("push", "--to", team.uri).stdout
    assert "models:/m/1 is models:/m/2 there" in said
    assert "m@champion stays version 1" in said
    assert "Copied" not in invoke("push", "--to", team.uri).stdout
    assert (len(team.runs()), len(versions(team, "m"))) == (4, 2)

    original, copy = store.client.get_run(ours.id), find_run(team, ours.id[:8])
    assert (copy.data.params, copy.data.tags["mlflow.user"]) == (original.data.params, "ana")
    assert (copy.info.start_time, copy.info.end_time) == (
        original.info.start_time,
        original.info.end_time,
    )
    assert copy.inputs.to_dictionary() == original.inputs.to_dictionary()
    assert [m.step for m in team.client.get_metric_history(copy.info.run_id, "loss")] == [0, 1, 2]
    assert len(team.runs(f"tags.`{PARENT}` = '{copy.info.run_id}'")) == 1
    shutil.rmtree("experiments")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", team.uri)
    assert fetch_model("models:/m@champion").read_text() == "theirs"
    assert fetch_model("models:/m@candidate").read_text() == "ours"


def test_push_takes_only_what_is_named_and_refuses_what_it_does_not_know(store, team, invoke):
    first, _ = register(store, "first"), register(store, "second")
    for wrong in (["ffffffff"], ["--experiment", "tset"]):
        assert invoke("push", "--to", team.uri, *wrong).exit_code == 2
    invoke("push", "--to", team.uri, first.id[:8])
    assert [run.info.run_name for run in team.runs()] == ["trial", "test"]
    assert "--to" in invoke("push").stderr


def test_an_unsent_run_and_a_sweeps_points_of_the_first_format_open(store, invoke):
    (folder := Path("experiments/store/unsent", "a" * 32, "files")).mkdir(parents=True)
    stored = json.loads((STORED / "unsent_v1.json").read_text())
    (folder.parent / "record.json").write_text(json.dumps(stored | {"format_version": 99}))
    assert "newer quakesift" in invoke("push").stderr
    (folder.parent / "record.json").write_text(json.dumps(stored))
    assert invoke("push").exit_code == 0
    (run,) = store.runs("tags.`quakesift.role` = 'run'")
    record = stored["records"][0]
    assert run.data.params == record["params"]
    assert run.data.metrics == {name: value for name, value, *_ in record["metrics"]}

    with tracked(
        RunConfig(workflow="sweep", name="a"), store, {"quakesift.role": "sweep"}
    ) as sweep:
        shutil.copy(STORED / "points_v1.json", sweep.path("points.json"))
    assert [swept for _, swept in find_origin(sweep.id).starts] == [{"model.C": c} for c in "12"]
    assert "C: 2" in show_config([], False, None, sweep.id)


def test_a_push_without_any_store_has_nothing_to_send(invoke, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = invoke("push")
    assert (done.exit_code, "nothing to send" in done.stderr) == (0, True)
    assert invoke("push", "abcdef12").exit_code == 2
