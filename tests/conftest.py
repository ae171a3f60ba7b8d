import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from quakesift.catalog.sample import sample_path
from quakesift.cli.main import cli

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["DVC_NO_ANALYTICS"] = "1"
os.environ.pop("MLFLOW_TRACKING_URI", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("QUAKESIFT_REFERENCE_DATA")
    if not folder:
        pytest.skip("QUAKESIFT_REFERENCE_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture
def invoke():
    """Run a command in this process. An exception other than an exit fails the test."""

    def run(*arguments, **options):
        return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False, **options)

    return run


@pytest.fixture(scope="session")
def spawn():
    """Run a command as a process of its own."""

    def run(*arguments, env=None, **options):
        return subprocess.run(
            [sys.executable, "-m", "quakesift", *map(str, arguments)],
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            **options,
        )

    return run


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    """Creating a store takes seconds, and copying one does not."""
    from quakesift.platform.tracking.store import Store, sqlite_uri  # MLflow is slow to import.

    file = tmp_path_factory.mktemp("template") / "mlflow.db"
    Store.open(sqlite_uri(file), create=True)
    return file


@pytest.fixture
def store(empty_store, tmp_path, monkeypatch):
    """The empty local store of a new current folder, whose name needs quoting everywhere."""
    from quakesift.platform.tracking.store import Store  # MLflow is slow to import.

    folder = tmp_path / "my séisms"
    (folder / "experiments" / "store").mkdir(parents=True)
    shutil.copy(empty_store, folder / "experiments" / "store")
    monkeypatch.chdir(folder)
    return Store.open()


@pytest.fixture(scope="session")
def catalog_file(tmp_path_factory):
    """The first 800 events of the California sample."""
    file = tmp_path_factory.mktemp("catalog") / "catalog.csv"
    file.write_text("".join(sample_path().read_text().splitlines(keepends=True)[:801]))
    return file
