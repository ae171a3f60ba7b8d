"""How far redrawing explosive draws has moved a world from the ranges that were asked for."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.stats import kstest

from quakesift.errors import warn
from quakesift.etas.simulation.world import World
from quakesift.platform.config.schema import plain
from quakesift.platform.tracking.run import Run

# The forest paper's ranges lose up to two thirds of their draws, and are still well covered.
_MOSTLY_REFUSED = 0.8
_SIGNIFICANT = 0.01
# What the branching ratio depends on, and so what a refusal selects by.
SELECTED = ("alpha", "A", "branching_ratio", "b", "p", "c", "mc", "max_magnitude", "duration_days")


def log_draws(run: Run, name: str, world: World, facts: pd.DataFrame) -> None:
    """Record the refused share and the realised ranges. `facts` has a row for each catalog."""
    refused = int(facts["refused"].sum())
    share = refused / (refused + len(facts))
    ranges = realised_ranges(world, facts)
    selected = ranges[ranges.index.isin(SELECTED)]
    ends = {f"{p}_{end}": selected.loc[p, end] for p in selected.index for end in ("low", "high")}
    run.log_metrics({"refused_draws": refused, "refused_share": share, **ends}, prefix=f"{name}/")
    run.log_table(f"catalogs/{name}_ranges", ranges.reset_index(), publish=False)
    if not refused:
        return
    text = f"{share:.0%} of the draws from {name} were explosive and drawn again"
    moved = selected[selected["p_value"] < _SIGNIFICANT]
    if share >= _MOSTLY_REFUSED and moved.empty:
        moved = selected.nsmallest(1, "p_value")
    shifts = "".join(f"; {_shift(str(p), row)}" for p, row in moved.iterrows())
    run.say(f"Draws: {text}{shifts}.")
    if share >= _MOSTLY_REFUSED:
        warn(
            f"{text}{shifts}. The catalogs do not cover the ranges that were asked for. Lower A or "
            "alpha, or fix the branching ratio with A=null and branching_ratio."
        )


def realised_ranges(world: World, facts: pd.DataFrame) -> pd.DataFrame:
    """For each range: its ends, those of the accepted draws, and the chance of so uneven a spread.

    The chance is that of the Kolmogorov-Smirnov test against the distribution that was asked for.
    """
    rows = {}
    for parameter, asked in plain(world).items():
        unused = parameter == "branching_ratio" and world.A is not None
        if parameter == "background" or unused or not isinstance(asked, list):
            continue
        (low, high), drawn = asked[:2], facts[parameter].to_numpy(float)
        if low < high:
            scale = np.log if len(asked) == 3 else np.asarray
            place = (scale(drawn) - scale(low)) / (scale(high) - scale(low))
            rows[parameter] = low, high, drawn.min(), drawn.max(), kstest(place, "uniform").pvalue
    columns = ["asked_low", "asked_high", "low", "high", "p_value"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns, dtype=float)
    return table.rename_axis("parameter")


def span(low: float, high: float) -> str:
    return "" if math.isnan(low) else f"{low:.3g}–{high:.3g}"


def _shift(parameter: str, row: Mapping[str, float]) -> str:
    asked = span(row["asked_low"], row["asked_high"])
    return f"{parameter} spans {span(row['low'], row['high'])} of {asked}"
