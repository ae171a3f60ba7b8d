"""Reading catalog files."""

import os

import pandas as pd

from quakesift.catalog.frame import as_catalog


def read_catalog(path: str | os.PathLike[str]) -> pd.DataFrame:
    return as_catalog(pd.read_csv(path))
