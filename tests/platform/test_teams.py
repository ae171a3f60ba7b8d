import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cloudpickle
import numpy as np
import pandas as pd
import pytest
import sqlalchemy
from platform_support import TINY, free_port, server

import quakesift
from quakesift.errors import InputError
from quakesift.learn.examples import LABEL
from quakesift.platform.config.schema import Execution, RunConfig, Tracking
from quakesift.platform.launching.launch import launch
from quakesift.platform.tracking.run import tracked
from quakesift.platform.tracking.store import Store
from quakesift.platform.training.estimator import ModelConfig
from quakesift.platform.tuning.space import Dimension, Tuning
from quakesift.platform.tuning.storage import check_storage
from quakesift.platform.tuning.trials import tune

pytestmark = pytest.mark.slow


@pytest.fixture
def postgres():
    pytest.importorskip("psycopg", reason="the postgres extra is not installed")
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    if not any(found):
        pytest.skip("PostgreSQL is not installed")
    tools, port = Path(next(filter(None, found))).resolve().parent, free_port()
    # PostgreSQL refuses to run as root, and its user cannot enter pytest's folders.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:

        def call(tool, *arguments):
            command = [tools / tool, "-D", f"{folder}/db", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        call("initdb", "-U", "team", "--auth=trust", "--no-sync", "-E", "UTF8")
        options = f"-h 127.0.0.1 -p {port} -k {folder} -c fsync=off"
        call("pg_ctl", "-o", options, "-l", f"{folder}/log", "-w", "start")
        try:
            yield f"postgresql://team@127.0.0.1:{port}/postgres"
        finally:
            call("pg_ctl", "-m", "immediate", "stop")


def test_two_users_share_a_server_and_a_study_on_postgresql(
    postgres, tmp_path, monkeypatch, invoke, catalog_file
):
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--workers", "1"]
    command += ["--backend-store-uri", postgres, "--artifacts-destination", tmp_path / "artifacts"]
    with server(command, {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}) as address:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", address)
        monkeypatch.setenv("QUAKESIFT_OPTUNA_URI", postgres)
        for user, trials in (("ana", 2), ("ben", 4)):
            (tmp_path / user).mkdir()
            monkeypatch.chdir(tmp_path / user)
            study = ["tuning.folds=3", f"tuning.trials={trials}", "tuning.prune=false"]
            outcome = launch([*TINY, *study, "tracking=server", f"tracking.user={user}"])
            assert address in outcome.summary
            assert not Path("experiments/store").exists()

        def compared(*arguments):
            return json.loads(invoke("compare", "--json", *arguments).stdout)

        both = compared()
        assert sorted(run["user"] for run in both["runs"]) == ["ana", "ben"]
        assert both["same_test_data"]
        assert "tuning.trials" in both["differing_settings"]
        # Ben's command took up Ana's study where it stood.
        assert sorted(r["user"] for r in compared("--trials")["runs"]) == ["ana"] * 2 + ["ben"] * 2

        (anas,) = compared("--user", "ana")["runs"]
        assert invoke("models", "promote", "train", 1, "champion").exit_code == 0
        assert anas["run_id"] in invoke("models", "show", "train@champion").stdout
        result = quakesift.decluster(catalog_file, model="models:/train@champion")
        assert result["p_background"].nunique() > 10
        again = launch(["execution.workers=1"], base=anas["run_id"])
        assert again.metrics == pytest.approx(anas["metrics"])
    engine = sqlalchemy.create_engine(postgres)
    assert "trials" in sqlalchemy.inspect(engine).get_table_names("optuna")
    with engine.begin() as connection:
        connection.exec_driver_sql("CREATE ROLE guest LOGIN")
    engine.dispose()
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    guest = Tracking(optuna_uri=postgres.replace("team@", "guest:a,b]c@"))
    with pytest.raises(InputError, match=r"guest:\*\*\*@.* USAGE on the schema optuna"):
        check_storage(Store(address), guest)


def test_a_sweep_and_a_study_on_dask_give_the_local_metrics(store):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    sweep = [*TINY, "etas.p=1.05,1.2", "etas.b=0.8,1.0"]
    study = [*TINY, "tuning.folds=3", "tuning.trials=5"]

    def results(execution):
        assert not launch([*sweep, execution], multirun=True, again=True).failures
        (file,) = Path("experiments/runs").glob("*/*/sweep.csv")
        table, metrics = (
            pd.read_csv(file).drop(columns=["run_id", "model"]),
            launch([*study, execution]).metrics,
        )
        for folder in ("cache", "runs"):
            shutil.rmtree(Path("experiments", folder))
        Path("experiments/store/optuna.db").unlink()
        return table, metrics

    local_table, local_metrics = results("execution.workers=2")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        table, metrics = results(f"execution.scheduler={cluster.scheduler_address}")
        with distributed.Client(cluster) as client:
            done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    pd.testing.assert_frame_equal(table, local_table)
    assert metrics == local_metrics
    assert sum(done.values()) >= 4 + 5
    assert all(done.values())


def test_a_study_uses_workers_that_join_later_and_sends_its_table_once(store):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    x = np.random.default_rng(0).normal(size=20_000)
    table = pd.DataFrame({"x": x, LABEL: x > 0, "catalog": np.arange(len(x)) % 2})
    sizes = {}

    class Scales(distributed.SchedulerPlugin):
        def update_graph(self, scheduler, *, tasks, **_):
            for key in tasks:
                sizes[key] = len(cloudpickle.dumps(scheduler.tasks[key].run_spec))

    loopback = dict.fromkeys(["dashboard_address", "worker_dashboard_address"], "127.0.0.1:0")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        **loopback,
    ) as cluster:
        cluster.scheduler.add_plugin(Scales())
        execution = Execution(scheduler=cluster.scheduler_address)
        with tracked(RunConfig(workflow="test", name="test", execution=execution), store) as run:
            assert run.workers.count == 1
            cluster.scale(2)
            cluster.wait_for_workers(2)
            assert run.workers.count == 2
            space = {"C": Dimension(0.1, 1.0)}
            tune(run, table, ["x"], ModelConfig("svc"), space, Tuning(trials=4, folds=2))
    assert sum(size > x.nbytes for size in sizes.values()) == 1
    assert len(sizes) >= 4
