"""The page of a sweep or of a study: which settings won, by how much, and what mattered."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from quakesift.report.pages.page import (
    Block,
    Chart,
    Notice,
    Provenance,
    Section,
    Table,
    Text,
    Tiles,
    write_page,
)
from quakesift.report.plots.experiments import plot_importances
from quakesift.report.plots.searches import Score, effect_caption, plot_effect, plot_history
from quakesift.report.tables import printable

_MOST_ROWS = 50


@dataclass(frozen=True)
class StudyResult:
    """`trials` has a row for each, with its `trial` number, `state`, score and settings.

    `importances` has each setting's share of Optuna's importance, or NaN where it has none.
    """

    trials: pd.DataFrame
    score: Score
    importances: pd.Series

    @property
    def ranked(self) -> pd.DataFrame:
        """A trial that was stopped early has a score over fewer folds, and is left out."""
        complete = self.trials[self.trials["state"] == "COMPLETE"]
        return complete.loc[self.score.best_first(complete[self.score.name]).index]


@dataclass(frozen=True)
class SweepResult:
    """`ranked` has the finished points, best first, with their values of `keys` and their scores.

    Its `behind` says how far each is behind the first, and `model` is the first one's address.
    `lead` is a sentence on the first one's lead, and `notices` are what a reader must not miss.
    """

    ranked: pd.DataFrame
    keys: Sequence[str]
    score: Score
    others: Sequence[Score]
    is_comparable: bool
    model: str | None = None
    lead: str = ""
    notices: Sequence[str] = ()

    @property
    def winner(self) -> str:
        return _settings(self.ranked.iloc[0], self.keys)

    @property
    def effects(self) -> list[str]:
        """A sentence for each swept key, the one that explains most of the scores' spread first."""
        scores = self.ranked[self.score.name]
        total, found = ((scores - scores.mean()) ** 2).sum(), []
        for key in self.keys if total else ():
            groups = scores.groupby(self.ranked[key])
            means = self.score.best_first(groups.mean())
            share = ((groups.transform("mean") - scores.mean()) ** 2).sum() / total
            best, worst = (
                f"{self.score.text(means.iloc[n])} with {means.index[n]}" for n in (0, -1)
            )
            if len(self.keys) == 1:
                found.append((share, f"The setting {key} gives from {worst} to {best}."))
            elif len(means) > 1:
                explained = f"The setting {key} explains {share:.0%} of the spread of the scores"
                found.append((share, f"{explained}: on average {best}, against {worst}."))
        return [text for _, text in sorted(found, key=lambda each: -each[0])]


def write_sweep_page(
    path: str | os.PathLike[str],
    run_name: str,
    sweep: SweepResult,
    study: StudyResult | None,
    provenance: Provenance,
) -> None:
    """Write one self-contained HTML file. `study` is that of the winning point, if it had one."""
    best, score = sweep.ranked.iloc[0], sweep.score
    shown = [each for each in (score, *sweep.others) if best[each.name] == best[each.name]]
    word = "is the best" if sweep.is_comparable else "has the best score"
    tiles = [(sweep.winner or "The one point", word, sweep.model or "")]
    tiles += [(each.text(best[each.name]), each.in_sentence, "") for each in shown[:2]]
    summary: list[Block] = [Tiles(tiles), *map(Notice, sweep.notices)]
    if why := " ".join(filter(None, [sweep.lead, *sweep.effects])):
        summary.append(Text(why))
    extra = {"behind": "Difference from the best (95% interval)", "address": "Model or run"}
    summary.append(_ranking(sweep.ranked, sweep.keys, shown, extra))
    sections = [Section("Ranking", summary)]
    if sweep.keys:
        sections.append(
            Section("Effect of each setting", _effects(sweep.ranked, sweep.keys, score))
        )
    if study is not None:
        sections.append(Section("The best point's study", _course(study)))
    title = f"Sweep of {', '.join(sweep.keys) or 'one point'}"
    subtitle = f"Run: {run_name}. {len(sweep.ranked)} points, ranked by {score.in_sentence}."
    write_page(path, title=title, subtitle=subtitle, sections=sections, provenance=provenance)


def write_study_page(
    path: str | os.PathLike[str], run_name: str, study: StudyResult, provenance: Provenance
) -> None:
    """Write one self-contained HTML file."""
    ranked, score, keys = study.ranked, study.score, list(study.importances.index)
    best, scores = ranked.iloc[0], ranked[score.name]
    tiles = [
        (f"Trial {best['trial']}", "is the best", _settings(best, keys)),
        (
            score.text(scores.iloc[0]),
            score.in_sentence,
            f"the worst: {score.text(scores.iloc[-1])}",
        ),
    ]
    if len(known := study.importances.dropna()):
        tiles.append((str(known.idxmax()), "matters most", f"{known.max():.0%} of the importance"))
    sections = [
        Section("Ranking", [Tiles(tiles), _ranking(ranked, ["trial", *keys], [score], {})]),
        Section("History and importances", _course(study)),
        Section("Effect of each setting", _effects(ranked, keys, score)),
    ]
    stopped = len(study.trials) - len(ranked)
    title = f"Study of {', '.join(keys)}"
    subtitle = (
        f"Run: {run_name}. "
        f"{len(study.trials)} trials{f', of which {stopped} were stopped early' * bool(stopped)}. "
        f"A {'lower' if score.smaller_is_better else 'higher'} score is better."
    )
    write_page(path, title=title, subtitle=subtitle, sections=sections, provenance=provenance)


def _settings(row: pd.Series, keys: Sequence[str]) -> str:
    return " ".join(f"{key}={printable(row[key])}" for key in keys)


def _ranking(
    ranked: pd.DataFrame, keys: Sequence[str], scores: Sequence[Score], extra: dict[str, str]
) -> Table:
    extra = {name: words for name, words in extra.items() if ranked[name].notna().any()}
    rows = [
        [place, *(printable(row[key]) for key in keys)]
        + [each.text(row[each.name]) for each in scores]
        + [printable(row[name]) for name in extra]
        for place, row in enumerate(ranked.head(_MOST_ROWS).to_dict("records"), 1)
    ]
    header = ["Rank", *keys, *(each.words for each in scores), *extra.values()]
    caption = f"The best {_MOST_ROWS} of {len(ranked)}." * (len(ranked) > _MOST_ROWS)
    return Table(header, rows, caption, range(1 + len(keys), 1 + len(keys) + len(scores)))


def _effects(table: pd.DataFrame, keys: Sequence[str], score: Score) -> list[Block]:
    return [
        Chart(
            f"Effect of {key}",
            partial(plot_effect, table=table, key=key, score=score),
            effect_caption(table, [key]),
        )
        for key in keys
    ]


def _course(study: StudyResult) -> list[Block]:
    history = Chart(
        "Optuna's history", partial(plot_history, trials=study.trials, score=study.score)
    )
    if study.importances.isna().all():
        return [history, Text("There are too few different results to say which setting matters.")]
    shares = study.importances.sort_values(ascending=False).to_frame()
    caption = "How much each setting decides the score. With few trials this is rough."
    return [
        history,
        Chart("Optuna's importances", partial(plot_importances, shares=shares), caption),
    ]
