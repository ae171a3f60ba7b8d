"""The packaged model is the one whose scores are published, and they hold on the real catalog."""

from pathlib import Path

import pandas as pd
import pytest

from quakesift import read_catalog
from quakesift.catalog.events import Events
from quakesift.forecasting.loading import load_model
from quakesift.forecasting.outlook.training import baselines
from quakesift.forecasting.outlook.training.comparison import groups
from quakesift.forecasting.outlook.training.examples import Mainshocks, make_examples
from quakesift.forecasting.outlook.training.scores import score
from quakesift.io.frame import row_status

P_A = "size == 'within_one' and period == 'window'"
SCORES = Path(__file__).parents[2] / "experiments" / "forecast_global" / "scores.csv"


def published():
    table = pd.read_csv(SCORES).query(f"group == 'open' and age_days == 0.5 and {P_A}")
    return table.set_index("method")


def test_it_learned_nothing_from_2015_on_and_its_card_holds_the_published_scores():
    card = load_model("global").card
    assert card["training"]["last_outcome"] < "2015"
    own = pd.DataFrame(card["scores"]).query(P_A).set_index("method")["brier"]
    assert own.to_dict() == pytest.approx(published()["brier"][own.index].to_dict(), abs=1e-4)


def test_its_published_scores_meet_the_manuals_claims():
    assert published()["brier"]["learned"] <= 0.185
    assert published()["calibration_error"]["learned"] < 0.05
    counts = pd.read_csv(SCORES.with_name("counts.csv")).query("method == 'learned'")
    assert counts["in_range"].min() >= 0.92


@pytest.mark.slow
def test_its_published_scores_hold_and_it_beats_even_an_n2_fitted_to_the_test_years(reference_data):
    catalog = read_catalog(reference_data / "catalogs" / "global_comcat_1800_2025.csv.gz")
    events = Events.from_frame(catalog, row_status(catalog) == "used")
    positions = Mainshocks(5.8, start="2015-01-01", always_magnitude=5.8).find(events)
    examples = make_examples(events, positions, seed=0)
    tested = examples[groups(examples, 5.8)["open"] & (examples["age_days"] == 0.5)]
    chances = {
        "learned": load_model("global").forecaster.chances(tested),
        "n2": baselines.n2_alone(tested, tested),
        "base_rate": baselines.base_rate(tested, tested),
    }
    table = score(tested, chances, 0).query(P_A).set_index("method")
    for name in ("brier", "calibration_error"):
        assert table[name]["learned"] == pytest.approx(published()[name]["learned"], abs=2e-3)
    assert table["behind"]["n2"] >= 0.02 and table["behind_low"]["n2"] > 0
