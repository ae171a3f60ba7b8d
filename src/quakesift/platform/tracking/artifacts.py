"""Reading the tables that runs have stored. One that is lost stops nothing."""

import tempfile

import pandas as pd

from quakesift.platform.tracking.store import STORE_FAILURES, Store


def stored_names(store: Store, run_id: str, folder: str | None = None) -> list[str]:
    try:
        return [each.path for each in store.client.list_artifacts(run_id, folder)]
    except (*STORE_FAILURES, OSError):
        return []


def stored_table(store: Store, run_id: str, name: str) -> pd.DataFrame | None:
    if name not in stored_names(store, run_id, name.rpartition("/")[0] or None):
        return None
    try:
        with tempfile.TemporaryDirectory() as scratch:
            file = store.client.download_artifacts(run_id, name, scratch)
            return pd.read_csv(file, dtype={"digest": str, "method": str})
    except (*STORE_FAILURES, OSError, ValueError):
        return None
