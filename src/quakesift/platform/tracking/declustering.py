"""Recording a declustered catalog, in an experiment or for `decluster --track`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from quakesift.files import write_json
from quakesift.io.writing import write_catalog
from quakesift.platform.config.schema import RunConfig
from quakesift.platform.tracking.run import Run, tracked
from quakesift.platform.tracking.store import Store, make_folder, store_errors
from quakesift.platform.versioning.provenance import file_digest
from quakesift.report.figures import save_figures


@dataclass(frozen=True, kw_only=True)
class _Declustering(RunConfig):
    method: str
    mc: float | None
    select: str
    settings: dict[str, Any]


@store_errors()
def track_declustering(result: pd.DataFrame, inputs: Sequence[Mapping[str, str]]) -> str:
    """Record a result and the `name` and `sha256` of each input, and say where the run is."""
    summary = result.attrs["declustering"]
    chosen = {name: summary[name] for name in ("method", "mc", "select", "settings", "seed")}
    config = _Declustering(workflow="decluster", name="decluster", **chosen)
    name = " ".join(["decluster", *(Path(each["name"]).name for each in inputs), config.method])
    with tracked(config, Store.open(create=True), name=name) as run:
        for source in inputs:
            path, sha256 = Path(source["name"]), source.get("sha256")
            if path.is_file() and file_digest(path) == sha256:
                run.log_file(path, "input")
            elif sha256:
                run.log_dataset(path.name, sha256, "input", {"sha256": sha256})
        log_declustering(run, result)
    return f"Run: {run.location}"


def log_declustering(run: Run, result: pd.DataFrame, prefix: str = "") -> Path:
    """Store the result table with its summary and figures, and return the table's path."""
    summary = result.attrs["declustering"]
    counts = {
        "events": summary["rows"]["used"],
        "background": summary["background"],
        "expected_background": summary["expected_background"],
        "background_share": summary["background"] / summary["rows"]["used"],
    }
    details = {name: float(n) for name, n in summary["details"].items() if isinstance(n, Real)}
    run.log_metrics(details | counts, prefix)
    write_json(run.path("declustering.json"), summary)
    save_figures(result, make_folder(run.folder / "figures"))
    write_catalog(result, path := run.path("declustered.csv"))
    return path
