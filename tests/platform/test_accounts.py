"""The manual's recipe for a server with accounts, and an outage of that server."""

import os
import re
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import requests
from platform_support import PATH, TINY, background, free_port, wait_until

from quakesift.platform.tracking.store import Store
from quakesift.workflows import train

pytestmark = pytest.mark.slow

MANUAL = (Path(__file__).parents[2] / "docs/reference/servers.md").read_text(encoding="utf-8")
SECTION = MANUAL.partition("## Accounts\n")[2].partition("\n## ")[0]
START, GRANT, PROMOTE = re.findall(r"```\w+\n(.*?)```", SECTION, re.S)
PASSWORDS = {user: f"{user}'s long, long] password" for user in ("admin", "ana", "ben")}


def signed_in(user, port):
    return {
        "MLFLOW_TRACKING_URI": f"http://127.0.0.1:{port}",
        "MLFLOW_TRACKING_USERNAME": user,
        "MLFLOW_TRACKING_PASSWORD": PASSWORDS[user],
    }


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    pytest.importorskip("flask_wtf", reason="the auth extra is not installed")
    folder, port = tmp_path_factory.mktemp("server"), free_port()
    secrets = {
        "MLFLOW_AUTH_ADMIN_PASSWORD": PASSWORDS["admin"],
        "MLFLOW_FLASK_SERVER_SECRET_KEY": "a key for this test",
    }
    script = START.replace("--port 5000", f"--port {port}")
    with background(["bash", "-ec", script], secrets, cwd=folder) as process:

        def answers():
            assert process.poll() is None, "the server ended"
            with suppress(requests.RequestException):
                return requests.get(f"http://127.0.0.1:{port}/health", timeout=5).ok

        wait_until(answers)
        members = {f"PASSWORD_OF_{user.upper()}": PASSWORDS[user] for user in ("ana", "ben")}
        environment = os.environ | members | signed_in("admin", port) | {"PATH": PATH}
        subprocess.run([sys.executable, "-c", GRANT], env=environment, check=True)
        yield port


@pytest.fixture
def by(port, invoke, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda user, *arguments, **env: invoke(*arguments, env=signed_in(user, port) | env)


def test_two_members_train_and_only_the_lead_replaces_the_champion(
    by, port, catalog_file, monkeypatch
):
    for version, user in enumerate(("ana", "ben"), 1):
        assert f"models:/train/{version}" in by(user, "run", *TINY).stdout
    promote = PROMOTE.split()[1:]
    assert "models:/production@champion is version 1" in by("ana", *promote).stdout
    assert "models:/production@champion is version 1" in by("ana", *promote).stdout
    applied = by("ben", "decluster", catalog_file, "--model", "models:/production@champion")
    assert applied.exit_code == 0
    assert "user: ben" in by("ben", "models", "show", "production@champion").stdout
    assert by("ben", "compare").stdout.count("\n") == 1 + 2

    for arguments in (promote, ["models", "promote", "production", 1, "champion"]):
        refused = by("ben", *arguments)
        assert refused.exit_code == 2
        assert "ben lacks the permission EDIT on the registered model production" in refused.stderr
        assert "name=" not in refused.stderr and "register=" not in refused.stderr
    for name, value in signed_in("ben", port).items():
        monkeypatch.setenv(name, value)
    client = Store.open().client
    champion = client.get_model_version_by_alias("production", "champion")
    with pytest.raises(Exception, match="403"):
        client.log_artifact(champion.run_id, str(catalog_file), "model/data")


def test_whoever_evaluates_first_locks_nobody_out_and_a_study_needs_no_database(by):
    methods = "methods=[gardner-knopoff]", "etas.duration_days=120", "catalogs.test=1"
    for user in ("ana", "ben"):
        done = by(user, "run", "experiment=evaluate", *methods, "tracking=server")
        assert done.exit_code == 0, done.stderr
    study = "tuning={trials:1,folds:2}", "tracking=server", "name=studies"
    done = by("ben", "run", *TINY, *study)
    assert (done.exit_code, "The study stays in this folder" in done.stderr) == (0, True)


def test_missing_permissions_are_named_before_any_work(by):
    model = by("ben", "run", *TINY, "register=production")
    both = by("ben", "run", *TINY, "name=production", "--multirun")
    for result in (model, both):
        assert result.exit_code == 2
        assert "EDIT on the registered model production" in result.stderr
        assert "PASSWORD" not in result.stderr
    assert "experiment" not in model.stderr
    assert "EDIT on the experiment production" in both.stderr
    assert not Path("experiments").exists()
    assert "PASSWORD" in by("ben", "run", *TINY, MLFLOW_TRACKING_PASSWORD="wrong").stderr


def test_a_password_with_a_comma_and_a_bracket_signs_in_from_an_override(port, invoke, by):
    address = f"http://ben:{PASSWORDS['ben']}@127.0.0.1:{port}"
    result = invoke("run", *TINY, "name=own", f"tracking.uri={address}")
    assert "models:/own/1" in result.stdout
    assert "long" not in result.output


@contextmanager
def relay(port):
    """A port that leads to the server while the event is set, and otherwise hangs up."""
    is_open = threading.Event()
    is_open.set()

    def pump(source, target):
        with suppress(OSError), source:
            while (data := source.recv(1 << 16)) and is_open.is_set():
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def accept():
        with suppress(OSError):
            while True:
                near, far = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=pump, args=ends, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        yield listener.getsockname()[1], is_open
        listener.shutdown(socket.SHUT_RDWR)


def test_an_outage_is_waited_out_or_sent_later_and_local_runs_are_pushed(
    by, port, store, invoke, monkeypatch
):
    assert invoke("run", *TINY, "name=tune").exit_code == 0
    fit_model = train.fit_model
    with relay(port) as (near, is_open):
        options = {"MLFLOW_TRACKING_URI": f"http://127.0.0.1:{near}"}
        options["MLFLOW_HTTP_REQUEST_MAX_RETRIES"] = "0"

        def run(patience_s, back_after_s=None):
            def cut(*arguments):
                is_open.clear()
                if back_after_s:
                    threading.Timer(back_after_s, is_open.set).start()
                return fit_model(*arguments)

            monkeypatch.setattr(train, "fit_model", cut)
            patience = f"tracking.patience_s={patience_s}"
            return by("ben", "run", *TINY, "name=tune", patience, **options)

        short = run(120, back_after_s=5)
        assert (short.exit_code, "Model: models:/tune/1" in short.stdout) == (0, True)
        assert "The run goes on" in short.stderr
        assert run(0).exit_code == 1
        is_open.set()
        pushed = by("ben", "push", **options).stdout
    assert "Model: models:/tune/2" in pushed
    assert "models:/tune/1 is models:/tune/3 there" in pushed
    ranking = by("ana", "compare", "--experiment", "tune")
    assert ranking.stdout.count("\n") == 1 + 3
    assert ranking.stderr == (
        "Differences in accuracy are paired over 2 shared catalogs, with 95% intervals widened "
        "for picking the best of several.\n"
    )
