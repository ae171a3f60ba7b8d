import pandas as pd
import pytest
from sequences import ORIGIN, events_of, many_sequences

from quakesift import InputError, simulate
from quakesift.catalog.region import Region
from quakesift.forecasting.core.identification import identify
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.study import Holdout, run_study

CATALOG = many_sequences()
EAST, WEST = Region.box(-116.5, -115, 34, 36), Region.box(-118, -116.5, 34, 36)


def day_us(days):
    return (ORIGIN + pd.Timedelta(days=days)).value // 1000


def study(catalog=CATALOG, methods=("nestore", "base_rate"), region=None, test_region=None, **test):
    holdout = Holdout(region=test_region, **test)
    found = identify(
        events_of(catalog), NestoreSettings(min_magnitude=5.0), holdout.regions(region)
    )
    return run_study(found, methods, region, holdout, 0)


def held_out(result):
    return result.predictions["cluster"].unique().tolist()


def test_leave_one_out_tests_every_cluster_and_finds_a_real_signal():
    result = study(methods=("rnestore", "base_rate"))
    assert len(held_out(result)) == result.n_training == 30
    brier = result.scores.query("days == 0.5").set_index("method")
    assert brier.loc["rnestore", "brier_high"] < brier.loc["base_rate", "brier"]


def test_a_test_period_leaves_out_the_cluster_that_straddles_its_start():
    result = study(start_us=day_us(400 * 20 + 100))
    assert result.n_training == 20
    assert held_out(result) == list(range(21, 30))


@pytest.mark.parametrize("region", [None, WEST])
def test_a_test_region_is_kept_out_of_training(region):
    result = study(region=region, test_region=EAST)
    assert result.n_training == 20
    assert held_out(result) == list(range(0, 30, 3))


def test_a_forward_test_starts_once_there_is_enough_to_train_on():
    assert held_out(study(forward=True)) == list(range(13, 30))


def test_the_etas_rival_is_fitted_without_the_test_period():
    catalog = simulate(events=2500, mc=3.0, b=0.7, alpha=1.0, max_magnitude=6.5, posterior=False)
    start = pd.Timestamp("2007-01-01T00:00Z")
    changed = catalog.assign(magnitude=catalog["magnitude"] + 0.3 * (catalog["time"] >= start))
    first, second = (study(c, ["etas"], start_us=start.value // 1000) for c in (catalog, changed))
    assert first.forecasters["etas"] == second.forecasters["etas"]
    assert first.predictions["p_a"].between(0, 1).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"catalog": many_sequences(12)}, "12 usable clusters.*at least 13"),
        ({"catalog": CATALOG[CATALOG["magnitude"] != 5.2]}, "0 of class A.*4 of each class"),
        ({"region": Region.box(0, 1, 0, 1)}, "30 outside_region"),
        ({"start_us": day_us(2000)}, "Outside the test set there are 5"),
        ({"start_us": day_us(20_000)}, "holds no usable cluster"),
        ({"start_us": day_us(8000), "forward": True}, "Choose one"),
    ],
)
def test_what_cannot_be_studied_says_what_is_needed(options, message):
    with pytest.raises(InputError, match=message):
        study(**options)
