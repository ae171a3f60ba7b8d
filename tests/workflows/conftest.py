import shutil

import pytest

from quakesift.catalog.sample import sample_path
from quakesift.workflows.store import Store, sqlite_uri


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    """Creating a store takes seconds, and copying one does not."""
    file = tmp_path_factory.mktemp("template") / "mlflow.db"
    Store.open(sqlite_uri(file), create=True)
    return file


@pytest.fixture
def store(empty_store, tmp_path, monkeypatch):
    """The empty local store of a new current folder, whose name needs quoting everywhere."""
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
