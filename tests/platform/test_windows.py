"""What Windows does differently, as far as it can be imitated here."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import mlflow
import pandas as pd
import psutil
import pytest
import yaml
from platform_support import only

from quakesift import InputError
from quakesift.learn.model import Model
from quakesift.platform.config import overrides, schema
from quakesift.platform.config.compose import load_config
from quakesift.platform.models.registry import fetch_model, log_model
from quakesift.platform.review import ui
from quakesift.platform.tracking import run as running
from quakesift.platform.tracking.store import Store, sqlite_uri
from quakesift.report.tables import csv_table

WINDOWS = SimpleNamespace(platform="win32", executable=sys.executable)
MODEL = Path(__file__).parents[1] / "stored" / "quadratic_v1.npz"
CONFIG = schema.RunConfig(workflow="train", name="train")


def test_a_new_stores_draft_is_closed_before_its_folder_is_deleted(tmp_path, monkeypatch):
    cleanup, still_open = tempfile.TemporaryDirectory.cleanup, []

    def checked(folder):
        files = psutil.Process().open_files()
        still_open.append([each.path for each in files if each.path.startswith(folder.name)])
        cleanup(folder)

    monkeypatch.setattr(tempfile.TemporaryDirectory, "cleanup", checked)
    Store.open(sqlite_uri(tmp_path / "mlflow.db"), create=True)
    assert still_open and not any(still_open)


def test_ui_waits_for_the_server_and_ends_it_on_ctrl_c(store, monkeypatch):
    started = []

    class StandIn(subprocess.Popen):
        def __init__(self, command, env):
            assert "127.0.0.1" in command and env["MLFLOW_BACKEND_STORE_URI"] == store.uri
            super().__init__([sys.executable, "-c", code])
            started.append(self)

        def wait(self, timeout=None):
            if interruptions:
                raise interruptions.pop()
            return super().wait(timeout)

    monkeypatch.setattr(ui, "sys", WINDOWS)
    monkeypatch.setattr(ui.subprocess, "Popen", StandIn)
    monkeypatch.delattr(os, "execve")
    code, interruptions = "raise SystemExit(3)", []
    with pytest.raises(SystemExit, match="3"):
        ui.serve(store, 5000)
    code, interruptions = "import time; time.sleep(60)", [KeyboardInterrupt]
    with pytest.raises(KeyboardInterrupt):
        ui.serve(store, 5000)
    assert started[1].wait() != 0


def test_a_model_that_is_registered_there_loads_anywhere(store, monkeypatch):
    save_model = mlflow.pyfunc.save_model

    def with_backslash(file):
        file.write_text(file.read_text().replace("data: data/model", "data: data\\model"))
        assert "\\" in file.read_text()

    def as_on_windows(path, **options):
        save_model(path, **options)
        with_backslash(Path(path) / "MLmodel")

    monkeypatch.setattr(mlflow.pyfunc, "save_model", as_on_windows)
    with running.tracked(CONFIG, store) as run:
        log_model(run, Model.load(MODEL), "m")
    stored = only("store/artifacts/*/*/artifacts/model/MLmodel")
    assert (
        yaml.safe_load(stored.read_text())["flavors"]["python_function"]["data"] == "data/model.npz"
    )
    with_backslash(stored)  # As an earlier release left it.
    assert Model.load(fetch_model("models:/m/1")).features == Model.load(MODEL).features


def test_csv_leaves_its_line_ends_to_the_stream(monkeypatch):
    monkeypatch.setattr(os, "linesep", "\r\n")
    assert csv_table(pd.DataFrame({"a": [1, 2]})) == "a\n1\n2"


def test_a_patch_is_stored_byte_for_byte(store, monkeypatch):
    write_text = Path.write_text

    def translating(path, text, encoding=None, newline=None):
        return write_text(path, text, encoding, newline="\r\n" if newline is None else newline)

    monkeypatch.setattr(Path, "write_text", translating)
    monkeypatch.setattr(running, "code_state", lambda: ({}, "-old\n+new ≥\n"))
    with running.tracked(CONFIG, store) as run:
        assert run.path("uncommitted.patch").read_bytes() == "-old\n+new ≥\n".encode()


@pytest.mark.parametrize("path", [r"\\server\quakes\a.csv", r"C:\My data\(old)\a.csv"])
def test_a_path_keeps_its_backslashes(path, monkeypatch):
    monkeypatch.setattr(overrides, "sys", WINDOWS)
    assert load_config(["experiment=pipeline", f"catalog={path}"]).catalog == path


@pytest.mark.parametrize("name", ["Store", "aux", "NUL.2", "last."])
def test_a_name_that_cannot_be_a_folder_there_is_refused(name, monkeypatch):
    monkeypatch.setattr(schema, "sys", WINDOWS)
    with pytest.raises(InputError, match="reserved"):
        schema.RunConfig(workflow="train", name=name)
    assert schema.RunConfig(workflow="train", name="auxiliary").name
