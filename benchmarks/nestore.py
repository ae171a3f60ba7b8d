"""NESTORE on Southern California at all magnitudes, from the file to the held-out forecasts.

The authors' toolbox needs MATLAB, so there is no peer. Kernels are compiled before any timing.
"""

from functools import partial

import numpy as np
from harness import header, process, reference, row, timed

from quakesift import read_catalog, sample_path
from quakesift.catalog.events import Events
from quakesift.catalog.region import as_region
from quakesift.forecasting.core.identification import identify
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.onward import fit_onward
from quakesift.forecasting.nestore.study import TRAINERS
from quakesift.forecasting.nestore.validation import held_out_forecasts, leave_one_out
from quakesift.io.frame import row_status


def main() -> None:
    path = reference("catalogs/socal_scedc_1981_2019_all.csv.gz")
    region, settings = (
        as_region(reference("nestore/socal_region.csv")),
        NestoreSettings(),
    )
    seconds = {}
    seconds["Read"], catalog = timed(lambda: read_catalog(path))
    seconds["Find the clusters"], found = timed(
        lambda: identify(
            Events.from_frame(catalog, row_status(catalog) == "used"), settings, [region]
        )
    )
    seconds["Features"], data = timed(lambda: Dataset.from_clusters(found.usable, settings))
    TRAINERS["nestore"](data)
    fit_onward(found.events.take(np.arange(30_000)), settings, region, 0)

    held_out = partial(held_out_forecasts, found.usable, data, leave_one_out(len(data)))
    for step, methods in {
        "NESTORE, leave-one-out": ["nestore"],
        "rNESTORE, nested leave-one-out": ["rnestore"],
        "Base rate, N2 alone and logistic": ["base_rate", "n2", "logistic"],
    }.items():
        seconds[step] = timed(partial(held_out, {name: TRAINERS[name] for name in methods}))[0]
    seconds["ETAS, fit"], onward = timed(lambda: fit_onward(found.events, settings, region, 0))
    seconds["ETAS, simulations"] = timed(lambda: held_out({"etas": lambda _: onward}))[0]

    header(f"Step ({len(catalog):,} events, {len(data)} usable clusters)", "Seconds")
    for step, taken in {**seconds, "All": sum(seconds.values())}.items():
        row(step, taken)

    header("`quakesift forecast` for Ridgecrest, as a process", "Seconds", "Peak memory (GB)")
    for name, file in {"California sample": sample_path(), "All magnitudes": path}.items():
        command = "-m", "quakesift", "forecast", file, "--mainshock", "2019-07-04T17:33"
        row(name, *process(*command)[:2])


if __name__ == "__main__":
    main()
