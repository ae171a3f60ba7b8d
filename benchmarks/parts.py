"""What each part of the default method adds on simulated catalogs, with paired intervals.

Each part is switched off in the world that it is meant for. The rules that seldom act are judged
on the catalogs whose answer they change. No model has seen these seeds.
"""

from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd
from harness import header, row
from joblib import Parallel, delayed

from quakesift.declustering.result import roots
from quakesift.etas.simulation.catalogs import simulate_world
from quakesift.evaluation.paired import paired_difference
from quakesift.evaluation.scoring import NamedMethod, score_method
from quakesift.platform.config.compose import load_config

# For each world: how many catalogs, and the settings that switch a part off.
PLAN = {
    "growing": (12, [{"detection": False}]),
    "slab": (12, [{"depth": False}]),
    "elongated": (12, [{"ruptures": False}]),
    "swarms": (16, [{"productivity": False}, {"trees": False}]),
    "chronicle": (36, [{"kernel": False}, {"generic_aftershocks": False}]),
    "quiet": (100, [{"cap_c": False}]),
    "one great sequence": (120, [{"leak_share": 0}, {"burst_filter": False}]),
}
SHOWN = ("accuracy", "brier", "count_error", "mainshock_accuracy")
GREAT_SEQUENCE = {
    "mc": [2.0, 3.5],
    "events": [1000, 4000],
    "max_events": 15_000,
    "duration_days": [1000, 10_000, "log"],
    "branching_ratio": [0.6, 0.95],
    "alpha": [2.0, 2.3],
    "p": [1.0, 1.25],
    "D": [0.5, 3.0],
    "elongation": [1, 4],
    "blind_time_days": [1e-7, 1e-5, "log"],
}
WORLDS = load_config(["experiment=learned"]).worlds


def catalog_of(world: str, number: int) -> pd.DataFrame:
    if world in WORLDS:
        return simulate_world(WORLDS[world], (90, number), posterior=False)
    ranges = replace(WORLDS["faults"], **GREAT_SEQUENCE)
    drawn = (simulate_world(ranges, (91, number, k), posterior=False) for k in count())
    return next(filter(is_one_sequence, drawn))


def is_one_sequence(catalog: pd.DataFrame) -> bool:
    return np.bincount(roots(catalog["true_parent"].to_numpy())).max() > 0.65 * len(catalog)


def scores(world: str, number: int, variants: list[dict]) -> list[dict[str, float]]:
    catalog = catalog_of(world, number)
    return [score_method(NamedMethod("learned", None, each), catalog) for each in variants]


def main() -> None:
    header("Setting", "World", "Catalogs changed", *SHOWN)
    for world, (catalogs, variants) in PLAN.items():
        jobs = (delayed(scores)(world, number, [{}, *variants]) for number in range(catalogs))
        usual, *others = (pd.DataFrame(each) for each in zip(*Parallel(-1)(jobs), strict=True))
        for variant, without in zip(variants, others, strict=True):
            changed, cells = usual["brier"] != without["brier"], []
            for name in SHOWN:
                gain = paired_difference(*(100 * t[name][changed].abs() for t in (usual, without)))
                cells.append(f"{gain.mean:+.2g} ({gain.interval})" if gain else "")
            row(next(iter(variant)), world, f"{changed.sum()} of {catalogs}", *cells)


if __name__ == "__main__":
    main()
