import numpy as np
import pandas as pd
import pytest
from sequences import ORIGIN, busy_region, events_of, history, sequence

from quakesift import InputError, forecast
from quakesift.forecasting.loading import load_model
from quakesift.forecasting.outlook.training.examples import Mainshocks, make_examples, outcomes
from quakesift.forecasting.outlook.training.folds import forward_folds

END = (24 * 500, 2.0, 50)


def scored(*events):
    catalog = events_of(sequence(*history(), *events))
    table = make_examples(catalog, Mainshocks(5.5).find(catalog), seed=0)
    return table.query("is_scored and age_days == 0.5 and history == 'whole'")


def test_an_example_is_what_a_forecast_sees(examples, region_events):
    model, catalog = load_model("global"), busy_region(240)
    for index, row in examples.query("history == 'whole'").sample(5, random_state=0).iterrows():
        start = pd.Timestamp(row["time_us"], unit="us")
        asked = forecast(catalog, start, as_of=start + pd.Timedelta(days=row["age_days"]))
        trained = model.forecaster.chances(examples.loc[[index]]).ravel()
        np.testing.assert_allclose(asked.outlook["probability"], trained, rtol=1e-6)


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        ((36, 4.45), [[1, 1, 1, 1], [0, 0, 0, 0]]),
        ((36, 4.44), [[0, 0, 0, 0], [0, 0, 0, 0]]),
        ((37, 5.54), [[0, 1, 1, 1], [0, 0, 0, 0]]),
        ((24 * 31, 5.6), [[0, 0, 0, 1], [0, 0, 0, 1]]),
        ((12, 5.0), [[0, 0, 0, 0], [0, 0, 0, 0]]),
        ((20, 5.0, 11.3), [[0, 0, 0, 0], [0, 0, 0, 0]]),
    ],
)
def test_close_calls_are_kept_and_labelled_to_the_edge(event, expected):
    assert outcomes(scored((0, 5.5), event, END))[0].tolist() == expected


def test_an_unfinished_window_is_left_out_whatever_has_happened_in_it():
    assert scored((0, 5.5), (20, 5.0), (24 * 200, 2.0)).empty


def test_a_mainshock_inside_an_earlier_sequence_is_an_example():
    table = scored((-30, 5.5), (0, 6.0), (5, 5.6), END)
    np.testing.assert_allclose(table["host"], [np.nan, -0.5, 0.4])


def test_mainshocks_are_chosen_by_the_completeness_before_them():
    later = [(k, 2.0 + k % 9 / 10, 40) for k in range(1, 600)]
    events = events_of(sequence(*history(4.5), (0, 5.4), *later, (700, 5.4), (800, 6.0)))

    def found(**settings):
        return events.days[Mainshocks(5.4, **settings).find(events)].size

    box = ([-120, -110, 30, 40],)
    assert (found(), found(always_magnitude=5.4), found(max_depth_km=4)) == (2, 3, 0)
    assert (found(except_in=box), found(except_in=box, always_magnitude=6)) == (0, 1)
    assert found(start=str(ORIGIN + pd.Timedelta(hours=750))) == 1


def test_each_fold_trains_only_on_outcomes_known_before_it(examples):
    folds = forward_folds(examples, 3, None)
    for fold in folds:
        assert fold.training["ends_us"].max() < fold.tested["time_us"].min()
    tested = pd.concat([fold.tested for fold in folds])
    assert tested.index.is_unique and len(tested) > len(examples) / 2
    with pytest.raises(InputError, match="200 from nothing"):
        forward_folds(examples[:900], 3, None)
