"""A sweep's table and summary."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from quakesift.errors import warn
from quakesift.platform.config.compose import Point
from quakesift.platform.datasets.draws import SELECTED, span
from quakesift.platform.evaluation.methods import SCORES
from quakesift.platform.launching.origins import point_name
from quakesift.platform.launching.sweep_page import describe_sweep
from quakesift.platform.tracking.run import Run
from quakesift.report.tables import text_table

_CHOOSE_BY = "validation_accuracy"
_SHOWN = (_CHOOSE_BY, "accuracy", "accuracy_std", "ceiling", "ceiling_gap")
# What a run that scores several methods has in place of one accuracy.
_OF_METHOD = re.compile(rf"{SCORES}/(.*/accuracy)")
_RANKED_BY = (_CHOOSE_BY, "accuracy", "ceiling_gap", "gain", "brier")
_MOST_SCORES = 4
# Points whose refused shares are further apart than this do not share their unswept parameters.
_UNEVEN_REFUSALS = 0.1


@dataclass(frozen=True)
class Result:
    """What became of a point. `validation` and `test` hold the digests of its data."""

    status: str
    run_id: str | None = None
    metrics: dict[str, float] = field(default_factory=dict)
    model: str | None = None
    validation: list[str] = field(default_factory=list)
    test: list[str] = field(default_factory=list)
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    is_sent: bool = True


def log_progress(run: Run, points: Sequence[Point], results: Mapping[int, Result]) -> pd.DataFrame:
    """Store the table as it stands, so that a killed sweep leaves one."""
    rows = [
        point.swept | _row(results.get(number, Result("PENDING")), "model" in point.swept)
        for number, point in enumerate(points)
    ]
    run.log_table("sweep", table := pd.DataFrame(rows))
    run.store_files()
    return table


def report(run: Run, points: Sequence[Point], results: Mapping[int, Result]) -> int:
    """Describe a sweep that has ended, and return how many of its points failed."""
    table, keys = log_progress(run, points, results), list(points[0].swept)
    failed = table["status"] == "FAILED"
    run.log_metrics({"points": len(table), "failed_points": failed.sum()})
    of_methods = [name for name in table if name.endswith("/accuracy")]
    metrics = [name for name in _SHOWN if name in table] or of_methods
    metrics = metrics or list(table.select_dtypes("number"))[:4]
    # The draws of points that share a world differ by chance alone.
    worlds = {repr(getattr(point.config, "etas", None)) for point in points}
    draws = _draws(table) if len(worlds) > 1 else table[[]]
    run.say(text_table(table[[*keys, "status", *metrics]].join(draws)))
    if "refused" in draws and np.ptp(table["refused_share"].dropna()) > _UNEVEN_REFUSALS:
        shares = table["refused_share"]
        warn(
            f"From {shares.min():.0%} to {shares.max():.0%} of the points' draws were explosive "
            "and drawn again, so the points also differ in parameters that were not swept. The "
            "table has the realised ranges. To hold them still, set etas.A=null and "
            "etas.branching_ratio."
        )
    _name_the_best(run, points, results)
    failures = [
        ": ".join(filter(None, ["Failed", point_name(points[number].swept), results[number].error]))
        for number in table.index[failed]
    ]
    for failure in failures:
        run.say(failure)
    if scores := _ranking_scores(table[~failed], metrics):
        done = {number: results[number] for number in table.index[~failed]}
        data = {tuple(r.validation if scores[0] == _CHOOSE_BY else r.test) for r in done.values()}
        address = {number: each.model or str(each.run_id)[:8] for number, each in done.items()}
        finished = table[~failed].assign(address=pd.Series(address))
        describe_sweep(run, finished, keys, scores, len(data) == 1, failures)
    return len(failures)


def _ranking_scores(finished: pd.DataFrame, shown: Sequence[str]) -> list[str]:
    """The one that ranks the points comes first: by choice one that all of them have."""
    scores = [name for name in (*_RANKED_BY, *shown) if name in finished and name != "ceiling"]
    scores = [n for n in dict.fromkeys(scores) if finished[n].notna().any() and n[-4:] != "_std"]
    return sorted(scores, key=lambda name: finished[name].isna().any())[:_MOST_SCORES]


def _row(result: Result, is_model_swept: bool) -> dict[str, object]:
    """Where the column `model` holds the swept option, the model's address is `registered`."""
    address = "registered" if is_model_swept else "model"
    facts = {"status": result.status, "run_id": result.run_id, address: result.model}
    facts["error"] = result.error
    metrics = sorted(result.metrics.items())
    scored = ((_OF_METHOD.fullmatch(name), value) for name, value in metrics)
    return (
        {name: value for name, value in facts.items() if value}
        | {name: value for name, value in metrics if "/" not in name}
        | {found[1]: value for found, value in scored if found}
        | {name.removeprefix("etas/"): n for name, n in metrics if name.startswith("etas/")}
    )


def _draws(table: pd.DataFrame) -> pd.DataFrame:
    """If the points' draws differ: the refused share, and the two ranges that vary the most."""
    if "refused_share" not in table or table["refused_share"].nunique() < 2:
        return table[[]]
    shown = {"refused": table["refused_share"].map("{:.0%}".format, na_action="ignore")}
    variation = {}
    for name in (each for each in SELECTED if f"{each}_low" in table):
        low, high = table[f"{name}_low"], table[f"{name}_high"]
        variation[name] = max(low.max() - low.min(), high.max() - high.min()) / (
            high.max() - low.min() or 1
        )
    for name in sorted(variation, key=variation.__getitem__, reverse=True)[:2]:
        shown[name] = table[f"{name}_low"].combine(table[f"{name}_high"], span)
    return pd.DataFrame(shown)


def _name_the_best(run: Run, points: Sequence[Point], results: Mapping[int, Result]) -> None:
    """Only among points that met the same validation catalogs: the others' are easier or harder."""
    scored = {n: each for n, each in sorted(results.items()) if _CHOOSE_BY in each.metrics}
    if len(scored) > 1 and len({tuple(each.validation) for each in scored.values()}) == 1:
        number = max(scored, key=lambda n: scored[n].metrics[_CHOOSE_BY])
        label, best = point_name(points[number].swept), scored[number]
        run.log_tag("quakesift.best", label)
        run.say(f"Best on the validation catalogs: {label} ({best.model or best.run_id})")
