"""The page that `decluster --report` writes."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import decimal_years
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least
from quakesift.declustering.diagnostics import poisson_by_set
from quakesift.declustering.summary import (
    checks_text,
    mainshocks_text,
    part_text,
    rows_left_out,
    selection_text,
    taper_text,
)
from quakesift.errors import require
from quakesift.io.values.remarks import plural
from quakesift.learn.interval import LEVEL
from quakesift.report.pages import charts
from quakesift.report.pages.comparison_section import comparison_section
from quakesift.report.pages.page import (
    Block,
    Notice,
    Provenance,
    Section,
    Table,
    Text,
    Tiles,
    catalog_name,
    write_page,
)
from quakesift.report.plots.sequences import reach_km
from quakesift.report.view import View
from quakesift.report.wording import b_text, duration, mc_text, share, verdict_text

_LISTED_SEQUENCES = 10
_TWO_SETS = (
    "A cluster is an earthquake with all that it triggered. Its first event is a background "
    "event, and its largest is the mainshock."
)
_EXPECTED = (
    "The expected background is the sum of the probabilities. It estimates how many events had "
    "no trigger."
)
_TESTS = "Luen & Stark (2012), Poisson tests of declustered catalogs"


def write_report(
    results: Mapping[str, pd.DataFrame],
    path: str | os.PathLike[str],
    *,
    inputs: Sequence[Mapping[str, str]],
    command: str,
) -> None:
    """`results` are keyed by method. The first is shown in full, and the others beside it."""
    views = {name: View(result) for name, result in results.items()}
    require(
        views and all(view.summary for view in views.values()),
        "A report needs results as decluster returns them, with their attrs.",
    )
    method, view = next(iter(views.items()))
    sections = [
        Section("Summary", _summary(views)),
        *([comparison_section(views)] if len(views) > 1 else []),
        Section("Where and when", [*charts.place_charts(view).values()]),
        Section("Completeness", [*charts.completeness_charts(view).values(), _completeness(view)]),
        Section("Rate", [*charts.rate_charts(view).values(), _tests(view)]),
        Section("Separation", [*charts.separation_charts(view).values()]),
        Section("Magnitude and depth", [*charts.size_charts(view).values()]),
        Section("Largest sequences", _sequences(view)),
    ]
    first, last = (charts.origin_time(view, event)[:-6] for event in (0, -1))
    magnitude = view.events.magnitude
    write_page(
        path,
        title=f"Declustering of {catalog_name(inputs)}",
        subtitle=f"Method: {method}. {plural(len(magnitude), 'earthquake')} of magnitude "
        f"{magnitude.min():.1f} to {magnitude.max():.1f}, from {first} to {last}.",
        sections=sections,
        provenance=_provenance(views, inputs, command),
    )


def _summary(views: Mapping[str, View]) -> list[Block]:
    view = next(iter(views.values()))
    summary, used = view.summary, len(view.events)
    left_out = rows_left_out(view.table)
    cut = "no magnitude cut" if summary["mc"] is None else f"Mc {mc_text(summary['mc'])}"
    tiles = [
        (f"{used:,}", "events used", f"of {plural(used + sum(left_out.values()), 'row')}; {cut}"),
        (f"{view.count('background'):,}", "background, kept", _share_and_b(view, "background")),
        (f"{view.count('triggered'):,}", "triggered, removed", _share_and_b(view, "triggered")),
        (f"{view.count('mainshocks'):,}", "mainshocks", _share_and_b(view, "mainshocks")),
    ]
    if view.is_probabilistic:
        interval = summary["details"].get("background_interval")
        small = "the sum of the probabilities"
        if interval:
            small = f"{LEVEL:.0%} interval {interval[0]:,.0f} to {interval[1]:,.0f}"
        expected = f"{summary['expected_background']:,.0f}"
        tiles.insert(3, (expected, "expected background", small))
    blocks: list[Block] = [Tiles(tiles)]
    for name, each in views.items():
        prefix = f"{name}: " if len(views) > 1 else ""
        blocks += [Notice(prefix + warning) for warning in each.summary["warnings"]]
    blocks.append(Text(f"{_TWO_SETS} {mainshocks_text(view.sets)}"))
    if view.is_probabilistic:
        blocks.append(Text(f"{selection_text(summary['select'])} {_EXPECTED}"))
    if "background_by_taper" in summary["details"]:
        blocks.append(
            Text(
                f"{taper_text(summary)} A catalog cannot settle that choice, and the interval "
                "does not include it."
            )
        )
    if summary.get("checks"):
        blocks.append(Text(checks_text(summary)))
    if left_out:
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in left_out.items())
        blocks.append(Text(f"Rows left out before declustering: {reasons}."))
    return blocks


def _share_and_b(view: View, name: str) -> str:
    b = f"; b = {b_text(view.b[name])}" if name in view.b else ""
    return share(view.count(name), len(view.events)) + b


def _completeness(view: View) -> Table:
    events, rows = view.events, []
    year = decimal_years(events.time_us)
    for row in view.completeness["table"]:
        inside = (year >= row["year"]) & at_least(events.magnitude, row["magnitude"])
        count = int((inside & view.sets["mainshocks"]).sum())
        rate = f"{count / (year[-1] - row['year']):,.3g}" if year[-1] >= row["year"] + 1 else ""
        rows.append(
            (row["year"], mc_text(row["magnitude"]), f"{inside.sum():,}", f"{count:,}", rate)
        )
    caption = (
        "As you supplied it."
        if view.completeness["given"]
        else "Estimated from magnitudes and rates."
    )
    caption += " Each row holds from its year to the end of the catalog."
    for period in view.completeness["periods"]:
        if period["silent"]:
            start, end = (period[name].split("T")[0] for name in ("start", "end"))
            caption += f" Next to nothing was recorded from {start} to {end}."
    header = "From year", "Magnitude", "Events", "Mainshocks", "Mainshocks a year"
    return Table(header, rows, caption, numeric=(0, 1, 2, 3, 4))


def _tests(view: View) -> Table:
    names = {"all": "All events", "background": "Background"}
    if view.is_probabilistic and view.summary["select"] == "threshold":
        names |= {"background": "Background, by threshold", "sampled": "Background, random draw"}
    names["mainshocks"] = "Mainshocks"
    tests = poisson_by_set(view.part, {name: view.sets[name] for name in names})
    untested = f"not tested: that takes {MIN_EVENTS} events at different times"
    rows = [
        (
            label,
            f"{(view.sets[name] & view.part.inside).sum():,}",
            verdict_text(tests[name]) if name in tests else untested,
        )
        for name, label in names.items()
    ]
    caption = (
        f"The tests use {part_text(view.part)}, where the catalog is complete. The "
        "Kolmogorov-Smirnov test notices a drifting rate, and the Brown-Zhao test notices bursts "
        "and lulls. With thousands of events even a slight departure fails them, so look at its "
        "size. "
        "Passing does not prove the labels right: removing too many events can also pass."
    )
    return Table(("Set", "Events", "Poisson tests"), rows, caption, numeric=(1,))


def _sequences(view: View) -> list[Block]:
    if not view.sequence_count:
        return [Text("No cluster has more than one event.")]
    rows = []
    for rank in range(1, min(_LISTED_SEQUENCES, view.sequence_count) + 1):
        cluster = view.sequence(rank)
        members, main = cluster
        rows.append(
            (
                rank,
                charts.origin_time(view, main),
                f"{view.events.magnitude[main]:.1f}",
                charts.place(view, main),
                f"{len(members):,}",
                f"{(members < main).sum():,}",
                duration(float(np.ptp(view.events.days[members]))),
                f"{np.quantile(reach_km(view, cluster), 0.9, method='higher'):,.1f} km",
                f"{view.table['cluster_id'].iloc[view.events.row[main]]}",
            )
        )
    header = ("", "Mainshock (UTC)", "M", "Place", "Events", "Foreshocks", "Duration", "Radius")
    caption = (
        f"The largest of {plural(view.sequence_count, 'cluster')} with two or more events. "
        "The radius around the mainshock holds 90% of the events."
    )
    table = Table((*header, "cluster_id"), rows, caption, numeric=(0, 2, 4, 5, 6, 7, 8))
    return [table, *charts.sequence_charts(view).values()]


def _provenance(
    views: Mapping[str, View], inputs: Sequence[Mapping[str, str]], command: str
) -> Provenance:
    settings: dict[str, object] = {}
    if reading := next(iter(views.values())).table.attrs.get("reading"):
        settings["Reading"] = " ".join(reading)
    references = []
    for name, view in views.items():
        summary = view.summary
        common = {key: summary[key] for key in ("mc", "select", "seed")}
        settings[f"Settings of {name}"] = _pairs(common | summary["settings"], ".15g")
        if summary["details"]:
            settings[f"Found by {name}"] = _pairs(summary["details"], ".5g")
        references += summary["references"]
    return Provenance(inputs, command, settings, [*dict.fromkeys(references), _TESTS])


def _pairs(values: Mapping[str, Any], digits: str) -> str:
    def text(value: Any) -> str:
        if isinstance(value, Mapping):
            return f"({_pairs(value, digits)})"
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(text, value))}]"
        if value is None or isinstance(value, bool):
            return str(value).lower()
        return format(value, digits) if isinstance(value, float) else str(value)

    return ", ".join(f"{name}={text(value)}" for name, value in values.items())
