import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from quakesift.platform.config.passwords import redact
from quakesift.platform.config.schema import RunConfig
from quakesift.platform.tracking.liveness import HEARTBEAT, PARENT, PROCESS, process_tag, reap
from quakesift.platform.tracking.run import tracked


@pytest.mark.parametrize(
    ("scheme", "listens"), [("http", False), ("http", True), ("postgresql", False)]
)
def test_a_store_that_refuses_or_stays_silent_is_reported_within_15_s(
    scheme, listens, invoke, tmp_path, monkeypatch
):
    if scheme == "postgresql":
        pytest.importorskip("psycopg")
    monkeypatch.chdir(tmp_path)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listens:
            reserved.listen()
        place = f"127.0.0.1:{reserved.getsockname()[1]}"
        start = time.monotonic()
        result = invoke("compare", env={"MLFLOW_TRACKING_URI": f"{scheme}://ana:secret@{place}"})
        assert time.monotonic() - start < 15
    assert result.exit_code == 2
    assert "Cannot reach" in result.stderr
    assert place in result.stderr
    assert "secret" not in result.stderr


def test_reading_commands_create_no_store(invoke, tmp_path, monkeypatch, catalog_file):
    monkeypatch.chdir(tmp_path)
    assert invoke("models", "list", "--json").stdout.strip() == "[]"
    assert "No finished run" in invoke("compare").stderr
    for command in (["ui"], ["decluster", catalog_file, "--model", "models:/a@b"]):
        result = invoke(*command)
        assert (result.exit_code, "There is no store" in result.stderr) == (2, True)
    assert not list(tmp_path.iterdir())


def test_a_damaged_store_is_reported(invoke, tmp_path):
    (file := tmp_path / "mlflow.db").write_text("not a database" * 100)
    result = invoke("compare", env={"MLFLOW_TRACKING_URI": f"sqlite:///{file}"})
    assert (result.exit_code, "not a database" in result.stderr) == (2, True)


def test_passwords_are_hidden():
    assert redact("postgresql://a:p@ss@host/db?password=x&b=1") == (
        "postgresql://a:***@host/db?password=***&b=1"
    )
    assert redact("http://host:5000/a") == "http://host:5000/a"


@pytest.mark.parametrize(("error", "status"), [(KeyError, "FAILED"), (KeyboardInterrupt, "KILLED")])
def test_a_run_that_stops_says_why_keeps_its_files_and_publishes_nothing(store, error, status):
    config = RunConfig(workflow="test", name="test", publish=True)
    with pytest.raises(error), tracked(config, store) as run:
        run.path("partial.txt", publish=True).write_text("half")
        raise error("why")
    stored = store.client.get_run(run.id)
    assert stored.info.status == status
    assert "why" in stored.data.tags["quakesift.error"]
    assert "partial.txt" in {each.path for each in store.client.list_artifacts(run.id)}
    assert not Path("experiments/test").exists()


def test_runs_can_log_the_same_new_dataset_at_the_same_moment(store):
    together = threading.Barrier(4, timeout=60)

    def log(_):
        with tracked(RunConfig(workflow="test", name="test"), store) as run:
            for number in range(5):
                together.wait()
                run.log_dataset("shared", str(number), "test", {})
        return len(store.client.get_run(run.id).inputs.dataset_inputs)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(log, range(4))) == [5] * 4


def test_only_runs_without_a_process_or_a_heartbeat_are_reaped(store):
    experiment, machine = store.experiment_id("test"), process_tag().rsplit(" ", 2)[0]

    def start(tags):
        return store.client.create_run(experiment, start_time=1000, tags=tags).info.run_id

    beating = start({PROCESS: "elsewhere 1 0", HEARTBEAT: round(time.time())})
    silent = start({PROCESS: "elsewhere 1 0", HEARTBEAT: round(time.time()) - 3600})
    alive = {beating, start({PROCESS: "elsewhere 1 0", PARENT: beating})}
    alive |= {start({PROCESS: process_tag()}), start({})}
    dead = {silent, start({PROCESS: "elsewhere 1 0", PARENT: silent})}
    dead.add(start({PROCESS: f"{machine} {process_tag().split()[-2]} 0"}))
    assert reap(store) == alive
    assert {run.info.run_id for run in store.runs("attributes.status = 'KILLED'")} == dead
