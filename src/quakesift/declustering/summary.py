"""A declustering result in plain words."""

from typing import Any

import pandas as pd

from quakesift.catalog.events import format_time
from quakesift.completeness.table import table_text
from quakesift.declustering.default.settings import DefaultSettings
from quakesift.declustering.diagnostics import (
    CompletePart,
    PoissonTests,
    b_by_set,
    complete_part,
    completeness_of,
    event_sets,
    poisson_by_set,
)
from quakesift.declustering.second_opinion import CHECKS
from quakesift.learn.interval import LEVEL

_LEFT_OUT = {
    "below_mc": "below Mc",
    "not_earthquake": "not earthquakes",
    "incomplete": "without a time, position or magnitude",
    "duplicate": "duplicates",
}
_SIGNIFICANCE = 0.05
_STEADINESS = {"nearly steady": 0.1, "uneven": 0.3, "far from steady": float("inf")}


def poisson_verdict(tests: PoissonTests) -> str:
    """Thousands of events fail the tests by a slight departure, so its size comes first."""
    verdict = "consistent with a steady Poisson process"
    if min(tests) < _SIGNIFICANCE:
        word = next(word for word, most in _STEADINESS.items() if tests.scatter < most)
        verdict = (
            f"{word}: in {tests.spans} equal spans its rate is {tests.rates[0]:.2f} to "
            f"{tests.rates[1]:.2f} times the mean, a scatter of {tests.scatter:.0%} beyond chance"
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
        f"about {late['background']:,.0f} to {early['background']:,.0f}, if the smallest "
        f"aftershock sequences fade after {late['years']:.2g} or {early['years']:.2g} years "
        f"instead of {about['settings']['omori_taper_years']:g}"
    )


def checks_text(about: dict[str, Any]) -> str:
    return "; ".join(f"{one['background']:,} by {CHECKS[one['method']]}" for one in about["checks"])


def changed_settings(about: dict[str, Any]) -> dict[str, Any]:
    """Those of the default method's settings that differ from their defaults."""
    usual = vars(DefaultSettings()) if about.get("parts") is not None else {}
    return {name: v for name, v in about["settings"].items() if v != usual.get(name, v)}


def summary_lines(result: pd.DataFrame) -> list[str]:
    """For a result that still has the `attrs` that `decluster` gave it."""
    about = result.attrs["declustering"]
    events, sets = event_sets(result, about["seed"])
    left_out = [f"{count:,} {why}" for why, count in rows_left_out(result).items()]
    first, last = (format_time(time).split("T")[0] for time in events.time_us[[0, -1]])
    cut = "of any magnitude" if about["mc"] is None else f"from Mc {about['mc']:g} up"
    background, details = about["background"], dict(about["details"])
    interval = details.pop("background_interval", None)
    part = complete_part(result, events)
    rows = {
        "Background": f"{background:,} ({background / len(events):.1%}), the "
        f"first event of each cluster; {len(events) - background:,} are triggered"
    }
    probabilistic = not result["p_background"].dropna().isin([0, 1]).all()
    if probabilistic:
        rows["Expected"] = f"{about['expected_background']:,.0f} background events" + (
            f" ({LEVEL:.0%} interval {interval[0]:,.0f} to {interval[1]:,.0f})" if interval else ""
        )
    if details.pop("background_by_taper", None):
        rows["Range"] = taper_text(about)
    if about.get("checks"):
        rows["Check"] = checks_text(about)
    rows |= {
        "Used": f"{len(events):,} earthquakes {cut}, {first} to {last}",
        "Left out": "; ".join(left_out) or "nothing",
        "Complete": table_text(completeness_of(result, events)["table"]),
    }
    if not part.inside.all():
        rows["Tested"] = (
            f"{part_text(part)}; {(part.inside & sets['mainshocks']).sum():,} mainshocks"
        )
    if b := b_by_set(events, part, sets):
        rows["b-value"] = "; ".join(
            f"{name} {value.b:.2f} ± {value.standard_error:.2f}" for name, value in b.items()
        )
    # A threshold leaves holes after large earthquakes, which a draw does not.
    tested = "sampled" if probabilistic and about["select"] == "threshold" else "background"
    if tests := poisson_by_set(part, {tested: sets[tested]}):
        name = "a draw of the background" if tested == "sampled" else "the background"
        rows["In time"] = f"{name} is {poisson_verdict(tests[tested])}"
    rows["Method"] = about["method"] + (f" ({_values(details)})" if details else "")
    if about.get("parts") is not None:
        rows["ETAS parts"] = ", ".join(about["parts"]) or "none; classic ETAS describes the catalog"
    if changed := changed_settings(about):
        rows["Set"] = ", ".join(f"{name}={value}" for name, value in changed.items())
    notes = [
        "Mainshocks, the largest of each cluster, are another set: keeping them lowers b. Use "
        "them for hazard rates, since small foreshocks take large events out of the background."
    ]
    if tested == "sampled":
        notes.append(
            "Thresholding is best event by event, but leaves holes after large earthquakes; "
            "--select sample keeps the rate right."
        )
    return [*(f"{name:<11} {text}" for name, text in rows.items()), *notes]


def _values(details: dict[str, Any]) -> str:
    return ", ".join(
        f"{name} {value:.3g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in details.items()
        if value is not False
    )
