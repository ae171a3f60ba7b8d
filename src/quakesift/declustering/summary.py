"""A declustering result in plain words."""

import textwrap
from typing import Any

import pandas as pd

from quakesift.catalog.events import Events, format_time
from quakesift.completeness.table import table_text
from quakesift.declustering.default.settings import DefaultSettings
from quakesift.declustering.diagnostics import (
    CompletePart,
    PoissonTests,
    complete_part,
    completeness_of,
    event_sets,
    law_by_set,
    poisson_by_set,
)
from quakesift.io.values.remarks import plural
from quakesift.learn.interval import LEVEL
from quakesift.numerics.arrays import Bools

_LEFT_OUT = {
    "below_mc": "below Mc",
    "not_earthquake": "not earthquakes",
    "incomplete": "without a time, position or magnitude",
    "duplicate": "duplicates",
}
_PARTS = {
    "detection": "changes in detection",
    "depth": "layers in depth",
    "productivity": "each event's own productivity",
    "ruptures": "the shapes of aftershock zones",
    "kernel": "this catalog's own decay of aftershocks",
    "generic_aftershocks": "worldwide aftershock rates where the record is sparse",
}
_WIDTH, _LABEL = 80, 12
_SIGNIFICANCE = 0.05
_STEADINESS = {"nearly steady": 0.1, "uneven": 0.3, "far from steady": float("inf")}


def poisson_verdict(tests: PoissonTests) -> str:
    """Thousands of events fail the tests by a slight departure, so its size comes first."""
    verdict = "consistent with a steady Poisson process"
    if min(tests) < _SIGNIFICANCE:
        word = next(word for word, most in _STEADINESS.items() if tests.scatter < most)
        verdict = (
            f"{word}: over {tests.spans} equal periods the rate runs from {tests.rates[0]:.2f} to "
            f"{tests.rates[1]:.2f} times its mean, with a scatter of {tests.scatter:.0%} that "
            "chance does not explain"
        )
    return (
        f"{verdict} (Kolmogorov-Smirnov {_p_value(tests.kolmogorov_smirnov)}, "
        f"Brown-Zhao {_p_value(tests.brown_zhao)})"
    )


def part_text(part: CompletePart) -> str:
    day = format_time(part.start_us).split("T")[0]
    return f"the {part.inside.sum():,} earthquakes of M {part.mc:g} or more since {day}"


