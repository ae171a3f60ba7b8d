"""Which point of a sweep won and why: its page, its figure, and the score on its own run."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from quakesift.evaluation.paired import Difference, paired_difference
from quakesift.platform.evaluation.direction import smaller_is_better
from quakesift.platform.tracking.artifacts import stored_table
from quakesift.platform.tracking.run import Run
from quakesift.platform.tuning.page import stored_study
from quakesift.report.pages.searches import SweepResult, write_sweep_page
from quakesift.report.plots.searches import Score, effect_caption, plot_effect

_MOST_PAIRED = 20  # Each costs a download.
_MOST_COLUMNS = 3


def describe_sweep(
    run: Run,
    finished: pd.DataFrame,
    keys: Sequence[str],
    metrics: Sequence[str],
    is_comparable: bool,
    failures: Sequence[str],
) -> None:
    """`finished` has a row for each such point, with its `run_id` and the `address` to show.

    The first of `metrics` ranks them. `is_comparable` says that all met the same catalogs.
    """
    score, *others = (Score(name, smaller_is_better(name)) for name in metrics)
    ranked = finished.loc[score.best_first(finished[score.name]).index]
    # While the store is away, the page does without what only the store has.
    is_there, best = run.store_files(), ranked.iloc[0]
    behind = _behind(run, ranked, score) if is_there else {}
    notices = [*failures]
    if not is_comparable and len(ranked) > 1:
        notices.append(
            "The points were scored on different data, so a score also shows how hard a point's "
            "data are. To compare their models, score them together with experiment=evaluate."
        )
    sweep = SweepResult(
        ranked.assign(behind=pd.Series({n: _cell(each, score) for n, each in behind.items()})),
        keys,
        score,
        others,
        is_comparable,
        best["address"],
        _lead(ranked, behind, score),
        notices,
    )
    study = stored_study(run.store, best["run_id"]) if is_there else None
    write_sweep_page(page := run.path("sweep.html"), run.name, sweep, study, run.provenance())
    run.pages.append(page)
    word = "Best" if is_comparable else "Best score, on different data"
    run.headline = " ".join(
        [
            f"{word}: {sweep.winner or best['address']}, {score.text(best[score.name])}.",
            *sweep.effects[:1],
        ]
    )
    if is_comparable:
        run.log_metrics(best[list(metrics)].to_dict())
    if keys:
        _log_figure(run, ranked, keys, [score, *(s for s in others if s.name == "ceiling_gap")])


def _behind(run: Run, ranked: pd.DataFrame, score: Score) -> dict[int, Difference]:
    """Each point's paired difference from the first, where they share catalogs."""
    split = "validation" if score.name.startswith("validation_") else "test"
    column = score.name.removeprefix("validation_")

    def by_catalog(run_id: str) -> pd.Series:
        table = stored_table(run.store, run_id, f"{split}_scores.csv")
        if table is None or not {column, "digest"} <= set(table):
            return pd.Series(dtype=float)
        return table.set_index("digest")[column]

    first, found = by_catalog(ranked["run_id"].iloc[0]), {}
    for number, run_id in ranked["run_id"].iloc[1 : _MOST_PAIRED if len(first) else 0].items():
        if difference := paired_difference(by_catalog(run_id), first, len(ranked)):
            found[number] = difference
    return found


def _cell(difference: Difference, score: Score) -> str:
    mean, low, high = (None if n is None else f"{score.scale * n:+.2g}" for n in difference[:3])
    interval = f" ({low} to {high})" if low else ""
    return f"{mean}{interval}: {difference.verdict(score.smaller_is_better)}"


def _lead(ranked: pd.DataFrame, behind: Mapping[int, Difference], score: Score) -> str:
    judged = [
        each.verdict(score.smaller_is_better) for each in behind.values() if each.catalogs > 1
    ]
    if not judged:
        return ""
    if equals := len(judged) - judged.count("worse"):
        return f"Its lead over {equals} of the other points is within noise."
    whom = f"the next {len(judged)} on the same catalogs"
    return f"Its lead over {whom if len(judged) + 1 < len(ranked) else 'the rest'} is beyond noise."


def _log_figure(run: Run, ranked: pd.DataFrame, keys: Sequence[str], scores: list[Score]) -> None:
    panels = [(key, score) for score in scores for key in keys]
    columns = min(len(keys) if len(keys) > 1 else len(panels), _MOST_COLUMNS)
    with run.figure("sweep", columns, -(-len(panels) // columns)) as axes:
        axes = np.ravel(axes)
        for ax, (key, score) in zip(axes, panels, strict=False):
            plot_effect(ax, ranked.sort_index(), key, score)
        for ax in axes[len(panels) :]:
            ax.set_axis_off()
        axes[0].figure.suptitle(effect_caption(ranked, keys), size="medium")
