"""The part of the declustering page that sets several methods side by side."""

from collections.abc import Mapping
from functools import partial

from quakesift.declustering.diagnostics import b_by_set, complete_part, poisson_by_set
from quakesift.io.values.remarks import plural
from quakesift.report.pages.page import Chart, Section, Table, Text
from quakesift.report.plots.comparison import (
    Comparison,
    plot_comparison,
    plot_disagreement_map,
    plot_disagreement_time,
)
from quakesift.report.plots.epicentres import map_size
from quakesift.report.style import WIDE
from quakesift.report.view import View
from quakesift.report.wording import b_text, share, verdict_text


def comparison_section(views: Mapping[str, View]) -> Section:
    comparison = Comparison(views)
    events, disputed = comparison.events, int(comparison.disputed.sum())
    size = map_size(events)
    return Section(
        "Methods compared",
        [
            Text(
                f"Of the {plural(len(events), 'event')} that every method used, the methods "
                f"disagree on {disputed:,} ({share(disputed, len(events))}). This section counts "
                f"only those shared events. The other sections show {next(iter(views))} alone."
            ),
            _methods(comparison),
            Chart(
                "Each method's background",
                partial(plot_comparison, views),
                "A dashed curve sums a method's probabilities. Dotted lines mark the largest "
                "earthquakes.",
                WIDE,
            ),
            Chart(
                "Where the methods disagree",
                partial(plot_disagreement_map, views),
                "Events that at least one method calls background and another triggered.",
                size,
            ),
            Chart("When they disagree", partial(plot_disagreement_time, views), size=size),
            _pairs(comparison),
        ],
    )


def _methods(comparison: Comparison) -> Table:
    rows, first = [], next(iter(comparison.views.values()))
    part = complete_part(first.result, comparison.events)
    for name, view in comparison.views.items():
        shared = comparison.shared[name]
        sets = {key: chosen[shared] for key, chosen in view.sets.items()}
        b = b_by_set(comparison.events, part, sets)
        tests = poisson_by_set(part, {"background": sets["background"]})
        rows.append(
            (
                name,
                f"{sets['background'].sum():,}",
                f"{view.p_background[shared].sum():,.0f}" if view.is_probabilistic else "–",
                *(b_text(b[key]) if key in b else "–" for key in ("background", "mainshocks")),
                verdict_text(tests["background"]) if tests else "not tested: too few events",
            )
        )
    header = ("Method", "Background", "Expected", "b of\nbackground", "b of\nmainshocks")
    return Table((*header, "The background in time"), rows, numeric=range(1, 5))


def _pairs(comparison: Comparison) -> Table:
    labels = comparison.background
    rows = [
        (
            row,
            *(
                "–" if row == column else f"{(kept & ~other).sum():,}"
                for column, other in labels.items()
            ),
        )
        for row, kept in labels.items()
    ]
    return Table(
        ("Kept by", *(f"Removed by {name}" for name in labels)),
        rows,
        "Events that the row's method calls background and the column's method triggered.",
        numeric=range(1, len(labels) + 1),
    )