def _p_value(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def rows_left_out(result: pd.DataFrame) -> dict[str, int]:
    """Counts by reason, including the rows that selection options dropped beforehand."""
    rows = result.attrs["declustering"]["rows"]
    counts = {why: rows.get(status, 0) for status, why in _LEFT_OUT.items()}
    return {why: n for why, n in (result.attrs.get("selection", {}) | counts).items() if n}


def taper_text(about: dict[str, Any]) -> str:
    """How the expected background depends on the one choice that a catalog cannot settle."""
    late, early = about["details"]["background_by_taper"]
    return (
        "The expected count assumes that the smallest aftershock sequences fade after "
        f"{about['settings']['omori_taper_years']:g} years. With {late['years']:.2g} or "
        f"{early['years']:.2g} years it would be about {late['background']:,.0f} or "
        f"{early['background']:,.0f}."
    )


def checks_text(about: dict[str, Any]) -> str:
    counts = (f"{one['method']} keeps {one['background']:,}" for one in about["checks"])
    return f"For comparison, {' and '.join(counts)}."


def mainshocks_text(sets: dict[str, Bools]) -> str:
    """How the mainshocks differ from the background in this result, and which set gives rates."""
    swapped = int((sets["mainshocks"] & ~sets["background"]).sum())
    if not swapped:
        return "Here every cluster starts with its largest event, so the two sets are the same."
    return (
        f"In {plural(swapped, 'cluster')} a foreshock came first, so the background lacks the "
        "mainshock. For hazard, count mainshocks, as `quakesift rates` does."
    )


def selection_text(select: str) -> str:
    """How probabilities became labels, and what the other way would do."""
    if select == "sample":
        return (
            "Each label was drawn at random from the event's probability. This keeps the "
            "background rate right, but --select threshold gets more labels right."
        )
    return (
        "A probability of 0.5 or more makes an event background. This gets the most labels "
        "right, but thins the background after large earthquakes. --select sample avoids that "
        "by drawing each label at random."
    )


def changed_settings(about: dict[str, Any]) -> dict[str, Any]:
    """Those of the default method's settings that differ from their defaults."""
    usual = vars(DefaultSettings()) if about.get("parts") is not None else {}
    return {name: v for name, v in about["settings"].items() if v != usual.get(name, v)}


def labelled_lines(rows: dict[str, str]) -> list[str]:
    """One string for each row, with its text wrapped beside its label to fit any terminal."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, subsequent_indent=" " * _LABEL, break_long_words=False, break_on_hyphens=False
    )
    return [wrapper.fill(f"{name:<{_LABEL}}{text}") for name, text in rows.items()]


def summary_lines(result: pd.DataFrame) -> list[str]:
    """For a result that still has the `attrs` that `decluster` gave it."""
    about = result.attrs["declustering"]
    events, sets = event_sets(result, about["seed"])
    probabilistic = not result["p_background"].dropna().isin([0, 1]).all()
    # A threshold leaves holes after large earthquakes, which a draw does not.
    tested = "sampled" if probabilistic and about["select"] == "threshold" else "background"
    return labelled_lines(
        _counts(about, sets, probabilistic)
        | _input(result, events)
        | _statistics(complete_part(result, events), events, sets, tested)
        | _method(about)
    )


def _counts(about: dict[str, Any], sets: dict[str, Bools], probabilistic: bool) -> dict[str, str]:
    background, used = about["background"], len(sets["all"])
    rows = {
        "Background": f"{background:,} ({background / used:.1%}), the first event of each "
        f"cluster; {used - background:,} are triggered",
        "Mainshocks": f"{sets['mainshocks'].sum():,}, the largest event of each cluster. "
        + mainshocks_text(sets),
    }
    if probabilistic:
        interval = about["details"].get("background_interval")
        rows["Expected"] = (
            f"{about['expected_background']:,.0f} background events, the sum of the probabilities"
            + (
                f" ({LEVEL:.0%} interval {interval[0]:,.0f} to {interval[1]:,.0f})"
                if interval
                else ""
            )
        )
    if about["details"].get("background_by_taper"):
        rows["Range"] = taper_text(about)
    if about.get("checks"):
        rows["Check"] = checks_text(about)
    if probabilistic:
        rows["Labels"] = selection_text(about["select"])
    return rows


def _input(result: pd.DataFrame, events: Events) -> dict[str, str]:
    mc = result.attrs["declustering"]["mc"]
    cut = "of any magnitude" if mc is None else f"from Mc {mc:g} up"
    first, last = (format_time(time).split("T")[0] for time in events.time_us[[0, -1]])
    left_out = [f"{count:,} {why}" for why, count in rows_left_out(result).items()]
    return {
        "Used": f"{len(events):,} earthquakes {cut}, {first} to {last}",
        "Left out": "; ".join(left_out) or "nothing",
        "Complete": table_text(completeness_of(result, events)["table"]),
    }


def _statistics(
    part: CompletePart, events: Events, sets: dict[str, Bools], tested: str
) -> dict[str, str]:
    rows = {}
    if laws := law_by_set(events, part, sets):
        rows["b-value"] = "; ".join(
            f"{name} {law.b:.2f} ± {law.b_error:.2f} from M {law.lowest:g}"
            for name, law in laws.items()
        )
        if min(law.lowest for law in laws.values()) < min(row.mc for row in part.coverage.table):
            rows["b-value"] += ". Some zones are complete to lower magnitudes than the whole area."
    if not part.inside.all():
        rows["Tested"] = (
            f"Steadiness is tested where the catalog is complete: on {part_text(part)}. They "
            f"include {plural(int((part.inside & sets['mainshocks']).sum()), 'mainshock')}."
        )
    if tests := poisson_by_set(part, {tested: sets[tested]}):
        name = "The background, drawn at random," if tested == "sampled" else "The background"
        rows["In time"] = f"{name} is {poisson_verdict(tests[tested])}."
    return rows


def _method(about: dict[str, Any]) -> dict[str, str]:
    rows, parts = {"Method": about["method"]}, about.get("parts")
    if values := _values(about["details"]):
        rows["Method"] += f", with {'' if parts is None else 'the ETAS parameters '}{values}"
    if parts is not None:
        rows["ETAS parts"] = (
            f"The fit also allows for {'; '.join(_PARTS.get(part, part) for part in parts)}."
            if parts
            else "Classic ETAS describes the catalog, so the fit adds nothing to it."
        )
    if changed := changed_settings(about):
        rows["Set"] = ", ".join(f"{name}={value}" for name, value in changed.items())
    return rows


def _values(details: dict[str, Any]) -> str:
    return ", ".join(
        f"{name}={value:.3g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in details.items()
        if value is not False and name not in ("background_interval", "background_by_taper")
    )
