"""The public `decluster`, where a registered model's address meets the library."""

import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from quakesift.declustering.run import run_method
from quakesift.learn.model import Model


def decluster(
    catalog: Any,
    method: str | None = None,
    *,
    model: str | os.PathLike[str] | None = None,
    mc: float | str | None = None,
    select: str = "threshold",
    seed: int = 0,
    **settings: Any,
) -> pd.DataFrame:
    """Tell background events from triggered ones.

    `method` is learned (the default), sml, etas, nn-threshold, nn-thinning, gardner-knopoff or
    reasenberg, and `settings` are that method's. `model` is a model file or models:/NAME@ALIAS.
    `mc` is a magnitude, "auto" or "none"; left out, it is "none" for the window methods and
    "auto" for the rest. `select` is "threshold", the most accurate event by event, or "sample",
    a draw that keeps the rate right.

    Returns the catalog, row for row, with `status`, `p_background`, `is_background`,
    `cluster_id`, `parent` (a row position) and `is_mainshock`.

    >>> result = decluster(catalog, method="gardner-knopoff", window="gruenthal")
    >>> mainshocks = result[result["is_mainshock"]]
    """
    loaded = None if model is None else Model.load(model_file(model))
    return run_method(catalog, method, loaded, mc, select, seed, settings)


def model_file(model: str | os.PathLike[str]) -> Path:
    """The file behind a path or an MLflow address. Only an address loads MLflow."""
    if not re.match(r"(models|runs):/", str(model)):
        return Path(model)
    from quakesift.workflows.registry import fetch_model

    return fetch_model(str(model))
