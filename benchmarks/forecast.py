"""The packaged forecast on regional catalogs that it was not trained on, and its speed.

P(A) and the other questions are scored at 12 hours. N2 and the base rate are fitted to the very
sequences that they are scored on, which flatters them.
"""

import resource

import numpy as np
import pandas as pd
from harness import header, process, reference, row

from quakesift import read_catalog, sample_path
from quakesift.catalog.events import Events
from quakesift.forecasting.loading import load_model
from quakesift.forecasting.outlook.periods import PERIODS
from quakesift.forecasting.outlook.training import baselines
from quakesift.forecasting.outlook.training.comparison import HEADLINE, groups
from quakesift.forecasting.outlook.training.examples import HEADLINE_DAYS, Mainshocks, make_examples
from quakesift.forecasting.outlook.training.scores import score
from quakesift.io.frame import parse_time, row_status

CATALOGS = {
    "Southern California": ("socal_scedc_1981_2019_m2", Mainshocks(4.5)),
    "Italy": ("italy_horus_1960_2019", Mainshocks(4.5, start="1981-01-01")),
    "Japan, onshore": ("japan_jma_inland_2011_2016", Mainshocks(4.5)),
    "Japan": ("japan_isc_1904_2024", Mainshocks(5.5, start="1975-01-01")),
    "Turkey": ("turkey_koeri_1995_2018", Mainshocks(4.5)),
}
RIVALS = ("reasenberg_jones", "n2", "base_rate", "california")


def forecasts(name: str, mainshocks: Mainshocks) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    catalog = read_catalog(reference(f"catalogs/{name}.csv.gz"))
    events = Events.from_frame(catalog, row_status(catalog) == "used")
    examples = make_examples(events, mainshocks.find(events), seed=0)
    tested = examples[groups(examples, None)[HEADLINE] & (examples["age_days"] == HEADLINE_DAYS)]
    return tested, {
        "learned": load_model("global").forecaster.chances(tested),
        "reasenberg_jones": load_model("reasenberg-jones").forecaster.chances(tested),
        "california": baselines.published(baselines.clusters_of(events, tested)),
    }


def scored(tested: pd.DataFrame, chances: dict[str, np.ndarray]) -> pd.DataFrame:
    fitted = {
        "n2": baselines.n2_alone(tested, tested),
        "base_rate": baselines.base_rate(tested, tested),
    }
    return score(tested, chances | fitted, seed=0).query("size == 'within_one'")


def show(label: str, scores: pd.DataFrame, period: str = "window") -> None:
    table = scores[scores["period"] == period].set_index("method")
    own, rest = table.loc["learned"], table.loc[list(RIVALS)]
    behind = [
        "-"
        if r.abstentions == r.n
        else f"{r.behind:+.3f} ({r.behind_low:+.3f} to {r.behind_high:+.3f})"
        for r in rest.itertuples()
    ]
    shares = f"{own['observed']:.2f}", f"{own['forecast']:.2f}"
    row(label, own["n"], *shares, f"{own['brier']:.3f}", *behind)


def regional() -> None:
    header("Catalog", "Sequences", "Observed", "Forecast", "Brier", *RIVALS)
    parts = {label: forecasts(*source) for label, source in CATALOGS.items()}
    for label, part in parts.items():
        show(label, scored(*part))
    tested = pd.concat([table for table, _ in parts.values()])
    chances = {
        name: np.concatenate([given[name] for _, given in parts.values()])
        for name in parts["Italy"][1]
    }
    pooled = scored(tested, chances)
    show("Pooled", pooled)
    # ComCat lists the large earthquakes of these regions too, and sizes differ between agencies.
    unseen = (
        (tested["magnitude"] < 5.5) | (tested["time_us"] >= parse_time("2015", ""))
    ).to_numpy()
    show(
        "Under M 5.5 or from 2015",
        scored(tested[unseen], {k: v[unseen] for k, v in chances.items()}),
    )
    for period in PERIODS[:-1]:
        show(f"Pooled, next {period}", pooled, period)


def speed() -> None:
    header(
        "`quakesift forecast` for Ridgecrest", "Seconds", "Processor seconds", "Peak memory (GB)"
    )
    world = reference("catalogs/global_comcat_1800_2025.csv.gz")
    for name, file in {"California sample": sample_path(), "Global ComCat": world}.items():
        for model in ("global", "california"):
            options = "--mainshock", "2019-07-04T17:33", "--model", model
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            seconds, peak_gb, _ = process("-m", "quakesift", "forecast", file, *options)
            used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            row(f"{name}, {model}", seconds, used, peak_gb)


if __name__ == "__main__":
    regional()
    speed()
