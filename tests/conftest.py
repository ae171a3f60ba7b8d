import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from installation import Installation, wheel_in

from quakesift.catalog.sample import sample_path
from quakesift.cli.main import cli

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["DVC_NO_ANALYTICS"] = "1"
os.environ.pop("MLFLOW_TRACKING_URI", None)
# Threads that spin while they wait take the core of pytest's other worker.
os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
TESTS = Path(__file__).parent
os.environ["PYTHONPATH"] = os.pathsep.join(
    dict.fromkeys(
        filter(None, [*os.environ.get("PYTHONPATH", "").split(os.pathsep), str(TESTS / "startup")])
    )
)
gc.set_threshold(50_000)

# Workers take files in this order, and then the rest. Long ones go first, so that neither worker
# is left with one at the end. While the first file compiles the kernels, the next need few.
FIRST = [
    "declustering/test_every_method.py",
    "platform/config/test_compose.py",
    "io/",
    "forecasting/nestore/",
    "test_manual.py",
    "platform/versioning/",
    "test_installation.py",
    "neighbors/",
    "declustering/",
    "platform/",
]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would start with the files of the most tests.


def pytest_collection_modifyitems(items):
    def place(item):
        name = item.nodeid.removeprefix("tests/")
        return next((n for n, start in enumerate(FIRST) if name.startswith(start)), len(FIRST))

    items.sort(key=place)
    gc.freeze()  # All that the tests import stays to the end, and need not be searched again.


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """The same for all workers of one run."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session")
def new_installation(shared_folder):
    """Make an environment in a folder, with our wheel and any further packages."""
    wheel = wheel_in(shared_folder / "dist")
    return lambda folder, *packages: Installation(folder, wheel, *packages)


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
def empty_store(shared_folder):
    """Creating a store takes seconds, and copying one does not."""
    from quakesift.platform.tracking.store import Store, sqlite_uri  # MLflow is slow to import.

    file = shared_folder / "template" / "mlflow.db"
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
