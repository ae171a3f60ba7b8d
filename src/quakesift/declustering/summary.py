"""A declustering result in plain words."""

from typing import Any

import pandas as pd

from quakesift.catalog.events import format_time
from quakesift.declustering.diagnostics import PoissonTests, b_by_set, event_sets, poisson_by_set
from quakesift.learn.interval import LEVEL

_LEFT_OUT = {
    "below_mc": "below Mc",
    "not_earthquake": "not earthquakes",
    "incomplete": "without a time, position or magnitude",
    "duplicate": "duplicates",
}
_SIGNIFICANCE = 0.05


def poisson_verdict(tests: PoissonTests) -> str:
    faults = [
        fault
        for fault, p_value in zip(("its rate drifts", "it has bursts or lulls"), tests, strict=True)
        if p_value < _SIGNIFICANCE
    ]
    verdict = f"not a steady Poisson process: {' and '.join(faults)}"
    return (
        f"{verdict if faults else 'consistent with a steady Poisson process'} "
        f"(Kolmogorov-Smirnov {_p_value(tests.kolmogorov_smirnov)}, "
        f"Brown-Zhao {_p_value(tests.brown_zhao)})"
    )


def _p_value(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def rows_left_out(result: pd.DataFrame) -> dict[str, int]:
    """Counts by reason, including the rows that selection options dropped beforehand."""
    rows = result.attrs["declustering"]["rows"]
    counts = {why: rows.get(status, 0) for status, why in _LEFT_OUT.items()}
    return {why: n for why, n in (result.attrs.get("selection", {}) | counts).items() if n}


def summary_lines(result: pd.DataFrame) -> list[str]:
    """For a result that still has the `attrs` that `decluster` gave it."""
    about = result.attrs["declustering"]
    events, sets = event_sets(result, about["seed"])
    left_out = [f"{count:,} {why}" for why, count in rows_left_out(result).items()]
    first, last = (format_time(time).split("T")[0] for time in events.time_us[[0, -1]])
    cut = "of any magnitude" if about["mc"] is None else f"from Mc {about['mc']:g} up"
    background, details = about["background"], dict(about["details"])
    interval = details.pop("background_interval", None)
    rows = {
        "Method": about["method"] + (f" ({_values(details)})" if details else ""),
        "Used": f"{len(events):,} earthquakes {cut}, {first} to {last}",
        "Left out": "; ".join(left_out) or "nothing",
        "Background": f"{background:,} ({background / len(events):.1%}), the first event of each "
        f"cluster; {len(events) - background:,} are triggered",
    }
    probabilistic = not result["p_background"].dropna().isin([0, 1]).all()
    if probabilistic:
        rows["Expected"] = f"{about['expected_background']:,.0f} background events" + (
            f" ({LEVEL:.0%} interval {interval[0]:,.0f} to {interval[1]:,.0f})" if interval else ""
        )
    if b := b_by_set(events, sets):
        rows["b-value"] = "; ".join(
            f"{name} {value.b:.2f} ± {value.standard_error:.2f}" for name, value in b.items()
        )
    tests = poisson_by_set(events, sets)
    if "background" in tests:
        rows["In time"] = f"the background is {poisson_verdict(tests['background'])}"
    notes = ["Mainshocks, the largest of each cluster, are another set: keeping them lowers b."]
    if probabilistic and about["select"] == "threshold":
        if "sampled" in tests:
            rows["If sampled"] = f"it is {poisson_verdict(tests['sampled'])}"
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
